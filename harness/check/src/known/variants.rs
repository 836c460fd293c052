//! Published variants of lightlab's formulas. Each is a deliberate convention, and no mistake.
//!
//! A name that ends in `_roughness` takes the perceptual roughness where its sibling takes alpha,
//! the square of it.

use std::f64::consts::FRAC_1_PI;

use lighting_core::formulas::attenuation::range_smooth;
use lighting_core::formulas::ggx::{GGX_FLOOR, ggx_distribution, ggx_visibility, schlick_weight};
use lighting_core::formulas::registry::Type;
use lighting_core::formulas::specular::power_pow;
use lighting_core::num::{Interval, Real};

use super::textbook::specular;
use crate::specs::{Spec, fog, lights, lobes, microfacet};

pub struct Variant {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    pub(super) parameters: &'static [(&'static str, Type)],
    pub(super) spec: fn() -> Spec,
    pub(super) exact: fn(&[f64]) -> f64,
    pub(super) bounds: fn(&[Interval]) -> Interval,
}

fn square<R: Real>(x: R) -> R {
    x * x
}

fn reciprocal<R: Real>(x: R) -> R {
    x.lit(1.0) / x.at_least(GGX_FLOOR)
}

/// One direction's factor of the separable Smith visibility (Walter et al., 2007).
fn smith<R: Real>(cosine: R, alpha: R) -> R {
    reciprocal(cosine + square(alpha).mix(alpha.lit(1.0), square(cosine)).root())
}

/// The same by Schlick's approximation (Karis, 2013).
fn schlick<R: Real>(cosine: R, k: R) -> R {
    k.lit(0.5) * reciprocal(cosine.mix(k.lit(1.0), k))
}

/// Schlick's k for an alpha.
fn half<R: Real>(alpha: R) -> R {
    alpha * alpha.lit(0.5)
}

/// Schlick's k for punctual lights, from the perceptual roughness (Karis, 2013).
fn direct<R: Real>(roughness: R) -> R {
    square(roughness + roughness.lit(1.0)) * roughness.lit(0.125)
}

fn separable_visibility<R: Real>(n_dot_l: R, n_dot_v: R, alpha: R) -> R {
    smith(n_dot_l, alpha) * smith(n_dot_v, alpha)
}

fn schlick_visibility<R: Real>(n_dot_l: R, n_dot_v: R, k: R) -> R {
    schlick(n_dot_l, k) * schlick(n_dot_v, k)
}

/// Height-correlated Smith with no roots (Hammon, 2017).
fn fast_visibility<R: Real>(n_dot_l: R, n_dot_v: R, alpha: R) -> R {
    let smooth = alpha.lit(2.0) * n_dot_l * n_dot_v;
    alpha.lit(0.5) * reciprocal(smooth * (alpha.lit(1.0) - alpha) + (n_dot_l + n_dot_v) * alpha)
}

/// G from V, for the arguments `(n_dot_l, n_dot_v, …)`.
fn masking<R: Real>(x: &[R], visibility: R) -> R {
    x[0].lit(4.0) * x[0] * x[1] * visibility
}

/// G1 from one direction's factor of V.
fn one_way<R: Real>(cosine: R, factor: R) -> R {
    cosine.lit(2.0) * cosine * factor
}

/// The spherical Gaussian fit of Schlick's weight (Lagarde, 2012).
fn exp2_weight<R: Real>(cosine: R) -> R {
    (cosine.mul_add(cosine.lit(-5.55473), cosine.lit(-6.98316)) * cosine).exp2()
}

/// Disney's diffuse term (Burley, 2012), of `(n_dot_l, n_dot_v, l_dot_h, roughness)`.
fn burley<R: Real>(x: &[R]) -> R {
    let (one, f90) = (x[0].lit(1.0), x[0].lit(0.5) + x[0].lit(2.0) * x[3] * square(x[2]));
    one.mix(f90, schlick_weight(x[0])) * one.mix(f90, schlick_weight(x[1]))
}

