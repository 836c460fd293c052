//! The usual way to write the formulas in which lightlab takes a sine from a cross product.
//!
//! Textbooks take it from `1 − cos²`, which has fewer digits near a cosine of 1. That is what nearly
//! every engine ships, so a user's function may be as inexact as these are.

use lighting_core::formulas::ggx::{fresnel_schlick, ggx_distribution, ggx_visibility};
use lighting_core::formulas::registry::Formula;
use lighting_core::formulas::specular::{blinn_half_vector, if_facing, power_pow};
use lighting_core::num::{Real, Vector};

fn sine<R: Real>(cosine: R) -> R {
    (cosine.lit(1.0) - cosine * cosine).root()
}

/// F·D·V of the arguments `(n, l, v, roughness, f0)`, with this `alpha` and visibility term.
pub fn specular<R: Real>(x: &[R], alpha: R, visibility: impl Fn(R, R) -> R) -> R {
    let [n, l, v] = [0, 3, 6].map(|at| Vector([x[at], x[at + 1], x[at + 2]]));
    let (h, n_dot_l) = (blinn_half_vector(l, v), n.dot(l));
    let lobe = ggx_distribution(n.dot(h), alpha) * visibility(n_dot_l.abs(), n.dot(v).abs());
    if_facing(n_dot_l, fresnel_schlick(v.dot(h), x[10]) * lobe)
}

/// `None` for a formula that lightlab writes as textbooks do.
pub fn evaluate<R: Real>(formula: Formula, x: &[R]) -> Option<[R; 4]> {
    let vector = |at: usize| Vector([x[at], x[at + 1], x[at + 2]]);
    let scalar = match formula {
        Formula::Ggx => {
            let alpha = x[9] * x[9];
            specular(x, alpha, |n_dot_l, n_dot_v| ggx_visibility(n_dot_l, n_dot_v, alpha))
        }
        Formula::AnisotropicDiffuse => sine(vector(0).dot(vector(3))),
        Formula::AnisotropicSpecular => {
            let [a, b] = [3, 6].map(|at| vector(0).dot(vector(at)));
            power_pow(sine(a) * sine(b) - a * b, x[9])
        }
        Formula::HemisphereSine => {
            let cosine = vector(0).dot(vector(3));
            let half = sine(cosine) * cosine.lit(0.5);
            R::select(cosine.gt(cosine.lit(0.0)), cosine.lit(1.0) - half, half)
        }
        Formula::ShadowOffset => {
            let (n, l) = (vector(3), vector(6));
            let [x, y, z] = n.mul_add(x[10] * sine(n.dot(l)), l.mul_add(x[9], vector(0))).0;
            return Some([x, y, z, z]);
        }
        _ => return None,
    };
    Some([scalar; 4])
}
