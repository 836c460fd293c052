//! The terms of glTF's metallic-roughness BRDF. `alpha` is the roughness squared.

use std::f64::consts::FRAC_1_PI;

use super::specular::{blinn_half_vector, if_facing};
use crate::num::{Real, Vector};

/// The least denominator of a term, which a zero vector or two grazing ones would make 0.
pub const GGX_FLOOR: f64 = 1e-9;

/// The distribution of Trowbridge and Reitz (1975), from the squared sine and the cosine.
#[inline(always)]
fn distribution<R: Real>(sine_squared: R, n_dot_h: R, alpha: R) -> R {
    let narrowed = n_dot_h * alpha;
    let root = alpha / narrowed.mul_add(narrowed, sine_squared).at_least(GGX_FLOOR);
    if_facing(n_dot_h, root * root * alpha.lit(FRAC_1_PI))
}

/// The normal distribution function D: the density of microfacets whose normal is the half vector.
#[inline(always)]
pub fn ggx_distribution<R: Real>(n_dot_h: R, alpha: R) -> R {
    let one = alpha.lit(1.0);
    distribution((one - n_dot_h) * (one + n_dot_h), n_dot_h, alpha)
}

/// Smith's height-correlated masking and shadowing (Heitz, 2014), over `4·(N·L)·(N·V)`.
#[inline(always)]
pub fn ggx_visibility<R: Real>(n_dot_l: R, n_dot_v: R, alpha: R) -> R {
    let (square, one) = (alpha * alpha, alpha.lit(1.0));
    let toward_light = n_dot_l.abs() * square.mix(one, n_dot_v * n_dot_v).root();
    let toward_eye = n_dot_v.abs() * square.mix(one, n_dot_l * n_dot_l).root();
    alpha.lit(0.5) / (toward_light + toward_eye).at_least(GGX_FLOOR)
}

/// `(1 − cosine)⁵` by multiplication, which is safe for a cosine that rounds to just above 1.
#[inline(always)]
pub fn schlick_weight<R: Real>(cosine: R) -> R {
    let rest = (cosine.lit(1.0) - cosine).saturate();
    let square = rest * rest;
    square * square * rest
}

/// Schlick's approximation (1994) of the Fresnel reflectance.
#[inline(always)]
pub fn fresnel_schlick<R: Real>(v_dot_h: R, f0: R) -> R {
    f0.mix(f0.lit(1.0), schlick_weight(v_dot_h))
}

/// The distribution times the visibility. The sine comes from a cross product, because `1 − (N·H)²`
/// cancels catastrophically at the peak of a smooth surface.
#[inline(always)]
pub fn ggx_lobe<R: Real>(n: Vector<R>, h: Vector<R>, n_dot_l: R, n_dot_v: R, alpha: R) -> R {
    let across = n.cross(h);
    distribution(across.dot(across), n.dot(h), alpha) * ggx_visibility(n_dot_l, n_dot_v, alpha)
}

/// The specular BRDF, with the facing test.
#[inline(always)]
pub fn ggx<R: Real>(n: Vector<R>, l: Vector<R>, v: Vector<R>, roughness: R, f0: R) -> R {
    let (h, n_dot_l) = (blinn_half_vector(l, v), n.dot(l));
    let lobe = ggx_lobe(n, h, n_dot_l, n.dot(v), roughness * roughness);
    if_facing(n_dot_l, fresnel_schlick(v.dot(h), f0) * lobe)
}

/// An analytic fit of the split-sum table's scale and bias (Karis, 2014, after Lazarov, 2013).
#[inline(always)]
pub fn split_sum_fit<R: Real>(n_dot_v: R, roughness: R) -> [R; 2] {
    let smoothness = roughness.lit(1.0) - roughness;
    let grazing = (smoothness * smoothness).min((n_dot_v * n_dot_v.lit(-9.28)).exp2());
    let offset = roughness.mul_add(roughness.lit(-0.0275), roughness.lit(0.0425));
    let fresnel = grazing.mul_add(smoothness, offset) * roughness.lit(1.04);
    let scale = roughness.mul_add(roughness.lit(-0.572), roughness.lit(1.04));
    let bias = roughness.mul_add(roughness.lit(0.022), roughness.lit(-0.04));
    [scale - fresnel, bias + fresnel]
}

/// The factor that restores the light which scatters more than once among the microfacets (Turquin,
/// 2019). `albedo` is that of the lobe when Fresnel is 1: the split sum's scale plus its bias.
#[inline(always)]
pub fn multiscatter_gain<R: Real>(f0: Vector<R>, albedo: R) -> Vector<R> {
    let one = albedo.lit(1.0);
    f0.mul_add(one / albedo.at_least(GGX_FLOOR) - one, Vector([one; 3]))
}

/// The middle of the lobe, which leans from the mirror direction toward the normal as the surface gets
/// rougher (Lagarde and de Rousiers, 2014). It is not of unit length.
#[inline(always)]
pub fn dominant_direction<R: Real>(n: Vector<R>, mirrored: Vector<R>, alpha: R) -> Vector<R> {
    let smoothness = alpha.lit(1.0) - alpha;
    n.mix(mirrored, smoothness * (smoothness.root() + alpha))
}
