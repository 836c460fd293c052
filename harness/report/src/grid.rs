//! Each rule of thumb on each target: the backends that were timed, and the GPUs that were compiled
//! for.

use lightlab_common::numbers::listed;

use crate::records::{Answer, Results, RuleVerdict};
use crate::rows::{distinct, grouped};
use crate::summary::{Target, targets};
use crate::table::Table;

pub fn legend(results: &Results) -> String {
    let size = results.setup.as_ref().map(|setup| {
        format!(" The rules are judged on sweeps of up to {}×{}.", setup.width, setup.height)
    });
    format!(
        "“No gain” means that a gain of over 2% was ruled out, and “could not tell” that the noise hid \
         the answer. A dash is a target that cannot judge the rule.{}",
        size.unwrap_or_default()
    )
}

#[derive(Default)]
pub struct Grid {
    pub targets: Vec<String>,
    pub rules: Vec<GridRow>,
}

pub struct GridRow {
    pub rule: String,
    pub answers: Vec<Option<Answer>>,
}

impl Grid {
    /// Of runs side by side, each with its label. Rules that no target judged are left out.
    pub fn of(runs: &[(&str, &Results)]) -> Self {
        let mut columns = Vec::new();
        for &(run, results) in runs {
            let judged = |name: &str| {
                results.rules.iter().filter(|it| it.answers.contains_key(name)).count()
            };
            // A software adapter that ran few of the sweeps would make a column of dashes.
            let least = |target: &Target| if target.is_software { judged("cpu") / 2 } else { 0 };
            for target in targets(results).into_iter().filter(|it| judged(&it.name) > least(it)) {
                let label =
                    format!("{run}{}{}", if run.is_empty() { "" } else { ": " }, target.label);
                columns.push((label, target.name, results));
            }
        }
        let row = |(index, rule): (usize, &RuleVerdict)| {
            let answer = |(_, name, results): &(String, String, &Results)| {
                results.rules.get(index)?.answers.get(name).copied()
            };
            let answers: Vec<_> = columns.iter().map(answer).collect();
            let rule = rule.rule.clone();
            answers.iter().any(Option::is_some).then_some(GridRow { rule, answers })
        };
        let rules = runs.iter().take(1).flat_map(|(_, results)| &results.rules);
        let rules = rules.enumerate().filter_map(row).collect();
        Self { rules, targets: columns.into_iter().map(|(label, ..)| label).collect() }
    }

    pub fn table(&self) -> Table {
        let cells = |row: &GridRow| {
            let answers = row.answers.iter().map(|it| it.map_or("-", Answer::words).into());
            [row.rule.clone()].into_iter().chain(answers).collect()
        };
        let header = ["Is it true?"].into_iter().chain(self.targets.iter().map(String::as_str));
        Table::new(header, self.rules.iter().map(cells))
    }
}

/// Why the rule's cells for compiled GPUs are empty.
pub fn reasons(results: &Results, rule: &RuleVerdict) -> Vec<String> {
    let gpus = distinct(results.costs.iter().map(|cost| &cost.gpu)).len();
    let sentence = |alike: Vec<(&String, &String)>| {
        let names: Vec<_> = alike.iter().map(|(gpu, _)| String::clone(gpu)).collect();
        let which =
            if names.len() == gpus { String::new() } else { format!(" on {}", listed(&names)) };
        format!("Compiled cost{which} cannot judge it: {}.", alike[0].1)
    };
    grouped(&rule.left_out, |(_, reason)| *reason).into_iter().map(sentence).collect()
}
