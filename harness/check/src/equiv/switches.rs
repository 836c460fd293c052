//! Compares each pair of functions under every set of defines that either of them has.

use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::error::Result;
use lightlab_shader::front::{self, Project};
use rayon::prelude::*;

use super::compare::compare;
use super::options::Options;
use super::pairing::Pair;
use super::report::{Function, Verdict};

/// Of sets of defines for one pair. It leaves room for all of both functions' own.
const MOST_SETS: usize = 32;

/// The result for each pair, which is that of its worst set; and which of the user's ranges were
/// taken. `projects` are the old one and the new.
pub fn compare_all(
    pairs: &[Pair],
    projects: [&Project; 2],
    options: &Options,
) -> Result<(Vec<Function>, Vec<usize>)> {
    let first = |pair: &Pair| compare_form(&pair.old, &pair.new, options);
    let (mut results, mut taken): (Vec<_>, Vec<_>) =
        pairs.par_iter().with_max_len(1).map(first).unzip();
    let sources: Vec<_> = results.iter().map(|result| result.sources.clone()).collect();
    let mut sets = Vec::new();
    for (index, result) in results.iter().enumerate() {
        if ![Verdict::Skipped, Verdict::Differs].contains(&result.verdict) {
            sets.extend(sets_of(&result.sources).into_iter().map(|set| (index, set)));
        }
    }
    let load = |side: usize| {
        let wanted = sets.iter().map(|(index, set)| (&*sources[*index][side], &set[..]));
        projects[side].load_under(&wanted.collect::<Vec<_>>())
    };
    let forms = sets.iter().map(|(index, _)| *index).zip(load(0)?.into_iter().zip(load(1)?));
    // A set under which neither compiles is one that `left_out` names, or a mere trial.
    let forms: Vec<_> = forms
        .filter(|(_, (old, new))| old.program.is_ok() || new.program.is_ok())
        .filter(|(_, (old, new))| !is_same_text(old, new))
        .unique_by(|(index, (old, new))| (*index, old.text, new.text))
        .collect();
    let others: Vec<_> = forms
        .into_par_iter()
        .with_max_len(1)
        .map(|(index, (old, new))| (index, compare_form(&old.into(), &[new.into()], options)))
        .collect();
    for (index, (other, more)) in others {
        taken.push(more);
        keep_worst(&mut results[index], other);
    }
    for (result, sources) in results.iter_mut().zip(&sources) {
        if result.verdict != Verdict::Skipped {
            let left_out = sources.iter().flat_map(|source| &source.left_out);
            result.amend(result.verdict, left_out.map(Into::into));
        }
        result.is_unchanged &= result.verdict == Verdict::Same;
    }
    Ok((results, taken.concat()))
}

fn is_same_text(old: &front::Function, new: &front::Function) -> bool {
    old.program.is_ok() && new.program.is_ok() && old.text != 0 && old.text == new.text
}

fn compare_form(
    old: &Arc<front::Function>,
    candidates: &[Arc<front::Function>],
    options: &Options,
) -> (Function, Vec<usize>) {
    match candidates {
        // Only `since` takes fingerprints, and it says nothing of what has not changed.
        [new] if old.fingerprint.is_some() && is_same_text(old, new) => {
            let mut result = Function::skipped(old, new);
            result.conclude(Verdict::Same, []);
            result.is_unchanged = true;
            (result, Vec::new())
        }
        _ => {
            let (mut result, taken) = compare(old, candidates, options);
            let defines = result.sources[1].assumed().to_vec();
            result.hazards.iter_mut().for_each(|hazard| hazard.defines.clone_from(&defines));
            (result, taken)
        }
    }
}

/// Each switch alone, since one may hide a change in another; and then each function's own sets.
fn sets_of(sources: &[Arc<front::Function>; 2]) -> Vec<Vec<String>> {
    let [old, new] = sources.each_ref().map(|source| source.assumed());
    let forms = sources.iter().flat_map(|source| &source.switched).map(|form| form.assumed());
    let own: Vec<_> = forms.chain([old, new].into_iter().filter(|_| old != new)).unique().collect();
    let further = own.iter().copied().flatten().filter(|define| !old.contains(define)).unique();
    let alone = further.map(|define| old.iter().chain([define]).cloned().sorted().collect());
    let alone = alone.take(MOST_SETS - own.len());
    alone.chain(own.iter().map(|set| set.to_vec())).unique().collect()
}

fn keep_worst(result: &mut Function, mut other: Function) {
    let severity = |function: &Function| match function.verdict {
        Verdict::Same => usize::from(!function.is_unchanged),
        Verdict::Close => 2,
        Verdict::Unknown => 3,
        Verdict::Skipped => 4,
        Verdict::Differs => 5,
    };
    if let Some(reason) = other.reason.take() {
        let defines = other.sources.iter().flat_map(|source| source.assumed()).unique();
        other.reason = Some(format!("with `-D {}`, {reason}", defines.format(" -D ")));
    }
    // The first set to differ has the fewest defines.
    let is_further = result.verdict != Verdict::Differs && other.max_error > result.max_error;
    if (severity(&other), is_further) > (severity(result), false) {
        std::mem::swap(result, &mut other);
    }
    result.amend(result.verdict, other.unmodelled.iter().cloned());
    result.old_callees.extend(other.old_callees);
    for hazard in other.hazards {
        let is_same = |known: &crate::audit::Finding| {
            (&known.file, known.line, known.column) == (&hazard.file, hazard.line, hazard.column)
        };
        if !result.hazards.iter().any(is_same) {
            result.hazards.push(hazard);
        }
    }
}
