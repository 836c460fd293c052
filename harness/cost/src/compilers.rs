//! The compilers that this machine has, each with its worker and its memory of what it has compiled.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use lightlab_common::error::{Error, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::catalog::{self, INSTALLED, MODELS};
use crate::figures::{self, Figures};
use crate::mesa::Launch;
use crate::process::{Answer, Process};
use crate::protocol::{Executable, Job, Stage, Statistics};
use crate::translate::Wgsl;

/// What to do if no compiler is found.
const HOW_TO_GET_ONE: &str = "On Linux, install Mesa's Vulkan drivers (mesa-vulkan-drivers) for \
AMD's GPUs, or run lightlab's scripts/unpack-mesa for AMD's, Adreno, Apple's and NVIDIA's.";

/// Names the GPUs to look for when the caller names none, between commas.
const GPUS_VARIABLE: &str = "LIGHTLAB_GPUS";
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// A GPU that shaders can be compiled for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gpu {
    /// Such as `rdna2`.
    pub name: String,
    /// Its maker and its architecture.
    pub description: String,
    /// The driver's name and version. Figures from different compilers are not comparable.
    pub compiler: String,
    /// What its figures count.
    pub units: String,
}

impl Gpu {
    /// Whether its cycles are a throughput, so that they can be summed over a frame.
    pub fn cycles_add_up(&self) -> bool {
        MODELS.iter().any(|model| model.name == self.name && model.driver.cycles_add_up)
    }
}

/// One stage of a pipeline, compiled for one GPU.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Compiled {
    pub stage: Stage,
    pub figures: Figures,
    /// The assembly, if it was asked for and the compiler gives it.
    pub isa: Option<String>,
    pub(crate) statistics: Statistics,
}

/// The compilers for some GPUs. Each runs in a child process, and compiles no shader twice.
pub struct Compilers {
    all: Vec<Compiler>,
    /// By a pipeline's text and constants, so that none is parsed twice.
    jobs: Mutex<HashMap<(String, String), Result<Job>>>,
    time_limit: Duration,
    wants_isa: bool,
}

struct Compiler {
    gpu: Gpu,
    launch: Launch,
    state: Mutex<State>,
}

struct State {
    /// After a failure, or many jobs, the next job starts a new one.
    process: Option<Process>,
    compiled: HashMap<Job, Result<Vec<Compiled>>>,
}

impl Compilers {
    /// Starts the compilers for the GPUs of these names or vendors, or for every GPU that has one.
    ///
    /// `lightlab` is the path of the `lightlab` command, in which each compiler runs.
    ///
    /// # Errors
    ///
    /// If a name is unknown. If a name has no compiler, or there is none at all, the error
    /// [`is_no_adapter`](Error::is_no_adapter).
    pub fn find(lightlab: impl AsRef<Path>, gpus: &[impl AsRef<str>]) -> Result<Self> {
        let lightlab = lightlab.as_ref();
        let lightlab: PathBuf =
            lightlab.canonicalize().map_err(|it| Error::in_file(lightlab, it))?;
        let required: Vec<_> =
            gpus.iter().map(|name| catalog::named(name.as_ref())).collect::<Result<_>>()?;
        let wanted = if required.is_empty() { wanted_by_default()? } else { required.concat() };
        let names: Vec<_> = catalog::all_names().filter(|name| wanted.contains(name)).collect();
        let started: Vec<_> =
            names.par_iter().map(|name| Compiler::start(name, &lightlab)).collect();
        for group in &required {
            let own = || names.iter().zip(&started).filter(|(name, _)| group.contains(name));
            if let (Some((name, Err(cause))), true) = (own().next(), own().all(|it| it.1.is_err()))
            {
                let message =
                    format!("there is no compiler for `{name}`: {cause}. {HOW_TO_GET_ONE}");
                return Err(Error::no_adapter(message));
            }
        }
        let all: Vec<_> = started.into_iter().flatten().collect();
        if all.is_empty() {
            let limit =
                std::env::var(GPUS_VARIABLE).map(|list| format!(" with {GPUS_VARIABLE}={list}"));
            let message =
                format!("no GPU compiler was found{}. {HOW_TO_GET_ONE}", limit.unwrap_or_default());
            return Err(Error::no_adapter(message));
        }
        Ok(Self { all, jobs: Mutex::default(), time_limit: TIME_LIMIT, wants_isa: false })
    }

