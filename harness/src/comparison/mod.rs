//! `compare`: times variants of the user's scene, measures each against a truth, and picks one.

mod truth;
mod variants;

use std::path::{Path, PathBuf};

use lighting_core::scene::Scene;
use lightlab_assets::load;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_report::decision::decide;
use lightlab_report::records::{Attachment, Results};
use lightlab_report::rows::distinct;
pub use truth::read_light;
pub use variants::{Combination, Vary, combinations, vary};

use crate::backend::Backend;
use crate::experiment::{Recorder, Subject, Sweep, Variant, blank_results};
use crate::measure::Rounds;

/// What a comparison's rows have in place of a study's name.
pub const COMPARE: &str = "compare";

pub struct Comparison<'a> {
    pub scene: &'a str,
    pub overrides: &'a [String],
    pub combinations: &'a [Combination],
    pub shaders: &'a [PathBuf],
    pub truth: &'a str,
    pub max_error: Option<f64>,
    pub seconds: Option<f64>,
}

impl Comparison<'_> {
    pub fn run(
        &self,
        backend: Backend,
        notes: Vec<String>,
        warn: fn(&str),
    ) -> Result<(Results, Vec<Attachment>)> {
        let first = &self.combinations[0].assignments;
        let first_with = |changes: &[String]| {
            let varied = [first, changes].concat();
            let loaded = load::scene(self.scene, &[self.overrides, &varied].concat())?;
            settled(&loaded.scene, &varied, &backend)
        };
        let exact = truth::without_shortcuts(first);
        let reference = truth::error_reference(self.truth, warn, &exact, first_with)?;
        let mut variants = Vec::new();
        for Combination { name, assignments, loaded } in self.combinations {
            variants.push(Variant::new(name, settled(&loaded.scene, assignments, &backend)?));
        }
        for path in distinct(self.shaders) {
            variants.push(shaded(path, first_with(&exact)?, &backend)?);
        }

        let seconds = (SECONDS_A_VARIANT * (variants.len() + 1) as f64).min(MOST_SECONDS);
        let every: Vec<_> = (0..variants.len()).collect();
        let case =
            Sweep { name: "", axis: "" }.case(1.0, variants).against(reference).showing(&every);
        let name = &self.combinations[0].loaded.name;
        let blank = match &backend {
            Backend::Gpu(gpu) => blank_results(name, COMPARE, &Backend::cpu(), Some(gpu)),
            other => blank_results(name, COMPARE, other, None),
        };
        let mut recorder =
            Recorder::new(Results { notes, studies: vec![COMPARE.into()], ..blank }, [backend])?;
        recorder.study = COMPARE;
        recorder.measure(&case, Rounds::within(self.seconds.unwrap_or(seconds)))?;
        let Recorder { mut results, attachments, .. } = recorder;
        results.decision = Some(decide(&results.rows_of(COMPARE), self.max_error));
        Ok((results, attachments))
    }
}

/// Seconds of timing for each variant, the control included.
pub const SECONDS_A_VARIANT: f64 = 5.0;

const MOST_SECONDS: f64 = 60.0;

const SHADER_BYTES: u64 = 1 << 20;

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

pub fn cautions(combinations: &[Combination], backend: &Backend) -> Vec<String> {
    let size = |each: &Combination| (each.loaded.scene.width, each.loaded.scene.height);
    let is_resized = combinations.iter().any(|each| size(each) != size(&combinations[0]));
    let resized =
        "The variants differ in size, so each is stretched to the truth's before it is judged.";
    let warnings = combinations.iter().flat_map(|Combination { loaded, .. }| {
        [loaded.warnings.clone(), backend.ignored(&loaded.scene)].concat()
    });
    distinct(
        warnings
            .map(|warning| format!("Scene warning: {warning}."))
            .chain(is_resized.then(|| resized.into())),
    )
}
