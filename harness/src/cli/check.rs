//! The `check` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_check::diagnostic::Examination;
use lightlab_check::project::Reading;
use lightlab_common::error::Result;
use lightlab_common::files;
use serde_json::json;

use super::outcome::{BAD_INPUT, Outcome, warn};
use super::sources::{ForCi, Sources, pair};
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
    #[command(flatten)]
    for_ci: ForCi,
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
        let reading = Reading { seed: self.seed, ..self.sources.into() };
        let options = adapter.into_iter().fold(reading.options(&file)?.into(), Options::adapter);
        let options = self
            .map
            .iter()
            .fold(options, |options, (function, formula)| options.map(function, formula));
        let options = self.skip.iter().fold(options, |options, function| options.skip(function));
        let for_ci = self.for_ci.checked()?;
        let finish = |text, json, examination: Examination| {
            let reports = for_ci.contents(&examination)?;
            files::write_all(reports.iter().map(|(file, bytes)| (file.clone(), &bytes[..])))?;
            Ok(Outcome::of_functions(text, json, &examination))
        };
        if self.identify {
            let found = check::identify([file], &options)?;
            return finish(found.to_string(), found.to_json(), found.examination(self.strict));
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
        let (text, json) = (report.to_string(), report.to_json());
        if !report.unchecked.is_empty() {
            lightlab_common::stderr::line(
                "error: a function could not be checked; fix it, or leave it out with --skip FN",
            );
            if report.verdict() != Verdict::Wrong {
                return Ok(Outcome { text, json, status: BAD_INPUT });
            }
        }
        finish(text, json, report.examination(self.strict))
    }
}
