//! Importance sampling of a scene's sky.
//!
//! Rays that are spread over the hemisphere miss a small, bright sun, or hit it and count it many
//! times over. So the panorama is split at a ceiling into two parts that add up to it. The part
//! below the ceiling is smooth enough for those rays. The excess is sampled in proportion to its
//! power, and each sample casts a shadow ray like a directional light.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec4};
use lighting_core::scene::{Scene, Texture};

use crate::sampling::{cumulative, lattice, pick_texel};
use crate::sky;
use crate::world::{Point, World};

/// The ceiling over the panorama's mean. It bounds the weight that one hemisphere ray can have.
const CEILING: f64 = 4.0;

pub struct SplitSky {
    ceiling: f32,
    /// The direction of each sample of the excess, and its irradiance over π.
    samples: Vec<(DVec3, DVec3)>,
}

fn below(ceiling: f32, texel: Vec4) -> Vec4 {
    texel.min(Vec4::splat(ceiling))
}

/// The solid angle of a texel whose centre is at `v`.
fn solid_angle(map: &Texture, v: f64) -> f64 {
    let [width, height] = map.size().map(f64::from);
    (PI * v).sin() * TAU / width * PI / height
}

impl SplitSky {
    /// Takes `count` samples of the excess, or none if the sky has no texel above the ceiling.
    pub fn new(scene: &Scene, count: u32) -> Self {
        let Some(map) = sky::map_of(scene) else {
            return Self { ceiling: f32::INFINITY, samples: Vec::new() };
        };
        let ([width, height], size) = (map.size(), DVec2::from(map.size().map(f64::from)));
        let area = |y: u32| solid_angle(map, (f64::from(y) + 0.5) / size.y);
        let excess = |ceiling: f32, x: u32, y: u32| {
            let texel = Vec4::from(map.texel(x, y));
            (texel - below(ceiling, texel)).truncate().as_dvec3()
        };
        let row = |ceiling, y| (0..width).map(move |x| excess(ceiling, x, y).max_element());
        let rows =
            |ceiling| cumulative((0..height).map(|y| row(ceiling, y).sum::<f64>() * area(y)));

        let ceiling = (CEILING * rows(0.0)[height as usize] / (2.0 * TAU)) as f32;
        let rows = rows(ceiling);
        let power = rows[height as usize];
        let sample = |square: DVec2| {
            let (y, down) = pick_texel(&rows, square.x);
            let (x, across) = pick_texel(&cumulative(row(ceiling, y as u32)), square.y);
            let uv = sky::folded(DVec2::new(across, down) / size);
            let color = excess(ceiling, x as u32, y as u32);
            let probability = color.max_element() * area(y as u32) / power;
            let light = color * solid_angle(map, uv.y) / (probability * f64::from(count) * PI);
            (sky::direction(&scene.environment, uv), light * scene.environment.intensity)
        };
        let squares = lattice(if power > 0.0 { count } else { 0 }, DVec2::splat(0.5));
        Self { ceiling, samples: squares.map(sample).collect() }
    }

    /// [`sky::light`] without the excess, for a ray that leaves the scene.
    pub fn smooth(&self, scene: &Scene, direction: DVec3) -> Option<DVec3> {
        match sky::map_of(scene) {
            Some(map) => {
                let uv = sky::coordinates(&scene.environment, direction);
                let light = sky::bilinear(map.size(), uv, |x, y| {
                    below(self.ceiling, map.texel(x, y).into())
                });
                Some(light.truncate().as_dvec3() * scene.environment.intensity)
            }
            None => sky::light(scene, direction),
        }
    }

    /// The excess that reaches a point, as a cosine-weighted mean over its hemisphere.
    pub fn sunlight(&self, world: &World, point: &Point) -> DVec3 {
        let arriving = |&(direction, light): &(DVec3, DVec3)| {
            let cosine = Some(point.normal.dot(direction)).filter(|&cosine| cosine > 0.0)?;
            let ray = world.ray_to_light(point, direction, f64::INFINITY)?;
            (!world.is_blocked(&ray)).then(|| light * cosine)
        };
        self.samples.iter().filter_map(arriving).sum()
    }
}
