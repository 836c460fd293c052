//! From a function's results to its verdict.

use lighting_core::registry::Formula;
use lightlab_common::bounds::MOST_TOO_WIDE;
use lightlab_common::error::{Error, Result};
use rayon::prelude::*;

use super::report::{Counterexample, Finding, Verdict};
use crate::inputs::{self, InputRange};
use crate::subject::Subject;
use crate::tolerance::Tolerance;
use crate::{choices, mistakes, shrink, specs};

const CASES: usize = 20_000;

pub fn judge(function: &str, formula: Formula, subject: &Subject, seed: u64) -> Result<Finding> {
    let choices = choices::draw(seed, CASES);
    let inputs = inputs::many(formula, InputRange::Ordinary, &choices);
    let width = formula.input_width();
    let tolerances: Vec<_> = inputs
        .par_chunks(width)
        .map(|input| Tolerance::for_any_form(formula, input, true))
        .collect();
    let too_wide = tolerances.iter().filter(|tolerance| tolerance.is_too_wide()).count();
    if too_wide as f64 > MOST_TOO_WIDE * CASES as f64 {
        return Err(Error::new(format_args!(
            "{too_wide} of {CASES} bounds for `{}` are too wide to say anything",
            formula.name()
        )));
    }
    let results = (subject.run)(&inputs)?;
    let used_fractions: Vec<_> = tolerances
        .iter()
        .zip(&results)
        .map(|(tolerance, &result)| tolerance.judge(result).used)
        .collect();
    let (worst_case, &worst_share) =
        used_fractions.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap_or((0, &0.0));
    let mut finding = Finding {
        function: function.into(),
        formula: formula.name().into(),
        verdict: Verdict::Pass,
        cases: CASES,
        failures: used_fractions.iter().filter(|&&used| used > 1.0).count(),
        too_wide,
        tolerance_used: worst_share,
        counterexample: None,
        slip: None,
        hazards: Vec::new(),
    };
    if finding.failures > 0 {
        finding.verdict = Verdict::Wrong;
        finding.counterexample =
            Some(shrink::simplest(formula, subject, choices[worst_case], results[worst_case])?);
        finding.slip = mistakes::recognise(
            formula,
            specs::of(formula).mistakes,
            &inputs,
            &results,
            &used_fractions,
        )
        .map(String::from);
        return Ok(finding);
    }

    finding.hazards = hazards(formula, subject)?;
    if let Some(case) = subject.undefined(&inputs, CASES)?.iter().position(|&undefined| undefined) {
        let example = Counterexample::new(
            formula,
            &inputs[case * width..][..width],
            results[case],
            &tolerances[case],
        );
        finding.hazards.push(example.into_hazard(
            "an ordinary input",
            "keep the base of pow at 0 or more, the argument of log2 and inverseSqrt above 0, \
             and divisors away from 0",
            true,
        ));
    }
    if !finding.hazards.is_empty() {
        finding.verdict = Verdict::Hazard;
    }
    Ok(finding)
}

/// One example for each kind of degenerate input that the function gets wrong or leaves undefined.
fn hazards(formula: Formula, subject: &Subject) -> Result<Vec<Counterexample>> {
    let mut found = Vec::new();
    for case in specs::of(formula).degenerate {
        let inputs = case.inputs.concat();
        let (results, undefined) =
            ((subject.run)(&inputs)?, subject.undefined(&inputs, case.inputs.len())?);
        let mut examples = case.inputs.iter().zip(results).zip(undefined).filter_map(
            |((input, result), undefined)| {
                let mut tolerance = Tolerance::for_any_form(formula, input, false);
                if case.any_finite {
                    let side = &mut tolerance.0[0].sides[0];
                    (side.low, side.high) = (0.0, f32::MAX.into());
                }
                let differs = !tolerance.judge(result).passes();
                (differs || undefined).then(|| {
                    Counterexample::new(formula, input, result, &tolerance)
                        .into_hazard(case.name, case.guard, undefined)
                })
            },
        );
        found.extend(examples.next());
    }
    Ok(found)
}
