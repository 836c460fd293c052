//! The user's own shaders: each is read, checked, and made a variant or the truth.

mod alignment;
mod caveats;
mod hazards;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use alignment::Alignment;
use caveats::FORMULAS;
use glam::DVec3;
use gpu_impl::{Float, Shaders};
use lighting_core::num::Interval;
use lighting_core::pipeline::plan::Plan;
use lighting_core::scene::{CustomLighting, Scene, Signature};
use lightlab_common::error::{Error, Result};
use lightlab_shader::front::{Project, Settings};
use lightlab_shader::response::{Evaluation, Evaluator, Response, declaration};

use crate::backend::Backend;
use crate::experiment::Variant;

/// A user's function, ready to draw a scene with.
pub struct Shader {
    /// As a variant is named.
    pub name: String,
    pub path: PathBuf,
    /// With all that it includes.
    pub wgsl: String,
    /// Its hazards, and what it cannot show of the scene.
    pub warnings: Vec<String>,
    signature: Signature,
    /// Or why only an adapter can run it.
    evaluator: Result<Arc<Evaluator>, String>,
}

/// A `light_response` that the evaluator cannot run, such as one that takes a derivative.
#[derive(Debug)]
struct AdapterOnly {
    wgsl: String,
}

impl CustomLighting for AdapterOnly {
    fn signature(&self) -> Signature {
        Signature::LightResponse
    }

    fn wgsl(&self) -> &str {
        &self.wgsl
    }

    fn has_reference(&self) -> bool {
        false
    }

    fn value(&self, _: &[f64]) -> [f64; 3] {
        unreachable!("the reference refuses this function")
    }

    fn bounds(&self, _: &[Interval]) -> [Interval; 3] {
        unreachable!("the reference refuses this function")
    }
}

impl Shader {
    pub fn read(
        path: &Path,
        settings: &Settings,
        evaluation: Evaluation,
        scene: &Scene,
    ) -> Result<Self> {
        let plan = Plan::new(scene);
        plan.require_lights_at_pixels().map_err(|error| Error::in_file(path, error))?;
        let response = find(path, settings, evaluation)?;
        let precision = if evaluation == Evaluation::F16 { " precision=f16" } else { "" };
        let name = format!("shader={}{precision}", path.display());
        let hazards = hazards::hazards(path, &response, evaluation, &plan)?;
        let mut warnings = caveats::of_source(path, &response, settings);
        warnings.extend(caveats::of_scene(response.signature, &plan));
        warnings.extend(hazards);
        let Response { signature, wgsl, evaluator, .. } = response;
        let evaluator = evaluator.map(Arc::new);
        Ok(Self { name, path: path.into(), wgsl, warnings, signature, evaluator })
    }

    /// The function, for a scene that the reference can draw.
    pub fn lighting(&self) -> Result<Arc<dyn CustomLighting>> {
        match &self.evaluator {
            Ok(evaluator) => Ok(evaluator.clone()),
            Err(cause) => Err(Error::in_file(
                &self.path,
                format_args!("the reference cannot run `{}`: {cause}", self.signature.name()),
            )),
        }
    }

    /// The scene lit by the function, as a variant that `backend` draws.
    pub fn variant(&mut self, scene: &Scene, backend: &Backend) -> Result<Variant> {
        let lighting = match (self.lighting(), backend) {
            (Ok(lighting), _) => lighting,
            (Err(error), Backend::Gpu(_)) if self.signature == Signature::LightResponse => {
                self.warnings.push(format!("{error}. So its picture is not checked."));
                Arc::new(AdapterOnly { wgsl: self.wgsl.clone() })
            }
            (Err(error), _) => return Err(error),
        };
        match backend {
            Backend::Gpu(gpu) if !gpu.adapter().f16 && self.wgsl.starts_with("enable f16;") => {
                let cause = "uses f16, which this adapter lacks; --backend reference draws it";
                return Err(Error::in_file(&self.path, cause));
            }
            Backend::Gpu(_) => {}
            _ => self.warnings.push(
                "The reference interprets a shader, so its time says nothing of its cost on a GPU."
                    .into(),
            ),
        }
        Ok(Variant::new(&self.name, Scene { custom_lighting: Some(lighting), ..scene.clone() }))
    }

    /// A warning for each operation that failed in a picture that the reference has drawn.
    pub fn faults(&self) -> Vec<String> {
        let faults = self.evaluator.iter().flat_map(|evaluator| evaluator.faults_drawn());
        let warnings = faults.map(|fault| {
            format!(
                "{}:{}: `{}` is undefined or overflows in the picture of {}. The reference draws \
                 no light there, and a GPU may draw anything.",
                fault.file, fault.line, fault.operation, self.name
            )
        });
        warnings.collect()
    }
}

/// The scene as a function that returns 0 would draw it.
pub fn unlit(scene: &Scene) -> Variant {
    let mut scene = scene.clone();
    for light in &mut scene.lights {
        (light.color, light.specular) = (DVec3::ZERO, None);
    }
    Variant::new("no light", scene)
}

/// Which function each of the files defines.
pub fn signatures<'a>(
    paths: impl Iterator<Item = &'a Path>,
    given: &Settings,
) -> Result<Vec<Signature>> {
    paths.map(|path| Ok(find(path, given, Evaluation::F32)?.signature)).collect()
}

/// The file's function, which can call the formulas.
fn find(path: &Path, given: &Settings, evaluation: Evaluation) -> Result<Response> {
    let formulas = Shaders::default().formulas(Float::F32);
    // A `light_response` may have a helper that is named `brdf`.
    let signatures = [Signature::LightResponse, Signature::Brdf];
    let stands_alone = given.include_dirs.is_empty() && given.preludes.is_empty();
    for signature in signatures {
        let mut project = Project::new([path], given).with_file(FORMULAS, &formulas);
        // A name is looked for in the formulas last. But a `light_response` on its own means the
        // formula, whatever the files beside it declare.
        if signature == Signature::LightResponse && stands_alone {
            project.settings.preludes.push(FORMULAS.into());
        }
        if let Some(response) = Response::read(path, &project, signature, evaluation)? {
            return Ok(response);
        }
    }
    let [response, brdf] = signatures.map(declaration);
    Err(Error::new(format_args!("{} must define `{response}` or `{brdf}`", path.display())))
}
