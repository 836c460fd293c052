//! The reports that a shader command writes for CI, and where they may be written.
//!
//! In `audit --sarif shaders/*.wgsl` the shell makes the first shader the output, and the audit never
//! reads it. So a report replaces only an earlier report of its own format, or an empty file.

use std::path::{Path, PathBuf};

use lightlab_common::error::Result;
use lightlab_common::files::{self, Destination};
use lightlab_shader::front;
use serde_json::Value;

use crate::diagnostic::{self, Examination, Status};

/// The options `--sarif` and `--junit`.
#[derive(Debug, Default)]
pub struct ReportFiles {
    /// Where to write SARIF.
    pub sarif: Option<PathBuf>,
    /// Where to write JUnit XML.
    pub junit: Option<PathBuf>,
}

impl ReportFiles {
    /// For a check before the work.
    pub fn destinations(&self) -> Vec<Destination> {
        self.sarif
            .as_deref()
            .map(sarif)
            .into_iter()
            .chain(self.junit.as_deref().map(junit))
            .collect()
    }

    /// Each file with its bytes. A run that examined nothing is bad input, and gives none.
    pub fn contents(&self, examination: &Examination) -> Result<Vec<(Destination, Vec<u8>)>> {
        let mut files = Vec::new();
        if examination.status() == Status::NothingExamined {
            return Ok(files);
        }
        if let Some(path) = &self.sarif {
            files.push((sarif(path), diagnostic::sarif(examination)));
        }
        if let Some(path) = &self.junit {
            files.push((junit(path), diagnostic::junit(examination)?));
        }
        Ok(files)
    }
}

fn sarif(path: &Path) -> Destination {
    report(path, "a SARIF report", |text| {
        let has_runs = |log: Value| log["version"].is_string() && log["runs"].is_array();
        files::extension(&files::real(path)) == "sarif"
            || serde_json::from_str(text).is_ok_and(has_runs)
    })
}

fn junit(path: &Path) -> Destination {
    report(path, "a JUnit report", |text| {
        let mut tags = text.trim_start().split_inclusive('>').map(str::trim_start);
        tags.find(|tag| !tag.starts_with("<?")).is_some_and(|root| root.starts_with("<testsuite"))
    })
}

fn report(path: &Path, kind: &str, is_of_kind: impl Fn(&str) -> bool) -> Destination {
    Destination::only_over(path, kind, |bytes| match bytes {
        // This is what `mktemp` leaves.
        [] => !front::is_shader(path),
        _ => files::decode_text(bytes.into()).is_ok_and(|text| is_of_kind(&text)),
    })
}
