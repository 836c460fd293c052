//! The `regress` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::{count, plain};
use lightlab_report::folder;
use lightlab_report::regress::{Kind, Regression, regress};
use lightlab_report::rows::grouped;
use serde_json::json;

use super::options::not_negative;
use super::outcome::{CHECK_FAILED, Outcome, warn};

/// The text names this many of each kind, and JSON all.
const MOST_LISTED: usize = 20;

#[derive(Args)]
pub struct Regress {
    /// The baseline: a folder that `report` or `compare` wrote
    old: PathBuf,
    /// The folder to judge
    new: PathBuf,
    /// The slowdown, beyond both runs' intervals, that is still put down to the machine
    #[arg(long, value_name = "PERCENT", default_value = "10", value_parser = not_negative, allow_negative_numbers = true)]
    max_slowdown: f64,
}

impl Regress {
    pub fn run(self) -> Result<Outcome> {
        let old = folder::read(&self.old)
            .map_err(|error| Error::new(format_args!("no baseline: {error}")))?;
        let found = regress(&old, &folder::read(&self.new)?, self.max_slowdown / 100.0);
        found.warnings.iter().for_each(|warning| warn(warning));

        let passed = found.regressions.is_empty();
        let mut text: String = grouped(&found.regressions, |found| found.kind)
            .iter()
            .map(|kind| listing(kind))
            .collect();
        text += &match passed {
            true => format!(
                "No regression in {} records: none is less accurate, or surely more than {}% slower.\n",
                count(found.compared),
                plain(self.max_slowdown)
            ),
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

fn listing(regressions: &[&Regression]) -> String {
    let heading = match regressions[0].kind {
        Kind::Slower => "Slower, relative to the calibration workload",
        Kind::LessAccurate => "Less accurate",
        Kind::Failed => "Failed a check",
        Kind::NoBaseline => "No baseline",
        Kind::NotMeasured => "No longer measured",
    };
    let line = |found: &&Regression| format!("  {}: {}\n", found.what, found.detail);
    let lines: String = regressions.iter().take(MOST_LISTED).map(line).collect();
    let more = match regressions.len().saturating_sub(MOST_LISTED) {
        0 => String::new(),
        more => format!("  and {} more, which --json lists\n", count(more)),
    };
    format!("{heading}\n{lines}{more}\n")
}
