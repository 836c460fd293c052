//! Spotlight cones. `cos_angle` is the cosine between the spot's axis and the ray to the surface.

use super::specular::power_pow;
use crate::num::Real;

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

/// glTF's cone: [`spot_linear`], squared.
#[inline(always)]
pub fn spot_squared<R: Real>(cos_angle: R, cos_inner: R, cos_outer: R) -> R {
    let t = spot_linear(cos_angle, cos_inner, cos_outer);
    t * t
}

/// Direct3D's cone: [`spot_linear`] to a power. Outside it is dark, even under the power 0.
#[inline(always)]
pub fn spot_falloff<R: Real>(cos_angle: R, cos_inner: R, cos_outer: R, falloff: R) -> R {
    let ramp = power_pow(spot_linear(cos_angle, cos_inner, cos_outer), falloff);
    R::select(cos_angle.ge(cos_outer), ramp, ramp.lit(0.0))
}

/// OpenGL's cone: the cosine to a power, cut at the outer edge.
#[inline(always)]
pub fn spot_exponent<R: Real>(cos_angle: R, cos_outer: R, exponent: R) -> R {
    R::select(cos_angle.ge(cos_outer), power_pow(cos_angle, exponent), cos_angle.lit(0.0))
}
