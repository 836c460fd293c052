//! The audit of a project: `lightlab.toml`, the command's options laid over it, and the files that
//! the command writes for CI.

mod baseline;
mod config;
mod outputs;

use std::path::{Path, PathBuf};

pub(crate) use config::FILE_NAME;
use config::{Config, Stored};
use lightlab_common::error::Result;
use lightlab_common::files::{self, Destination};
use lightlab_shader::front;
pub use outputs::ReportFiles;

use crate::audit::{self, Options, Report};
use crate::diagnostic::Status;

/// Audits a project as its `lightlab.toml` says, with the findings that the file accepts marked so.
///
/// # Errors
///
/// If the file is not valid, or a path in it cannot be read.
pub fn project(lightlab_toml: impl AsRef<Path>) -> Result<Report> {
    let stored = Stored::read(lightlab_toml.as_ref())?;
    let options = stored.config.apply(Options::default(), stored.folder())?;
    audit::paths(stored.config.paths_from(stored.folder()), &options)
}

/// How a `lightlab.toml` says to read shaders, if it stood in `folder`.
pub(crate) fn settings_in(lightlab_toml: &Path, folder: &Path) -> Result<front::Settings> {
    Ok(Stored::read(lightlab_toml)?.config.apply(Options::default(), folder)?.settings)
}

/// How a command was told to read shaders. It is laid over their `lightlab.toml`.
#[derive(Debug, Default)]
pub struct Reading {
    /// `-I`.
    pub include: Vec<PathBuf>,
    /// `-D`.
    pub defines: Vec<String>,
    /// `--prelude`.
    pub preludes: Vec<PathBuf>,
    /// `--function`.
    pub functions: Vec<String>,
    /// Each is `NAME=LOW..HIGH`.
    pub ranges: Vec<String>,
    /// `f32` or `f16`.
    pub precision: Option<String>,
    /// `--seed`.
    pub seed: u64,
}

impl Reading {
    /// The options, with those of the nearest `lightlab.toml` above `path`, or above here. Its ranges
    /// are for all the project's functions, so one that is not taken here is no typo.
    pub fn options(&self, path: &Path) -> Result<Options> {
        let stored = Stored::nearest(Some(path)).as_deref().map(Stored::read).transpose()?;
        let mut options = self.over(stored.as_ref())?;
        options.over_project = Some(self.over(None)?.settings);
        options.project_ranges = options.ranges.len() - self.as_config()?.ranges.len();
        Ok(options)
    }

    /// The functions of these paths, under the options of the first.
    pub fn read(&self, paths: &[PathBuf]) -> Result<Vec<front::Function>> {
        let options = self.options(paths.first().map_or(Path::new("."), PathBuf::as_path))?;
        front::Project::new(paths, &options.settings).load()
    }

    fn over(&self, stored: Option<&Stored>) -> Result<Options> {
        let mut options = Options::default().seed(self.seed);
        if let Some(stored) = stored {
            options = stored.config.apply(options, stored.folder())?;
        }
        options = self.as_config()?.apply(options, Path::new(""))?;
        Ok(self.functions.iter().fold(options, |options, name| options.function(name)))
    }

    fn as_config(&self) -> Result<Config> {
        let mut ranges = toml::Table::new();
        for range in &self.ranges {
            let (name, low, high) = audit::parse_range(range)?;
            ranges.insert(name, vec![low, high].into());
        }
        Ok(Config {
            include: self.include.clone(),
            defines: self.defines.clone(),
            preludes: self.preludes.clone(),
            precision: self.precision.clone(),
            ranges,
            ..Config::default()
        })
    }
}

/// What `lightlab audit` was asked to do.
#[derive(Debug, Default)]
pub struct Request {
    /// The files and folders that were named.
    pub paths: Vec<PathBuf>,
    /// How to read them.
    pub reading: Reading,
    /// The file to use in place of the nearest `lightlab.toml`.
    pub config: Option<PathBuf>,
    /// Whether to accept today's findings and skips.
    pub init: bool,
    /// The folder of the cache, if one is to be used.
    pub cache: Option<PathBuf>,
    /// The reports for CI.
    pub files: ReportFiles,
}

/// The report, and what `--init` did.
pub struct Audited {
    /// The audit.
    pub report: Report,
    /// A sentence for the user.
    pub note: Option<String>,
}

impl Request {
    /// Audits, and then writes every file that was asked for, or none.
    pub fn run(&self) -> Result<Audited> {
        let stored = self.stored()?;
        let options = Options {
            cache: self.cache.clone(),
            ..self.reading.over(stored.as_ref())?.progress(true)
        };
        let given = Config { paths: self.paths.clone(), ..self.reading.as_config()? };
        let paths = match &stored {
            _ if !self.paths.is_empty() => self.paths.clone(),
            Some(stored) => stored.config.paths_from(stored.folder()),
            None => vec![".".into()],
        };
        let config = self.init.then(|| Destination::updating(self.config_path(stored.as_ref())));
        files::check_all(config.iter().chain(&self.files.destinations()))?;
        let mut audited = Audited { report: audit::paths(paths, &options)?, note: None };
        if audited.report.examination().status() != Status::NothingExamined {
            self.write(&mut audited, stored.as_ref(), &given)?;
        }
        Ok(audited)
    }

    /// The file that `--config` names; or the nearest above the first path, or above here.
    fn stored(&self) -> Result<Option<Stored>> {
        let path = match &self.config {
            Some(path) => Some(path.clone()).filter(|path| !self.init || path.exists()),
            None => Stored::nearest(self.paths.first().map(PathBuf::as_path)),
        };
        path.as_deref().map(Stored::read).transpose()
    }

    /// The file that `--init` writes.
    fn config_path(&self, stored: Option<&Stored>) -> PathBuf {
        let path = stored.map(|stored| &stored.path).or(self.config.as_ref());
        path.map_or(FILE_NAME.into(), Clone::clone)
    }

    fn write(&self, audited: &mut Audited, stored: Option<&Stored>, given: &Config) -> Result<()> {
        let (report, mut written) = (&mut audited.report, Vec::new());
        if self.init {
            let path = self.config_path(stored);
            let (bytes, count) = baseline::contents(&path, stored, given, report)?;
            baseline::accept_all(report);
            audited.note = Some(match count {
                0 => format!("{} has no finding to add, and no skip.", path.display()),
                _ => format!(
                    "{} gained {count} [[accept]]. Review each: fix it, or give it its own reason.",
                    path.display()
                ),
            });
            written.extend(bytes.map(|bytes| (Destination::updating(path), bytes)));
        }
        written.extend(self.files.contents(&report.examination())?);
        files::write_all(written.iter().map(|(file, bytes)| (file.clone(), &bytes[..])))
    }
}
