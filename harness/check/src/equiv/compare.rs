//! Compares one old function with its new form, from their compiled code to the verdict.

use std::sync::Arc;

use lightlab_ir::{Format, Input, ROUNDINGS};
use lightlab_shader::front;

use super::angles::Angle;
use super::difference::{Comparer, Difference};
use super::joint::Joint;
use super::options::Options;
use super::report::{Function, Verdict};
use super::{curve, search};
use crate::audit::accuracy::Comparison;
use crate::audit::examine::{examine_lowered, lower, printed, range};
use crate::audit::example::shortest;
use crate::audit::{Finding, Kind};
use crate::domain::{Domain, applies};
use crate::lowered::Lowered;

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
    let before = lower(old, &options.shared).map_err(|reason| format!("in the old: {reason}"));
    let nearest = overloads.iter().map(|new| likeness_of_files(old, new)).max();
    let tries =
        overloads.iter().filter(|new| Some(likeness_of_files(old, new)) == nearest).map(|new| {
            let pair = before.as_ref().map_err(Clone::clone).and_then(|before| {
                let after = lower(new, &options.shared)
                    .map_err(|reason| format!("in the new: {reason}"))?;
                Ok((Joint::new(&before.program, &after.program)?, after))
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
    let callees = before.iter().flat_map(|before| before.program.callees.iter());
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
        let at =
            joint.program.inputs.partition_point(|other| other.slots.start < input.slots.start);
        let mut names = joint.names[at].iter().zip(functions);
        names.any(|(name, function)| {
            name.as_ref().is_some_and(|name| applies(pattern, function, name))
        })
    };
    Domain::with(&joint.program, &options.shared.ranges, is_for)
}

fn fill(result: &mut Function, joint: &Joint, domain: &Domain, after: Lowered, options: &Options) {
    result.ranges = domain.variables.iter().map(range).collect();
    result.ranges.extend(joint.angles.iter().map(|angle| angle.range.clone()));
    let names = joint.names.iter().zip(joint.program.inputs_read()).filter(|(_, is_read)| *is_read);
    result.parameters = names.map(|([old, new], _)| (old.clone(), new.clone())).collect();
    let input = |point: &[f64]| domain.variables.iter().map(|of| printed(of, point)).collect();
    if joint.is_identical() {
        (result.is_unchanged, result.input) = (true, input(&domain.typical()));
        result.conclude(Verdict::Same, []);
        return;
    }
    let outcome = search::search(joint, domain, options.shared.seed);
    let mut comparer = Comparer::new(joint, domain);
    comparer.at(&outcome.point);
    let tidy =
        |values: Vec<f64>| values.into_iter().map(|value| shortest(value, Format::F32)).collect();
    [result.old, result.new] = comparer.results().map(tidy);
    (result.input, result.max_error) = (input(&outcome.point), outcome.difference.error());
    (result.has_undefined, result.unreached) = (outcome.has_undefined, outcome.unreached);
    result.frequency = outcome.frequency;
    result.lowers_precision = joint.lowers_precision;
    let claim = match outcome.difference {
        Difference::Void => {
            result.reason =
                Some("the old function is undefined or endless on every input tried, or the ranges leave none".into());
            return;
        }
        Difference::Rounding(_) => Verdict::Same,
        Difference::Real(error)
            if !outcome.has_undefined && options.within.is_some_and(|most| error <= most) =>
        {
            Verdict::Close
        }
        Difference::Real(_) | Difference::Undefined => Verdict::Differs,
    };
    result.conclude(claim, []);
    if result.max_error > 0.0 {
        result.curve = curve::curve(joint, domain, &outcome.point);
    }
    let alone = Lowered { program: joint.new_where_old_is_sound(), ..after };
    result.hazards = examine_lowered(&alone, domain, options.shared.seed).findings;
    result.hazards.retain(|hazard| is_new_and_in_range(joint, domain, hazard));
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
    let old = joint.program.slice(joint.sides()[0], joint.program.unfinished);
    // The same loss is not the same error on each input, so a tenth of the limit counts.
    let is_inaccurate = |arithmetic| Comparison::default().run(&old, &point, arithmetic).0 > 0.1;
    joint.admits(&point)
        && !(hazard.kind == Kind::Inaccurate && ROUNDINGS.into_iter().any(is_inaccurate))
}
