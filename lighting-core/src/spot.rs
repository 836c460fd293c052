//! Spotlight cones. `cos_angle` is the cosine between the spot's axis and the ray to the surface.

use crate::Real;

/// 1 inside the cone and on its edge, else 0.
#[inline(always)]
pub fn spot_hard<R: Real>(cos_angle: R, cos_outer: R) -> R {
    cos_angle.one_if(cos_angle.ge(cos_outer))
}

/// A straight ramp from the outer edge to the inner. Equal edges make a hard cone.
#[inline(always)]
pub fn spot_linear<R: Real>(cos_angle: R, cos_inner: R, cos_outer: R) -> R {
    let ramp = ((cos_angle - cos_outer) / (cos_inner - cos_outer)).saturate();
    R::select(cos_inner.gt(cos_outer), ramp, spot_hard(cos_angle, cos_outer))
}

/// [`spot_linear`], eased at both edges.
#[inline(always)]
pub fn spot_smoothstep<R: Real>(cos_angle: R, cos_inner: R, cos_outer: R) -> R {
    let t = spot_linear(cos_angle, cos_inner, cos_outer);
    t * t * t.mul_add(t.lit(-2.0), t.lit(3.0))
}
