//! What `lightlab cost` finds: a row for each shader and GPU. Its JSON is these types.

use std::path::Path;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use serde::{Deserialize, Serialize};

use crate::compilers::{Compiled, Gpu};
use crate::figures::Figures;

/// The format version of the JSON.
const VERSION: u32 = 1;
const LARGEST_FILE: u64 = 256 << 20;

/// What a reader of any figure must know.
const LEAVES_OUT: &str = "These are static estimates by each compiler, not measurements, and compare \
only on one GPU.\nThey leave out memory: a texture fetch is counted, but its time is not.\nIn \
instructions, both sides of a branch count, and a loop that is not unrolled counts once. In cycles, \
the compiler guesses.";

/// The compiled cost of some shaders.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Of this format.
    pub version: u32,
    /// What the figures are, and what they leave out.
    pub note: String,
    /// The GPUs that were compiled for.
    pub gpus: Vec<Gpu>,
    /// One for each shader and GPU.
    pub rows: Vec<Row>,
    /// What has no row, and why.
    pub skipped: Vec<Skipped>,
}

/// One function, or one stage of a scene's pipeline, on one GPU.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The GPU's name.
    pub gpu: String,
    /// The compiler's name and version.
    pub compiler: String,
    /// The function, as the source spells it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// The file that defines the function.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line of its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// For a scene: the material and the pass that the pipeline draws.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pipeline: Option<String>,
    /// For a scene: `vertex` or `fragment`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<String>,
    /// For a scene: the vertices or the pixels that the stage shades in one frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invocations: Option<usize>,
    /// The estimates.
    #[serde(flatten)]
    pub figures: Figures,
    /// The assembly, if it was asked for. A function's includes the code that makes its inputs and
    /// keeps its results.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isa: Option<String>,
}

/// A shader that could not be compiled.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The function, or the scene's pipeline.
    pub function: String,
    /// The file that defines the function.
    pub file: Option<String>,
    /// The GPU whose compiler failed, or `None` if the shader reached no compiler.
    pub gpu: Option<String>,
    /// Why.
    pub reason: String,
}

#[doc(hidden)]
impl Report {
    pub fn new<'a>(gpus: impl Iterator<Item = &'a Gpu>) -> Self {
        let (gpus, rows, skipped) = (gpus.cloned().collect(), Vec::new(), Vec::new());
        Self { version: VERSION, note: LEAVES_OUT.into(), gpus, rows, skipped }
    }

    /// The report that a file holds as JSON, or `None` if the path is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        if !path.is_file() {
            return Ok(None);
        }
        let json =
            serde_json::from_str::<serde_json::Value>(&files::read_text(path, LARGEST_FILE)?);
        let Some(json) =
            json.ok().filter(|json| json.get("skipped").and(json.get("gpus")).is_some())
        else {
            return Ok(None);
        };
        if json["version"] != VERSION {
            let cause = format!(
                "has format version {}, and this lightlab reads {VERSION}",
                json["version"]
            );
            return Err(Error::in_file(path, cause));
        }
        serde_json::from_value(json).map(Some).map_err(|error| Error::in_file(path, error))
    }

    pub fn extend(&mut self, rows: impl IntoIterator<Item = Result<Row, Skipped>>) {
        for row in rows {
            match row {
                Ok(row) => self.rows.push(row),
                Err(skipped) => self.skipped.push(skipped),
            }
        }
    }
}

#[doc(hidden)]
impl Row {
    /// The function's or the pipeline's.
    pub fn name(&self) -> &str {
        self.function.as_deref().or(self.pipeline.as_deref()).unwrap_or_default()
    }

    /// A row for each stage of a scene's pipeline on one GPU, or why there is none.
    pub fn of_pipeline(
        name: &str,
        gpu: &Gpu,
        stages: Result<Vec<Compiled>>,
        invocations: impl Fn(&Compiled) -> usize,
    ) -> Vec<Result<Self, Skipped>> {
        let blank = Self { pipeline: Some(name.into()), ..Self::default() };
        let row = |compiled: Compiled| {
            let (stage, invocations) = (compiled.stage.name().into(), invocations(&compiled));
            Self { stage: Some(stage), invocations: Some(invocations), ..blank.clone() }
                .on(gpu, Ok(compiled))
        };
        match stages {
            Ok(stages) => stages.into_iter().map(row).collect(),
            Err(error) => vec![blank.on(gpu, Err(error))],
        }
    }

    /// This row with what one GPU's compiler gave.
    pub(crate) fn on(&self, gpu: &Gpu, compiled: Result<Compiled>) -> Result<Self, Skipped> {
        let Compiled { figures, isa, .. } = compiled
            .map_err(|error| Skipped { gpu: Some(gpu.name.clone()), ..self.skipped(&error) })?;
        Ok(Self {
            gpu: gpu.name.clone(),
            compiler: gpu.compiler.clone(),
            figures,
            isa,
            ..self.clone()
        })
    }

    pub(crate) fn skipped(&self, cause: &Error) -> Skipped {
        let (function, file) = (self.name().into(), self.file.clone());
        Skipped { function, file, gpu: None, reason: cause.to_string() }
    }
}