/// Beckmann and Spizzichino (1963).
fn beckmann<R: Real>(n_dot_h: R, alpha: R) -> R {
    let (one, spread) = (alpha.lit(1.0), square(n_dot_h * alpha).at_least(1e-20));
    let slope = (one - n_dot_h) * (one + n_dot_h) / spread;
    (-slope.min(one.lit(100.0))).exp() * one.lit(FRAC_1_PI) / (spread * square(n_dot_h))
}

/// Karis's window (2013), from `(distance/range)²`.
fn window<R: Real>(ratio_squared: R) -> R {
    square((ratio_squared.lit(1.0) - square(ratio_squared)).saturate())
}

macro_rules! variants {
    ($($spec:expr => { $($name:ident($($parameter:ident: $type:ident),*), $about:literal, |$x:ident| $value:expr;)* })*) => {
        pub static VARIANTS: &[Variant] = &[$($({
            fn evaluate<R: Real>($x: &[R]) -> R {
                $value
            }
            Variant {
                name: stringify!($name),
                about: $about,
                parameters: &[$((stringify!($parameter), Type::$type)),*],
                spec: $spec,
                exact: evaluate,
                bounds: evaluate,
            }
        },)*)*];
    };
}

variants! {
    microfacet::distribution_by_roughness => {
        ggx_distribution_roughness(n_dot_h: Float, roughness: Float), "ggx_distribution with alpha = roughness^2", |x| ggx_distribution(x[0], square(x[1]));
        beckmann_distribution_roughness(n_dot_h: Float, roughness: Float), "beckmann_distribution with alpha = roughness^2", |x| beckmann(x[0], square(x[1]));
    }
    microfacet::distribution => {
        beckmann_distribution(n_dot_h: Float, alpha: Float), "exp(-tan^2/alpha^2) / (pi*alpha^2*n_dot_h^4)", |x| beckmann(x[0], x[1]);
    }
    lobes::normalised_power => {
        blinn_distribution(n_dot_h: Float, shininess: Float), "(shininess + 2)/(2*pi) * n_dot_h^shininess", |x| (x[1] + x[1].lit(2.0)) * x[1].lit(0.5 * FRAC_1_PI) * power_pow(x[0], x[1]);
    }
    microfacet::visibility => {
        ggx_visibility_fast(n_dot_l: Float, n_dot_v: Float, alpha: Float), "0.5 / mix(2*n_dot_l*n_dot_v, n_dot_l + n_dot_v, alpha)", |x| fast_visibility(x[0], x[1], x[2]);
        ggx_visibility_separable(n_dot_l: Float, n_dot_v: Float, alpha: Float), "separable Smith, over 4*n_dot_l*n_dot_v", |x| separable_visibility(x[0], x[1], x[2]);
        ggx_visibility_schlick(n_dot_l: Float, n_dot_v: Float, alpha: Float), "Schlick-GGX with k = alpha/2, over 4*n_dot_l*n_dot_v", |x| schlick_visibility(x[0], x[1], half(x[2]));
        ggx_masking(n_dot_l: Float, n_dot_v: Float, alpha: Float), "height-correlated Smith: G itself", |x| masking(x, ggx_visibility(x[0], x[1], x[2]));
        ggx_masking_separable(n_dot_l: Float, n_dot_v: Float, alpha: Float), "separable Smith: G itself", |x| masking(x, separable_visibility(x[0], x[1], x[2]));
        ggx_masking_schlick(n_dot_l: Float, n_dot_v: Float, alpha: Float), "Schlick-GGX with k = alpha/2: G itself", |x| masking(x, schlick_visibility(x[0], x[1], half(x[2])));
    }
    microfacet::visibility_by_roughness => {
        ggx_visibility_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_visibility with alpha = roughness^2", |x| ggx_visibility(x[0], x[1], square(x[2]));
        ggx_visibility_fast_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_visibility_fast with alpha = roughness^2", |x| fast_visibility(x[0], x[1], square(x[2]));
        ggx_visibility_separable_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_visibility_separable with alpha = roughness^2", |x| separable_visibility(x[0], x[1], square(x[2]));
        ggx_visibility_schlick_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_visibility_schlick with alpha = roughness^2", |x| schlick_visibility(x[0], x[1], half(square(x[2])));
        ggx_visibility_schlick_direct(n_dot_l: Float, n_dot_v: Float, roughness: Float), "Schlick-GGX with k = (roughness + 1)^2/8, over 4*n_dot_l*n_dot_v", |x| schlick_visibility(x[0], x[1], direct(x[2]));
        ggx_masking_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_masking with alpha = roughness^2", |x| masking(x, ggx_visibility(x[0], x[1], square(x[2])));
        ggx_masking_separable_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_masking_separable with alpha = roughness^2", |x| masking(x, separable_visibility(x[0], x[1], square(x[2])));
        ggx_masking_schlick_roughness(n_dot_l: Float, n_dot_v: Float, roughness: Float), "ggx_masking_schlick with alpha = roughness^2", |x| masking(x, schlick_visibility(x[0], x[1], half(square(x[2]))));
        ggx_masking_schlick_direct(n_dot_l: Float, n_dot_v: Float, roughness: Float), "Schlick-GGX with k = (roughness + 1)^2/8: G itself", |x| masking(x, schlick_visibility(x[0], x[1], direct(x[2])));
    }
    microfacet::one_cosine => {
        ggx_g1(cosine: Float, alpha: Float), "Smith's masking of one direction", |x| one_way(x[0], smith(x[0], x[1]));
        ggx_g1_schlick(cosine: Float, alpha: Float), "cosine / (cosine*(1 - k) + k), with k = alpha/2", |x| one_way(x[0], schlick(x[0], half(x[1])));
        ggx_g1_schlick_k(cosine: Float, k: Float), "cosine / (cosine*(1 - k) + k)", |x| one_way(x[0], schlick(x[0], x[1]));
        hable_visibility(l_dot_h: Float, alpha: Float), "1 / mix(l_dot_h^2, 1, alpha^2/4), which is 4 times a visibility", |x| reciprocal(square(x[0]).mix(x[0].lit(1.0), square(half(x[1]))));
    }
    microfacet::one_cosine_by_roughness => {
        ggx_g1_roughness(cosine: Float, roughness: Float), "ggx_g1 with alpha = roughness^2", |x| one_way(x[0], smith(x[0], square(x[1])));
        ggx_g1_schlick_roughness(cosine: Float, roughness: Float), "ggx_g1_schlick with alpha = roughness^2", |x| one_way(x[0], schlick(x[0], half(square(x[1]))));
        ggx_g1_schlick_direct(cosine: Float, roughness: Float), "cosine / (cosine*(1 - k) + k), with k = (roughness + 1)^2/8", |x| one_way(x[0], schlick(x[0], direct(x[1])));
    }
    microfacet::kelemen => {
        kelemen_visibility(l_dot_h: Float), "1 / (4*l_dot_h^2)", |x| x[0].lit(0.25) * reciprocal(square(x[0]));
    }
    microfacet::neubelt => {
        neubelt_visibility(n_dot_l: Float, n_dot_v: Float), "1 / (4*(n_dot_l + n_dot_v - n_dot_l*n_dot_v))", |x| x[0].lit(0.25) * reciprocal(x[0].mix(x[0].lit(1.0), x[1]));
        neubelt_visibility_saturated(n_dot_l: Float, n_dot_v: Float), "neubelt_visibility, capped at 1", |x| (x[0].lit(0.25) * reciprocal(x[0].mix(x[0].lit(1.0), x[1]))).saturate();
    }
    microfacet::fresnel => {
        fresnel_schlick_exp2(v_dot_h: Float, f0: Float), "Schlick with exp2((-5.55473*v_dot_h - 6.98316)*v_dot_h) for the fifth power", |x| x[1].mix(x[1].lit(1.0), exp2_weight(x[0]));
        fresnel_schlick_occluded(v_dot_h: Float, f0: Float), "Schlick with f90 = saturate(50*f0)", |x| x[1].mix((x[1] * x[1].lit(50.0)).saturate(), schlick_weight(x[0]));
    }
    microfacet::fresnel_with_third => {
        fresnel_schlick_f90(v_dot_h: Float, f0: Float, f90: Float), "f0 + (f90 - f0)*(1 - v_dot_h)^5", |x| x[1].mix(x[2], schlick_weight(x[0]));
        fresnel_schlick_exp2_f90(v_dot_h: Float, f0: Float, f90: Float), "fresnel_schlick_exp2, from f0 to f90", |x| x[1].mix(x[2], exp2_weight(x[0]));
        fresnel_schlick_roughness(n_dot_v: Float, f0: Float, roughness: Float), "Schlick with f90 = max(1 - roughness, f0)", |x| x[1].mix((x[2].lit(1.0) - x[2]).max(x[1]), schlick_weight(x[0]));
    }
    microfacet::burley => {
        diffuse_burley(n_dot_l: Float, n_dot_v: Float, l_dot_h: Float, roughness: Float), "Disney's diffuse BRDF for an albedo of 1", |x| burley(x) * x[0].lit(FRAC_1_PI);
        diffuse_burley_factor(n_dot_l: Float, n_dot_v: Float, l_dot_h: Float, roughness: Float), "diffuse_burley without its 1/pi", |x| burley(x);
    }
    lobes::albedo => {
        lambert_brdf(albedo: Float), "albedo/pi", |x| x[0] * x[0].lit(FRAC_1_PI);
    }
    microfacet::specular_by_alpha => {
        ggx_alpha(n: Vec3, l: Vec3, v: Vec3, alpha: Float, f0: Float), "ggx, taking the roughness squared", |x| specular(x, x[9], |l, v| ggx_visibility(l, v, x[9]));
    }
    microfacet::specular => {
        ggx_fast(n: Vec3, l: Vec3, v: Vec3, roughness: Float, f0: Float), "ggx with ggx_visibility_fast", |x| specular(x, square(x[9]), |l, v| fast_visibility(l, v, square(x[9])));
        ggx_separable(n: Vec3, l: Vec3, v: Vec3, roughness: Float, f0: Float), "ggx with ggx_visibility_separable", |x| specular(x, square(x[9]), |l, v| separable_visibility(l, v, square(x[9])));
        ggx_schlick(n: Vec3, l: Vec3, v: Vec3, roughness: Float, f0: Float), "ggx with ggx_visibility_schlick", |x| specular(x, square(x[9]), |l, v| schlick_visibility(l, v, half(square(x[9]))));
        ggx_schlick_direct(n: Vec3, l: Vec3, v: Vec3, roughness: Float, f0: Float), "ggx with ggx_visibility_schlick_direct", |x| specular(x, square(x[9]), |l, v| schlick_visibility(l, v, direct(x[9])));
    }
    lights::range => {
        range_smooth_squared(distance: Float, range: Float), "range_smooth, squared", |x| square(range_smooth(x[0], x[1]));
        range_quadratic_squared(distance: Float, range: Float), "(1 - (distance/range)^2)^2, and 0 beyond the range", |x| square((x[0].lit(1.0) - square(x[0] / x[1])).saturate());
    }
    lights::range_by_squares => {
        range_window(distance_squared: Float, inverse_range_squared: Float), "range_smooth_squared, from the squares", |x| window(x[0] * x[1]);
    }
    lights::inverse_square => {
        attenuation_windowed(distance_squared: Float, inverse_range_squared: Float), "range_window / distance_squared", |x| window(x[0] * x[1]) * reciprocal(x[0]);
    }
    lights::decay => {
        attenuation_decay(distance: Float, range: Float, exponent: Float), "range_smooth_squared / distance^exponent", |x| square(range_smooth(x[0], x[1])) * reciprocal(power_pow(x[0], x[2]));
    }
    fog::by_density => {
        fog_exponential_base2(distance: Float, density: Float), "2^(-density*distance); 1 is no fog", |x| (-(x[0] * x[1])).exp2();
        fog_exponential_squared_base2(distance: Float, density: Float), "2^(-(density*distance)^2); 1 is no fog", |x| (-square(x[0] * x[1])).exp2();
    }
}
