//! Reads files within a size limit, and remembers which, so that no output replaces an input.

use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::paths::real;
use super::text;
use crate::error::{Error, Result};

/// No file that lightlab wrote is larger, so a larger one is the user's.
const LARGEST_OUTPUT: u64 = 2 << 30;

/// The real path of every file that this process has read.
fn inputs() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn was_read(real_path: &Path) -> bool {
    inputs().contains(real_path)
}

/// The contents of a regular file that may be an earlier output. Looking does not make it an input.
pub fn earlier_output(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| read_unrecorded(path, LARGEST_OUTPUT).ok())?
}

/// Reads an input, which no output of this process will then replace.
pub fn read(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let real_path = real(path);
    inputs().insert(real_path);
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
/// Shaders are read by [`read_source`](super::read_source).
pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    text::decode(read(path, limit_bytes)?).map_err(|cause| Error::in_file(path, cause))
}

/// The bytes of a file that [`read_text`] reads, followed by `addition` in the file's own encoding
/// and line ending.
pub fn appended(path: &Path, limit_bytes: u64, addition: &str) -> Result<Vec<u8>> {
    text::appended(&read(path, limit_bytes)?, addition).map_err(|cause| Error::in_file(path, cause))
}
