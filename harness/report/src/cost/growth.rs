//! Finds the shaders whose instructions or registers grew. One compiler gives the same counts on every
//! run, so any growth counts; another compiler's counts are not compared at all.

use std::collections::HashMap;

use lightlab_common::numbers::listed;

use crate::cost_row::CostRow;
use crate::records::{FOLLOW_UP, Results};
use crate::rows::{case_name, distinct};

/// What one GPU's compiler counted for one thing.
pub struct Counts {
    pub name: String,
    pub gpu: String,
    pub compiler: String,
    /// Each with the word for what it counts.
    pub counts: Vec<(&'static str, Option<u32>)>,
}

#[derive(Default)]
pub struct Growth {
    pub compared: usize,
    /// What grew, and how.
    pub grown: Vec<(String, String)>,
    /// What has no counts any more, and why that matters.
    pub lost: Vec<(String, String)>,
    pub warnings: Vec<String>,
}

fn of_row(row: &CostRow) -> Counts {
    Counts {
        name: format!("{}: {}", case_name(&row.study, &row.sweep, row.x), row.variant),
        gpu: row.gpu.clone(),
        compiler: row.compiler.clone(),
        counts: vec![
            ("vertex instructions", Some(row.vertex_instructions)),
            ("fragment instructions", Some(row.fragment_instructions)),
            ("vertex registers", Some(row.vertex_registers)),
            ("fragment registers", Some(row.fragment_registers)),
        ],
    }
}

/// A variant that the new run did not time either is not lost here: that is found among the times.
pub fn of_results(old: &Results, new: &Results) -> Growth {
    let is_wanted = |cost: &&CostRow| {
        let key = (&cost.study, &cost.sweep, cost.x, &cost.variant);
        new.rows.iter().any(|row| (&row.study, &row.sweep, row.x, &row.variant) == key)
            || new.costs.iter().any(|row| (&row.study, &row.sweep, row.x, &row.variant) == key)
    };
    let comparable = old.costs.iter().filter(|cost| cost.sweep != FOLLOW_UP);
    let before: Vec<_> = comparable.filter(is_wanted).map(of_row).collect();
    growth(&before, &new.costs.iter().map(of_row).collect::<Vec<_>>())
}

/// Everything in `old` must be in `new`, if that has its GPU and its compiler.
pub fn growth(old: &[Counts], new: &[Counts]) -> Growth {
    let mut found = Growth { warnings: unlike_compilers(old, new), ..Growth::default() };
    let (is, compilers) = (by_name(new), compilers(new));
    if !old.is_empty() && !old.iter().any(|was| compilers.iter().any(|(gpu, _)| **gpu == was.gpu)) {
        let why = "the new results have none for any GPU of the old ones";
        found.lost.push(("compiled cost".into(), why.into()));
    }
    for was in old.iter().filter(|was| compilers.contains(&(&was.gpu, &was.compiler))) {
        let what = format!("{} on {}", was.name, was.gpu);
        let Some(is) = is.get(&(&was.name, &was.gpu)) else {
            found.lost.push((what, "it is no longer compiled".into()));
            continue;
        };
        found.compared += 1;
        let grown = was.counts.iter().zip(&is.counts).filter_map(|(&(name, was), &(_, is))| {
            was.zip(is)
                .filter(|(was, is)| is > was)
                .map(|(was, is)| format!("{name} went from {was} to {is}"))
        });
        let grown: Vec<_> = grown.collect();
        found.grown.extend((!grown.is_empty()).then(|| (what, listed(&grown))));
    }
    found
}

fn by_name(all: &[Counts]) -> HashMap<(&String, &String), &Counts> {
    all.iter().map(|counts| ((&counts.name, &counts.gpu), counts)).collect()
}

/// Each GPU, with its compiler.
fn compilers(all: &[Counts]) -> Vec<(&String, &String)> {
    distinct(all.iter().map(|counts| (&counts.gpu, &counts.compiler)))
}

fn unlike_compilers(old: &[Counts], new: &[Counts]) -> Vec<String> {
    let (before, after) = (compilers(old), compilers(new));
    let warning = |gpu: &String| {
        let [was, is] =
            [&before, &after].map(|all| all.iter().find(|it| it.0 == gpu).map(|it| it.1));
        let why = match (was, is) {
            (Some(was), Some(is)) if was == is => return None,
            (Some(was), Some(is)) => format!("the compiler was `{was}`, and is now `{is}`"),
            (None, _) => "the old results have none".into(),
            (_, None) => "the new results have none".into(),
        };
        Some(format!("compiled cost on {gpu} is not compared: {why}"))
    };
    distinct(before.iter().chain(&after).map(|it| it.0)).into_iter().filter_map(warning).collect()
}
