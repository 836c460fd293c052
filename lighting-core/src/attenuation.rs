//! How light falls off with distance.

use crate::Real;

/// The least denominator, so that a light on the surface is very bright and not infinite.
pub const ATTENUATION_FLOOR: f64 = 1e-9;

/// `1 / (kc + kl·d + kq·d²)`, not capped at 1. Nested, because `d²` overflows half precision.
#[inline(always)]
pub fn attenuation<R: Real>(distance: R, kc: R, kl: R, kq: R) -> R {
    let denominator = distance.mul_add(kq.mul_add(distance, kl), kc);
    distance.lit(1.0) / denominator.at_least(ATTENUATION_FLOOR)
}
