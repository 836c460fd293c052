//! Finds which known formula a function is, or is nearest to.

use std::path::Path;

use lightlab_common::error::Result;
use lightlab_shader::front::{Function, Project};
use rayon::prelude::*;

use super::binding::Binding;
use super::identity::{Identification, Identity, Match};
use super::judge::{self, Drawn};
use super::likeness::{self, ALIKE, FEW_CASES, Likeness};
use super::options::Options;
use super::report::{Finding, Verdict};
use super::shader::Shader;
use super::subject::Subject;
use crate::domain::spelling::is_same_name;
use crate::known::Known;
use crate::lowered::Lowered;
use crate::search::work;

/// Beyond this mean distance, the nearest formula is not near.
const FAR: f64 = 0.15;

/// How many formulas that look alike get a full check.
const MOST_JUDGED: usize = 3;

/// Tries every function of these files and folders against every formula and its published variants.
/// It needs no adapter, and calls nothing wrong.
///
/// # Errors
///
/// If a path cannot be read.
pub fn identify(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Identification> {
    let mut functions = Project::new(paths, &options.settings()).load()?;
    functions.retain(|function| !options.skips.contains(&function.name));
    let identity = |function: &Function| Identity {
        file: function.location.file.path.display().to_string(),
        function: function.name.clone(),
        line: function.location.line as u32,
        outcome: best_match(function, options.shared.seed).unwrap_or_else(Match::Skipped),
    };
    Ok(Identification { functions: functions.par_iter().with_max_len(1).map(identity).collect() })
}

fn draw_and_judge(shader: &Shader, seed: u64) -> Finding {
    judge_shader(shader, &judge::draw(shader.formula, shader, seed))
}

pub fn judge_shader(shader: &Shader, drawn: &Drawn) -> Finding {
    let Lowered { function, source, program } = shader.lowered;
    Finding {
        arguments: shader.binding.pairs(program),
        assumed: source.assumed.clone(),
        place: (&function.location).into(),
        ..judge::judge(&function.name, shader.formula, shader, drawn)
    }
}

/// Every formula whose signature fits, in every order of its parameters; the likeliest first.
fn candidates<'a>(lowered: &'a Lowered<'a>) -> Vec<(Shader<'a>, Likeness)> {
    let mut all = Vec::new();
    for formula in Known::all() {
        for binding in Binding::all(&lowered.program, formula).unwrap_or_default() {
            let shader = Shader::new(lowered, formula, binding);
            let count = FEW_CASES.min(work::IDENTIFY_EACH / shader.cost()).max(20);
            let likeness = likeness::measure(formula, &shader, count);
            all.push((shader, likeness));
        }
    }
    // Several formulas are one function of other names, as a hard cone and a hard range are.
    all.sort_by_key(|(Shader { formula, binding, .. }, _)| {
        let is_named = is_same_name(formula.name(), &lowered.function.name);
        (!is_named, binding.conflicts, std::cmp::Reverse(binding.named))
    });
    all
}

/// The check of a formula that the function computes, if there is one.
fn exact_match(candidates: &[(Shader, Likeness)], seed: u64) -> Option<Finding> {
    let alike = candidates.iter().filter(|(_, likeness)| likeness.distance < ALIKE);
    let mut findings = alike.take(MOST_JUDGED).map(|(shader, _)| draw_and_judge(shader, seed));
    findings.find(|finding| finding.verdict != Verdict::Wrong)
}

/// An error is the reason to skip the function.
fn best_match(function: &Function, seed: u64) -> Result<Match, String> {
    let source = function.program.as_ref().map_err(ToString::to_string)?;
    let lowered = Lowered::for_any_input(function, source).map_err(|why| why.to_string())?;
    let candidates = candidates(&lowered);
    if let Some(finding) = exact_match(&candidates, seed) {
        return Ok(Match::Is(Box::new(finding)));
    }
    // Any two functions are alike somewhere, so it takes a known name or a close fit.
    let distance =
        |(shader, likeness): &(Shader, Likeness)| match (shader.binding.named, likeness.factor) {
            (0, _) => 5.0 * likeness.distance,
            (_, Some(_)) => ALIKE,
            (_, None) => likeness.distance,
        };
    let plausible = candidates.iter().filter(|(shader, _)| shader.binding.conflicts == 0);
    let Some(nearest @ (shader, _)) = plausible.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    else {
        return Ok(Match::NoSignature);
    };
    let (formula, is_near) = (shader.formula, distance(nearest) < FAR);
    let Likeness { max_error, factor, .. } = likeness::measure(
        formula,
        shader,
        (work::IDENTIFY_NEAREST / shader.cost()).clamp(FEW_CASES, 20_000),
    );
    let finding = is_near.then(|| Box::new(draw_and_judge(shader, seed)));
    Ok(Match::Nearest { formula: formula.name().into(), max_error, factor, finding })
}

/// Says which other formula a wrong function is, or in which order its parameters are right.
pub fn explain(shader: &Shader, finding: &mut Finding, seed: u64) {
    let Some(other) = exact_match(&candidates(shader.lowered), seed) else { return };
    if other.formula == finding.formula {
        finding.slip = Some(format!(
            "its parameters are in another order: it is right with {}; name them so",
            other.arguments_in_words()
        ));
    } else {
        finding.variant = Some(other.formula);
    }
}

/// For a closure, whose parameters have no names: another formula of the same signature that it is.
pub fn variant_of(formula: Known, subject: &dyn Subject, seed: u64) -> Option<String> {
    let signature = |of: Known| {
        (of.parameters().iter().map(|(_, kind)| *kind).collect::<Vec<_>>(), of.result())
    };
    let is_it = |&other: &Known| {
        signature(other) == signature(formula)
            && likeness::measure(other, subject, FEW_CASES).distance < ALIKE
            && judge::judge("", other, subject, &judge::draw(other, subject, seed)).verdict
                != Verdict::Wrong
    };
    Known::all().find(is_it).map(|other| other.name().into())
}
