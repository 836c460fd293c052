//! How light falls off with distance.

use crate::num::Real;

/// The least denominator, so that a light on the surface is very bright and not infinite.
pub const ATTENUATION_FLOOR: f64 = 1e-9;

/// `1 / (kc + kl·d + kq·d²)`, not capped at 1. Nested, because `d²` overflows half precision.
#[inline(always)]
pub fn attenuation<R: Real>(distance: R, kc: R, kl: R, kq: R) -> R {
    let denominator = distance.mul_add(kq.mul_add(distance, kl), kc);
    distance.lit(1.0) / denominator.at_least(ATTENUATION_FLOOR)
}

/// Direct3D's cut: 1 up to the range, and 0 beyond.
#[inline(always)]
pub fn range_hard<R: Real>(distance: R, range: R) -> R {
    distance.one_if(range.ge(distance))
}

/// glTF's window: `1 − (d/range)⁴`, and 0 beyond the range.
#[inline(always)]
pub fn range_smooth<R: Real>(distance: R, range: R) -> R {
    let ratio = (distance / range).min(distance.lit(1.0));
    let square = ratio * ratio;
    distance.lit(1.0) - square * square
}
