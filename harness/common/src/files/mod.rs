//! All of lightlab's file input and output. [`read`] has a size limit, and records the file as an
//! input. Every write goes to a [`Destination`], which refuses to lose an input or a file of the
//! user's. Text is read in any usual encoding, and paths as other systems write them.

mod inputs;
mod output;
mod paths;
mod source;
mod text;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use inputs::{Inputs, content_hash};
pub use output::{Destination, check_all, check_writable, earlier_output, write_all};
pub use paths::{locate, real, resolve};
pub use source::{DiskOffsets, decode_source, read_source};
pub use text::decode as decode_text;

use crate::error::{Error, Result};

/// Reads an input, which no output of this process will then replace.
pub fn read(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    output::record_input(path);
    read_unrecorded(path, limit_bytes)
}

fn read_unrecorded(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let fault = |error| Error::in_file(path, format_args!("cannot be read: {error}"));
    let too_large = || {
        Error::in_file(path, format_args!("is larger than the limit of {} MiB", limit_bytes >> 20))
    };
    let file = fs::File::open(path).map_err(fault)?;
    let length = file.metadata().map_err(fault)?.len();
    if length > limit_bytes {
        return Err(too_large());
    }
    // A pipe reports no length, so the read itself is limited too.
    let mut bytes = Vec::with_capacity(length as usize);
    if file.take(limit_bytes + 1).read_to_end(&mut bytes).map_err(fault)? as u64 > limit_bytes {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Reads a scene, a model or a file of settings or results. Every line comes back ending in `\n`.
/// Shaders are read by [`read_source`].
pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    decode_text(read(path, limit_bytes)?).map_err(|cause| Error::in_file(path, cause))
}

/// The bytes of a file that [`read_text`] reads, followed by `addition` in the file's own encoding
/// and line ending.
pub fn appended(path: &Path, limit_bytes: u64, addition: &str) -> Result<Vec<u8>> {
    text::appended(&read(path, limit_bytes)?, addition).map_err(|cause| Error::in_file(path, cause))
}

/// The path as a message shows it: with no `..`, and from the current folder if it is inside it.
pub fn shown(path: &Path) -> PathBuf {
    let Ok(real) = path.canonicalize() else { return path.into() };
    let here = Path::new(".").canonicalize().unwrap_or_default();
    real.strip_prefix(here).unwrap_or(&real).into()
}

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
