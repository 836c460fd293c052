//! Shrinks a failing input: makes it as simple as it can be while it still fails.

use super::allowance::Allowance;
use super::hazards::Case;
use super::report::Counterexample;
use super::subject::Subject;
use crate::choices::Choices;
use crate::inputs::{self, InputRange};
use crate::known::Known;
use crate::search::part::Choice;
use crate::search::shrink::simplify;

/// `choices` is a failing case.
pub fn simplest(formula: Known, subject: &dyn Subject, choices: Choices) -> Counterexample {
    // Whether the case fails, by how much, and the case as an example.
    let judged = |choices: &Choices, digits| {
        let input = inputs::one(formula, InputRange::Ordinary, choices, digits);
        let Case { allowance, sample, used, .. } =
            Case::new(formula, subject, &input, Allowance::ordinary(formula, &input));
        let example = allowance.example(formula, subject, &input, &sample);
        (used > 1.0, allowance.judge(subject, &sample).error, example)
    };
    let (_, first_error, mut example) = judged(&choices, None);
    // A case that only just fails would be simple, but would convince nobody.
    let least_error = if first_error.is_finite() { first_error / 4.0 } else { 0.0 };
    let mut still_fails = |choices: &Choices, digits| {
        let (fails, error, candidate) = judged(choices, digits);
        let fails = fails && error >= least_error;
        if fails {
            example = candidate;
        }
        fails
    };

    let mut best = choices;
    for (at, draw) in choices.into_iter().enumerate() {
        let plainer = [0.0, 0.5, (draw * 4.0).floor() / 4.0, (draw * 20.0).floor() / 20.0];
        let holds = |next: &[f64]| still_fails(&std::array::from_fn(|at| next[at]), None);
        simplify(&Choice(at), plainer.map(|value| vec![value]), &[], &mut best, holds);
    }
    for digits in 1..=4 {
        if still_fails(&best, Some(digits)) {
            break;
        }
    }
    example
}
