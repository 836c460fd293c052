//! Where an audit's reports may be written.
//!
//! In `audit --sarif shaders/*.wgsl` the shell makes the first shader the output, and the audit never
//! reads it. So a report replaces only an earlier report of its own format, or an empty file.

use std::path::Path;

use lightlab_common::files::{self, Destination};
use lightlab_shader::front;
use serde_json::Value;

pub fn sarif(path: &Path) -> Destination {
    report(path, "a SARIF report", |text| {
        let has_runs = |log: Value| log["version"].is_string() && log["runs"].is_array();
        files::extension(&files::real(path)) == "sarif"
            || serde_json::from_str(text).is_ok_and(has_runs)
    })
}

pub fn junit(path: &Path) -> Destination {
    report(path, "a JUnit report", |text| {
        let mut tags = text.trim_start().split_inclusive('>').map(str::trim_start);
        tags.find(|tag| !tag.starts_with("<?")).is_some_and(|root| root.starts_with("<testsuite"))
    })
}

fn report(path: &Path, kind: &str, is_of_kind: impl Fn(&str) -> bool) -> Destination {
    Destination::only_over(path, kind, |bytes| match bytes {
        // This is what `mktemp` leaves.
        [] => !front::is_shader_file(path),
        _ => files::decode_text(bytes.into()).is_ok_and(|text| is_of_kind(&text)),
    })
}
