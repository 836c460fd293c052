//! Porter-Duff operators and the conversions between straight and premultiplied alpha.

use glam::DVec4;
use lighting_core::formulas::registry::Formula;

use super::spec::Spec;
use crate::generator::Generator;

const STRAIGHT: &str = "straight for premultiplied alpha: the colours already hold their \
     alpha, so use a + b * (1 - a.a)";

fn colors(x: &[f64]) -> (DVec4, DVec4) {
    (DVec4::from_slice(x), DVec4::from_slice(&x[4..]))
}

/// `a.rgb·αa + b.rgb·(1 − αa)`, with the given alpha.
fn mixed(x: &[f64], alpha: f64) -> DVec4 {
    let (a, b) = colors(x);
    b.lerp(a, a.w).with_w(alpha)
}

fn union_alpha(x: &[f64]) -> f64 {
    x[3] + x[7] * (1.0 - x[3])
}

/// Two colours and a fraction.
fn layers(draw: &mut Generator, premultiplied: bool, may_be_empty: bool) -> Vec<f64> {
    [draw.color(premultiplied, may_be_empty), draw.color(premultiplied, may_be_empty), draw.unit()]
        .concat()
}

pub fn premultiplied() -> Spec {
    Spec::new(|draw| layers(draw, true, true))
}

pub fn alpha_premultiply() -> Spec {
    Spec::new(|draw| layers(draw, false, true))
}

pub fn alpha_divide() -> Spec {
    Spec::new(|draw| layers(draw, true, draw.everything())).degenerate(
        "alpha 0",
        EMPTY_GUARD,
        &[[0.0; 4]],
    )
}

pub fn affine() -> Spec {
    Spec::new(|draw| {
        let sizes = [512.0, 512.0, 2.0, 2.0, 256.0, 2.0, 2.0, 256.0];
        sizes.map(|size| draw.stream.uniform(0.0, size) * draw.stream.sign()).into()
    })
}

pub fn over() -> Spec {
    premultiplied().mistakes(&[
        (STRAIGHT, |x| mixed(x, x[3] * x[3] + x[7] * (1.0 - x[3]))),
        (STRAIGHT, |x| mixed(x, union_alpha(x))),
        (STRAIGHT, |x| mixed(x, 1.0)),
        (STRAIGHT, |x| {
            if union_alpha(x) > 0.0 {
                Formula::OverStraight.evaluate(x, 0).into()
            } else {
                DVec4::NAN
            }
        }),
        (STRAIGHT, |x| {
            let (a, b) = colors(x);
            (a * a.w + b * b.w * (1.0 - a.w)).with_w(union_alpha(x))
        }),
        ("the source and the backdrop are swapped", |x| Formula::DstOver.evaluate(x, 0).into()),
    ])
}

pub fn over_straight() -> Spec {
    Spec::new(|draw| layers(draw, false, draw.everything()))
        .degenerate("alpha 0 in both", EMPTY_GUARD, &[[1.0, 0.5, 0.0, 0.0, 0.0, 0.5, 1.0, 0.0]])
        .mistakes(&[
            ("premultiplied for straight alpha", |x| Formula::Over.evaluate(x, 0).into()),
            ("mix(b, a, a.a), which gives the wrong alpha and ignores the backdrop's", |x| {
                mixed(x, x[3] * x[3] + x[7] * (1.0 - x[3]))
            }),
        ])
}

const EMPTY_GUARD: &str = "return zero, and do not divide, unless the alpha is above 0";
