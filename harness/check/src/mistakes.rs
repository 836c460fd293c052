//! Well-known mistakes, recognised by behaviour: a function has one if it computes the same thing.

use glam::DVec4;
use lighting_core::registry::Formula;

use crate::specs::Mistake;

/// Loose, because the question is which function this is, and not whether it is exact.
const ALIKE: f64 = 2e-3;

/// The mistake that explains nearly all the cases, and nearly all the failing ones too.
pub fn recognise(
    formula: Formula,
    mistakes: &[Mistake],
    inputs: &[f32],
    results: &[[f32; 4]],
    used_fractions: &[f64],
) -> Option<&'static str> {
    let inputs: Vec<f64> = inputs.iter().map(|&value| value.into()).collect();
    let failures = used_fractions.iter().filter(|&&used| used > 1.0).count();
    let explains = |(_, mistake): &&Mistake| {
        let (mut unlike, mut unexplained) = (0, 0);
        for ((input, &result), &used) in
            inputs.chunks(formula.input_width()).zip(results).zip(used_fractions)
        {
            let (got, expected) = (glam::Vec4::from(result).as_dvec4(), mistake(input));
            let exact = DVec4::from(formula.evaluate(input, 0));
            // NaN stands for any value: the mistake is undefined there, or beyond f32.
            let open = !expected.as_vec4().is_finite();
            let distance = (got - expected).abs().max_element();
            let alike = open
                || got.is_finite() && distance <= ALIKE * expected.abs().max_element().max(0.01);
            let nearer_than_the_truth = open || distance < (got - exact).abs().max_element() / 2.0;
            unlike += usize::from(!alike);
            unexplained += usize::from(used > 1.0 && !(alike && nearer_than_the_truth));
        }
        unlike <= results.len() / 100 && unexplained <= failures / 10
    };
    mistakes.iter().find(explains).map(|&(name, _)| name)
}
