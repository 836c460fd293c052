//! The constants of one draw, and the light and view vectors that both shader stages need.

use crate::formulas::vector::unit_or_zero;
use crate::num::{Real, Vector};
use crate::pipeline::plan::{Plan, ShaderVariant};
use crate::pipeline::setup::{Draw, PreparedLight, Setup};
use crate::pipeline::table::FilterError;
use crate::technique::{LightKind, Viewer};

/// Everything that stays the same over one draw.
#[derive(Clone, Copy)]
pub struct ShadingContext<'a> {
    pub plan: &'a Plan,
    pub setup: &'a Setup,
    pub draw: &'a Draw,
    pub variant: &'a ShaderVariant,
    pub lights: &'a [PreparedLight],
    /// Set by parity, to find how far a sampler may change a sampled table's result.
    pub filter_error: Option<FilterError>,
}

impl<'a> ShadingContext<'a> {
    pub fn new(plan: &'a Plan, setup: &'a Setup, draw: &'a Draw) -> Self {
        let (variant, lights) = (&plan.variants[draw.variant], &setup.lights[draw.lights.clone()]);
        Self { plan, setup, draw, variant, lights, filter_error: None }
    }

    /// Whether the light's half vector is the same everywhere, and so was computed by the host.
    pub fn has_constant_half(&self, light: &PreparedLight) -> bool {
        // An orthographic camera's viewer is infinite only until a tracer follows a reflection.
        light.kind == LightKind::Directional
            && self.variant.technique.viewer == Viewer::Infinite
            && !self.plan.projection.is_orthographic
    }

    /// How far the camera's ray has come, in world units.
    #[inline(always)]
    pub fn eye_distance<R: Real>(&self, position: Vector<R>) -> R {
        let like = position.0[0];
        let to_eye = Vector::lit(like, self.draw.eye) - position;
        let distance = match self.plan.projection.is_orthographic {
            true => to_eye.dot(Vector::lit(like, self.draw.backward)),
            false => to_eye.unit_and_length().1,
        };
        distance * like.lit(self.draw.scale)
    }

    #[inline(always)]
    pub fn view<R: Real>(&self, position: Vector<R>) -> Vector<R> {
        let like = position.0[0];
        match self.variant.technique.viewer {
            Viewer::Local => unit_or_zero(Vector::lit(like, self.draw.eye) - position),
            Viewer::Infinite => Vector::lit(like, self.draw.backward),
        }
    }

    /// Transforms a direction from the lighting space to the world, and normalises it.
    #[inline(always)]
    pub fn in_world<R: Real>(&self, direction: Vector<R>) -> Vector<R> {
        unit_or_zero(direction.transform_vector(&self.draw.to_world.matrix3))
    }

    /// The vector from a point to the light. It has unit length only for a directional light.
    #[inline(always)]
    pub fn ray<R: Real>(light: &PreparedLight, position: Vector<R>) -> Vector<R> {
        let light_position = Vector::lit(position.0[0], light.position);
        if light.kind == LightKind::Directional {
            light_position
        } else {
            light_position - position
        }
    }

    /// Attenuation·spot at a point whose distance from the light is known.
    pub(super) fn weight<R: Real>(
        &self,
        light: &PreparedLight,
        position: Vector<R>,
        distance: R,
    ) -> R {
        let cone = match light.kind {
            LightKind::Directional => return distance.lit(1.0),
            LightKind::Point => distance.lit(1.0),
            LightKind::Spot => {
                light.cone(self.variant.technique.spot, unit_or_zero(Self::ray(light, position)))
            }
        };
        light.attenuation(distance) * light.within_range(distance) * cone
    }

    /// The unit vector toward the light, and attenuation·spot.
    pub fn incident<R: Real>(&self, light: &PreparedLight, position: Vector<R>) -> (Vector<R>, R) {
        let ray = Self::ray(light, position);
        if light.kind == LightKind::Directional {
            return (ray, ray.0[0].lit(1.0));
        }
        let (l, distance) = ray.unit_and_length();
        (l, self.weight(light, position, distance))
    }
}
