//! `lightlab.toml`: where a project's shaders are, how they are built, the ranges of their inputs,
//! and the findings and skips that it has accepted.
//!
//! A new key is optional, so it needs no new version. A version is for a key whose meaning changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glob::Pattern;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_shader::front::{self, Substitution};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::audit::{self, Accepted, Kind, Options, Precision};

pub const FILE_NAME: &str = "lightlab.toml";
pub const VERSION: u32 = 1;
pub const LARGEST_FILE: u64 = 4 << 20;

/// The `kind` of an `[[accept]]` that is for a function which is not examined.
pub const SKIPPED: &str = "skipped";

/// The file's keys. The command's options fill in one too, which is laid over the file's.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub paths: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub include: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub defines: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub preludes: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sets: BTreeMap<String, Vec<String>>,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub substitutions: Table,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub ranges: Table,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accept: Vec<Entry>,
}

/// One `[[accept]]` table.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub file: Option<String>,
    pub function: String,
    pub kind: Option<String>,
    pub operation: Option<String>,
    pub code: Option<String>,
    pub reason: String,
}

/// The file as it is stored.
pub struct Stored {
    pub path: PathBuf,
    pub text: String,
    pub config: Config,
}

impl Stored {
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path, LARGEST_FILE)?;
        let config = Config::parse(&text).map_err(|cause| Error::in_file(path, cause))?;
        Ok(Self { path: path.into(), text, config })
    }

    /// The nearest `lightlab.toml` at or above this path, or else the current folder.
    pub fn nearest(path: Option<&Path>) -> Option<PathBuf> {
        path.and_then(Self::find).or_else(|| Self::find(Path::new(".")))
    }

    fn find(start: &Path) -> Option<PathBuf> {
        let start = start.canonicalize().ok()?;
        let found =
            start.ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file());
        found.map(|path| files::shown(&path))
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

impl Config {
    pub fn parse(text: &str) -> Result<Self> {
        // The version first: a newer file has keys that this one would refuse for the wrong reason.
        let table: Table = text.parse().map_err(Error::new)?;
        if let Some(version) = table.get("version").filter(|found| **found != Value::from(VERSION))
        {
            return Err(Error::new(format_args!(
                "it has version {version}, and this lightlab reads version {VERSION}"
            )));
        }
        let config: Self = toml::from_str(text).map_err(Error::new)?;
        config.apply(Options::default(), Path::new("")).map(|_| config)
    }

    /// The paths to audit, for a file in `folder`.
    pub fn paths_from(&self, folder: &Path) -> Vec<PathBuf> {
        let own = [PathBuf::from(".")];
        let paths = if self.paths.is_empty() { &own[..] } else { &self.paths };
        paths.iter().flat_map(|path| expanded(folder, path)).collect()
    }

    /// Adds all but `paths` to the options, for a file in `folder`.
    pub fn apply(&self, mut options: Options, folder: &Path) -> Result<Options> {
        for text in &self.exclude {
            options.settings.exclude.push(glob_in(folder, text, "exclude")?);
        }
        options.settings.sets.extend(self.sets.values().cloned());
        options.settings.substitutions.extend(read_substitutions(
            &self.substitutions,
            folder,
            None,
        )?);
        options = self.include.iter().map(|path| folder.join(path)).fold(options, Options::include);
        options =
            self.preludes.iter().map(|path| folder.join(path)).fold(options, Options::prelude);
        options = self.defines.iter().fold(options, |options, define| options.define(define));
        options = match self.precision.as_deref() {
            None => options,
            Some("f32") => options.precision(Precision::F32),
            Some("f16") => options.precision(Precision::F16),
            Some(other) => {
                return Err(Error::new(format_args!(
                    "`precision` is `f32` or `f16`, not `{other}`"
                )));
            }
        };
        // A later range wins, so the most particular names go last.
        let mut ranges = read_ranges("", &self.ranges)?;
        ranges.sort_by_key(|(name, ..)| (name.contains(':'), name.matches('.').count()));
        options = ranges
            .iter()
            .fold(options, |options, (name, low, high)| options.range(name, *low, *high));
        self.accept
            .iter()
            .try_fold(options, |options, entry| Ok(options.accept(entry.accepted(folder)?)))
    }
}

/// The folder that a glob of `key` starts from, and the rest of it: `../old/` is `old`, from the folder above.
fn glob_in(folder: &Path, text: &str, key: &str) -> Result<(PathBuf, Pattern)> {
    if text.trim().is_empty() {
        return Err(Error::new(format_args!(
            "`{key}` has an empty glob, which would match everything"
        )));
    }
    let parts: Vec<_> = text.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    let (up, down) = parts.split_at(parts.iter().take_while(|part| **part == "..").count());
    let glob = Pattern::new(&down.join("/")).map_err(|error| {
        Error::new(format_args!("`{text}` in `{key}` is no glob: {}", error.msg))
    })?;
    let root = if text.starts_with('/') { Path::new("/") } else { folder };
    Ok((root.join(up.join("/")), glob))
}

