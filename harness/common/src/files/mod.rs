//! All of lightlab's file input and output. [`read()`] has a size limit, and records the file as an
//! input. Every write goes to a [`Destination`], which refuses to lose an input or a file of the
//! user's. Text is read in any usual encoding, and paths as other systems write them.

mod inputs;
mod output;
mod paths;
mod read;
mod source;
mod text;

use std::path::Path;

pub use inputs::{Inputs, content_hash};
pub use output::{Destination, check_all, check_writable, write_all};
pub use paths::{locate, real, resolve, shown};
pub use read::{appended, earlier_output, read, read_text};
pub use source::{DiskOffsets, decode_source, read_source};
pub use text::decode as decode_text;

/// The file's extension, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The text as part of a file's name, which needs no quoting on any system or in any link.
pub fn slug(text: &str) -> String {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "._".contains(character);
    let words: Vec<_> = text.split(|c| !is_plain(c)).filter(|word| !word.is_empty()).collect();
    words.join("-").trim_start_matches('.').chars().take(160).collect()
}
