//! Lights, prepared for one lighting space.

use glam::{DAffine3, DVec3};

use crate::Real;
use crate::attenuation::attenuation;
use crate::scene::{Light, direction_of};
use crate::spot::{spot_hard, spot_linear, spot_smoothstep};
use crate::technique::{LightKind, Spot};
use crate::vector::Vector;

#[derive(Clone, Copy, Debug)]
pub struct PreparedLight {
    pub kind: LightKind,
    /// The position; for a directional light, the unit vector toward it.
    pub place: DVec3,
    /// A spot's axis, reversed; for a directional light, its half vector with an infinite viewer.
    pub axis: DVec3,
    pub color: DVec3,
    /// Constant, linear and quadratic, for distances in the lighting space.
    pub attenuation: DVec3,
    pub cos_inner: f64,
    pub cos_outer: f64,
}

impl PreparedLight {
    /// The light in world space. `backward` is the camera's backward axis.
    pub fn new(light: &Light, spot: Spot, backward: DVec3) -> Self {
        let toward = -direction_of(light.direction);
        // A cone that holds every direction is no cone, however its cosine rounds.
        let fully_lit = if spot == Spot::Hard { light.outer_angle } else { light.inner_angle };
        let kind = match light.kind {
            LightKind::Spot if fully_lit >= 180.0 => LightKind::Point,
            kind => kind,
        };
        let (place, axis) = match kind {
            LightKind::Directional => (toward, (toward + backward).normalize_or_zero()),
            _ => (light.position, toward),
        };
        Self {
            kind,
            place,
            axis,
            color: light.color,
            attenuation: light.attenuation,
            cos_inner: light.inner_angle.to_radians().cos(),
            cos_outer: light.outer_angle.to_radians().cos(),
        }
    }

    /// The light in a space whose unit is `scale` world units long.
    pub fn moved(&self, from_world: &DAffine3, scale: f64) -> Self {
        let turn = |direction| from_world.transform_vector3(direction).normalize_or_zero();
        Self {
            place: match self.kind {
                LightKind::Directional => turn(self.place),
                _ => from_world.transform_point3(self.place),
            },
            axis: turn(self.axis),
            attenuation: self.attenuation * DVec3::new(1.0, scale, scale * scale),
            ..*self
        }
    }

    /// The unit vector from `position` to a point or spot light, and the attenuation on the way.
    #[inline(always)]
    pub fn reach<R: Real>(&self, position: Vector<R>) -> (Vector<R>, R) {
        let like = position.0[0];
        let (l, distance) = (Vector::lit(like, self.place) - position).unit_and_length();
        let [kc, kl, kq] = Vector::lit(like, self.attenuation).0;
        (l, attenuation(distance, kc, kl, kq))
    }

    /// How much of a spot light leaves along `-l`.
    #[inline(always)]
    pub fn cone<R: Real>(&self, spot: Spot, l: Vector<R>) -> R {
        let cosine = l.dot(Vector::lit(l.0[0], self.axis));
        let (inner, outer) = (cosine.lit(self.cos_inner), cosine.lit(self.cos_outer));
        match spot {
            // Decided here, in f64: once rounded, equal edges no longer compare as surely equal.
            _ if self.cos_inner <= self.cos_outer => spot_hard(cosine, outer),
            Spot::Smoothstep => spot_smoothstep(cosine, inner, outer),
            Spot::Linear => spot_linear(cosine, inner, outer),
            _ => spot_hard(cosine, outer),
        }
    }
}
