//! A folder of results: the names of its files, and reading one. [`crate::output`] writes one.

use std::path::Path;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use crate::records::{Results, VERSION};

pub const RESULTS: &str = "results.json";
pub const PAGE: &str = "index.html";
pub const MARKDOWN: &str = "report.md";

/// Where a run keeps its finished studies until it ends.
pub(crate) const UNFINISHED: &str = "unfinished";
const RESULTS_BYTES: u64 = 256 << 20;

/// The results of a folder, or of a `results.json` named directly.
pub fn read(source: &Path) -> Result<Results> {
    #[derive(serde::Deserialize)]
    struct Header {
        version: u32,
    }
    let path = if source.is_file() { source.to_owned() } else { source.join(RESULTS) };
    if !path.exists() {
        let unfinished = source.join(UNFINISHED);
        let hint = match unfinished.join(RESULTS).exists() {
            true => format!("; an interrupted run left some in {}", unfinished.display()),
            false => "; `lightlab report -o` and `lightlab compare -o` write one".into(),
        };
        return Err(Error::in_file(source, format_args!("has no {RESULTS}{hint}")));
    }
    let text = files::read_text(&path, RESULTS_BYTES)?;
    let fault = |error| Error::in_file(&path, format_args!("is not lightlab's results: {error}"));
    match serde_json::from_str::<Header>(&text).map_err(fault)?.version {
        1..=VERSION => {
            let mut results = serde_json::from_str(&text).map_err(fault)?;
            crate::migrate::upgrade(&mut results);
            Ok(results)
        }
        other => Err(Error::in_file(
            &path,
            format_args!("has format version {other}, and this lightlab reads 1 to {VERSION}"),
        )),
    }
}

/// Whether a name from a `results.json` stays in its folder, and is safe in a link.
pub fn is_plain(name: &str) -> bool {
    let is_safe = |character: char| character.is_ascii_alphanumeric() || "._-".contains(character);
    name.starts_with(char::is_alphanumeric) && name.chars().all(is_safe)
}
