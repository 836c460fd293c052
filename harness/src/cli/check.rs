//! The `check` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_check::project::Reading;
use lightlab_common::error::Result;
use serde_json::json;

use super::outcome::{BAD_INPUT, CHECK_FAILED, Outcome, status_of_functions, warn};
use super::sources::{Sources, pair};
use crate::check::{self, Options, TEMPLATE, Verdict};

#[derive(Args)]
pub struct Check {
    /// A shader in any language that audit reads; with --identify, a folder too
    #[arg(required_unless_present = "template")]
    file: Option<PathBuf>,
    /// Check the function FN against a formula of another name
    #[arg(long, value_name = "FN=FORMULA", value_parser = pair)]
    map: Vec<(String, String)>,
    /// Say which formula or published variant each function is, or is nearest to
    #[arg(long, conflicts_with = "map")]
    identify: bool,
    /// Leave out a function that only happens to have a formula's name
    #[arg(long, value_name = "FN")]
    skip: Vec<String>,
    #[command(flatten)]
    sources: Sources,
    /// Fail on a hazard too
    #[arg(long)]
    strict: bool,
    /// The same seed draws the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print a WGSL file to start from
    #[arg(long, conflicts_with = "file")]
    template: bool,
}

impl Check {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let Some(file) = self.file else {
            return Ok(Outcome::fine(TEMPLATE.into(), json!({ "template": TEMPLATE })));
        };
        let options =
            adapter.into_iter().fold(Options::default().seed(self.seed), Options::adapter);
        let options = self
            .map
            .iter()
            .fold(options, |options, (function, formula)| options.map(function, formula));
        let options = self.skip.iter().fold(options, |options, function| options.skip(function));
        let options = options.sources_of(&Reading::from(self.sources).options(&file)?);
        if self.identify {
            let found = check::identify([file], &options)?;
            let is_fine = !(self.strict && found.has_hazard());
            let status = status_of_functions(found.functions.len(), found.examined(), is_fine);
            return Ok(Outcome { text: found.to_string(), json: found.to_json(), status });
        }
        let report = check::file(file, &options)?;

        report.warnings.iter().for_each(|warning| warn(warning));
        for finding in report
            .functions
            .iter()
            .filter(|finding| finding.verdict == Verdict::Hazard && !self.strict)
        {
            warn(&format!("`{}` has a hazard; --strict makes that a failure", finding.function));
        }
        if !report.unchecked.is_empty() {
            lightlab_common::stderr::line(
                "error: a function could not be checked; fix it, or leave it out with --skip FN",
            );
        }
        let status = match report.verdict() {
            Verdict::Wrong => CHECK_FAILED,
            _ if !report.unchecked.is_empty() => BAD_INPUT,
            Verdict::Hazard if self.strict => CHECK_FAILED,
            _ => 0,
        };
        Ok(Outcome { text: report.to_string(), json: report.to_json(), status })
    }
}
