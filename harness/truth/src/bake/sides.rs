//! Lists the sides of a scene's objects that are baked, and unwraps them into an atlas.

use glam::DVec3;
use lighting_core::scene::Scene;
use lightlab_assets::baked::{Data, Record, Side, free_uv_set, has_back};
use lightlab_common::error::Result;

use super::atlas::{Atlas, Texel};
use crate::geometry::Triangle;
use crate::world::{Point, World};

/// One side of one object.
pub struct Face {
    pub object: usize,
    pub back: bool,
    /// Indices into the world's triangles.
    pub triangles: std::ops::Range<u32>,
}

/// A back comes before its front, as it is drawn.
pub fn faces(scene: &Scene) -> Vec<Face> {
    let (mut faces, mut first) = (Vec::new(), 0);
    for (object, placed) in scene.objects.iter().enumerate() {
        let end = first + scene.meshes[placed.mesh].triangles().len() as u32;
        let backs: &[bool] =
            if has_back(&scene.materials[placed.material]) { &[true, false] } else { &[false] };
        faces.extend(backs.iter().map(|&back| Face { object, back, triangles: first..end }));
        first = end;
    }
    faces
}

pub struct Unwrapped {
    pub atlas: Atlas,
    faces: Vec<Face>,
    /// For each of the atlas's triangles, its index in the world and whether it is the back.
    sources: Vec<(u32, bool)>,
}

impl Unwrapped {
    /// `key` is the material key that the baked map will be given.
    pub fn new(scene: &Scene, size: u32, key: &str) -> Result<Self> {
        scene
            .objects
            .iter()
            .try_for_each(|object| free_uv_set(&scene.materials[object.material], key).map(drop))?;
        let (faces, all) = (faces(scene), Triangle::all(scene));
        let (mut triangles, mut sources) = (Vec::new(), Vec::new());
        for (index, face) in (0..).zip(&faces) {
            for source in face.triangles.clone() {
                let mut triangle = all[source as usize].clone();
                triangle.object = index;
                triangles.push(triangle);
                sources.push((source, face.back));
            }
        }
        let position = |triangle: &Triangle, vertex: u32| {
            let mesh = &scene.meshes[scene.objects[faces[triangle.object as usize].object].mesh];
            // Adding zero makes −0 into 0.
            (mesh.positions()[vertex as usize] + 0.0).to_array().map(f32::to_bits)
        };
        Ok(Self { atlas: Atlas::new(&triangles, position, size)?, faces, sources })
    }

    pub fn point(&self, world: &World, texel: &Texel) -> Point {
        let (triangle, back) = self.sources[texel.triangle as usize];
        // A little inside, so that a texel in a corner sees the next wall.
        world.point(triangle, back, texel.barycentrics.lerp(DVec3::splat(1.0 / 3.0), 1e-4))
    }

    pub fn record(&self, scene: &Scene, data: impl Fn(Vec<[f32; 2]>) -> Data) -> Record {
        let mut uvs = self.atlas.uvs.iter();
        let side = |face: &Face| {
            // The world's triangles have two corners swapped under a mirroring transform.
            let mirrored = scene.objects[face.object].transform.matrix3.determinant() < 0.0;
            let corners = uvs
                .by_ref()
                .take(face.triangles.len())
                .flat_map(|&[a, b, c]| if mirrored { [a, c, b] } else { [a, b, c] });
            Side {
                object: face.object,
                back: face.back,
                data: data(corners.map(Into::into).collect()),
            }
        };
        Record::new(scene, self.faces.iter().map(side).collect())
    }
}
