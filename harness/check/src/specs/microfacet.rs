//! The terms of a microfacet BRDF, and their product.

use glam::Vec3;

use super::lobes::{FACING_GUARD, eye_is_above};
use super::spec::Spec;
use crate::generator::Generator;

const MIRROR: &str = "a roughness of 0, or nearly, at the peak";
const MIRROR_GUARD: &str = "put a floor under the roughness, or under the denominator";
const FLOOR_GUARD: &str = "put a floor under the denominator";

/// The cosine to the half vector, and alpha.
fn near_the_peak(draw: &mut Generator) -> Vec<f64> {
    let mut values = [draw.cosine(), draw.alpha()].concat();
    // The peak is about alpha wide.
    if draw.stream.pick(2) == 0 {
        values[0] = (draw.stream.uniform(0.0, 1.5) * values[1]).cos();
    }
    values
}

/// The same values, with the roughness for the alpha that comes last.
fn by_roughness(draw: &Generator, mut values: Vec<f64>) -> Vec<f64> {
    values.last_mut().into_iter().for_each(|alpha| *alpha = draw.stream.tidy(alpha.sqrt()));
    values
}

pub fn distribution() -> Spec {
    Spec::new(near_the_peak).pole(MIRROR, MIRROR_GUARD, &[[1.0, 0.0], [1.0, 1e-6]])
}

pub fn distribution_by_roughness() -> Spec {
    distribution().drawn_by(|draw| {
        let values = near_the_peak(draw);
        by_roughness(draw, values)
    })
}

pub fn visibility() -> Spec {
    Spec::new(|draw| [draw.cosines(), draw.alpha()].concat()).pole(
        "light and eye both on the horizon",
        FLOOR_GUARD,
        &[[0.0, 0.0, 0.5]],
    )
}

pub fn visibility_by_roughness() -> Spec {
    visibility().drawn_by(|draw| [draw.cosines(), draw.roughness()].concat())
}

pub fn one_cosine() -> Spec {
    Spec::new(|draw| [draw.cosine(), draw.alpha()].concat()).pole(
        "a mirror seen edge-on",
        MIRROR_GUARD,
        &[[0.0, 0.0]],
    )
}

pub fn one_cosine_by_roughness() -> Spec {
    one_cosine().drawn_by(|draw| [draw.cosine(), draw.roughness()].concat())
}

pub fn kelemen() -> Spec {
    Spec::new(|draw| draw.cosine()).pole("opposite l and v", FLOOR_GUARD, &[[0.0]])
}

pub fn neubelt() -> Spec {
    Spec::new(|draw| draw.cosines()).pole(
        "light and eye both on the horizon",
        FLOOR_GUARD,
        &[[0.0, 0.0]],
    )
}

/// In f32, and in f16.
const PAST_ONE_COSINES: [f32; 2] = [1.000_000_1, 1.001];
const PAST_ONE: &str = "a cosine rounded to just above 1";
const PAST_ONE_GUARD: &str = "clamp the base of the power: `saturate(1.0 - v_dot_h)`";

/// Fresnel's term divides by nothing, so its cosine may be as small as it likes.
fn incidence(draw: &mut Generator) -> Vec<f64> {
    if draw.sometimes(10) { draw.logarithmic(1e-3, 0.02) } else { draw.cosine() }
}

pub fn fresnel() -> Spec {
    Spec::new(|draw| [incidence(draw), draw.unit()].concat()).degenerate(
        PAST_ONE,
        PAST_ONE_GUARD,
        &PAST_ONE_COSINES.map(|cosine| [cosine, 0.04]),
    )
}

/// With f90, or a roughness.
pub fn fresnel_with_third() -> Spec {
    Spec::new(|draw| [incidence(draw), draw.unit(), draw.unit()].concat()).degenerate(
        PAST_ONE,
        PAST_ONE_GUARD,
        &PAST_ONE_COSINES.map(|cosine| [cosine, 0.04, 0.5]),
    )
}

pub fn burley() -> Spec {
    Spec::new(|draw| [draw.cosines(), draw.cosine(), draw.unit()].concat()).degenerate(
        PAST_ONE,
        PAST_ONE_GUARD,
        &PAST_ONE_COSINES.map(|cosine| [cosine, cosine, 1.0, 0.5]),
    )
}

/// `n`, `l`, `v`, a roughness and f0.
fn highlight(draw: &mut Generator) -> Vec<f64> {
    // A roughness and a shininess whose highlights are as wide as each other.
    let shininess = match draw.sometimes(2) {
        true => 2.0 / draw.alpha()[0].powi(2) - 2.0,
        false => draw.shininess(),
    };
    let mut values = draw.directions_for(shininess);
    values[9] = draw.stream.tidy((2.0 / (shininess + 2.0)).powf(0.25));
    [values, draw.unit()].concat()
}

/// Both on the horizon at once is left out too, for the usual floor under N·L times N·V.
fn is_seen(x: &[f32]) -> bool {
    let [n, l, v] = [0, 3, 6].map(|at| Vec3::from_slice(&x[at..]));
    eye_is_above(x) && n.dot(l).abs() * n.dot(v) >= 4e-5
}

pub fn specular() -> Spec {
    Spec { is_physical: is_seen, ..Spec::new(highlight) }
        .degenerate(
            "a light exactly on the horizon, or a zero normal",
            FACING_GUARD,
            &[
                [0.0, 0.0, 1.0, 1.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.5, 0.04],
                [0.0, 0.0, 0.0, 0.6, 0.0, 0.8, 0.0, 0.0, 1.0, 0.5, 0.04],
            ],
        )
        .pole(
            MIRROR,
            MIRROR_GUARD,
            &[0.0, 1e-3].map(|r| [0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, r, 0.04]),
        )
}

pub fn specular_by_alpha() -> Spec {
    specular().drawn_by(|draw| {
        let mut values = highlight(draw);
        values[9] = draw.stream.tidy(values[9] * values[9]);
        values
    })
}
