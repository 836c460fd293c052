//! How the camera's depths are stored.

use glam::{DAffine3, DVec3};

use crate::scene::Scene;

#[derive(Clone, Copy, Debug)]
pub struct Projection {
    /// From eye space to clip x, y and w; or if orthographic, to x, y and an inverse depth.
    pub to_clip: DAffine3,
    /// The planes, as the inverses of the inverse depths that are drawn.
    pub near: f64,
    pub far: f64,
    pub is_orthographic: bool,
}

impl Projection {
    pub fn new(scene: &Scene) -> Self {
        let (camera, focal) = (&scene.camera, scene.focal_lengths());
        let Some(height) = camera.orthographic_height else {
            let to_clip = DAffine3::from_scale(focal.extend(-1.0));
            return Self { to_clip, near: camera.near, far: camera.far, is_orthographic: false };
        };
        // As in a directional light's shadow map, the depths of all objects become inverse depths
        // from 2 down to 1, so that both projections share one depth test.
        let forward = -camera.orientation().row(2);
        let corners = scene.objects.iter().flat_map(|object| scene.corners_of(object));
        let depths = corners.map(|corner| [(corner - camera.position).dot(forward); 2]);
        let [least, most] =
            depths.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
        let extent = (most - least).max(height);
        let inverse_depth = |depth: f64| 2.0 - (depth - least) / extent;
        Self {
            to_clip: DAffine3::from_translation(DVec3::Z * inverse_depth(0.0))
                * DAffine3::from_scale(focal.extend(1.0 / extent)),
            // A plane that cuts nothing is moved in, which keeps the depth buffer's precision.
            near: 1.0 / inverse_depth(camera.near).clamp(0.75, 4.0),
            far: 1.0 / inverse_depth(camera.far).clamp(0.5, 3.0),
            is_orthographic: true,
        }
    }
}
