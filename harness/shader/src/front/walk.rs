//! Lists the files under a folder, and tells which a glob matches.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use lightlab_common::files;
use walkdir::WalkDir;

use super::format;

/// The files under a folder, by name; and the folders and shaders that cannot be read, with the
/// cause. Hidden folders and other projects' files are left out.
pub fn all_files(folder: &Path, depth: usize) -> (Vec<PathBuf>, Vec<(PathBuf, String)>) {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let walk = WalkDir::new(folder).max_depth(depth).follow_links(true).sort_by_file_name();
    let entries = walk.into_iter().filter_entry(|entry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
    });
    let tidy = |path: &Path| path.strip_prefix(".").unwrap_or(path).to_owned();
    let (mut found, mut unreadable) = (Vec::new(), Vec::new());
    for entry in entries {
        let (path, cause) = match &entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) if entry.file_type().is_file() => {
                found.push(tidy(entry.path()));
                continue;
            }
            Ok(entry) => (entry.path(), "it is not a regular file".into()),
            Err(error) => match error.io_error() {
                Some(cause) => (error.path().unwrap_or(folder), cause.to_string()),
                // A link to a folder above leads to nothing new.
                None => continue,
            },
        };
        if format::is_shader(path) || path.is_dir() || entry.is_err() && !path.is_symlink() {
            unreadable.push((tidy(path), format!("it cannot be read: {cause}")));
        }
    }
    (found, unreadable)
}

/// Whether a glob, from its folder, matches this file or a folder that it is in.
pub fn matches((folder, glob): &(PathBuf, Pattern), path: &Path) -> bool {
    let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
    // A symbolic link is matched by its own name, and by that of what it leads to.
    let unfollowed = |path: &Path| Some(files::real(path.parent()?).join(path.file_name()?));
    let (folder, real) = (files::real(folder), files::real(path));
    let mut names =
        real.ancestors().map(Path::to_owned).chain(path.ancestors().filter_map(unfollowed));
    names.any(|name| {
        name.strip_prefix(&folder).is_ok_and(|name| glob.matches_path_with(name, options))
    })
}
