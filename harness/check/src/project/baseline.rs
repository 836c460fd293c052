//! `audit --init`: writes a `lightlab.toml` that accepts today's findings and skips, so that only
//! new ones fail.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use super::config::{Config, Entry, LARGEST_FILE, SKIPPED, Stored, VERSION, relative_to};
use crate::audit::{Accepted, Function, Report};

const REASON: &str = "Present when the audit was switched on; not yet reviewed";

/// The new bytes of the file at `path` if it changes, and how many entries it gains. A file
/// that exists keeps every byte. A new one also records the command's options.
pub fn contents(
    path: &Path,
    stored: Option<&Stored>,
    given: &Config,
    report: &Report,
) -> Result<(Option<Vec<u8>>, usize)> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let accept = report
        .functions
        .iter()
        .flat_map(|function| entries(function, folder))
        .unique()
        .collect_vec();
    let count = accept.len();
    let relative =
        |paths: &[PathBuf]| paths.iter().map(|path| portable(path, folder).into()).collect();
    let (gap, added) = match stored {
        Some(_) if count == 0 => return Ok((None, 0)),
        Some(stored) => {
            let line_ends = stored.text.len() - stored.text.trim_end_matches('\n').len();
            ("\n".repeat(2 - line_ends.min(2)), Config { accept, ..Config::default() })
        }
        None => {
            let [paths, include, preludes] =
                [&given.paths, &given.include, &given.preludes].map(|paths| relative(paths));
            (
                String::new(),
                Config {
                    version: Some(VERSION),
                    paths,
                    include,
                    preludes,
                    accept,
                    ..given.clone()
                },
            )
        }
    };
    let addition = gap + &toml::to_string(&added).map_err(Error::new)?;
    let advice = "cannot be added to; write its accepted findings as [[accept]] tables";
    let Some(stored) = stored else { return Ok((Some(addition.into()), count)) };
    Config::parse(&(stored.text.clone() + &addition)).map_err(|_| Error::in_file(path, advice))?;
    Ok((Some(files::appended(path, LARGEST_FILE, &addition)?), count))
}

/// What has to be accepted of a function, and is not yet.
fn entries(function: &Function, folder: &Path) -> Vec<Entry> {
    let entry = |file: &str, accepted: Accepted| Entry {
        file: Some(portable(Path::new(file), folder)),
        function: accepted.function,
        kind: accepted.is_skip.then(|| SKIPPED.into()),
        operation: accepted.operation,
        code: accepted.code,
        reason: accepted.reason,
    };
    let is_open_skip = function.reason.is_some() && function.accepted.is_none();
    let skip =
        is_open_skip.then(|| entry(&function.file, Accepted::skipped(&function.function, REASON)));
    let open = function.findings.iter().filter(|finding| finding.accepted.is_none());
    open.map(|finding| entry(&finding.file, Accepted::of(finding, REASON))).chain(skip).collect()
}

/// Makes the report what the next audit will give.
pub fn accept_all(report: &mut Report) {
    for function in &mut report.functions {
        let skip = function.reason.is_some().then_some(&mut function.accepted);
        for accepted in
            function.findings.iter_mut().map(|finding| &mut finding.accepted).chain(skip)
        {
            accepted.get_or_insert_with(|| REASON.into());
        }
    }
}

/// Relative to the folder, with the slashes that every system reads.
fn portable(path: &Path, folder: &Path) -> String {
    relative_to(path, folder).to_string_lossy().replace('\\', "/")
}
