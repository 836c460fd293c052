use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::ArgPredicate;
use lighting_core::scene::Scene;
use lightlab_assets::load;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use serde_json::json;

use super::diff::read_light;
use super::options::{BackendChoice, Overrides, build_warning};
use super::regress::not_negative;
use super::report::closing;
use super::variants::{Combination, Vary, combinations, vary};
use super::{CHECK_FAILED, Outcome, warn};
use crate::backend::Backend;
use crate::measure::Rounds;
use crate::records::{COMPARE, Results};
use crate::report::decision::decide;
use crate::report::folder::{Output, PAGE};
use crate::report::rows::grouped;
use crate::report::{self, tables};
use crate::studies::{ErrorReference, Recorder, Subject, Sweep, Variant, blank_results};

/// Seconds of timing for each variant, the control included.
pub(super) const SECONDS_A_VARIANT: f64 = 5.0;
const MOST_SECONDS: f64 = 60.0;

/// For each key whose values only approximate one answer, the settings that give it exactly.
const EXACT: [(&str, &[&str]); 9] = [
    ("shading", &["shading=fragment"]),
    ("space", &["space=world"]),
    ("exponent", &["exponent=pow"]),
    ("viewer", &["viewer=local"]),
    ("fog_distance", &["fog_distance=fragment"]),
    ("fog_function", &["fog_function=formula"]),
    ("normal_mapping", &["normal_mapping=world"]),
    ("table_size", &["exponent=pow", "fog_function=formula"]),
    ("table_bits", &["exponent=pow", "fog_function=formula"]),
];

const TEMPLATE: &str = include_str!("light_response.wgsl");
const SHADER_BYTES: u64 = 1 << 20;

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
        let first = &combinations[0].assignments;
        let first_with = |changes: &[String]| {
            let varied = [first, changes].concat();
            let loaded = load::scene(scene, &[&self.overrides.assignments[..], &varied].concat())?;
            settled(&loaded.scene, &varied, &backend)
        };
        let exact = without_shortcuts(first);
        let standard = self.standard(&exact, first_with)?;

        let mut variants = Vec::new();
        for Combination { name, assignments, loaded } in &combinations {
            variants.push(Variant::new(name, settled(&loaded.scene, assignments, &backend)?));
        }
        for path in grouped(&self.shader, |path| *path) {
            variants.push(shaded(path[0], first_with(&exact)?, &backend)?);
        }
        notes.extend(cautions(&combinations, &backend));
        notes.iter().for_each(|note| warn(note));
        notes.extend(build_warning());

        let seconds = (SECONDS_A_VARIANT * (variants.len() + 1) as f64).min(MOST_SECONDS);
        let every: Vec<_> = (0..variants.len()).collect();
        let case =
            Sweep { name: "", axis: "" }.case(1.0, variants).against(standard).showing(&every);
        let against = format!("Error is against {}.", case.standard.name());

        let name = &combinations[0].loaded.name;
        let blank = match &backend {
            Backend::Gpu(gpu) => blank_results(name, COMPARE, &Backend::cpu(), Some(gpu)),
            other => blank_results(name, COMPARE, other, None),
        };
        let mut recorder =
            Recorder::new(Results { notes, studies: vec![COMPARE.into()], ..blank }, [backend])?;
        recorder.study = COMPARE;
        recorder.measure(&case, Rounds::within(self.budget.unwrap_or(seconds)))?;

        let Recorder { mut results, attachments, .. } = recorder;
        let decision = decide(&results.rows_of(COMPARE), self.max_error);
        results.decision = Some(decision.clone());
        report::write(output, &mut results, attachments)?;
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
            "truth": case.standard.name(),
            "rows": results.rows,
            "warnings": results.notes,
        });
        Ok(Outcome { text, json, status: if results.passed() { 0 } else { CHECK_FAILED } })
    }

    /// `exact` are the changes that undo the first variant's shortcuts.
    fn standard(
        &self,
        exact: &[String],
        first_with: impl Fn(&[String]) -> Result<Scene>,
    ) -> Result<ErrorReference> {
        let drawn = |backend: Backend, changes: &[String]| {
            let scene = first_with(changes)?;
            backend.ignored(&scene).iter().for_each(|part| warn(&format!("--truth: {part}")));
            let with = if changes.is_empty() { "" } else { " with " };
            let name = format!(
                "the first variant{with}{}, drawn by {}",
                changes.join(" "),
                backend.name()
            );
            Ok(ErrorReference::picture(&name, move || backend.render(&scene)))
        };
        let path = Path::new(&self.truth);
        match self.truth.as_str() {
            "first" => Ok(ErrorReference::First),
            "reference" if exact.is_empty() => Ok(ErrorReference::First),
            "reference" => drawn(Backend::Reference, exact),
            "raytrace" => drawn(Backend::Raytrace, exact),
            "radiosity" => drawn(Backend::Radiosity, exact),
            words if words.contains('=') && !path.exists() => drawn(
                Backend::Reference,
                &words.split_whitespace().map(String::from).collect::<Vec<_>>(),
            )
            .map_err(|error: Error| Error::new(format_args!("--truth {words}: {error}"))),
            name if files::extension(path).is_empty() && !path.exists() => {
                Err(Error::new(format_args!(
                    "--truth {name}: expected reference, first, raytrace, radiosity, an image file or KEY=VALUE"
                )))
            }
            _ => {
                let (image, scene) = (read_light(path)?.0, first_with(&[])?);
                let (width, height) = (image.width, image.height);
                if (width, height) != (scene.width, scene.height) {
                    return Err(Error::in_file(
                        path,
                        format_args!(
                            "is {width}×{height}, and the first variant {}×{}; add --set image.width={width} --set image.height={height}",
                            scene.width, scene.height
                        ),
                    ));
                }
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                Ok(ErrorReference::picture(&name, move || Ok(image)))
            }
        }
    }
}

