//! Attenuation, range windows, spot cones and projectors.

use glam::DVec4;

use super::spec::{NO_CLAMP, POWER_GUARD, Spec, ZERO, ramp, scalar};
use crate::generator::Generator;

const SWAPPED_EDGES: &str = "the two edges are swapped";

const ON_THE_SURFACE: &str = "a light on the surface";
const DISTANCE_GUARD: &str = "put a floor under the distance that is divided by";

fn eased(t: f64) -> DVec4 {
    scalar(t * t * (3.0 - 2.0 * t))
}

pub fn attenuation() -> Spec {
    Spec { has_full_scale: false, ..Spec::new(|draw| draw.falloff()) }
        .curve("distance (world units)", [1.0, 1000.0], |input| input[0])
        .pole(
            "a light on the surface, with no constant term",
            "put a floor under the denominator: `1.0 / max(kc + d * (kl + kq * d), 1e-9)`",
            &[[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]],
        )
        .mistakes(&[
            ("capped at 1", |x| scalar((1.0 / (x[1] + x[2] * x[0] + x[3] * x[0] * x[0])).min(1.0))),
            ("the linear and quadratic terms are swapped", |x| {
                scalar(1.0 / (x[1] + x[3] * x[0] + x[2] * x[0] * x[0]))
            }),
            ("the constant term is taken to be 1", |x| {
                scalar(1.0 / (1.0 + x[2] * x[0] + x[3] * x[0] * x[0]))
            }),
        ])
}

/// A distance and a range.
fn within_range(draw: &mut Generator) -> Vec<f64> {
    let mut values = [draw.logarithmic(0.01, 1000.0), draw.logarithmic(0.01, 1000.0)].concat();
    values[0] = draw.around(0.0, values[1]).abs();
    values
}

pub fn range() -> Spec {
    Spec::new(within_range)
}

pub fn range_hard() -> Spec {
    range().degenerate(
        "a point exactly at the range",
        "that point is lit: compare with `<=`",
        &[[5.0, 5.0]],
    )
}

/// As [`within_range`], clear of the usual floors under a distance that is divided by.
fn away_from_the_light(draw: &mut Generator) -> Vec<f64> {
    let range = draw.stream.logarithmic(0.5, 1000.0);
    vec![draw.around(0.0, range).abs().max(0.125), range]
}

fn squares(values: &[f64]) -> Vec<f64> {
    vec![values[0].powi(2), values[1].powi(-2)]
}

pub fn range_by_squares() -> Spec {
    Spec::new(|draw| squares(&within_range(draw)))
}

pub fn inverse_square() -> Spec {
    Spec::new(|draw| squares(&away_from_the_light(draw))).pole(
        ON_THE_SURFACE,
        DISTANCE_GUARD,
        &[[0.0, 0.01]],
    )
}

pub fn decay() -> Spec {
    Spec::new(|draw| [away_from_the_light(draw), draw.uniform(1, 0.1, 2.0)].concat()).pole(
        ON_THE_SURFACE,
        DISTANCE_GUARD,
        &[[0.0, 10.0, 2.0]],
    )
}

pub fn spot_hard() -> Spec {
    Spec::new(|draw| draw.cone(true)).degenerate(
        "a point exactly on the edge",
        "the edge is lit: compare with `>=`, or use `step`",
        &[[0.9, 0.9]],
    )
}

/// Any cone with a ramp between two edges.
pub fn spot_ramp() -> Spec {
    const GUARD: &str = "make that a hard cone: \
        `if cos_inner <= cos_outer { return step(cos_outer, cos_angle); }`";
    Spec::new(|draw| draw.cone(false)).degenerate(
        "equal edges",
        GUARD,
        &[
            [0.9, 0.9, 0.9],
            [0.8, 0.9, 0.9],
            [0.95, 0.9, 0.9],
            [0.5, -1.0, -1.0],
            [-1.0, -1.0, -1.0],
        ],
    )
}

pub fn spot_linear() -> Spec {
    spot_ramp().mistakes(&[
        ("smoothstep for a linear ramp", |x| eased(ramp(x).clamp(0.0, 1.0))),
        (SWAPPED_EDGES, |x| scalar(1.0 - ramp(x).clamp(0.0, 1.0))),
        (NO_CLAMP, |x| scalar(ramp(x))),
    ])
}

pub fn spot_smoothstep() -> Spec {
    spot_ramp().mistakes(&[
        ("a linear ramp for smoothstep", |x| scalar(ramp(x).clamp(0.0, 1.0))),
        (SWAPPED_EDGES, |x| eased(1.0 - ramp(x).clamp(0.0, 1.0))),
        (NO_CLAMP, |x| eased(ramp(x))),
    ])
}

fn falloff(draw: &mut Generator) -> Vec<f64> {
    let (low, high) = if draw.sometimes(4) { (0.1, 128.0) } else { (1.0, 64.0) };
    draw.logarithmic(low, high)
}

pub fn spot_falloff() -> Spec {
    const GUARD: &str = "test the cone first: `if cos_angle < cos_outer { return 0.0; }`, \
        and guard the ramp and its power";
    Spec::new(|draw| [draw.cone(false), falloff(draw)].concat()).degenerate(
        "falloff 0, or equal edges",
        GUARD,
        &[[0.5, 0.9, 0.8, 0.0], [0.85, 0.9, 0.8, 0.0], [0.95, 0.9, 0.9, 2.0], [0.8, 0.9, 0.9, 2.0]],
    )
}

pub fn spot_exponent() -> Spec {
    Spec::new(|draw| [draw.cone(true), falloff(draw)].concat()).degenerate(
        "a cone wider than a hemisphere",
        POWER_GUARD,
        &[[-0.5, -0.9, 0.0], [-0.5, -0.9, 2.5]],
    )
}

pub fn projector_coordinate() -> Spec {
    let inputs = |draw: &mut Generator| {
        let q = draw.distance() * if draw.stream.pick(4) == 3 { -1.0 } else { 1.0 };
        vec![draw.around(0.0, 1.0) * q, draw.stream.uniform(-0.2, 1.2) * q, q]
    };
    Spec::new(inputs)
        .degenerate(
            "a point level with the projector, or behind it",
            "nothing is lit unless `q > 0.0`; divide by `max(q, 1e-15)`",
            &[ZERO, [0.5, 0.5, 0.0], [-0.5, -0.5, -1.0]],
        )
        .degenerate(
            "a point exactly on the picture's edge",
            "the edge is lit: compare with `>=` and `<=`",
            &[[0.0, 0.5, 1.0], [0.5, 0.0, 1.0], [1.0, 0.5, 1.0], [0.5, 1.0, 1.0]],
        )
}

pub fn shadow_offset() -> Spec {
    Spec::new(|draw| {
        [
            draw.position(),
            draw.direction(),
            draw.direction(),
            draw.logarithmic(1e-3, 0.1),
            draw.logarithmic(1e-3, 0.1),
        ]
        .concat()
    })
}
