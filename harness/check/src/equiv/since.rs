//! Compares the working tree with a revision.
//!
//! "Unchanged" is earned in one of two ways. Either none of the text that a function could use has
//! changed, under any defines; or it is the same operations under every set of defines that either
//! side has, with nothing left out.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_shader::front::{self, Cause, Project};

use super::git::Tree;
use super::options::Options;
use super::pairing::{Functions, Pair, pair};
use super::summary::Report;
use super::{changed_chunks, conclude, load_new, prepared, unexamined};

/// Compares each function of these files and folders that has changed since a revision of their git
/// repository, itself or in anything that it uses.
///
/// # Errors
///
/// As for [`paths`](super::paths), and if git cannot be run or does not know the revision.
pub fn since(
    revision: &str,
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Report> {
    options.validate()?;
    let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
    let tree = Tree::open(revision, &paths)?;
    let mut report = compare(&tree, &paths, options)
        .map_err(|error| Error::new(tree.shown(&error.to_string())))?;
    let count = report.functions.len();
    report.functions.retain(|function| !function.is_unchanged);
    report.unchanged += count - report.functions.len();
    report.functions.iter_mut().for_each(|function| function.reword(|text| tree.shown(text)));
    Ok(report)
}

fn compare(tree: &Tree, paths: &[PathBuf], options: &Options) -> Result<Report> {
    // A hook names the files that were deleted too.
    let present = paths.iter().filter(|path| path.exists() || !tree.holds(path));
    let mut new = prepared(Project::new(present, &options.shared.settings));
    (new.settings.fingerprints, new.may_be_empty) =
        (true, paths.iter().any(|path| tree.holds(path)));
    let new_functions = load_new(&new, options)?;
    let is_unread = |function: &&Arc<front::Function>| function.cause() == Some(Cause::Unread);
    let unread = new_functions.iter().filter(is_unread);
    let unread_files = unread.clone().map(|entry| entry.location.file.path.clone());
    let mut old = tree.project(paths, &new, options, unread_files.collect())?;
    let load_old = |project: &Project| -> Result<Functions> {
        let functions = project.load_found();
        let functions =
            functions.map_err(|error| Error::new(format_args!("in the old: {error}")))?;
        Ok(functions.into_iter().map(Arc::new).collect())
    };
    let old_functions = load_old(&old)?;
    let file = |function: &front::Function| tree.in_repository(&function.location.file.path);
    let mut pairing = pair(&old_functions, &new_functions, options, file);

    // A function that seems new may be from a file that was renamed, and so was not named.
    let vanished = tree.vanished(paths);
    if !pairing.only_new.is_empty() && !vanished.is_empty() {
        let is_vanished = |function: &Arc<front::Function>| {
            vanished.contains(&files::real(&function.location.file.path))
        };
        old.paths.extend(vanished.iter().cloned());
        let names = pairing.only_new.iter().map(|function| &function.name);
        let mapped = options.maps.iter().map(|(old, _)| old);
        let mut moved = load_old(&old.only(names.chain(mapped)))?;
        moved.retain(is_vanished);
        let more = pair(&moved, &pairing.only_new, options, file);
        pairing.pairs.extend(more.pairs);
        pairing.only_new = more.only_new;
    }

    let count = pairing.pairs.len();
    pairing.pairs.retain(|Pair { old, new }| !matches!(&new[..], [new] if is_untouched(old, new)));
    let unchanged = count - pairing.pairs.len();
    let was_there = |entry: &&Arc<front::Function>| {
        let mut earlier = old_functions.iter().filter(is_unread);
        earlier.any(|old| is_untouched(old, entry))
    };
    let broken = pairing.only_new.iter().filter(|function| function.program.is_err());
    let skipped = unread.filter(|entry| !was_there(entry)).chain(broken);
    let mut skipped: Vec<_> = skipped.map(|function| unexamined(function, "new")).collect();
    skipped.extend(changed_chunks([(&old, &old_functions), (&new, &new_functions)], file)?);
    let report = conclude(pairing, skipped, [&old, &new], &new_functions, options)?;
    Ok(Report { unchanged, ..report })
}

/// Whether none of the text that the function could use has changed, and it compiles as it did.
fn is_untouched(old: &front::Function, new: &front::Function) -> bool {
    let is_alike = |old: &front::Function, new: &front::Function| {
        (old.text, old.cause(), old.assumed()) == (new.text, new.cause(), new.assumed())
    };
    old.fingerprint.is_some()
        && old.fingerprint == new.fingerprint
        && is_alike(old, new)
        && old.switched.len() == new.switched.len()
        && old.switched.iter().zip(&new.switched).all(|(old, new)| is_alike(old, new))
}
