//! The whole lighting model, a vertex and a pixel at a time, in its plainest form. At its core:
//!
//! `colour = Ke + Ka·ambient + Σ att·spot·light·(Kd·max(N·L, 0) + Ks·facing·lobe)`, then fog.
//!
//! The steps that are marked for inlining run on the CPU renderer's lanes too.

mod lobe;
mod pixel;
mod surface;
mod varyings;
mod vertex;

use crate::Real;
use crate::plan::{Look, Plan};
use crate::setup::{Draw, PreparedLight, Setup};
use crate::technique::{LightKind, Viewer};
use crate::vector::{Vector, unit_or_zero};
pub use lobe::{Basis, Terms};
pub use pixel::{Lookups, image_outline};
pub use surface::{Sums, Surface};
pub use varyings::{Attributes, Carried, Varyings};

/// Everything that stays the same over one draw.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub plan: &'a Plan,
    pub setup: &'a Setup,
    pub draw: &'a Draw,
    pub look: &'a Look,
    pub lights: &'a [PreparedLight],
}

impl<'a> Model<'a> {
    pub fn new(plan: &'a Plan, setup: &'a Setup, draw: &'a Draw) -> Self {
        let (look, lights) = (&plan.looks[draw.look], &setup.lights[draw.lights.clone()]);
        Self { plan, setup, draw, look, lights }
    }

    /// Whether the light's half vector is the same everywhere, and so was computed by the host.
    pub fn has_constant_half(&self, light: &PreparedLight) -> bool {
        light.kind == LightKind::Directional && self.look.technique.viewer == Viewer::Infinite
    }

    #[inline(always)]
    pub fn eye_distance<R: Real>(&self, position: Vector<R>) -> R {
        let like = position.0[0];
        let (_, distance) = (Vector::lit(like, self.draw.eye) - position).unit_and_length();
        distance * like.lit(self.draw.scale)
    }

    #[inline(always)]
    pub fn view<R: Real>(&self, position: Vector<R>) -> Vector<R> {
        let like = position.0[0];
        match self.look.technique.viewer {
            Viewer::Local => unit_or_zero(Vector::lit(like, self.draw.eye) - position),
            Viewer::Infinite => Vector::lit(like, self.draw.backward),
        }
    }

    /// A direction in the world's axes, at unit length.
    #[inline(always)]
    pub fn in_world<R: Real>(&self, direction: Vector<R>) -> Vector<R> {
        unit_or_zero(direction.turned(&self.draw.to_world.matrix3))
    }

    /// From a point to the light; at unit length only for a directional one.
    #[inline(always)]
    pub fn ray<R: Real>(light: &PreparedLight, position: Vector<R>) -> Vector<R> {
        let place = Vector::lit(position.0[0], light.place);
        if light.kind == LightKind::Directional { place } else { place - position }
    }

    /// Attenuation·spot at a point whose distance from the light is known.
    fn weight<R: Real>(&self, light: &PreparedLight, position: Vector<R>, distance: R) -> R {
        let cone = match light.kind {
            LightKind::Directional => return distance.lit(1.0),
            LightKind::Point => distance.lit(1.0),
            LightKind::Spot => {
                light.cone(self.look.technique.spot, unit_or_zero(Self::ray(light, position)))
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
