//! Reading text as people save it, and writing files whole or not at all.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Reads UTF-8, UTF-16 with a byte-order mark, or Latin-1. Every line comes back ending in `\n`.
pub fn read_text(path: &Path, limit_bytes: u64) -> Result<String> {
    let fault = |error| Error::in_file(path, format_args!("cannot be read: {error}"));
    let too_large = || {
        Error::in_file(path, format_args!("is larger than the limit of {} MiB", limit_bytes >> 20))
    };
    let file = fs::File::open(path).map_err(fault)?;
    if file.metadata().map_err(fault)?.len() > limit_bytes {
        return Err(too_large());
    }
    // A pipe has no length to ask for.
    let mut bytes = Vec::new();
    if file.take(limit_bytes + 1).read_to_end(&mut bytes).map_err(fault)? as u64 > limit_bytes {
        return Err(too_large());
    }
    let text = decode(bytes);
    if text.contains('\0') {
        return Err(Error::in_file(path, "is not a text file"));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn decode(mut bytes: Vec<u8>) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &rest.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    match bytes[..] {
        [0xff, 0xfe, ..] => return utf16(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => return utf16(&bytes[2..], u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect())
}

/// Where a path written in a file points, allowing for Windows' backslashes and letter case.
pub fn resolve(folder: &Path, written: &str) -> PathBuf {
    let exact = folder.join(written);
    if exact.exists() {
        return exact;
    }
    let mut found = folder.to_owned();
    for part in Path::new(&written.replace('\\', "/")) {
        let entries = fs::read_dir(Path::new(".").join(&found)).into_iter().flatten().flatten();
        let mut names = entries.map(|entry| entry.file_name());
        let other_case = (!found.join(part).exists())
            .then(|| names.find(|name| name.eq_ignore_ascii_case(part)));
        found.push(other_case.flatten().as_deref().unwrap_or(part));
    }
    found
}

/// The file's ending, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Writes the file, making its folder if need be.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_all([(path.to_owned(), bytes)])
}

/// Replaces no file until every one has been written beside its place.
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

fn temporary_in(folder: &Path) -> Result<tempfile::NamedTempFile> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    // Opened like any file, so that it gets the usual permissions and not a temporary's.
    fs::create_dir_all(folder)
        .and_then(|()| tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path)))
        .map_err(|error| {
            Error::in_file(folder, format_args!("cannot be written to as a folder: {error}"))
        })
}
