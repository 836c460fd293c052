//! A light, transformed to the space in which lighting is evaluated.

use glam::{DAffine3, DVec3};

use crate::formulas::attenuation::{attenuation, range_hard, range_smooth};
use crate::formulas::specular::power_pow;
use crate::formulas::spot::*;
use crate::num::{Real, Vector, direction_of};
use crate::scene::Light;
use crate::technique::{LightKind, RangeEdge, Spot};

#[derive(Clone, Copy, Debug)]
pub struct PreparedLight {
    pub kind: LightKind,
    /// The position; for a directional light, the unit vector toward it.
    pub position: DVec3,
    /// A spot's axis, reversed; for a directional light, its half vector with an infinite viewer.
    pub axis: DVec3,
    pub color: DVec3,
    pub specular: DVec3,
    pub ambient: DVec3,
    /// Constant, linear and quadratic, for distances in the lighting space.
    pub attenuation: DVec3,
    pub range: Option<(RangeEdge, f64)>,
    /// The cone's edges, each as 2·(cos − 1). See [`Self::cone`].
    pub inner_edge: f64,
    pub outer_edge: f64,
    /// The exponent or the falloff, whichever the cone uses.
    pub cone_power: f64,
}

impl PreparedLight {
    /// The light in world space. `backward` is the camera's backward axis.
    pub fn new(light: &Light, spot: Spot, backward: DVec3) -> Self {
        let toward = -direction_of(light.direction);
        let kind = light.kind;
        let edge = |degrees: f64| -(2.0 * (degrees.to_radians() / 2.0).sin()).powi(2);
        let (position, axis) = match kind {
            LightKind::Directional => (toward, (toward + backward).normalize_or_zero()),
            LightKind::Point | LightKind::Spot => (light.position, toward),
        };
        Self {
            kind,
            position,
            axis,
            color: light.color,
            specular: light.specular.unwrap_or(light.color),
            ambient: light.ambient,
            attenuation: light.attenuation,
            range: light.range.map(|range| (light.range_edge, range)),
            inner_edge: edge(light.inner_angle),
            outer_edge: edge(light.outer_angle),
            cone_power: if spot == Spot::Exponent { light.exponent } else { light.falloff },
        }
    }

    /// The light in a space whose unit is `scale` world units long.
    pub fn transformed(&self, from_world: &DAffine3, scale: f64) -> Self {
        let turn = |direction| from_world.transform_vector3(direction).normalize_or_zero();
        Self {
            position: match self.kind {
                LightKind::Directional => turn(self.position),
                LightKind::Point | LightKind::Spot => from_world.transform_point3(self.position),
            },
            axis: turn(self.axis),
            attenuation: self.attenuation * DVec3::new(1.0, scale, scale * scale),
            range: self.range.map(|(edge, range)| (edge, range / scale)),
            ..*self
        }
    }

    /// The attenuation of a point or spot light.
    #[inline(always)]
    pub fn attenuation<R: Real>(&self, distance: R) -> R {
        let [kc, kl, kq] = Vector::lit(distance, self.attenuation).0;
        attenuation(distance, kc, kl, kq)
    }

    /// The factor by which the light's range dims it.
    #[inline(always)]
    pub fn within_range<R: Real>(&self, distance: R) -> R {
        match self.range {
            None => distance.lit(1.0),
            Some((RangeEdge::Hard, range)) => range_hard(distance, distance.lit(range)),
            Some((RangeEdge::Smooth, range)) => range_smooth(distance, distance.lit(range)),
        }
    }

    /// The factor of a spot light's cone along `-l`.
    ///
    /// An `f32` cosine has only a few steps within a narrow cone: 25 at 0.1°. So the ramps get
    /// `−|l − axis|²`, which is 2·(cos − 1) at full precision. Shifting and scaling all three of a
    /// ramp's cosines does not change it.
    #[inline(always)]
    pub fn cone<R: Real>(&self, spot: Spot, l: Vector<R>) -> R {
        let (like, axis) = (l.0[0], Vector::lit(l.0[0], self.axis));
        let (at, power) = (-(l - axis).dot(l - axis), like.lit(self.cone_power));
        let (inner, outer) = (like.lit(self.inner_edge), like.lit(self.outer_edge));
        match spot {
            Spot::Exponent => spot_hard(at, outer) * power_pow(l.dot(axis), power),
            // Tested here in f64, because intervals around two equal edges do not compare as equal.
            _ if self.inner_edge <= self.outer_edge => spot_hard(at, outer),
            Spot::Smoothstep => spot_smoothstep(at, inner, outer),
            Spot::Linear => spot_linear(at, inner, outer),
            Spot::Hard => spot_hard(at, outer),
            Spot::Squared => spot_squared(at, inner, outer),
            Spot::Falloff => spot_falloff(at, inner, outer, power),
        }
    }
}