/// The scene under the fallback that the backend takes, which may not overrule a varied key.
fn settled(scene: &Scene, varied: &[String], backend: &Backend) -> Result<Scene> {
    let mut scene = backend.choose(scene)?.scene.into_owned();
    for (key, value) in
        varied.iter().filter_map(|word| word.strip_prefix("technique.")?.split_once('='))
    {
        scene.technique = scene.technique.with(key, value).unwrap_or(scene.technique);
    }
    scene.validate()?;
    Ok(scene)
}

/// The scene under the user's own lighting function.
fn shaded(path: &Path, scene: Scene, backend: &Backend) -> Result<Variant> {
    let Backend::Gpu(gpu) = backend else {
        return Err(Error::new(format_args!(
            "--shader runs on gpu, and not on --backend {}",
            backend.name()
        )));
    };
    let name = path.display().to_string();
    let wgsl = files::read_text(path, SHADER_BYTES)?;
    let formulas = gpu_impl::Shaders::default().formulas(gpu_impl::Float::F32);
    lightlab_shader::validate_light_response(&wgsl, &name, &formulas)?;
    let gpu = gpu.with_light_response(&wgsl);
    let frame =
        Backend::Gpu(gpu.clone()).render(&scene).map_err(|error| Error::in_file(path, error))?;
    if let Some(at) = frame.pixels.iter().position(|pixel| pixel.iter().any(|value| value.is_nan()))
    {
        let (x, y) = (at as u32 % frame.width, at as u32 / frame.width);
        let usual = "the usual causes are pow of a negative number, and normalize of zero";
        return Err(Error::in_file(path, format_args!("gives NaN at pixel ({x}, {y}); {usual}")));
    }
    Ok(Variant { name: format!("shader={name}"), subject: Subject::Shaded(Box::new(scene), gpu) })
}

/// What undoes the shortcuts among these, so that listing one first does not make it the truth.
fn without_shortcuts(assignments: &[String]) -> Vec<String> {
    let keys =
        assignments.iter().filter_map(|word| word.strip_prefix("technique.")?.split('=').next());
    let exact =
        keys.filter_map(|key| EXACT.iter().find(|exact| exact.0 == key)).flat_map(|exact| exact.1);
    let changes = exact.map(|setting| format!("technique.{setting}"));
    once_each(changes.filter(|change| !assignments.contains(change)))
}

fn once_each(texts: impl Iterator<Item = String>) -> Vec<String> {
    grouped(texts, String::clone).into_iter().map(|mut same| same.remove(0)).collect()
}

fn cautions(combinations: &[Combination], backend: &Backend) -> Vec<String> {
    let size = |each: &Combination| (each.loaded.scene.width, each.loaded.scene.height);
    let is_resized = combinations.iter().any(|each| size(each) != size(&combinations[0]));
    let resized =
        "The variants differ in size, so each is stretched to the truth's before it is judged.";
    let warnings = combinations.iter().flat_map(|Combination { loaded, .. }| {
        [loaded.warnings.clone(), backend.ignored(&loaded.scene)].concat()
    });
    once_each(
        warnings
            .map(|warning| format!("Scene warning: {warning}."))
            .chain(is_resized.then(|| resized.into())),
    )
}
