//! Audits a function under each of its sets of defines, and gives one result for them all.

use lightlab_ir::Unmodelled;
use lightlab_shader::front;

use super::examine;
use super::finding::{Finding, Function, Verdict};
use super::options::Options;

/// The weakest verdict and every finding; and which of the user's ranges were taken.
pub fn examine(function: &front::Function, options: &Options) -> (Function, Vec<usize>) {
    let (mut result, mut taken) = examine_form(function, options);
    if result.verdict == Verdict::Skipped {
        return (result, taken);
    }
    let mut left_out = function.left_out.clone();
    for form in &function.switched {
        let (other, more) = examine_form(form, options);
        taken.extend(more);
        result.seconds += other.seconds;
        if let Some(reason) = &other.reason {
            let defines = form.assumed().join(" -D ");
            let what = format!("the function with `-D {defines}`, which was skipped ({reason})");
            left_out.push(Unmodelled { what, location: Some(form.location.clone()) });
        } else {
            merge(&mut result, other);
        }
    }
    result.findings.sort_by_key(Finding::rank);
    let mut causes = std::collections::HashSet::new();
    result.findings.retain(|finding| causes.insert(finding.cause()));
    result.amend(result.verdict, left_out.iter().map(Into::into));
    (result, taken)
}

fn examine_form(form: &front::Function, options: &Options) -> (Function, Vec<usize>) {
    let (mut result, taken) = examine::examine(form, options);
    result.findings.iter_mut().for_each(|finding| finding.defines = form.assumed().to_vec());
    (result, taken)
}

fn merge(result: &mut Function, other: Function) {
    let weakest = [Verdict::Hazard, Verdict::Pass]
        .into_iter()
        .find(|verdict| [result.verdict, other.verdict].contains(verdict));
    result.amend(weakest.unwrap_or(result.verdict), other.unmodelled.iter().cloned());
    // Ranges that are safe under one set say nothing of a fault that only another has.
    let is_known = |new: &Finding| result.findings.iter().any(|known| known.cause() == new.cause());
    if !other.findings.iter().all(is_known) {
        result.safe_ranges.clear();
    }
    for range in other.ranges {
        if result.ranges.iter().all(|known| known.name != range.name) {
            result.ranges.push(range);
        }
    }
    for file in other.borrowed {
        if !result.borrowed.contains(&file) {
            result.borrowed.push(file);
        }
    }
    result.findings.extend(other.findings);
    result.callees.extend(other.callees);
}
