//! Says of each finding whether the callers that were audited keep clear of it.
//!
//! A function that divides by a roughness which all its callers clamp is at fault, but it is the
//! last thing that its author needs to hear.

use std::collections::{HashMap, HashSet};

use super::finding::{Definition, Finding, Function};

/// "`a`", "`a` and `b`", or the first three and a count.
fn names(functions: &[&Function]) -> String {
    let mut names: Vec<_> =
        functions.iter().map(|caller| format!("`{}`", caller.function)).collect();
    names.sort();
    names.dedup();
    if names.len() > 4 {
        let more = names.split_off(3).len();
        names.push(format!("{more} more"));
    }
    lightlab_common::numbers::listed(&names)
}

/// Notes on each finding which callers show it too, or that none does.
pub fn note_callers(functions: &mut [Function]) {
    let snapshot = functions.to_vec();
    let mut callers: HashMap<&Definition, Vec<&Function>> = HashMap::new();
    let mut showing: HashMap<_, Vec<&Function>> = HashMap::new();
    for function in &snapshot {
        let callees: HashSet<_> = function.callees.iter().collect();
        callees.into_iter().for_each(|callee| callers.entry(callee).or_default().push(function));
        for finding in &function.findings {
            showing.entry(finding.cause()).or_default().push(function);
        }
    }
    let is_outermost = |function: &Function| {
        !callers.contains_key(&(function.file.clone(), function.function.clone()))
    };
    for function in functions {
        for finding in &mut function.findings {
            let mut others = showing[&finding.cause()].clone();
            let callers = callers.get(&finding.detail.holder).map_or(&[][..], Vec::as_slice);
            let is_guarded = !callers.is_empty() && !others.iter().any(|other| is_outermost(other));
            others.retain(|other| other.function != function.function);
            finding.detail.is_guarded_by_callers = is_guarded && others.is_empty();
            if !others.is_empty() {
                finding.detail.notes.push(format!("also found through {}", names(&others)));
            } else if is_guarded {
                finding.detail.notes.push(format!(
                    "not found through any caller that was audited: {}",
                    names(callers)
                ));
            }
        }
        function.findings.sort_by_key(Finding::rank);
    }
}
