//! `audit --init`: writes a `lightlab.toml` that accepts today's findings, so that only new ones fail.

use std::path::{Path, PathBuf};

use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use super::config::{Config, Entry, LARGEST_FILE, Stored, VERSION, relative_to};
use crate::audit::{Accepted, Finding, Report};

pub const REASON: &str = "Present when the audit was switched on; not yet reviewed";

/// The new bytes of the file at `path` if it changes, and how many findings it newly accepts. A file
/// that exists keeps every byte, and gains entries. A new one also records the command's options.
pub fn contents(
    path: &Path,
    stored: Option<&Stored>,
    given: &Config,
    report: &Report,
) -> Result<(Option<Vec<u8>>, usize)> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut accept = Vec::new();
    let findings = report.functions.iter().flat_map(|function| &function.findings);
    for entry in
        findings.filter(|finding| finding.accepted.is_none()).map(|finding| entry(finding, folder))
    {
        if !accept.contains(&entry) {
            accept.push(entry);
        }
    }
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

fn entry(finding: &Finding, folder: &Path) -> Entry {
    let Accepted { function, operation, code, reason, .. } = Accepted::of(finding, REASON);
    let file = Some(portable(Path::new(&finding.file), folder));
    Entry { file, function, kind: None, operation, code, reason }
}

/// Relative to the folder, with the slashes that every system reads.
fn portable(path: &Path, folder: &Path) -> String {
    relative_to(path, folder).to_string_lossy().replace('\\', "/")
}
