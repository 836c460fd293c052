//! Ways to change one quantity of any scene, and as little else as possible.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{DVec2, DVec3};
use lighting_core::scene::limits::MAGNITUDE;
use lighting_core::scene::{Light, Mesh, Object, Scene, SceneError};
use lighting_core::technique::LightKind;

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
    let most = 2 * budget(segments.iter().copied().fold(128, u32::max));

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

/// A mesh whose every vertex lies midway between two of this one's, with all their attributes.
fn rebuilt(
    mesh: &Mesh,
    parents: &[[u32; 2]],
    triangles: Vec<[u32; 3]>,
) -> Result<Mesh, SceneError> {
    fn midway<T>(values: &[T], parents: &[[u32; 2]]) -> Vec<T>
    where
        T: Copy + Add<Output = T> + Mul<f32, Output = T>,
    {
        parents.iter().map(|&[a, b]| (values[a as usize] + values[b as usize]) * 0.5).collect()
    }
    let mut out =
        Mesh::new(midway(mesh.positions(), parents), midway(mesh.normals(), parents), triangles)?;
    if let Some(uvs) = mesh.uvs(0) {
        out = out.with_uvs(midway(uvs, parents))?;
    }
    if let Some(uvs) = mesh.uvs(1) {
        out = out.with_second_uvs(midway(uvs, parents))?;
    }
    if let Some(tangents) = mesh.tangents() {
        out = out.with_tangents(midway(tangents, parents))?;
    }
    if let Some(colors) = mesh.colors() {
        out = out.with_colors(midway(colors, parents))?;
    }
    if let Some(fractions) = mesh.occlusion() {
        out = out.with_occlusion(midway(fractions, parents))?;
    }
    Ok(out)
}

/// Each triangle cut into four, on the same surface.
fn subdivided(mesh: &Mesh) -> Result<Mesh, SceneError> {
    let mut parents: Vec<_> =
        (0..mesh.positions().len() as u32).map(|vertex| [vertex; 2]).collect();
    let mut midpoints = HashMap::new();
    let mut midpoint = |a: u32, b: u32| {
        *midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
            parents.push([a, b]);
            parents.len() as u32 - 1
        })
    };
    let quarters = |&[a, b, c]: &[u32; 3]| {
        let (ab, bc, ca) = (midpoint(a, b), midpoint(b, c), midpoint(c, a));
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    };
    let triangles = mesh.triangles().iter().flat_map(quarters).collect();
    rebuilt(mesh, &parents, triangles)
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
            let parents: Vec<_> = used.iter().map(|&vertex| [vertex; 2]).collect();
            let triangles = piece.iter().map(|triangle| {
                triangle.map(|index| used.partition_point(|&other| other < index) as u32)
            });
            out.objects.push(Object::new(out.meshes.len(), object.material, object.transform));
            out.meshes.push(Arc::new(rebuilt(mesh, &parents, triangles.collect())?));
        }
    }
    Ok(out)
}

/// The scene with `count` lights: its own in turn, each shared out among its copies. Only the
/// first of them keeps a shadow or a projector, of which a scene may have few.
pub fn with_lights(scene: &Scene, count: usize) -> Scene {
    let own = scene.lights.len();
    let mut out = scene.clone();
    out.lights = scene.lights.iter().cycle().take(count).cloned().collect();
    for (index, light) in out.lights.iter_mut().enumerate() {
        let copies = (count - index % own).div_ceil(own) as f64;
        (light.color, light.ambient) = (light.color / copies, light.ambient / copies);
        light.specular = light.specular.map(|color| color / copies);
        if index >= own {
            (light.shadow, light.projector) = (false, None);
        }
    }
    out
}

/// Equal lights in a ring above the camera's target, as far from it as the camera and aimed at it.
pub fn ring_of_lights(scene: &Scene, kind: LightKind, count: usize) -> Vec<Light> {
    let camera = &scene.camera;
    let (to_world, distance) =
        (camera.orientation().transpose(), camera.position.distance(camera.target));
    let light = |index: usize| {
        let around = DVec2::from_angle(TAU * (index as f64 + 0.4) / count as f64) * 0.5;
        let toward = to_world * DVec3::new(around.x, 0.5 + around.y, 1.0).normalize();
        let mut light = Light::default();
        (light.kind, light.position, light.direction) =
            (kind, camera.target + toward * distance, -toward);
        // Half of a point or spot light reaches the target.
        let strength = if kind == LightKind::Directional { 1.0 } else { 2.0 };
        light.color = DVec3::splat(strength / count as f64);
        light.attenuation =
            DVec3::new(1.0, 0.5 / distance, 0.5 / distance.powi(2)).min(DVec3::splat(MAGNITUDE));
        let half_view = camera.fov.min(90.0) / 2.0;
        (light.inner_angle, light.outer_angle) = (0.6 * half_view, half_view);
        light
    };
    (0..count).map(light).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load;

    #[test]
    fn cutting_a_mesh_keeps_every_attribute() {
        let plane = Shape::Plane.mesh(2).unwrap();
        // Each attribute is linear in the position, so it is known at any new vertex.
        let fraction = |position: &glam::Vec3| (position.x + 2.0 * position.z + 3.0) / 6.0;
        let fractions = || plane.positions().iter().map(fraction);
        let mut scene = Scene::default();
        let mesh = (plane.clone().with_occlusion(fractions().collect()))
            .and_then(|mesh| mesh.with_uvs(fractions().map(glam::Vec2::splat).collect()))
            .and_then(|mesh| {
                mesh.with_second_uvs(fractions().map(|s| glam::Vec2::splat(2.0 * s)).collect())
            })
            .and_then(|mesh| mesh.with_colors(fractions().map(glam::Vec4::splat).collect()))
            .and_then(|mesh| {
                mesh.with_tangents(fractions().map(|_| glam::vec4(0.0, 0.0, 1.0, -1.0)).collect())
            });
        scene.meshes.push(Arc::new(subdivided(&mesh.unwrap()).unwrap()));
        scene.objects.push(Object::new(0, 0, Default::default()));
        for piece in split(&scene, 5).unwrap().meshes {
            for (at, expected) in piece.positions().iter().map(fraction).enumerate() {
                let uv = |set| piece.uvs(set).unwrap()[at].y;
                let found = [
                    piece.occlusion().unwrap()[at],
                    uv(0),
                    uv(1) / 2.0,
                    piece.colors().unwrap()[at].w,
                ];
                assert!(found.iter().all(|value| (value - expected).abs() < 1e-6), "{found:?}");
                assert_eq!(piece.tangent(at).to_array(), [0.0, 0.0, 1.0, -1.0]);
            }
        }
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
