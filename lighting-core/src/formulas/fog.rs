//! Fog. A factor of 1 is no fog, and 0 is nothing but fog.

use super::composite::Rgba;
use crate::num::{Real, Vector};

/// `e^(−density·distance)`.
#[inline(always)]
pub fn fog_exponential<R: Real>(distance: R, density: R) -> R {
    (-(density * distance)).exp()
}

/// `e^(−(density·distance)²)`.
#[inline(always)]
pub fn fog_exponential_squared<R: Real>(distance: R, density: R) -> R {
    let depth = density * distance;
    (-(depth * depth)).exp()
}

/// A straight ramp from `start` to `end`. If they are equal, fog begins at that distance.
#[inline(always)]
pub fn fog_linear<R: Real>(distance: R, start: R, end: R) -> R {
    let ramp = ((end - distance) / (end - start)).saturate();
    R::select(end.gt(start), ramp, fog_step(distance, end))
}

/// Linear fog whose start and end are equal.
#[inline(always)]
pub(crate) fn fog_step<R: Real>(distance: R, end: R) -> R {
    end.one_if(end.gt(distance))
}

/// Fogs a premultiplied colour. The fog is scaled by alpha, so an empty pixel stays empty.
#[inline(always)]
pub fn fog_blend<R: Real>(color: Rgba<R>, fog_color: Vector<R>, factor: R) -> Rgba<R> {
    let [red, green, blue, alpha] = color;
    let fog = fog_color * ((factor.lit(1.0) - factor) * alpha);
    let [red, green, blue] = Vector([red, green, blue]).mul_add(factor, fog).0;
    [red, green, blue, alpha]
}
