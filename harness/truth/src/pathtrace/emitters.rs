//! Draws points on emissive and unlit surfaces, each triangle in proportion to its power.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::surfaces::Surfaces;
use crate::sampling::{cumulative, in_triangle, lattice, pick};
use crate::world::World;

/// The points at which a triangle's emission is estimated. One that seems dark at all of them is
/// never drawn, and is left to the BSDF's samples.
const PROBES: u32 = 4;

pub struct Emitters {
    /// For each triangle, the density over area of the points drawn.
    densities: Vec<f64>,
    triangles: Vec<u32>,
    /// The running sums of those triangles' powers.
    powers: Vec<f64>,
}

impl Emitters {
    /// `None` if nothing emits.
    pub fn new(world: &World, surfaces: &Surfaces) -> Option<Self> {
        let brightness = |triangle: u32| {
            let material = world.material(triangle);
            if !material.unlit && material.emissive == DVec3::ZERO {
                return 0.0;
            }
            let emission = |square| {
                surfaces.emission(world, triangle, in_triangle(square)).max_element().max(0.0)
            };
            lattice(PROBES, DVec2::splat(0.5)).map(emission).sum()
        };
        let all = 0..world.geometry.triangles.len() as u32;
        let mut densities: Vec<f64> = all.clone().into_par_iter().map(brightness).collect();
        let power =
            |triangle: &u32| densities[*triangle as usize] * world.triangle(*triangle).area();
        let triangles: Vec<u32> = all.filter(|triangle| power(triangle) > 0.0).collect();
        let powers = cumulative(triangles.iter().map(power));
        let total = powers[triangles.len()];
        densities.iter_mut().for_each(|density| *density /= total);
        (total > 0.0).then_some(Self { densities, triangles, powers })
    }

    /// A triangle, and the barycentrics of a point on it.
    #[inline]
    pub fn sample(&self, square: DVec2) -> (u32, DVec3) {
        let (index, within) = pick(&self.powers, square.x);
        (self.triangles[index], in_triangle(square.with_x(within)))
    }

    /// The density over solid angle of a triangle's points, seen from this distance and cosine.
    #[inline]
    pub fn density(&self, triangle: u32, distance: f64, cosine: f64) -> f64 {
        self.densities[triangle as usize] * distance * distance / cosine.abs().max(1e-12)
    }
}
