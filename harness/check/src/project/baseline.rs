//! `audit --init`: writes a `lightlab.toml` that accepts today's findings, so that only new ones fail.

use std::path::{Path, PathBuf};

use lightlab_common::error::{Error, Result};

use super::config::{Config, Entry, Stored, VERSION, relative_to};
use crate::audit::{Accepted, Finding, Report};

pub const REASON: &str = "Present when the audit was switched on; not yet reviewed";

/// The new text of the file at `path`, and how many findings it newly accepts. A file that exists
/// keeps every line, and gains entries. A new one also records the command's options.
pub fn text(
    path: &Path,
    stored: Option<&Stored>,
    given: &Config,
    report: &Report,
) -> Result<(String, usize)> {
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
    let (before, added) = match stored {
        Some(stored) if count == 0 => return Ok((stored.text.clone(), 0)),
        Some(stored) => {
            (format!("{}\n\n", stored.text.trim_end()), Config { accept, ..Config::default() })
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
    let text = before + &toml::to_string(&added).map_err(Error::new)?;
    let advice = "cannot be added to; write its accepted findings as [[accept]] tables";
    Config::parse(&text).map(|_| (text, count)).map_err(|_| Error::in_file(path, advice))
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
