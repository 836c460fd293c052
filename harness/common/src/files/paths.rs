//! Finds the file that a path in a scene or a model refers to. The path may have been written on
//! another system, with backslashes, percent-encoding or another letter case. URLs are never
//! opened.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode;

/// Longer than any system's paths.
const PATH_BYTES: usize = 4096;

/// Where a path typed into a scene points, allowing for Windows' backslashes, letter case and
/// percent-encoding. The file need not exist.
pub fn resolve(folder: &Path, written: &str) -> Result<PathBuf, String> {
    if written.len() > PATH_BYTES {
        return Err(format!("is a path of {} bytes, which no file has", written.len()));
    }
    if is_url(written) {
        return Err(format!("is the URL {written}, and lightlab opens only local files"));
    }
    let found = spellings(written).iter().find_map(|spelling| existing(folder, spelling));
    Ok(found.unwrap_or_else(|| folder.join(written)))
}

/// The file that a model refers to, or the rest of a sentence that says why there is none.
///
/// An exporter may have written where the file was on its own machine, so the end of the path is
/// also tried beside the model and in its `textures` folder.
pub fn locate(folder: &Path, written: &str) -> Result<PathBuf, String> {
    const FOLDERS_KEPT: usize = 3;
    let written = written.trim().trim_matches('"');
    if is_url(written) || written.len() > PATH_BYTES {
        return resolve(folder, written);
    }
    let mut candidates = Vec::new();
    for spelling in spellings(written) {
        let parts: Vec<_> = spelling.split(['/', '\\']).filter(|part| !part.is_empty()).collect();
        let ends = (parts.len().saturating_sub(FOLDERS_KEPT + 1)..parts.len())
            .map(|first| parts[first..].join("/"))
            .chain(parts.last().map(|name| format!("textures/{name}")));
        // Windows would go to the network for \\server\share.
        let is_share = spelling.chars().take(2).filter(|c| matches!(c, '/' | '\\')).count() == 2;
        candidates.extend((!is_share).then(|| spelling.clone()).into_iter().chain(ends));
    }
    candidates.dedup();
    // A device or a pipe is not a file, and could be read for ever.
    let file = |candidate: &String| existing(folder, candidate).filter(|path| path.is_file());
    candidates.iter().find_map(file).ok_or_else(|| format!("{written} is missing"))
}

fn is_url(written: &str) -> bool {
    let in_scheme = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
    // One letter is a drive.
    written
        .split_once("://")
        .is_some_and(|(start, _)| start.len() > 1 && start.chars().all(in_scheme))
}

/// The path as written, percent-decoded, and with the backslashes restored that TOML or JSON read
/// as escapes.
fn spellings(written: &str) -> Vec<String> {
    const ESCAPES: [(char, &str); 6] = [
        ('\t', "\\t"),
        ('\n', "\\n"),
        ('\r', "\\r"),
        ('\u{8}', "\\b"),
        ('\u{c}', "\\f"),
        ('\u{1b}', "\\e"),
    ];
    let decoded = super::text::decode(percent_decode(written.as_bytes()).collect());
    let unescaped =
        ESCAPES.iter().fold(written.to_owned(), |path, (c, as_typed)| path.replace(*c, as_typed));
    let others = decoded.into_iter().chain([unescaped]).filter(|other| other != written);
    std::iter::once(written.into()).chain(others).collect()
}

fn existing(folder: &Path, written: &str) -> Option<PathBuf> {
    let exact = folder.join(written);
    if exact.exists() {
        return Some(exact);
    }
    let folded = |name: &OsStr| {
        let name = super::text::decode(name.as_encoded_bytes().to_vec());
        name.unwrap_or_default().to_lowercase()
    };
    let mut found = folder.to_owned();
    for part in Path::new(&written.replace('\\', "/")) {
        if found.join(part).exists() {
            found.push(part);
        } else {
            let entries = fs::read_dir(Path::new(".").join(&found)).ok()?.flatten();
            let (names, wanted) = (entries.map(|entry| entry.file_name()), folded(part));
            found.push(names.filter(|name| folded(name) == wanted).min()?);
        }
    }
    Some(found)
}

/// The absolute path, with symbolic links resolved as far as the path exists.
pub fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.into());
    let known = path
        .ancestors()
        .find_map(|start| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?)));
    let (mut real, rest) = known.unwrap_or((PathBuf::new(), &path));
    for part in rest.components() {
        match part {
            Component::ParentDir => _ = real.pop(),
            _ => real.push(part),
        }
    }
    real
}

/// The path as a message shows it: with no `..`, and from the current folder if it is inside it.
pub fn shown(path: &Path) -> PathBuf {
    let Ok(real) = path.canonicalize() else { return path.into() };
    let here = Path::new(".").canonicalize().unwrap_or_default();
    real.strip_prefix(here).unwrap_or(&real).into()
}
