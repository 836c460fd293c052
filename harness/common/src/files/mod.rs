//! File input and output: reads with a size limit, text in any usual encoding, paths as other
//! systems write them, and atomic writes.

mod inputs;
mod paths;
mod text;

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub use inputs::{Inputs, content_hash};
pub use paths::{locate, real, resolve};
pub use text::decode as decode_text;

use crate::error::{Error, Result};

pub fn read(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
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

/// Reads UTF-8, UTF-16, UTF-32 or Windows-1252. Every line comes back ending in `\n`.
pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    decode_text(read(path, limit_bytes)?).map_err(|cause| Error::in_file(path, cause))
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

/// Writes the file, making its folder if need be.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_all([(path.to_owned(), bytes)])
}

/// Writes each file to a temporary beside it, and renames them only when all have been written.
pub fn write_all<'a>(files: impl IntoIterator<Item = (PathBuf, &'a [u8])>) -> Result<()> {
    let fault =
        |path: &Path, error| Error::in_file(path, format_args!("cannot be written: {error}"));
    let mut staged = Vec::new();
    for (path, bytes) in files {
        if path.is_dir() {
            return Err(Error::in_file(&path, "cannot be written: it is a folder"));
        }
        let mut file = temporary_in(path.parent().unwrap_or(Path::new("")))?;
        file.write_all(bytes).map_err(|error| fault(&path, error))?;
        staged.push((file.into_temp_path(), path));
    }
    staged
        .into_iter()
        .try_for_each(|(file, path)| file.persist(&path).map_err(|error| fault(&path, error.error)))
}

/// Fails now if the folder could not be written later, and leaves nothing behind.
pub fn check_writable(folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new(""));
    temporary_in(existing).map(drop)
}

/// Fails now if `path` could not be written later, or if writing it would replace one of `inputs`.
/// A command calls this before its work.
pub fn check_output(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    let refusal = |cause: &str| Err(Error::in_file(path, cause));
    check_writable(path.parent().unwrap_or(Path::new("")))?;
    // Links and other spellings of one file have the same real path.
    let target = real(path);
    let existing = match fs::metadata(&target) {
        Ok(existing) => existing,
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(()),
        Err(error) => return refusal(&format!("cannot be written: {error}")),
    };
    if inputs.iter().any(|input| real(input.as_ref()) == real(&target)) {
        refusal("is an input of this command, and would be lost; give the output another name")
    } else if existing.is_dir() {
        refusal("cannot be written: it is a folder")
    } else if existing.permissions().readonly() {
        refusal("cannot be written: it is read-only")
    } else {
        Ok(())
    }
}

/// As [`check_output`], for a file whose name the command chose. The user never asked to replace
/// such a file, so one that exists must be from an earlier run, which `is_earlier_output` tells.
pub fn check_generated(
    path: &Path,
    inputs: &[impl AsRef<Path>],
    command: &str,
    is_earlier_output: bool,
) -> Result<()> {
    if !is_earlier_output && real(path).symlink_metadata().is_ok() {
        let cause =
            format!("is not from an earlier {command}, and would be lost; give -o another folder");
        return Err(Error::in_file(path, cause));
    }
    check_output(path, inputs)
}

fn temporary_in(folder: &Path) -> Result<tempfile::NamedTempFile> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    // Opened like any file, so that it gets the usual permissions and not a temporary's.
    fs::create_dir_all(folder)
        .and_then(|()| tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path)))
        .map_err(|error| {
            Error::in_file(folder, format_args!("cannot be written to as a folder: {error}"))
        })
}
