//! Compares one old function with its new form, from their compiled code to the verdict.

use std::sync::Arc;

use lightlab_common::numbers::listed;
use lightlab_ir::{Bounds, Format, Input, Op, Origin, ROUNDINGS, Trace};
use lightlab_shader::front;
use lightlab_shader::lower::Globals;

use super::angles::Angle;
use super::difference::{Comparer, Difference};
use super::joint::Joint;
use super::options::Options;
use super::report::{Function, Verdict};
use super::search::{self, Outcome, SLIVER};
use super::side::OLD;
use super::{curve, report};
use crate::audit::accuracy::Comparison;
use crate::audit::examine::examine_lowered;
use crate::audit::range::{printed, range};
use crate::audit::{Finding, Kind};
use crate::domain::defaults::Shape;
use crate::domain::{Domain, applies};
use crate::lowered::Lowered;
use crate::search::shrink::shortest;

/// How many of its folders and its name, from the end, two functions' files have in common.
fn likeness_of_files(a: &front::Function, b: &front::Function) -> usize {
    let [a, b] = [a, b].map(|of| of.location.file.path.iter().rev());
    a.zip(b).take_while(|(a, b)| a == b).count()
}

/// The result for `old`, against the likeliest of the new functions of that name; and which of the
/// user's ranges it took.
pub fn compare(
    old: &Arc<front::Function>,
    overloads: &[Arc<front::Function>],
    options: &Options,
) -> (Function, Vec<usize>) {
    let before =
        options.shared.lower(old, Globals::Free).map_err(|reason| format!("in the old: {reason}"));
    let nearest = overloads.iter().map(|new| likeness_of_files(old, new)).max();
    let tries =
        overloads.iter().filter(|new| Some(likeness_of_files(old, new)) == nearest).map(|new| {
            let pair = before.as_ref().map_err(Clone::clone).and_then(|before| {
                let after = options
                    .shared
                    .lower(new, Globals::Free)
                    .map_err(|reason| format!("in the new: {reason}"))?;
                Ok((Joint::new(before, &after)?, after))
            });
            (new, pair)
        });
    let unlikeness = |pair: &Result<(Joint, _), _>| {
        let unmatched =
            |joint: &Joint| joint.names.iter().filter(|names| names.contains(&None)).count();
        pair.as_ref()
            .map_or((true, usize::MAX), |(joint, _)| (!joint.is_identical(), unmatched(joint)))
    };
    let (new, pair) = tries.min_by_key(|(_, pair)| unlikeness(pair)).expect("there is an overload");
    let mut result = Function::skipped(old, new);
    let callees = before.iter().flat_map(|before| before.program.callees());
    result.old_callees = callees.map(|callee| callee.name.clone()).collect();
    match pair {
        Ok((mut joint, after)) => {
            let domain = domain(&joint, [&old.name, &new.name], options);
            joint.angles = Angle::all(&domain, &options.shared.ranges);
            fill(&mut result, &joint, &domain, after, options);
            let given = domain.variables.iter().filter_map(|variable| variable.given);
            (result, given.chain(joint.angles.iter().map(|angle| angle.given)).collect())
        }
        Err(reason) => {
            // What does not compile in either, from the same text, has not changed as far as is known.
            let is_same_text = old.location.file.text == new.location.file.text;
            (result.reason, result.is_unchanged) = (Some(reason), before.is_err() && is_same_text);
            (result, Vec::new())
        }
    }
}

/// A range applies by either function's name for the input.
fn domain(joint: &Joint, functions: [&String; 2], options: &Options) -> Domain {
    let is_for = |pattern: &str, input: &Input| {
        let mut names = joint.names[joint.input_at(input.slots.start)].iter().zip(functions);
        names.any(|(name, function)| {
            name.as_ref().is_some_and(|name| applies(pattern, function, name))
        })
    };
    Domain::with(&joint.program, &options.shared.ranges, is_for)
}