/// A table within `[substitutions]` is for the files that its name matches.
fn read_substitutions(
    table: &Table,
    folder: &Path,
    glob: Option<&str>,
) -> Result<Vec<Substitution>> {
    let mut all = Vec::new();
    for (from, to) in table {
        match to {
            Value::Table(inner) if glob.is_none() => {
                all.extend(read_substitutions(inner, folder, Some(from))?)
            }
            Value::String(to) if !from.trim().is_empty() => {
                let files = glob.map(|glob| glob_in(folder, glob, "substitutions")).transpose()?;
                all.push(Substitution { from: from.clone(), to: to.clone(), files });
            }
            _ => {
                return Err(Error::new(format_args!(
                    "`{from}` in `substitutions` must be a text and what replaces it, such as \"uff\" = \"f32\""
                )));
            }
        }
    }
    Ok(all)
}

/// The folders and the shaders that a glob matches. A path that is there, or matches nothing, stays as
/// it is, so that reading it names the fault.
fn expanded(folder: &Path, glob: &Path) -> Vec<PathBuf> {
    let literal: PathBuf = folder.join(glob).components().collect();
    let pattern = Path::new(&Pattern::escape(&folder.to_string_lossy())).join(glob);
    let matches = glob::glob(&pattern.to_string_lossy()).into_iter().flatten();
    // A folder that cannot be listed is kept, and is then reported as not read.
    let found: Vec<_> = matches
        .map(|found| found.unwrap_or_else(|error| error.path().into()))
        .filter(|path| {
            path.is_dir()
                || front::is_shader(path)
                || path.extension().is_some_and(|ending| glob.extension() == Some(ending))
        })
        .collect();
    if literal.exists() || found.is_empty() { vec![literal] } else { found }
}

/// `light.range = [0, 9]` is a table within a table to TOML, and one name to the audit.
fn read_ranges(prefix: &str, table: &Table) -> Result<Vec<(String, f64, f64)>> {
    let mut ranges = Vec::new();
    for (key, value) in table {
        let name = format!("{prefix}{key}");
        match (value, value.clone().try_into::<Vec<f64>>().as_deref()) {
            (Value::Table(fields), _) => ranges.extend(read_ranges(&format!("{name}."), fields)?),
            (Value::String(ends), _) => ranges.push(audit::parse_range(&format!("{name}={ends}"))?),
            (_, Ok([low, high])) => {
                ranges.push(audit::parse_range(&format!("{name}={low:e}..{high:e}"))?)
            }
            _ => {
                return Err(Error::new(format_args!(
                    "the range of `{name}` must be two numbers, such as [0.045, 1]"
                )));
            }
        }
    }
    Ok(ranges)
}

impl Entry {
    fn accepted(&self, folder: &Path) -> Result<Accepted> {
        let fault =
            |what: &str| Error::new(format_args!("the [[accept]] for `{}` {what}", self.function));
        if self.reason.trim().is_empty() {
            return Err(fault("needs a reason"));
        }
        let mut accepted = Accepted::new(&self.function, &self.reason);
        match self.kind.as_deref() {
            None => {}
            Some(SKIPPED) if self.operation.is_some() || self.code.is_some() => {
                return Err(fault("is of kind `skipped`, which has no `operation` or `code`"));
            }
            Some(SKIPPED) => accepted.is_skip = true,
            Some(name) => {
                let kinds = "must have the kind `undefined`, `overflow`, `inaccurate` or `skipped`";
                accepted.kind = Some(Kind::named(name).ok_or_else(|| fault(kinds))?);
            }
        }
        accepted.file = self.file.as_deref().map(|file| ending_from_here(folder, file));
        accepted.operation.clone_from(&self.operation);
        accepted.code.clone_from(&self.code);
        Ok(accepted)
    }
}

/// The end of a file's path that a finding has too, when the command runs in a folder below `folder`.
fn ending_from_here(folder: &Path, file: &str) -> String {
    let here = relative_to(Path::new("."), folder);
    let shared = here.iter().zip(Path::new(file)).take_while(|(a, b)| a == b).count();
    let ending: PathBuf =
        Path::new(file).iter().skip(shared).skip_while(|part| *part == "..").collect();
    ending.to_string_lossy().into()
}

/// The path as a file in `folder` would write it.
pub fn relative_to(path: &Path, folder: &Path) -> PathBuf {
    let real =
        |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.into());
    let (path, folder) = (real(path), real(folder));
    let shared = path.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path;
    }
    let up = folder.iter().skip(shared).map(|_| "..".as_ref());
    let relative: PathBuf = up.chain(path.iter().skip(shared)).collect();
    if relative.as_os_str().is_empty() { ".".into() } else { relative }
}
