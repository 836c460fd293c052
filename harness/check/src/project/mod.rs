//! The audit of a project: `lightlab.toml`, the command's options laid over it, and the files that
//! the command writes for CI.

mod baseline;
mod config;
mod junit;
mod outputs;
mod sarif;

use std::path::{Path, PathBuf};

use config::{Config, FILE_NAME, Stored};
use lightlab_common::error::{Error, Result};
use lightlab_common::files::{self, Destination};
use lightlab_shader::front;

use crate::audit::{self, Options, Report};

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

/// How a command was told to read shaders. It is laid over their `lightlab.toml`.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Reading {
    pub include: Vec<PathBuf>,
    pub defines: Vec<String>,
    pub preludes: Vec<PathBuf>,
    pub functions: Vec<String>,
    /// Each is `NAME=LOW..HIGH`.
    pub ranges: Vec<String>,
    pub precision: Option<String>,
    pub seed: u64,
}

impl Reading {
    /// The options, with those of the nearest `lightlab.toml` above `path`, or above here. Its ranges
    /// are for all the project's functions, so one that is not taken here is no slip.
    pub fn options(&self, path: &Path) -> Result<Options> {
        let stored = Stored::nearest(Some(path)).as_deref().map(Stored::read).transpose()?;
        let mut options = self.over(stored.as_ref())?;
        options.project_ranges = options.ranges.len() - self.as_config()?.ranges.len();
        Ok(options)
    }

    /// The functions of these paths, under the options of the first.
    pub fn read(&self, paths: &[PathBuf]) -> Result<Vec<front::Function>> {
        let options = self.options(paths.first().map_or(Path::new("."), PathBuf::as_path))?;
        audit::read_named(|settings| front::read(paths, settings), &options.settings)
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
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Request {
    pub paths: Vec<PathBuf>,
    pub reading: Reading,
    pub config: Option<PathBuf>,
    pub init: bool,
    pub sarif: Option<PathBuf>,
    pub junit: Option<PathBuf>,
}

/// The report, and what `--init` did.
#[doc(hidden)]
pub struct Audited {
    pub report: Report,
    pub note: Option<String>,
}

impl Request {
    /// Audits, and then writes every file that was asked for, or none.
    pub fn run(&self) -> Result<Audited> {
        let stored = self.stored()?;
        let options = self.reading.over(stored.as_ref())?.progress(true);
        let given = Config { paths: self.paths.clone(), ..self.reading.as_config()? };
        let paths = match &stored {
            _ if !self.paths.is_empty() => self.paths.clone(),
            Some(stored) => stored.config.paths_from(stored.folder()),
            None => vec![".".into()],
        };
        let destinations = [
            self.init.then(|| Destination::updating(self.config_path(stored.as_ref()))),
            self.sarif.as_deref().map(outputs::sarif),
            self.junit.as_deref().map(outputs::junit),
        ];
        files::check_all(destinations.iter().flatten())?;
        let mut audited = Audited { report: audit::paths(paths, &options)?, note: None };
        if audited.report.examined() > 0 {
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
            for finding in report.functions.iter_mut().flat_map(|function| &mut function.findings) {
                finding.accepted.get_or_insert_with(|| baseline::REASON.into());
            }
            audited.note = Some(match count {
                0 => format!("{} has no finding to add.", path.display()),
                _ => format!(
                    "{} gained {count} [[accept]]. Review each: fix it, or give it its own reason.",
                    path.display()
                ),
            });
            written.extend(bytes.map(|bytes| (Destination::updating(path), bytes)));
        }
        if let Some(path) = &self.sarif {
            let document = serde_json::to_vec_pretty(&sarif::document(report));
            written.push((outputs::sarif(path), document.map_err(Error::new)?));
        }
        if let Some(path) = &self.junit {
            written.push((outputs::junit(path), junit::document(report)?));
        }
        files::write_all(written.iter().map(|(file, bytes)| (file.clone(), &bytes[..])))
    }
}