    /// Stops a compiler that takes longer than this over one shader. The default is 30 seconds.
    #[must_use]
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Keeps each shader's assembly too.
    #[must_use]
    pub fn isa(self, wants_isa: bool) -> Self {
        Self { wants_isa, ..self }
    }

    /// The GPUs that have a compiler.
    pub fn gpus(&self) -> impl Iterator<Item = &Gpu> {
        self.all.iter().map(|compiler| &compiler.gpu)
    }

    /// For each of [`Self::gpus`], the stages of the pipeline.
    #[doc(hidden)]
    pub fn pipeline(&self, wgsl: &Wgsl) -> Vec<Result<Vec<Compiled>>> {
        let jobs = || self.jobs.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (wgsl.source.clone(), format!("{:?}", wgsl.constants));
        let known = jobs().get(&key).cloned();
        let job = known.unwrap_or_else(|| wgsl.job());
        jobs().insert(key, job.clone());
        match job {
            Ok(job) => self.all.par_iter().map(|compiler| compiler.compile(&job, self)).collect(),
            Err(error) => vec![Err(error); self.all.len()],
        }
    }

    /// The stages of the job, on the one of [`Self::gpus`] at this index.
    pub(crate) fn compile_for(&self, gpu: usize, job: &Job) -> Result<Vec<Compiled>> {
        self.all[gpu].compile(job, self)
    }
}

fn wanted_by_default() -> Result<Vec<&'static str>> {
    let Ok(list) = std::env::var(GPUS_VARIABLE) else { return Ok(catalog::all_names().collect()) };
    let names = list.split(',').map(str::trim).filter(|name| !["", "none"].contains(name));
    let groups: Result<Vec<_>> = names.map(catalog::named).collect();
    Ok(groups.map_err(|error| Error::new(format_args!("{GPUS_VARIABLE}: {error}")))?.concat())
}

impl Compiler {
    /// Under the first driver that starts. If none does, the error is the first one's.
    fn start(name: &str, lightlab: &Path) -> Result<Self> {
        let model = MODELS.iter().find(|model| model.name == name);
        let launches = match model {
            Some(model) => Launch::all_for(model, lightlab),
            None => vec![Launch::installed(lightlab)],
        };
        let mut first_error = None;
        for launch in launches {
            let (process, device) = match Process::start(&launch, TIME_LIMIT) {
                Ok(started) => started,
                Err(error) => {
                    first_error.get_or_insert(error);
                    continue;
                }
            };
            let gpu = Gpu {
                name: model.map_or(INSTALLED, |model| model.name).into(),
                description: model.map_or(device.name, |model| model.description.into()),
                compiler: device.compiler,
                units: model.map_or("the units are its driver's", |it| it.driver.units).into(),
            };
            let state = Mutex::new(State { process: Some(process), compiled: HashMap::new() });
            return Ok(Self { gpu, launch, state });
        }
        Err(first_error.unwrap_or_else(|| Error::new("no Mesa with its driver was found")))
    }

    fn compile(&self, job: &Job, options: &Compilers) -> Result<Vec<Compiled>> {
        let is_plain = !job.wants_listings;
        let job = Job { wants_listings: job.wants_listings || options.wants_isa, ..job.clone() };
        let State { process, compiled } =
            &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let compile = |job: &Job| {
            let mut own = match process.take() {
                Some(own) => own,
                None => Process::start(&self.launch, TIME_LIMIT)?.0,
            };
            let Answer { value, printed } = own.compile(job, options.time_limit)?;
            *process = Some(own).filter(Process::is_fresh);
            let read = |mut executable: Executable| {
                if executable.listings.is_empty() {
                    executable.listings = figures::printed_listings(&printed, executable.stage);
                }
                let isa = figures::listing(&executable, "assembly").filter(|_| options.wants_isa);
                let (isa, figures) = (isa.map(Into::into), figures::read(&executable, is_plain));
                Compiled {
                    stage: executable.stage,
                    figures,
                    isa,
                    statistics: executable.statistics,
                }
            };
            Ok(value.into_iter().map(read).collect())
        };
        compiled.entry(job).or_insert_with_key(compile).clone()
    }
}
