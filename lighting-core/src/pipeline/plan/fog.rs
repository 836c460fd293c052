//! A scene's fog, with its density converted to base e and the range that a fog table spans.

use std::f64::consts::LN_2;

use glam::DVec3;

use crate::formulas::fog::{fog_exponential, fog_exponential_squared, fog_linear, fog_step};
use crate::num::Real;
use crate::scene::{Object, Scene};
use crate::technique::{FogDistance, FogMode};

#[derive(Clone, Copy, Debug)]
pub struct PreparedFog {
    pub mode: FogMode,
    pub color: DVec3,
    /// For base e, whichever base the scene chose.
    pub density: f64,
    pub start: f64,
    pub end: f64,
    /// The distance at which a fog table ends.
    pub reach: f64,
}

impl PreparedFog {
    /// A table ends where fog lets through e^−12 of a colour, which no display shows.
    const OPAQUE_DEPTH: f64 = 12.0;
    /// A quarter of one step of an 8-bit channel.
    const HIDDEN: f64 = 1.0 / 1024.0;

    pub fn new(scene: &Scene) -> Option<Self> {
        let fog = scene.fog.as_ref()?;
        let rate = if fog.base_two { LN_2 } else { 1.0 };
        let mode = fog.mode;
        let (density, opaque_at) = match mode {
            FogMode::Exponential => (fog.density * rate, Self::OPAQUE_DEPTH),
            FogMode::ExponentialSquared => (fog.density * rate.sqrt(), Self::OPAQUE_DEPTH.sqrt()),
            FogMode::Linear => (1.0, fog.end),
        };
        let far_corner = match scene.camera.orthographic_height {
            Some(_) => scene.camera.far,
            None => scene.camera.far * scene.focal_lengths().recip().extend(1.0).length(),
        };
        let reach = (opaque_at / density).clamp(scene.camera.near, far_corner);
        Some(Self { mode, color: fog.color, density, start: fog.start, end: fog.end, reach })
    }

    /// The fog factor. `mode` is `self.mode`, which a caller may have matched outside its loop.
    #[inline(always)]
    pub fn factor<R: Real>(&self, mode: FogMode, distance: R) -> R {
        let density = distance.lit(self.density);
        match mode {
            FogMode::Exponential => fog_exponential(distance, density),
            FogMode::ExponentialSquared => fog_exponential_squared(distance, density),
            // Tested here in f64, because intervals around two equal ends do not compare as equal.
            FogMode::Linear if self.end <= self.start => fog_step(distance, distance.lit(self.end)),
            FogMode::Linear => {
                fog_linear(distance, distance.lit(self.start), distance.lit(self.end))
            }
        }
    }

    /// Whether less than [`Self::HIDDEN`] of the object's colour is left, at its nearest point.
    pub(crate) fn hides(&self, scene: &Scene, object: &Object) -> bool {
        let camera = &scene.camera;
        let is_planar = scene.technique_of(object).fog_distance == FogDistance::Planar;
        let nearest = if is_planar || camera.orthographic_height.is_some() {
            let forward = -camera.orientation().row(2);
            let depths = scene.corners_of(object).map(|at| (at - camera.position).dot(forward));
            depths.into_iter().fold(f64::MAX, f64::min).max(0.0)
        } else {
            scene.distance_to(object, camera.position)
        };
        self.factor(self.mode, nearest) < Self::HIDDEN
    }
}
