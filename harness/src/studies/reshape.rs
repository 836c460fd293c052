//! Ways to change one quantity of any scene, and as little else as possible.

use std::collections::HashMap;
use std::sync::Arc;

use lighting_core::scene::{Mesh, Object, Scene, SceneError};

use crate::load::Loaded;
use crate::scenes::Shape;

/// The scene at each tessellation, leaving out those that add nothing or grow too large.
///
/// A round shape gets that many segments, and a flat one as many as make triangles of like size.
/// Models are subdivided while that keeps them within the triangles of four spheres.
pub fn tessellations(loaded: &Loaded, segments: &[u32]) -> Result<Vec<Scene>, SceneError> {
    let scene = &loaded.scene;
    let budget = |segments: u32| 4 * u128::from(segments).pow(2);
    let from_models = scene.objects.iter().filter(|object| loaded.shapes[object.mesh].is_none());
    let from_models: u128 =
        from_models.map(|object| scene.meshes[object.mesh].triangles().len() as u128).sum();
    let most = 2 * budget(segments.iter().copied().max().unwrap_or(0));

    let mut scenes: Vec<Scene> = Vec::new();
    for &segments in segments {
        let segments_of = |shape| match shape {
            Shape::Plane => segments / 2,
            Shape::Box => segments / 8,
            _ => segments,
        };
        let subdivisions = (budget(segments) / from_models.max(1)).max(1).ilog(4);
        let shapes = scene.objects.iter().filter_map(|object| loaded.shapes[object.mesh]);
        let triangles = shapes.map(|shape| shape.triangle_count(segments_of(shape))).sum::<u128>()
            + from_models * 4u128.pow(subdivisions);
        if scenes
            .last()
            .is_some_and(|last| triangles > most || triangles == last.triangle_count() as u128)
        {
            continue;
        }
        let mut finer = scene.clone();
        for (mesh, shape) in finer.meshes.iter_mut().zip(&loaded.shapes) {
            *mesh = match *shape {
                Some(shape) => Arc::new(shape.mesh(segments_of(shape))?),
                None => (0..subdivisions)
                    .try_fold(mesh.clone(), |mesh, _| subdivided(&mesh).map(Arc::new))?,
            };
        }
        scenes.push(finer);
    }
    Ok(scenes)
}

/// Each triangle cut into four, on the same surface.
fn subdivided(mesh: &Mesh) -> Result<Mesh, SceneError> {
    let (mut positions, mut normals) = (mesh.positions().to_vec(), mesh.normals().to_vec());
    let mut midpoints = HashMap::new();
    let mut midpoint = |a: u32, b: u32| {
        *midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
            positions.push(positions[a as usize].midpoint(positions[b as usize]));
            normals.push(normals[a as usize].midpoint(normals[b as usize]));
            positions.len() as u32 - 1
        })
    };
    let quarters = |&[a, b, c]: &[u32; 3]| {
        let (ab, bc, ca) = (midpoint(a, b), midpoint(b, c), midpoint(c, a));
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    };
    let triangles = mesh.triangles().iter().flat_map(quarters).collect();
    Mesh::new(positions, normals, triangles)
}

/// The same triangles as about `count` objects.
pub fn split(scene: &Scene, count: usize) -> Result<Scene, SceneError> {
    let size = scene.triangle_count().div_ceil(count).max(1);
    let mut out = scene.clone();
    out.meshes.clear();
    out.objects.clear();
    for object in &scene.objects {
        let mesh = &scene.meshes[object.mesh];
        for piece in mesh.triangles().chunks(size) {
            let mut used = piece.as_flattened().to_vec();
            used.sort_unstable();
            used.dedup();
            let pick =
                |values: &[glam::Vec3]| used.iter().map(|&index| values[index as usize]).collect();
            let triangles = piece.iter().map(|triangle| {
                triangle.map(|index| used.partition_point(|&other| other < index) as u32)
            });
            out.objects.push(Object::new(out.meshes.len(), object.material, object.transform));
            out.meshes.push(Arc::new(Mesh::new(
                pick(mesh.positions()),
                pick(mesh.normals()),
                triangles.collect(),
            )?));
        }
    }
    Ok(out)
}

/// The scene with `count` lights: its own in turn, each shared out among its copies.
pub fn with_lights(scene: &Scene, count: usize) -> Scene {
    let own = scene.lights.len();
    let mut out = scene.clone();
    out.lights = scene.lights.iter().cycle().take(count).cloned().collect();
    for (index, light) in out.lights.iter_mut().enumerate() {
        light.color /= (count - index % own).div_ceil(own) as f64;
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Backend;
    use crate::load;
    use crate::verify::frames::Expected;

    #[test]
    fn splitting_and_sharing_out_lights_keep_the_picture() {
        let scene = load::scene("gallery", &["image.width=120".into(), "image.height=90".into()])
            .unwrap()
            .scene;
        let reshaped = with_lights(&split(&scene, 500).unwrap(), 10);
        assert_eq!(
            (reshaped.triangle_count(), reshaped.lights.len()),
            (scene.triangle_count(), 10)
        );
        assert!((450..550).contains(&reshaped.objects.len()));
        let counts = Expected::new(&scene)
            .unwrap()
            .compare(&Backend::cpu().render(&reshaped).unwrap(), 8)
            .counts;
        assert!(counts.passed, "{counts:?}");
    }

    #[test]
    fn a_model_is_subdivided_with_shared_vertices() {
        let mut loaded =
            load::scene_text("objects = [{ shape = 'plane', segments = 8 }]", &[]).unwrap();
        loaded.shapes = vec![None];
        let sizes = |scene: &Scene| (scene.triangle_count(), scene.vertex_count());
        let sizes: Vec<_> =
            tessellations(&loaded, &[4, 8, 16, 32]).unwrap().iter().map(sizes).collect();
        assert_eq!(sizes, [(128, 9 * 9), (512, 17 * 17), (2048, 33 * 33)]);
    }
}