fn fill(result: &mut Function, joint: &Joint, domain: &Domain, after: Lowered, options: &Options) {
    result.ranges = domain.variables.iter().map(range).collect();
    result.ranges.extend(joint.angles.iter().map(|angle| angle.range.clone()));
    result.parameters = joint.parameters();
    let left_out = &joint.program.unmodelled;
    if joint.is_identical() {
        result.input = domain.variables.iter().map(|of| printed(of, &domain.typical())).collect();
        result.is_unchanged = left_out.is_empty()
            || result.sources[0].location.file.text == result.sources[1].location.file.text;
        result.conclude(Verdict::Same, left_out);
        return;
    }
    let seed = options.shared.seed;
    let outcome = search::search(joint, domain, Comparer::new(joint, domain), seed);
    show(result, joint, domain, &outcome);
    (result.has_undefined, result.unreached) = (outcome.has_undefined, outcome.unreached);
    (result.frequency, result.old_undefined) =
        (outcome.shares.different, outcome.shares.old_undefined);
    result.lowers_precision = joint.lowers_precision;
    let is_gradual = !outcome.has_undefined && !outcome.has_decision;
    let (claim, reason) = match outcome.difference {
        Difference::Real(_) | Difference::Undefined if joint.disagree_on_the_unknown() => (
            Verdict::Unknown,
            Some("they give different operands to something that is not modelled".into()),
        ),
        _ if outcome.shares.old_undefined > SLIVER => (Verdict::Differs, None),
        Difference::Real(error)
            if is_gradual && options.within.is_some_and(|most| error <= most) =>
        {
            (Verdict::Close, None)
        }
        Difference::Real(_) | Difference::Undefined => (Verdict::Differs, None),
        _ if outcome.shares.both_undefined > SLIVER => {
            let share = report::share(outcome.shares.both_undefined);
            (
                Verdict::Unknown,
                Some(format!(
                    "on {share} both are undefined, and most GPUs would give them different values"
                )),
            )
        }
        Difference::Void => {
            result.reason = Some(
                "both are undefined or endless on every input tried, or the ranges leave none"
                    .into(),
            );
            return;
        }
        Difference::Rounding(_) => {
            let doubt = among_neighbors(joint, domain, seed)
                .or_else(|| beyond_the_guesses(result, joint, domain, false, seed))
                .or_else(|| beyond_the_guesses(result, joint, domain, true, seed));
            (if doubt.is_some() { Verdict::Unknown } else { Verdict::Same }, doubt)
        }
    };
    result.reason = reason;
    result.conclude(claim, left_out);
    if result.max_error > 0.0 && claim != Verdict::Unknown {
        result.curve = curve::curve(joint, domain, &outcome.point);
    }
    let alone = Lowered { program: joint.new_where_old_is_sound(), ..after };
    result.hazards = examine_lowered(&alone, domain, seed).findings;
    result.hazards.retain(|hazard| is_new_and_in_range(joint, domain, hazard));
}

/// Puts the outcome's input, and what the two give there, into the result.
fn show(result: &mut Function, joint: &Joint, domain: &Domain, outcome: &Outcome) {
    let mut comparer = Comparer::new(joint, domain);
    comparer.at(&outcome.point);
    // No `f32` holds every integer.
    let tidy = |value: f64| {
        if value as f32 as f64 == value { shortest(value, Format::F32) } else { value }
    };
    [result.old, result.new] =
        comparer.results().map(|values| values.into_iter().map(tidy).collect());
    result.input = domain.variables.iter().map(|of| printed(of, &comparer.point)).collect();
    result.max_error = outcome.difference.error();
    let is_different =
        outcome.difference >= Difference::Undefined || outcome.shares.old_undefined > SLIVER;
    result.difference = comparer.aspect().filter(|_| is_different);
    result.is_decision = comparer.remarks.is_decision;
}

/// The reason why the verdict is unknown, if pixels that agree may still change their neighbours.
fn among_neighbors(joint: &Joint, domain: &Domain, seed: u64) -> Option<String> {
    let joint = joint.for_neighbors()?;
    let outcome = search::search(&joint, domain, Comparer::new(&joint, domain), seed);
    (outcome.difference >= Difference::Undefined).then_some(())?;
    let mut comparer = Comparer::new(&joint, domain);
    comparer.at(&outcome.point);
    Some(format!("each pixel agrees, but they differ in {}", comparer.aspect()?))
}

