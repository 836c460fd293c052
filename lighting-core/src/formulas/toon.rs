//! Toon ramps, and outlines. An outline's factor is 0 on the line, and 1 elsewhere.

use crate::num::{Real, Vector};

/// `x` rounded to the nearest multiple of `1 / steps`.
#[inline(always)]
pub fn toon_hard<R: Real>(x: R, steps: R) -> R {
    x.mul_add(steps, x.lit(0.5)).floor() / steps
}

/// The steps of [`toon_hard`], each rising over `softness` of its width.
#[inline(always)]
pub fn toon_filtered<R: Real>(x: R, steps: R, softness: R) -> R {
    let (scaled, half) = (x * steps, x.lit(0.5));
    // The top step is capped, so that rounding near 1 cannot pick the step above it.
    let step = scaled.floor().min(steps - x.lit(1.0)).max(x.lit(0.0));
    (step + ((scaled - step - half) / softness + half).saturate()) / steps
}

/// A line where the surface turns away from the eye.
#[inline(always)]
pub fn outline_normal<R: Real>(n: Vector<R>, v: Vector<R>, threshold: R) -> R {
    threshold.one_if(n.dot(v).ge(threshold))
}

/// A line where the inverse depth is not planar. The neighbours are left, right, above and below.
#[inline(always)]
pub fn outline_image<R: Real>(centre: R, neighbours: [R; 4], bend: R) -> R {
    let ([left, right, above, below], twice) = (neighbours, centre + centre);
    let (across, down) = (Vector([left, right, -twice]), Vector([above, below, -twice]));
    centre.one_if((bend * centre).ge(across.total().abs() + down.total().abs()))
}
