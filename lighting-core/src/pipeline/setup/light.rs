//! A light, transformed to the space in which lighting is evaluated.

use glam::{DAffine3, DVec3};

use crate::Real;
use crate::formulas::attenuation::{attenuation, range_hard, range_smooth};
use crate::formulas::spot::*;
use crate::pipeline::exhaustive::{LightKind, RangeEdge, Spot};
use crate::scene::{Light, direction_of};
use crate::vector::Vector;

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
    pub cos_inner: f64,
    pub cos_outer: f64,
    /// The exponent or the falloff, whichever the cone uses.
    pub cone_power: f64,
}

impl PreparedLight {
    /// The light in world space. `backward` is the camera's backward axis.
    pub fn new(light: &Light, spot: Spot, backward: DVec3) -> Self {
        let toward = -direction_of(light.direction);
        let kind = light.kind.into();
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
            range: light.range.map(|range| (light.range_edge.into(), range)),
            cos_inner: light.inner_angle.to_radians().cos(),
            cos_outer: light.outer_angle.to_radians().cos(),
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
    #[inline(always)]
    pub fn cone<R: Real>(&self, spot: Spot, l: Vector<R>) -> R {
        let cosine = l.dot(Vector::lit(l.0[0], self.axis));
        let (inner, outer) = (cosine.lit(self.cos_inner), cosine.lit(self.cos_outer));
        match spot {
            Spot::Exponent => spot_exponent(cosine, outer, cosine.lit(self.cone_power)),
            // Tested here in f64, because intervals around two equal cosines do not compare as
            // equal.
            _ if self.cos_inner <= self.cos_outer => spot_hard(cosine, outer),
            Spot::Smoothstep => spot_smoothstep(cosine, inner, outer),
            Spot::Linear => spot_linear(cosine, inner, outer),
            Spot::Hard => spot_hard(cosine, outer),
            Spot::Squared => spot_squared(cosine, inner, outer),
            Spot::Falloff => spot_falloff(cosine, inner, outer, cosine.lit(self.cone_power)),
        }
    }
}
