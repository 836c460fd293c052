//! The format of `baked.json`, in which `lightlab bake` stores per-vertex occlusion or atlas
//! coordinates for each object, and the code that applies such a file to a scene.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec2, Vec4};
use lighting_core::scene::{Map, Material, Mesh, Object, Scene, SceneError, Texture};
use lighting_core::technique::Wrap;
use lightlab_common::error::{Error, Result};
use serde::{Deserialize, Serialize};

/// The format version that this release writes and reads.
pub const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    /// A hash of the scene's triangles in world space, to detect that they have moved.
    pub fingerprint: String,
    /// The number of triangles in each object.
    pub triangles: Vec<usize>,
    pub sides: Vec<Side>,
}

/// The baked data of one side of an object. A double-sided object has two, which become an object
/// each.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Side {
    pub object: usize,
    pub back: bool,
    #[serde(flatten)]
    pub data: Data,
}

/// `uvs` has a pair for each corner of each triangle.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Data {
    VertexOcclusion {
        /// For each vertex, the fraction of the ambient light that reaches it.
        shares: Vec<f32>,
    },
    Occlusion {
        map: String,
        uvs: Vec<[f32; 2]>,
    },
    LightMap {
        map: String,
        uvs: Vec<[f32; 2]>,
    },
    /// The map takes the coordinates and the sampler of the material's height map.
    HeightOcclusion {
        map: String,
    },
}

fn fingerprint(scene: &Scene) -> String {
    let corners = scene.objects.iter().flat_map(|object| {
        let (mesh, transform) = (&scene.meshes[object.mesh], object.transform);
        let is_mirrored = transform.matrix3.determinant() < 0.0;
        // The order and the rounding are part of the format.
        mesh.triangles().iter().flat_map(move |&[a, b, c]| {
            let vertices = if is_mirrored { [a, c, b] } else { [a, b, c] };
            let [a, b, c] = vertices.map(|index| mesh.positions()[index as usize].as_dvec3());
            let first = transform.transform_point3(a);
            [
                first,
                first + transform.transform_vector3(b - a),
                first + transform.transform_vector3(c - a),
            ]
        })
    });
    let numbers = corners.flat_map(|corner| corner.to_array());
    // FNV-1a, over coordinates without the last bits, in which two machines' sines may differ.
    let mix = |hash: u64, number: f64| {
        (hash ^ u64::from(((number + std::f64::consts::E) as f32).to_bits()))
            .wrapping_mul(0x100_0000_01b3)
    };
    format!("{:016x}", numbers.fold(0xcbf2_9ce4_8422_2325, mix))
}

fn triangle_counts(scene: &Scene) -> Vec<usize> {
    scene.objects.iter().map(|object| scene.meshes[object.mesh].triangles().len()).collect()
}

impl Record {
    pub fn new(scene: &Scene, sides: Vec<Side>) -> Self {
        Self {
            version: VERSION,
            fingerprint: fingerprint(scene),
            triangles: triangle_counts(scene),
            sides,
        }
    }

    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        let fault =
            |error| Error::new(format_args!("is not a file that `lightlab bake` wrote: {error}"));
        match serde_json::from_str::<Head>(text).map_err(fault)?.version {
            VERSION => serde_json::from_str(text).map_err(fault),
            other => Err(Error::new(format_args!(
                "has format version {other}, and this lightlab reads version {VERSION}; update lightlab, or bake again"
            ))),
        }
    }

    /// Whether nothing has moved since the bake.
    pub fn is_of(&self, scene: &Scene) -> bool {
        self.fingerprint == fingerprint(scene)
    }

    /// Adds meshes and materials, and gives them to the objects. `texture` finds a map by its name.
    pub fn apply(
        &self,
        scene: &mut Scene,
        mut texture: impl FnMut(&str) -> Result<Arc<Texture>>,
    ) -> Result<()> {
        if self.triangles != triangle_counts(scene)
            || self.sides.iter().any(|side| side.object >= scene.objects.len())
        {
            return Err(mismatch());
        }
        let mut objects: Vec<Vec<Object>> = vec![Vec::new(); scene.objects.len()];
        let mut materials: HashMap<usize, usize> = HashMap::new();
        for side in &self.sides {
            let mut object = scene.objects[side.object].clone();
            let (mesh, mut material) =
                (&scene.meshes[object.mesh], scene.materials[object.material].clone());
            if let Some(mesh) = side.attach(mesh, &mut material, &mut texture)? {
                object.mesh = scene.meshes.len();
                scene.meshes.push(Arc::new(mesh));
                material.double_sided &= !has_back(&material);
            }
            object.material = *materials.entry(object.material).or_insert_with(|| {
                scene.materials.push(material);
                scene.materials.len() - 1
            });
            objects[side.object].push(object);
        }
        let kept = |(baked, plain): (Vec<Object>, &Object)| {
            if baked.is_empty() { vec![plain.clone()] } else { baked }
        };
        scene.objects = objects.into_iter().zip(&scene.objects).flat_map(kept).collect();
        Ok(())
    }
}

