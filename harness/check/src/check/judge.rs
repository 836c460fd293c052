//! From a function's results to its verdict.

use rayon::prelude::*;

use super::allowance::Allowance;
use super::hazards::{self, Case};
use super::report::{Finding, Verdict};
use super::subject::Subject;
use super::{mistakes, shrink};
use crate::audit::Range;
use crate::choices;
use crate::inputs::{self, InputRange};
use crate::known::Known;
use crate::search::shrink::to_digits;
use crate::search::work;

const CASES: usize = 20_000;

/// The ordinary inputs that a seed draws for a function.
pub struct Drawn {
    seed: u64,
    choices: Vec<choices::Choices>,
    /// The formula's arguments for each of them, flattened.
    pub inputs: Vec<f32>,
}

pub fn draw(formula: Known, subject: &dyn Subject, seed: u64) -> Drawn {
    let mut choices = choices::draw(seed, (work::CHECK_CASES / subject.cost()).clamp(200, CASES));
    choices.extend(subject.rare_branches(&choices));
    let inputs = inputs::many(formula, InputRange::Ordinary, &choices);
    Drawn { seed, choices, inputs }
}

pub fn judge(function: &str, formula: Known, subject: &dyn Subject, drawn: &Drawn) -> Finding {
    let (Drawn { seed, choices, inputs }, width) = (drawn, formula.input_width());
    let allowances: Vec<_> =
        inputs.par_chunks(width).map(|input| Allowance::ordinary(formula, input)).collect();
    let too_wide = allowances.iter().filter(|allowance| allowance.is_too_wide()).count();
    let cases: Vec<_> = (inputs.chunks(width).zip(allowances))
        .map(|(input, allowance)| Case::new(formula, subject, input, allowance))
        .collect();
    let worst = (0..cases.len()).max_by(|&a, &b| cases[a].used.total_cmp(&cases[b].used));
    let worst = worst.unwrap_or_default();
    let mut finding = Finding {
        cases: cases.len(),
        failures: cases.iter().filter(|case| case.used > 1.0).count(),
        too_wide,
        tolerance_used: cases[worst].used,
        ranges: ranges(formula, inputs),
        ..Finding::new(function, formula)
    };
    let is_wrong = finding.failures > 0;
    finding.hazards = hazards::find(formula, subject, &cases, is_wrong, *seed);
    if is_wrong {
        finding.verdict = Verdict::Wrong;
        finding.counterexample = Some(shrink::simplest(formula, subject, choices[worst]));
        finding.slip = mistakes::recognise(formula, &cases).map(String::from);
    } else if !finding.hazards.is_empty() {
        finding.verdict = Verdict::Hazard;
    }
    finding
}

/// The least and the greatest value that each parameter was given, to two digits.
fn ranges(formula: Known, inputs: &[f32]) -> Vec<Range> {
    let range = |(&(name, _), slots): (&(&str, _), std::ops::Range<usize>)| {
        let values = || inputs.chunks(formula.input_width()).map(|input| &input[slots.clone()]);
        let end = |pick: fn(f32, f32) -> f32| {
            to_digits(values().flatten().copied().reduce(pick).unwrap_or_default().into(), 2)
        };
        let is_unit = |of: &[f32]| (of.iter().map(|x| x * x).sum::<f32>() - 1.0).abs() < 1e-5;
        Range {
            name: name.into(),
            low: end(f32::min),
            high: end(f32::max),
            is_unit: slots.len() == 3 && values().all(is_unit),
            is_guess: false,
        }
    };
    formula.parameters().iter().zip(formula.slots()).map(range).collect()
}
