//! How far a function is from a formula, by their values alone.

use super::subject::Subject;
use crate::choices;
use crate::inputs::{self, InputRange};
use crate::known::Known;

/// Enough to rank formulas.
pub const FEW_CASES: usize = 150;

/// Below this mean distance, a function may be the formula, and is worth a full check.
pub const ALIKE: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Likeness {
    /// The mean of `|a − b| / (|a| + |b|)`: 0 for equal values, and at most 1.
    pub distance: f64,
    /// The greatest error: absolute, or relative where the formula's value exceeds 1.
    pub max_error: f64,
    /// What the formula is multiplied by, if that is all the difference.
    pub factor: Option<f64>,
}

pub fn measure(formula: Known, subject: &dyn Subject, count: usize) -> Likeness {
    let inputs = inputs::many(formula, InputRange::Ordinary, &choices::draw(0, count));
    let (is_physical, width) = (formula.spec().is_physical, formula.result().width());
    let mut pairs = Vec::new();
    for input in inputs.chunks(formula.input_width()).filter(|input| is_physical(input)) {
        let (got, exact) = (subject.intended(input), formula.exact(input));
        pairs.extend((0..subject.width()).map(|at| (got[at], exact[at % width])));
    }
    // `min` takes a NaN for the greatest distance, and `max` passes over it.
    let distance = |&(a, b): &(f64, f64)| ((a - b).abs() / (a.abs() + b.abs() + 1e-3)).min(1.0);
    let errors = pairs.iter().map(|(a, b)| (a - b).abs() / b.abs().max(1.0));
    Likeness {
        distance: pairs.iter().map(distance).sum::<f64>() / pairs.len() as f64,
        max_error: errors.filter(|error| error.is_finite()).fold(0.0, f64::max),
        factor: factor(&pairs),
    }
}

fn factor(pairs: &[(f64, f64)]) -> Option<f64> {
    let &(got, exact) = pairs.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let factor = got / exact;
    let holds = |&(a, b): &(f64, f64)| (a / factor - b).abs() <= 1e-4 * b.abs().max(0.01);
    (factor.is_normal() && (factor - 1.0).abs() > 1e-3 && pairs.iter().all(holds)).then_some(factor)
}
