//! Makes a failing input as plain as it can be while it still fails.

use lighting_core::registry::Formula;

use super::judge::Subject;
use super::report::Counterexample;
use crate::error::Result;
use crate::verify::dice::Rolls;
use crate::verify::generate::{self, Reach};
use crate::verify::tolerance::Tolerance;

/// `rolls` is a failing case, for which the subject returned `result`.
pub fn simplest(
    formula: Formula,
    subject: &Subject,
    rolls: Rolls,
    result: [f32; 4],
) -> Result<Counterexample> {
    let judged = |input: &[f32], result| {
        let tolerance = Tolerance::for_any_form(formula, input, true);
        (tolerance.judge(result), Counterexample::new(formula, input, result, &tolerance))
    };
    let (first, mut example) =
        judged(&generate::input(formula, Reach::Ordinary, &rolls, None), result);
    // A case that only just fails would be plain, and would convince nobody.
    let least_error = if first.error.is_finite() { first.error / 4.0 } else { 0.0 };
    let mut still_fails = |rolls: &Rolls, digits| -> Result<bool> {
        let input = generate::input(formula, Reach::Ordinary, rolls, digits);
        let (judgement, candidate) = judged(&input, (subject.run)(&input)?[0]);
        let fails = !judgement.passes() && judgement.error >= least_error;
        if fails {
            example = candidate;
        }
        Ok(fails)
    };

    let mut best = rolls;
    for index in 0..best.len() {
        let roll = best[index];
        for simpler in [0.0, 0.5, (roll * 4.0).floor() / 4.0, (roll * 20.0).floor() / 20.0] {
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
