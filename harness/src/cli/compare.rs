//! The `compare` command's options and output.

use std::path::PathBuf;

use clap::Args;
use clap::builder::ArgPredicate;
use lightlab_common::error::Result;
use lightlab_report::folder::{Output, PAGE};
use lightlab_report::tables;
use lightlab_report::terminal::closing;
use serde_json::json;

use super::options::{BackendChoice, Overrides, build_warning, not_negative};
use super::outcome::{CHECK_FAILED, Outcome, warn};
use crate::comparison::{COMPARE, Comparison, Vary, cautions, combinations, vary};

const TEMPLATE: &str = include_str!("light_response.wgsl");

#[derive(Args)]
#[command(mut_arg("backend", |arg| arg.default_value_if("shader", ArgPredicate::IsPresent, "gpu")))]
pub struct Compare {
    /// A built-in scene's name, a .toml scene, or a model
    #[arg(required_unless_present = "shader_template")]
    scene: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    /// A scene key and the values to try, such as technique.shading=fragment,vertex; may be
    /// repeated, for every combination
    #[arg(long, value_name = "KEY=A,B", value_parser = vary)]
    #[arg(required_unless_present_any = ["shader", "shader_template"])]
    vary: Vec<Vary>,
    /// A WGSL file whose `light_response` makes one more variant, on gpu; may be repeated
    #[arg(long, value_name = "FILE")]
    shader: Vec<PathBuf>,
    /// Print a WGSL file to start from
    #[arg(long, conflicts_with = "scene")]
    shader_template: bool,
    #[command(flatten)]
    backend: BackendChoice,
    /// The greatest mean FLIP that a choice may have [default: it must look the same]
    #[arg(long, value_name = "FLIP", value_parser = not_negative, allow_negative_numbers = true)]
    max_error: Option<f64>,
    /// What error is measured against: reference, first, raytrace, radiosity, an image file, or
    /// KEY=VALUE words for the reference to apply to the first variant
    #[arg(long, value_name = "WHAT", default_value = "reference")]
    truth: String,
    /// Stop timing after this long, if the intervals are still wide [default: 5 a variant, at most 60]
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    budget: Option<f64>,
    /// The folder to write the page, the plot and the results into
    #[arg(short, long, value_name = "DIR", default_value = "reports/compare")]
    output: PathBuf,
}

impl Compare {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let Some(scene) = &self.scene else {
            return Ok(Outcome::fine(TEMPLATE.into(), json!({ "template": TEMPLATE })));
        };
        let (combinations, mut notes) =
            combinations(scene, &self.overrides.assignments, &self.vary)?;
        let output = Output::claim(&self.output, &[COMPARE])?;
        let backend = self.backend.open(adapter)?;
        notes.extend(cautions(&combinations, &backend));
        notes.iter().for_each(|note| warn(note));
        notes.extend(build_warning());
        let comparison = Comparison {
            scene,
            overrides: &self.overrides.assignments,
            combinations: &combinations,
            shaders: &self.shader,
            truth: &self.truth,
            max_error: self.max_error,
            seconds: self.budget,
        };
        let (mut results, attachments) = comparison.run(backend, notes, warn)?;
        lightlab_report::write(output, &mut results, attachments)?;
        let decision = results.decision.clone().unwrap_or_default();
        let against = format!("Error is against {}.", results.rows[0].against);
        let text = format!(
            "{}\n{}\n\n{against} Times are of {} ({}).\n{}wrote {}\n",
            tables::of_comparison(&results).to_text(|cell| cell.replace('|', "\\|")),
            decision.reason,
            results.rows[0].backend,
            results.rows[0].device,
            closing(&results),
            self.output.join(PAGE).display(),
        );
        let json = json!({
            "choice": decision.choice,
            "reason": decision.reason,
            "tied": decision.tied,
            "pareto": decision.pareto,
            "truth": results.rows[0].against,
            "rows": results.rows,
            "warnings": results.notes,
        });
        Ok(Outcome { text, json, status: if results.passed() { 0 } else { CHECK_FAILED } })
    }
}
