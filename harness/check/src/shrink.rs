//! Shrinks a failing input: makes it as simple as it can be while it still fails.

use lighting_core::registry::Formula;
use lightlab_common::error::Result;

use super::report::Counterexample;
use super::subject::Subject;
use crate::choices::Choices;
use crate::inputs::{self, InputRange};
use crate::tolerance::Tolerance;

/// `choices` is a failing case, for which the subject returned `result`.
pub fn simplest(
    formula: Formula,
    subject: &Subject,
    choices: Choices,
    result: [f32; 4],
) -> Result<Counterexample> {
    let judged = |input: &[f32], result| {
        let tolerance = Tolerance::for_any_form(formula, input, true);
        (tolerance.judge(result), Counterexample::new(formula, input, result, &tolerance))
    };
    let (first, mut example) =
        judged(&inputs::one(formula, InputRange::Ordinary, &choices, None), result);
    // A case that only just fails would be simple, but would convince nobody.
    let least_error = if first.error.is_finite() { first.error / 4.0 } else { 0.0 };
    let mut still_fails = |choices: &Choices, digits| -> Result<bool> {
        let input = inputs::one(formula, InputRange::Ordinary, choices, digits);
        let (judgement, candidate) = judged(&input, (subject.run)(&input)?[0]);
        let fails = !judgement.passes() && judgement.error >= least_error;
        if fails {
            example = candidate;
        }
        Ok(fails)
    };

    let mut best = choices;
    for index in 0..best.len() {
        let draw = best[index];
        for simpler in [0.0, 0.5, (draw * 4.0).floor() / 4.0, (draw * 20.0).floor() / 20.0] {
            let mut candidate = best;
            candidate[index] = simpler;
            if still_fails(&candidate, None)? {
                best = candidate;
                break;
            }
        }
    }
    for digits in 1..=4 {
        if still_fails(&best, Some(digits))? {
            break;
        }
    }
    Ok(example)
}