/// A range that was only guessed cannot vouch for anything. So if the two differ outside such ranges,
/// this shows where, and gives the reason why the verdict is unknown. Either every guess is widened a
/// little, or each integer takes all its values.
fn beyond_the_guesses(
    result: &mut Function,
    joint: &Joint,
    domain: &Domain,
    takes_all_bits: bool,
    seed: u64,
) -> Option<String> {
    let program = &joint.program;
    let constants =
        program.nodes.iter().filter(|node| node.op == Op::Constant && node.value.abs() <= 1e6);
    let reach = constants.fold(8.0, |most, node| (2.0 * node.value.abs()).max(most));
    let mut wider = domain.clone();
    for variable in
        wider.variables.iter_mut().filter(|of| of.given.is_none() && of.format != Format::Bool)
    {
        let input = &program.inputs[joint.input_at(variable.slots.start)];
        // Interpolation shortens a normal, and a mesh may repeat its texture.
        let is_from_a_stage =
            input.built_in.is_none() && program.binding(&input.resource).is_some();
        if takes_all_bits {
            if !variable.format.is_float()
                && input.built_in.is_none()
                && input.origin != Origin::Size
            {
                *variable = variable.within(input.limits);
            }
        } else if variable.is_guess || is_from_a_stage {
            let is_signed = input.built_in.is_none() && !input.resource.starts_with("fwidth");
            let all = Bounds::new(if is_signed { -reach } else { 0.0 }, reach);
            *variable = variable.within(variable.stated.hull(all));
        }
    }
    let pairs = || {
        domain
            .variables
            .iter()
            .zip(&wider.variables)
            .filter(|(own, wide)| own.bounds != wide.bounds || own.shape != wide.shape)
    };
    pairs().next()?;
    let mut comparer = Comparer::new(joint, &wider);
    comparer.minds_instability = false;
    let mut outcome = search::search(joint, &wider, comparer, seed);
    matches!(outcome.difference, Difference::Real(_)).then_some(())?;
    // Each input goes back into its own range, unless the difference needs it outside.
    let (mut comparer, mut needed) = (Comparer::new(joint, &wider), Vec::new());
    for (own, _) in pairs() {
        let mut inside = outcome.point.clone();
        own.settle(&mut inside);
        if own.shape == Shape::Transform {
            own.reset(&mut inside);
        }
        match comparer.at(&inside) {
            difference @ Difference::Real(_) => {
                (outcome.point, outcome.difference) = (inside, difference)
            }
            _ => needed.push(format!("`{}`", own.name)),
        }
    }
    show(result, joint, &wider, &outcome);
    Some(match &needed[..] {
        [] => "they differ on a rare input".into(),
        _ => format!(
            "they differ outside the range that was guessed for {}; give its true one with --range",
            listed(&needed[..needed.len().min(3)])
        ),
    })
}

/// The old function has no fault on a hazard's input, but it may be as inaccurate.
fn is_new_and_in_range(joint: &Joint, domain: &Domain, hazard: &Finding) -> bool {
    let mut point = domain.typical();
    for (variable, (_, values)) in domain.variables.iter().zip(&hazard.input) {
        variable
            .slots
            .clone()
            .zip(values)
            .for_each(|(slot, &value)| point[slot] = variable.format.round(value));
    }
    // The audit took each read to be free, and the old function's may be the same as the new one's.
    let (mut comparer, mut trace) = (Comparer::new(joint, domain), Trace::default());
    comparer.at(&point);
    let (point, old) =
        (comparer.point, joint.program.slice(joint.sides()[OLD], joint.program.unfinished));
    let mut is_faulty = |arithmetic| {
        trace.run(&old, &point, arithmetic);
        !trace.faults(&old).is_empty()
    };
    if comparer.reads.are_linked() && ROUNDINGS.into_iter().any(&mut is_faulty) {
        return false;
    }
    // The same loss is not the same error on each input, so a tenth of the limit counts.
    let is_inaccurate = |arithmetic| Comparison::default().run(&old, &point, arithmetic).0 > 0.1;
    joint.admits(&point)
        && !(hazard.kind == Kind::Inaccurate && ROUNDINGS.into_iter().any(is_inaccurate))
}
