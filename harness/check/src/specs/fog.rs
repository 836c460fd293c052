//! Fog factors, and the blend toward the fog's colour.

use super::spec::{NO_CLAMP, Spec, ramp, scalar};

const INVERTED_FOG: &str = "the amount of fog, where the factor is wanted: 1 must be no fog";

const BASE_TWO: &str = "base 2 for base e: use exp, or multiply the exponent by log2(e) = 1.442695";

pub fn by_density() -> Spec {
    Spec::new(|draw| draw.fog_density()).degenerate(
        "zero distance or zero density",
        "multiply the two, and neither divide by one nor take its logarithm",
        &[[0.0, 0.5], [5.0, 0.0]],
    )
}

pub fn exponential() -> Spec {
    by_density().curve("density × distance", [0.001, 10.0], |input| input[0] * input[1]).mistakes(
        &[
            (BASE_TWO, |x| scalar((-x[0] * x[1]).exp2())),
            ("1.44 for log2(e): write 1.442695", |x| scalar((-1.44 * x[0] * x[1]).exp2())),
            ("exponential-squared fog for exponential", |x| scalar((-(x[0] * x[1]).powi(2)).exp())),
            (INVERTED_FOG, |x| scalar(1.0 - (-x[0] * x[1]).exp())),
        ],
    )
}

pub fn exponential_squared() -> Spec {
    by_density().mistakes(&[
        (BASE_TWO, |x| scalar((-(x[0] * x[1]).powi(2)).exp2())),
        ("only the distance is squared, not the density", |x| scalar((-x[0] * x[0] * x[1]).exp())),
        (INVERTED_FOG, |x| scalar(1.0 - (-(x[0] * x[1]).powi(2)).exp())),
    ])
}

pub fn linear() -> Spec {
    Spec::new(|draw| draw.fog_range())
        .degenerate(
            "equal start and end",
            "make that a step: `if end <= start { return select(0.0, 1.0, distance < end); }`",
            &[[10.0, 10.0, 10.0], [5.0, 10.0, 10.0], [15.0, 10.0, 10.0]],
        )
        .mistakes(&[
            (INVERTED_FOG, |x| scalar(1.0 - ramp(x).clamp(0.0, 1.0))),
            (NO_CLAMP, |x| scalar(ramp(x))),
        ])
}

pub fn blend() -> Spec {
    Spec::new(|draw| {
        [draw.color(true, true), draw.color(false, true)[..3].into(), draw.unit()].concat()
    })
}
