//! The `cost` command's options and output.

use std::collections::hash_map::{Entry, HashMap};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use lightlab_assets::{MODEL_EXTENSIONS, scenes};
use lightlab_check::project::Reading;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::listed;
use lightlab_common::progress::Progress;
use lightlab_common::{files, stderr};
use lightlab_cost::{Compiled, Compilers, Report, Row, Skipped};
use rayon::prelude::*;

use super::options::Overrides;
use super::outcome::{BAD_INPUT, NO_FUNCTION, Outcome, warn};
use super::sources::Sources;
use crate::backend::Backend;
use crate::comparison::Costing;
use crate::experiment::pipelines;

/// A run of more functions than this shows a progress bar.
const MOST_WITHOUT_PROGRESS: usize = 20;

#[derive(Args)]
pub struct Cost {
    /// Shader files and folders; or one scene: a built-in name, a .toml scene, or a model
    #[arg(value_name = "FILE|SCENE", required = true)]
    paths: Vec<PathBuf>,
    /// A GPU or a vendor to compile for, such as rdna2 or amd; may be repeated [default: all that
    /// `list` shows]
    #[arg(long, value_name = "NAME")]
    gpu: Vec<String>,
    /// Print the assembly too
    #[arg(long)]
    isa: bool,
    #[command(flatten)]
    sources: Sources,
    /// Compile only the functions of this name
    #[arg(long, value_name = "NAME")]
    function: Vec<String>,
    /// Taken as `audit` takes it, but changes nothing: a compiler is told nothing about an input
    #[arg(long, value_name = "NAME=LOW..HIGH")]
    range: Vec<String>,
    #[command(flatten)]
    overrides: Overrides,
    /// Stop a compiler that takes longer than this over one shader
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..))]
    time_limit: u64,
}

/// The compilers for these GPUs, or for all that have one. They run in this very program.
pub fn compilers(gpus: &[String]) -> Result<Compilers> {
    Compilers::find(std::env::current_exe().map_err(Error::new)?, gpus)
}

/// The same; or, if none was named and none is found, why there will be no compiled cost.
pub fn optional_compilers(gpus: &[String]) -> Result<(Option<Compilers>, Option<String>)> {
    match compilers(gpus) {
        Err(error) if gpus.is_empty() && error.is_no_adapter() => {
            let note = format!("There is no compiled cost, because {error}");
            warn(&note);
            Ok((None, Some(note)))
        }
        found => Ok((Some(found?), None)),
    }
}

/// The compilers for a comparison on this backend, with `--gpu`'s among them; and why there are none.
pub fn costing(gpu: Option<String>, backend: &Backend) -> Result<(Costing, Option<String>)> {
    if backend.is_traced() {
        let error = format!("--gpu compares shaders, and {} runs none", backend.name());
        return gpu.map_or(Ok(Default::default()), |_| Err(Error::new(error)));
    }
    let Some(name) = gpu else {
        let (compilers, note) = optional_compilers(&[])?;
        return Ok((Costing { compilers, gpu: None }, note));
    };
    let names = |found: &Compilers| found.gpus().map(|gpu| gpu.name.clone()).collect::<Vec<_>>();
    let own = compilers(std::slice::from_ref(&name))?;
    let [gpu] = &names(&own)[..] else {
        return Err(Error::new(format_args!("--gpu {name}: name one of {}", listed(&names(&own)))));
    };
    let all = compilers(&[]).ok().filter(|all| names(all).contains(gpu));
    Ok((Costing { compilers: all.or(Some(own)), gpu: Some(gpu.clone()) }, None))
}

/// What the hidden command for a compiler's child process does.
pub fn serve() -> Result<Outcome> {
    lightlab_cost::serve().map_err(Error::new)?;
    Ok(Outcome::fine(String::new(), serde_json::Value::Null))
}

/// For each skipped function, whether the `lightlab.toml` above its file accepts that.
pub fn are_accepted(report: &Report) -> Result<Vec<bool>> {
    let (mut of_folder, mut answers) = (HashMap::new(), Vec::new());
    for Skipped { function, file, .. } in &report.skipped {
        let file = file.as_deref().unwrap_or(".");
        let options = match of_folder.entry(Path::new(file).parent()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Reading::default().options(file.as_ref())?),
        };
        answers.push(options.accepted_skip(file, function).is_some());
    }
    Ok(answers)
}

fn is_scene(path: &Path) -> bool {
    let extension = files::extension(path);
    // A bare word that names no folder is a built-in scene, or a typo in the name of one.
    let is_name = extension.is_empty() && path.iter().count() == 1 && !path.exists();
    is_name
        || scenes::built_in(&path.to_string_lossy()).is_some()
        || extension == "toml"
        || MODEL_EXTENSIONS.contains(&extension.as_str())
}

impl Cost {
    pub fn run(self) -> Result<Outcome> {
        let report = match (&self.paths[..], self.paths.iter().any(|path| is_scene(path))) {
            (_, false) => self.of_functions()?,
            ([scene], true) => self.of_scene(&scene.to_string_lossy())?,
            _ => {
                return Err(Error::new(
                    "give shaders or one scene, and not both or several scenes",
                ));
            }
        };
        // This command measures and does not judge, so a skip fails only `regress`.
        let mut status = 0;
        if report.rows.is_empty() && !report.skipped.is_empty() {
            stderr::line("error: nothing compiled");
            status = BAD_INPUT;
        } else if report.rows.is_empty() {
            warn(NO_FUNCTION);
        } else if are_accepted(&report)?.contains(&false) {
            warn(
                "not every function was compiled; `regress` fails on that, unless lightlab.toml accepts or excludes it",
            );
        }
        if self.isa && report.rows.iter().any(|row| row.isa.is_none()) {
            warn("a compiler gives no assembly");
        }
        let json = serde_json::to_value(&report).map_err(Error::new)?;
        Ok(Outcome { text: report.to_string(), json, status })
    }

    fn compilers(&self) -> Result<Compilers> {
        Ok(compilers(&self.gpu)?.isa(self.isa).time_limit(Duration::from_secs(self.time_limit)))
    }

    fn of_functions(&self) -> Result<Report> {
        if !self.overrides.assignments.is_empty() {
            return Err(Error::new("--set changes a scene; a shader takes -D NAME=VALUE"));
        }
        let (functions, ranges) = (self.function.clone(), self.range.clone());
        let functions =
            Reading { functions, ranges, ..self.sources.clone().into() }.read(&self.paths)?;
        let progress =
            (functions.len() > MOST_WITHOUT_PROGRESS).then(|| Progress::new(functions.len()));
        Ok(self.compilers()?.functions(&functions, progress.as_ref()))
    }

    fn of_scene(&self, scene: &str) -> Result<Report> {
        let Sources { include, define, prelude } = &self.sources;
        if include.len() + define.len() + prelude.len() + self.function.len() > 0 {
            return Err(Error::new(
                "-I, -D, --prelude and --function are for shaders, not for a scene",
            ));
        }
        let all = pipelines::of_frame(&self.overrides.load(scene)?.scene)?;
        let compilers = self.compilers()?;
        let compiled: Vec<_> =
            all.par_iter().map(|pipeline| compilers.pipeline(&pipeline.wgsl)).collect();
        let mut report = Report::new(compilers.gpus());
        for (pipeline, on_each) in all.iter().zip(compiled) {
            for (gpu, stages) in compilers.gpus().zip(on_each) {
                let invocations = |stage: &Compiled| pipeline.invocations(stage.stage);
                report.extend(Row::of_pipeline(&pipeline.name(), gpu, stages, invocations));
            }
        }
        Ok(report)
    }
}
