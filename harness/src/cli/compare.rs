//! The `compare` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_common::error::Result;
use lightlab_report::folder::PAGE;
use lightlab_report::output::{Output, Target};
use lightlab_report::tables;
use lightlab_report::terminal::closing;
use serde_json::json;

use super::options::{BackendChoice, Overrides, Shipped, build_warning, not_negative};
use super::outcome::{CHECK_FAILED, Outcome, warn};
use super::sources::Sources;
use crate::comparison::{COMPARE, Comparison, Request, Vary, vary};

const BACKEND_HELP: &str = "What does the work [default: cpu; with --shader: gpu, or reference for \
    --precision f16 or with no adapter]";

#[derive(Args)]
#[command(mut_arg("backend", |arg| arg.help(BACKEND_HELP)))]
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
    /// A shader whose `brdf` or `light_response` makes one more variant; may be repeated
    #[arg(long, value_name = "FILE")]
    shader: Vec<PathBuf>,
    #[command(flatten)]
    sources: Sources,
    /// f16 draws each shader once more, with every operation rounded to half precision
    #[arg(long, value_parser = ["f32", "f16"], requires = "shader")]
    precision: Option<String>,
    /// Print a WGSL file to start from [default: light_response]
    #[arg(long, value_name = "FUNCTION", value_parser = ["brdf", "light_response"])]
    #[arg(conflicts_with = "scene")]
    shader_template: Option<Option<String>>,
    #[command(flatten)]
    backend: BackendChoice,
    /// The greatest mean FLIP, over the pixels that objects cover, that a choice may have [default:
    /// it must look the same]
    #[arg(long, value_name = "FLIP", value_parser = not_negative, allow_negative_numbers = true)]
    max_error: Option<f64>,
    /// Choose for this GPU, such as rdna2: by its compiled cost, where that can rank the variants
    #[arg(long, value_name = "NAME")]
    gpu: Option<String>,
    /// What error is measured against: reference, first, raytrace, radiosity, pathtrace, a shader,
    /// an image file, or KEY=VALUE words for the reference to apply to the first variant [default:
    /// the most accurate values listed, on the reference or on a tracing backend itself]
    #[arg(long, value_name = "WHAT")]
    truth: Option<String>,
    #[command(flatten)]
    shipped: Shipped,
    /// Count no difference above white, as for a renderer that neither tone-maps nor blooms
    #[arg(long)]
    clip_at_white: bool,
    /// Stop timing after this long, if the intervals are still wide [default: 5 a variant, at most 60]
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    budget: Option<f64>,
    /// The folder to write the page, the plot and the results into [default: reports/compare, whose
    /// last report is then kept beside it]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Compare {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let Some(scene) = self.scene else {
            let template = match self.shader_template.flatten().as_deref() {
                Some("brdf") => include_str!("brdf.wgsl"),
                _ => include_str!("light_response.wgsl"),
            };
            return Ok(Outcome::fine(template.into(), json!({ "template": template })));
        };
        let target = self.output.map_or(Target::Default("reports/compare".into()), Target::Named);
        let page = target.folder().join(PAGE);
        let output = Output::claim(target, &[COMPARE])?;
        let emulates_f16 = self.precision.as_deref() == Some("f16");
        let backend = match self.shader.is_empty() {
            true => self.backend.open(adapter)?,
            false => self.backend.open_for_shader(adapter, emulates_f16)?,
        };
        let request = Request {
            scene,
            overrides: self.overrides.assignments,
            vary: self.vary,
            shaders: self.shader,
            shader_settings: self.sources.into(),
            emulates_f16,
            truth: self.truth,
            shipping: self.shipped.options(),
            clips_at_white: self.clip_at_white,
            max_error: self.max_error,
            seconds: self.budget,
        };
        let (costing, no_compiler) = super::cost::costing(self.gpu, &backend)?;
        // The scenes are freed before the page is built.
        let (mut results, attachments) =
            Comparison::new(request, backend)?.run(&output, &costing, warn)?;
        results.notes.extend(no_compiler.into_iter().chain(build_warning()));
        lightlab_report::write(output, &mut results, attachments)?;
        let decision = results.decision.clone().unwrap_or_default();
        let views = results.setup.as_ref().map_or(1, |setup| setup.views);
        let worst =
            if views > 1 { format!(", in the worst of {views} views") } else { String::new() };
        let against = format!("Error is against {}{worst}.", results.rows[0].against);
        let text = format!(
            "{}\n{}{}\n\n{against} Times are of {} ({}).\n{}wrote {}\n",
            tables::of_comparison(&results).to_text(|cell| cell.replace('|', "\\|")),
            lightlab_report::cost::show::comparison_text(&results),
            decision.reason,
            results.rows[0].backend,
            results.rows[0].device,
            closing(&results),
            page.display(),
        );
        let json = json!({
            "choice": decision.choice,
            "target": decision.target,
            "reason": decision.reason,
            "decisions": results.decisions,
            "tied": decision.tied,
            "pareto": decision.pareto,
            "truth": results.rows[0].against,
            "truth_noise": decision.truth_noise,
            "rows": results.rows,
            "cpu_rows": results.cpu_rows,
            "costs": results.costs,
            "gpu": decision.gpu,
            "warnings": results.notes,
            "coverage": decision.coverage, "views": views, "setup": results.setup,
        });
        Ok(Outcome { text, json, status: if results.passed() { 0 } else { CHECK_FAILED } })
    }
}
