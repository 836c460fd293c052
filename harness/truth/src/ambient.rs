//! The ground truth for ambient light: the cosine-weighted mean of the sky light that reaches a
//! point, found by casting rays.

use std::f64::consts::TAU;

use glam::{DMat3, DVec2, DVec3};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use rayon::prelude::*;

use super::differential::RayDifferential;
use super::geometry::{Ray, Triangle};
use super::sampling::{cosine_directions, frame, stream};
use super::sky;
use super::world::{Point, World};

/// The rays that are cast from each point.
pub(super) struct Fan {
    directions: Vec<DVec3>,
    /// What lies farther away hides nothing.
    reach: f64,
    seed: u32,
}

impl Fan {
    pub fn new(samples: u32, reach: f64, seed: u32) -> Self {
        Self { directions: cosine_directions(samples, DVec2::splat(0.5)).collect(), reach, seed }
    }

    /// The mean of `sky` over the unoccluded directions. `item` seeds a rotation of the fan, so
    /// that errors show as noise and not as bands.
    pub fn mean(
        &self,
        world: &World,
        point: &Point,
        item: usize,
        sky: impl Fn(DVec3) -> DVec3,
    ) -> DVec3 {
        let turn = DMat3::from_rotation_z(TAU * stream(self.seed, item as u64).f64());
        let frame = frame(point.normal) * turn;
        let (mut sum, mut count) = (DVec3::ZERO, 0.0);
        // A smoothed normal tilts some directions under the face itself.
        let directions = self.directions.iter().map(|&direction| frame * direction);
        for direction in directions.filter(|direction| direction.dot(point.face_normal) > 0.0) {
            count += 1.0;
            let ray = Ray { far: self.reach, ..world.geometry.leaving(point.position, direction) };
            if !world.is_blocked(&ray) {
                sum += sky(direction);
            }
        }
        if count > 0.0 { sum / count } else { sky(point.normal) }
    }
}

/// For each pixel, the light that arrives from the scene's hemisphere, environment or `ambient`.
pub fn arriving(scene: &Scene, samples: u32) -> Result<Image> {
    scene.validate()?;
    let (world, fan) =
        (World::new(scene, Triangle::all(scene)), Fan::new(samples, f64::INFINITY, 0));
    let sky = |direction| sky::light(scene, direction).unwrap_or(scene.ambient);
    let pixel = |index: usize| {
        let differential = RayDifferential::from_camera(&world, world.pixel_centre(index), 1.0);
        differential.first_drawn(&world).map_or([0.0; 4], |hit| {
            let point = world.point(hit.triangle, hit.back, hit.barycentrics);
            fan.mean(&world, &point, index, sky).as_vec3().extend(1.0).to_array()
        })
    };
    let pixels =
        (0..scene.width as usize * scene.height as usize).into_par_iter().map(pixel).collect();
    Ok(Image { width: scene.width, height: scene.height, pixels })
}
