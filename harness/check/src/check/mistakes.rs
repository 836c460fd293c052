//! Well-known mistakes, recognised by behaviour: a function has one if it computes the same thing.

use glam::DVec4;

use super::hazards::Case;
use crate::known::Known;
use crate::specs::Mistake;

/// Loose, because the question is which function this is, and not whether it is exact.
const ALIKE: f64 = 2e-3;

/// The mistake that explains nearly all the cases, and nearly all the failing ones too.
pub fn recognise(formula: Known, cases: &[Case]) -> Option<&'static str> {
    let failures = cases.iter().filter(|case| case.used > 1.0).count();
    // Of a scalar formula that is taken by channel, the first.
    let mask = DVec4::from(std::array::from_fn(|at| f64::from(at < formula.result().width())));
    let explains = |(_, mistake): &&Mistake| {
        let (mut unlike, mut unexplained) = (0, 0);
        for &Case { input, ref sample, used, .. } in
            cases.iter().filter(|case| case.allowance.is_physical)
        {
            let expected = mistake(&input.iter().map(|&value| value.into()).collect::<Vec<_>>());
            let (got, exact) =
                (DVec4::from(sample.intended) * mask, DVec4::from(formula.exact(input)));
            // NaN stands for any value: the mistake is undefined there, or beyond f32.
            let open = !expected.as_vec4().is_finite();
            let distance = (got - expected).abs().max_element();
            let alike = open
                || got.is_finite() && distance <= ALIKE * expected.abs().max_element().max(0.01);
            let nearer_than_the_truth = open || distance < (got - exact).abs().max_element() / 2.0;
            unlike += usize::from(!alike);
            unexplained += usize::from(used > 1.0 && !(alike && nearer_than_the_truth));
        }
        unlike <= cases.len() / 100 && unexplained <= failures / 10
    };
    formula.spec().mistakes.iter().find(explains).map(|&(name, _)| name)
}
