//! The `equiv` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_check::project::Reading;
use lightlab_common::error::{Error, Result};
use lightlab_report::chart::{Chart, Form, Series};
use lightlab_report::records::Attachment;
use serde_json::json;

use super::cost::optional_compilers;
use super::options::not_negative;
use super::outcome::{BAD_INPUT, Outcome, warn};
use super::plots::Plots;
use super::sources::{ForCi, Selection, pair};
use crate::cost;
use crate::equiv::{self, Curve, Function, Options, Verdict};

#[derive(Args)]
#[command(
    override_usage = "lightlab equiv [OPTIONS] OLD NEW\n       lightlab equiv [OPTIONS] --since REV [PATH]..."
)]
pub struct Equiv {
    /// The old and the new file or folder; with --since, any to compare [default: this folder]
    #[arg(value_name = "PATH", required_unless_present = "since")]
    paths: Vec<PathBuf>,
    /// Take the old text from this git revision, and compare every function that has changed
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Compare the old function with a new one of another name
    #[arg(long, value_name = "OLD_FN=NEW_FN", value_parser = pair)]
    map: Vec<(String, String)>,
    /// Call a function close, and not different, if its greatest absolute error is at most this
    #[arg(long, value_name = "ERROR", value_parser = not_negative, allow_negative_numbers = true)]
    within: Option<f64>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    for_ci: ForCi,
    /// A GPU or a vendor to show the old and the new cost on; may be repeated [default: all that
    /// `list` shows]
    #[arg(long, value_name = "NAME")]
    gpu: Vec<String>,
    /// The folder to write a plot into, for each function that is not the same
    #[arg(short, long, value_name = "DIR", default_value = "reports/equiv")]
    output: PathBuf,
}

impl Equiv {
    pub fn run(self) -> Result<Outcome> {
        let paths = if self.paths.is_empty() { vec![".".into()] } else { self.paths };
        let options =
            Options::from(Reading::from(self.selection).options(&paths[paths.len() - 1])?);
        let options = self.map.iter().fold(options, |options, (old, new)| options.map(old, new));
        let options = self.within.into_iter().fold(options, Options::within);
        let for_ci = self.for_ci.checked()?;
        let mut plots = Plots::new(&self.output, "equiv")?;

        let report = match (&self.since, &paths[..]) {
            (Some(revision), _) => equiv::since(revision, &paths, &options)?,
            (None, [old, new]) => equiv::paths(old, new, &options)?,
            (None, _) => return Err(Error::new("give two paths, OLD and NEW; or --since REV")),
        };
        report.warnings.iter().for_each(|warning| warn(warning));

        let has_cost =
            |function: &Function| !function.is_unchanged && function.verdict != Verdict::Skipped;
        let is_wanted = report.functions.iter().any(has_cost);
        let compilers = if is_wanted { optional_compilers(&self.gpu)?.0 } else { None };
        let (mut text, mut json) = (String::new(), report.to_json());
        for (at, function) in report.functions.iter().enumerate() {
            text += &function.to_string();

            if let Some(compilers) = compilers.as_ref().filter(|_| has_cost(function)) {
                let [old, new] = function
                    .sources
                    .each_ref()
                    .map(|source| compilers.functions([&**source], None));
                text += &costs_in_words(&old, &new);
                json["functions"][at]["cost"] = json!({ "old": old.rows, "new": new.rows });
            }
            if let Some(curve) =
                function.curve.as_ref().filter(|_| function.verdict != Verdict::Same)
            {
                let name = plots.stem(&function.function) + ".svg";
                let bytes = chart(function, curve, self.within).to_svg()?;
                json["functions"][at]["plot"] = json!(plots.add(Attachment { name, bytes })?);
            }
        }
        text += &report.summary();
        let is_unpaired = report.functions.is_empty() && report.unchanged == 0;
        if self.since.is_none() && is_unpaired && report.only_old.len() + report.only_new.len() > 0
        {
            lightlab_common::stderr::line(
                "error: no function has the same name in both; pair two with --map OLD_FN=NEW_FN",
            );
            return Ok(Outcome { text, json, status: BAD_INPUT });
        }
        let examination = report.examination();
        text += &plots.write(for_ci.contents(&examination)?)?;
        Ok(Outcome::of_functions(text, json, &examination))
    }
}

/// A line for each GPU that compiles both, and the reason for each that does not.
fn costs_in_words(old: &cost::Report, new: &cost::Report) -> String {
    let mut text = String::from("  Compiled cost, as static estimates:\n");
    for cost::Row { gpu, compiler, figures, .. } in &old.rows {
        if let Some(after) = new.rows.iter().find(|row| row.gpu == *gpu) {
            text += &format!(
                "    {gpu} ({compiler})\n      old    {figures}\n      new    {}\n",
                after.figures
            );
        }
    }
    for (side, report) in [("old", old), ("new", new)] {
        for skipped in &report.skipped {
            let gpu = skipped.gpu.as_ref().map_or(String::new(), |gpu| format!(" on {gpu}"));
            text += &format!("    none for the {side}{gpu}: {}\n", skipped.reason);
        }
    }
    text
}

fn chart(function: &Function, curve: &Curve, within: Option<f64>) -> Chart {
    let errors = || curve.points.iter().map(|&(_, error)| error);
    // Near a pole the error spans many powers of ten. A logarithmic axis cannot show an error of 0.
    let logarithmic_y = errors().all(|error| error > 0.0)
        && errors().any(|error| error < 1e-3 * function.max_error);
    Chart {
        title: format!("{}: new against old", function.function),
        subtitle: within
            .map_or_else(String::new, |_| "The dashed line is the error allowed.".into()),
        x_label: curve.parameter.clone(),
        y_label: "absolute error".into(),
        logarithmic_y,
        series: vec![Series::without_intervals(
            "the greatest found, over the other inputs",
            Some(1),
            curve.points.iter().copied(),
        )],
        guide: within,
        form: Form::Curves,
        ..Chart::default()
    }
}
