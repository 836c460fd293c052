//! The `regress` command's options and output.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use clap::Args;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::{count, plain};
use lightlab_cost::{Report, Row, Skipped};
use lightlab_report::cost::growth::{Counts, growth};
use lightlab_report::folder;
use lightlab_report::regress::{self, Kind, Regression, regress, regress_cost};
use lightlab_report::rows::grouped;
use serde_json::json;

use super::cost::are_accepted;
use super::options::not_negative;
use super::outcome::{CHECK_FAILED, Outcome, warn};

/// The text names this many of each kind, and JSON all.
const MOST_LISTED: usize = 20;

#[derive(Args)]
pub struct Regress {
    /// The baseline: a folder that `report` or `compare` wrote, or a file of what `cost --json` printed
    old: PathBuf,
    /// The folder or the file to judge
    new: PathBuf,
    /// The slowdown, beyond both runs' intervals, that is still put down to the machine
    #[arg(long, value_name = "PERCENT", default_value = "10", value_parser = not_negative, allow_negative_numbers = true)]
    max_slowdown: f64,
    /// Judge only the compiled instructions and registers, which have no noise
    #[arg(long, conflicts_with = "max_slowdown")]
    cost_only: bool,
}

impl Regress {
    /// What was found, and what passing means.
    fn judge(&self) -> Result<(regress::Outcome, String)> {
        let no_baseline = |error| Error::new(format_args!("no baseline: {error}"));
        let no_growth = "none compiles to more instructions or registers";
        match (Report::read(&self.old).map_err(no_baseline)?, Report::read(&self.new)?) {
            (Some(old), Some(new)) => return Ok((of_cost_reports(&old, &new)?, no_growth.into())),
            (None, None) => {}
            _ => {
                return Err(Error::new(
                    "what `cost --json` printed can be compared only with its like",
                ));
            }
        }
        let (old, new) = (folder::read(&self.old).map_err(no_baseline)?, folder::read(&self.new)?);
        if self.cost_only {
            return Ok((regress_cost(&old, &new), no_growth.into()));
        }
        let passing = format!(
            "none is less accurate, or surely more than {}% slower",
            plain(self.max_slowdown)
        );
        Ok((regress(&old, &new, self.max_slowdown / 100.0), passing))
    }

    pub fn run(self) -> Result<Outcome> {
        let (found, passing) = self.judge()?;
        found.warnings.iter().for_each(|warning| warn(warning));

        let passed = found.regressions.is_empty();
        let mut text: String = grouped(&found.regressions, |found| found.kind)
            .iter()
            .map(|kind| listing(kind))
            .collect();
        text += &match passed {
            true => format!("No regression in {} records: {passing}.\n", count(found.compared)),
            false => format!(
                "FAILED: {} found, with {} records compared.\n",
                count(found.regressions.len()),
                count(found.compared)
            ),
        };
        let json = json!({
            "passed": passed,
            "compared": found.compared,
            "regressions": found.regressions,
            "warnings": found.warnings,
        });
        Ok(Outcome { text, json, status: if passed { 0 } else { CHECK_FAILED } })
    }
}

/// A function may be added or removed, but one that was not compiled fails, whatever the baseline has.
fn of_cost_reports(old: &Report, new: &Report) -> Result<regress::Outcome> {
    let compiled: HashSet<_> = new.rows.iter().map(|row| (identity(row), &row.gpu)).collect();
    // The rows of a GPU that the new file lacks are kept, so that `growth` says so.
    let is_there = |row: &&Row| {
        compiled.contains(&(identity(row), &row.gpu))
            || new.gpus.iter().all(|gpu| gpu.name != row.gpu)
    };
    let mut found = growth(&counts(old.rows.iter().filter(is_there)), &counts(&new.rows));
    for (skipped, is_accepted) in new.skipped.iter().zip(are_accepted(new)?) {
        let Skipped { function, file, gpu, reason, .. } = skipped;
        let mut what = function.clone();
        what.extend(file.iter().map(|file| format!(" ({file})")));
        what.extend(gpu.iter().map(|gpu| format!(" on {gpu}")));
        let is_its_row =
            |row: &Row| row.name() == function && file_name(&row.file) == file_name(file);
        let state = if old.rows.iter().any(is_its_row) { "no longer" } else { "not" };
        let detail = format!("it is {state} compiled: {reason}");
        match is_accepted {
            true => found.warnings.push(format!("{what}, which lightlab.toml accepts: {detail}")),
            false => found.lost.push((what, detail)),
        }
    }
    Ok(regress::Outcome::of_growth([found]))
}

/// Not the folder or the line, which change while the function does not.
fn identity(row: &Row) -> String {
    format!(
        "{} ({})",
        row.name(),
        row.stage.as_deref().or(file_name(&row.file)).unwrap_or_default()
    )
}

fn file_name(path: &Option<String>) -> Option<&str> {
    Path::new(path.as_ref()?).file_name()?.to_str()
}

/// Namesakes are told apart by their order.
fn counts<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Counts> {
    let mut seen = HashMap::new();
    let of_row = |row: &'a Row| {
        let number =
            *seen.entry((identity(row), &row.gpu)).and_modify(|count| *count += 1).or_insert(1);
        Counts {
            name: identity(row) + &if number == 1 { String::new() } else { format!(" #{number}") },
            gpu: row.gpu.clone(),
            compiler: row.compiler.clone(),
            counts: vec![
                ("instructions", row.figures.instructions),
                ("registers", row.figures.registers),
            ],
        }
    };
    rows.into_iter().map(of_row).collect()
}

fn listing(regressions: &[&Regression]) -> String {
    let heading = match regressions[0].kind {
        Kind::Slower => "Slower, relative to the calibration workload",
        Kind::LessAccurate => "Less accurate",
        Kind::Costlier => "More instructions or registers, from the same compiler",
        Kind::Failed => "Failed a check",
        Kind::NoBaseline => "No baseline",
        Kind::NotMeasured => "Not measured",
    };
    let line = |found: &&Regression| format!("  {}: {}\n", found.what, found.detail);
    let lines: String = regressions.iter().take(MOST_LISTED).map(line).collect();
    let more = match regressions.len().saturating_sub(MOST_LISTED) {
        0 => String::new(),
        more => format!("  and {} more, which --json lists\n", count(more)),
    };
    format!("{heading}\n{lines}{more}\n")
}
