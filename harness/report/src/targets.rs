//! The table of each rule of thumb on each target: the backends that were timed, and the GPUs that
//! were compiled for.

use lightlab_common::numbers::listed;

use crate::records::{Results, RuleVerdict};
use crate::rows::{backend_label, distinct, grouped};
use crate::table::Table;

pub const LEGEND: &str = "cpu and gpu are judged by what was measured, and the other targets by compiled \
cost, a static estimate. There a claim holds if the gain is one that would count in a time, and else fails.";

/// Empty if no GPU was compiled for, since the rules' own evidence then says it all.
pub fn table(results: &Results) -> Table {
    let backends =
        distinct(results.rows.iter().map(|row| (row.backend.clone(), backend_label(row))));
    let gpus = distinct(results.costs.iter().map(|cost| (cost.gpu.clone(), cost.gpu.clone())));
    let (names, labels): (Vec<_>, Vec<_>) = backends.into_iter().chain(gpus).unzip();
    let cells = |rule: &RuleVerdict| {
        let cell = |name| rule.targets.get(name).map_or("-", |standing| standing.name()).into();
        [rule.rule.clone()].into_iter().chain(names.iter().map(cell)).collect()
    };
    let rules =
        results.rules.iter().filter(|it| !it.targets.is_empty() && !results.costs.is_empty());
    Table::new(["Rule".into()].into_iter().chain(labels), rules.map(cells))
}

/// Why each empty cell of a GPU's is empty.
pub fn reasons(results: &Results) -> Vec<String> {
    let gpus = distinct(results.costs.iter().map(|cost| &cost.gpu)).len();
    let of_rule = |rule: &RuleVerdict| {
        let sentence = |alike: Vec<(&String, &String)>| {
            let names: Vec<_> = alike.iter().map(|(gpu, _)| String::clone(gpu)).collect();
            let which =
                if names.len() == gpus { String::new() } else { format!(" on {}", listed(&names)) };
            format!("Compiled cost{which} cannot judge “{}”: {}.", rule.rule, alike[0].1)
        };
        grouped(&rule.left_out, |(_, reason)| *reason).into_iter().map(sentence).collect::<Vec<_>>()
    };
    results.rules.iter().flat_map(of_rule).collect()
}