fn mismatch() -> Error {
    Error::new("was baked for other objects than the scene now has; bake it again")
}

/// Whether the back face is baked separately. Glass stays one surface, which a ray enters or
/// leaves.
pub fn has_back(material: &Material) -> bool {
    material.double_sided && material.transmission == 0.0
}

/// A UV set that none of the material's maps reads, other than the map `replaced`.
pub fn free_uv_set(material: &Material, replaced: &str) -> Result<usize> {
    let is_free =
        |&set: &usize| material.maps.iter().all(|(key, map)| key == replaced || map.uv_set != set);
    [1, 0].into_iter().find(is_free).ok_or_else(|| {
        Error::new(format_args!(
            "material `{}` uses both sets of texture coordinates, and a baked map needs one; bake vertex-occlusion instead",
            material.name
        ))
    })
}

impl Side {
    /// Gives the material its map. Returns the side's own mesh, if it needs one.
    fn attach(
        &self,
        mesh: &Mesh,
        material: &mut Material,
        texture: &mut impl FnMut(&str) -> Result<Arc<Texture>>,
    ) -> Result<Option<Mesh>> {
        let (name, uvs, key) = match &self.data {
            Data::HeightOcclusion { map } => {
                let mut occlusion = material.maps.height.clone().ok_or_else(mismatch)?;
                occlusion.texture = texture(map)?;
                material.maps.occlusion = Some(occlusion);
                return Ok(None);
            }
            Data::VertexOcclusion { shares } if shares.len() == mesh.positions().len() => {
                let vertices: Vec<u32> = (0..shares.len() as u32).collect();
                let copy = copied(mesh, &vertices, mesh.triangles().to_vec(), self.back)?;
                return Ok(Some(copy.with_occlusion(shares.clone())?));
            }
            Data::VertexOcclusion { .. } => return Err(mismatch()),
            Data::Occlusion { map, uvs } => (map, uvs, "occlusion_map"),
            Data::LightMap { map, uvs } => (map, uvs, "light_map"),
        };
        if uvs.len() != 3 * mesh.triangles().len() {
            return Err(mismatch());
        }
        let set = free_uv_set(material, key)?;
        let mut map = Map::new(texture(name)?);
        // The coarser mip levels of an atlas would mix its charts.
        (map.uv_set, map.sampler.mip, map.sampler.wrap) = (set, None, [Wrap::Clamp; 2]);
        *(if key == "light_map" {
            &mut material.maps.light
        } else {
            &mut material.maps.occlusion
        }) = Some(map);

        let (mut known, mut vertices, mut atlas_uvs) = (HashMap::new(), Vec::new(), Vec::new());
        let index = |(&vertex, uv): (&u32, &[f32; 2])| {
            *known.entry((vertex, uv.map(f32::to_bits))).or_insert_with(|| {
                vertices.push(vertex);
                atlas_uvs.push(Vec2::from(*uv));
                vertices.len() as u32 - 1
            })
        };
        let corners: Vec<u32> =
            mesh.triangles().as_flattened().iter().zip(uvs).map(index).collect();
        let copy = copied(mesh, &vertices, corners.as_chunks().0.to_vec(), self.back)?;
        Ok(Some(if set == 0 {
            copy.with_uvs(atlas_uvs)?
        } else {
            copy.with_second_uvs(atlas_uvs)?
        }))
    }
}

/// A new mesh from the listed vertices of `mesh`. A back side has its winding and normals reversed.
fn copied(
    mesh: &Mesh,
    vertices: &[u32],
    mut triangles: Vec<[u32; 3]>,
    back: bool,
) -> Result<Mesh, SceneError> {
    fn picked<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
        vertices.iter().map(|&vertex| values[vertex as usize]).collect()
    }
    let sign = if back { -1.0 } else { 1.0 };
    triangles.iter_mut().filter(|_| back).for_each(|triangle| triangle.swap(1, 2));
    let normals = vertices.iter().map(|&vertex| mesh.normals()[vertex as usize] * sign).collect();
    let tangents: Vec<Vec4> =
        vertices.iter().map(|&vertex| mesh.tangent(vertex as usize) * sign).collect();
    let mut copy = Mesh::new(picked(mesh.positions(), vertices), normals, triangles)?
        .with_tangents(tangents)?;
    if let Some(uvs) = mesh.uvs(0) {
        copy = copy.with_uvs(picked(uvs, vertices))?;
    }
    if let Some(uvs) = mesh.uvs(1) {
        copy = copy.with_second_uvs(picked(uvs, vertices))?;
    }
    if let Some(colors) = mesh.colors() {
        copy = copy.with_colors(picked(colors, vertices))?;
    }
    match mesh.occlusion() {
        Some(occlusion) => copy.with_occlusion(picked(occlusion, vertices)),
        None => Ok(copy),
    }
}
