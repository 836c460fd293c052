//! Points a camera at the objects of a scene that has no `[camera]` table.

use glam::DVec3;
use lighting_core::scene::Scene;
use lighting_core::scene::limits::MAGNITUDE;

/// From above and to the right, so that floors, walls and flat models all show.
const TOWARD_CAMERA: DVec3 = DVec3::new(0.35, 0.4, 1.0);

fn points(scene: &Scene) -> impl Iterator<Item = DVec3> {
    scene.objects.iter().flat_map(|object| {
        let positions = scene.meshes[object.mesh].positions().iter();
        positions.map(|position| object.transform.transform_point3(position.as_dvec3()))
    })
}

/// Moves the far plane beyond every object, for a framed camera that was then moved away.
pub fn extend_far_plane(scene: &mut Scene) {
    let eye = scene.camera.position;
    let farthest = points(scene).map(|point| point.distance(eye)).fold(0.0, f64::max);
    scene.camera.far = scene.camera.far.max((2.0 * farthest).min(MAGNITUDE));
}

/// Places the camera so that every object is in view, keeping its field of view. An orthographic
/// camera stands where a perspective one would, and keeps its height.
pub fn frame(scene: &mut Scene) {
    let (low, high) =
        points(scene).fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
    let centre = (low + high) / 2.0;
    let radius = points(scene).map(|point| point.distance(centre)).fold(0.0, f64::max);
    let height = scene.camera.orthographic_height.take();
    let half_angle = scene.focal_lengths().max_element().recip().atan();
    scene.camera.orthographic_height = height;
    if !(radius > 0.0 && half_angle > 0.0) {
        return;
    }
    let distance = 1.05 * radius / half_angle.sin();
    let camera = &mut scene.camera;
    camera.target = centre;
    camera.position = centre + TOWARD_CAMERA.normalize() * distance;
    camera.near = (distance / 100.0).max(1.0 / MAGNITUDE);
    camera.far = (distance * 20.0).min(MAGNITUDE);
}
