//! Ray differentials (Igehy, 1999): a ray with the footprint of a pixel, which decides how textures
//! are filtered.

use glam::{DVec2, DVec3};

use super::geometry::{Hit, Ray};
use super::world::World;

#[derive(Clone, Copy)]
pub struct RayDifferential {
    pub ray: Ray,
    /// How the origin and the direction change from one pixel to the next, across and down.
    pub spread: [(DVec3, DVec3); 2],
}

impl RayDifferential {
    /// Through a point of the screen, `width` pixels wide.
    pub fn from_camera(world: &World, screen: DVec2, width: f64) -> Self {
        let ray = world.camera_ray(screen);
        let camera = &world.scene.camera;
        let spread = |axis: DVec3| match camera.orthographic_height {
            Some(_) => (axis * width, DVec3::ZERO),
            None => (DVec3::ZERO, axis * (width * camera.near / ray.near)),
        };
        Self { ray, spread: [world.from_screen.x_axis, world.from_screen.y_axis].map(spread) }
    }

    /// The first surface that a rasteriser would draw. Cutouts are filtered over the same
    /// footprint.
    #[inline]
    pub fn first_drawn(&self, world: &World) -> Option<Hit> {
        world.geometry.nearest(&self.ray, |hit| {
            world.is_drawn_side(hit)
                && world
                    .is_solid_over(hit.triangle, hit.barycentrics, || self.footprint(world, hit))
        })
    }

    /// How the hit's barycentrics change from one pixel to the next. Zero if the scene has no maps.
    #[inline]
    pub fn footprint(&self, world: &World, hit: &Hit) -> [DVec3; 2] {
        if !world.has_maps {
            return [DVec3::ZERO; 2];
        }
        let (triangle, direction) = (world.triangle(hit.triangle), self.ray.direction);
        let normal = triangle.cross();
        self.spread.map(|(origin, turn)| {
            let aside = origin + turn * hit.distance;
            triangle
                .barycentrics_along(aside - direction * (aside.dot(normal) / direction.dot(normal)))
        })
    }
}
