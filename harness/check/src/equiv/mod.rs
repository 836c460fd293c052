//! Asks whether an optimised, ported or half-precision function is still the same. It needs no GPU.
//!
//! ```
//! use lightlab_check::equiv::{self, Options, Verdict};
//!
//! let old = ("old.wgsl", "fn weight(v_dot_h: f32) -> f32 { return pow(saturate(1.0 - v_dot_h), 5.0); }");
//! let new = ("new.wgsl", "fn weight(VoH: f32) -> f32 { return exp2((-5.55473 * VoH - 6.98316) * VoH); }");
//! assert_eq!(equiv::sources(old, new, &Options::default())?.functions[0].verdict, Verdict::Differs);
//! equiv::sources(old, new, &Options::default().within(0.005))?.assert_equivalent();
//! # Ok::<(), lightlab_check::Error>(())
//! ```

mod angles;
mod compare;
mod curve;
mod difference;
mod git;
mod joint;
mod matching;
mod options;
mod report;
mod rounding;
mod search;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::error::{Error, Result};
use lightlab_shader::front::{self, Project};
pub use options::Options;
use rayon::prelude::*;
pub use report::{Curve, Function, Verdict};
pub use summary::Report;

use crate::audit;

/// Compares the functions of the same name in two files or folders, which may be in any two languages.
///
/// # Errors
///
/// If a path cannot be read, a range is not valid or a function that was asked for is not there.
pub fn paths(old: impl AsRef<Path>, new: impl AsRef<Path>, options: &Options) -> Result<Report> {
    let settings = &options.shared.settings;
    run(Project::new([old], settings), Project::new([new], settings), options)
        .map(|report| report.requiring_every_old_function(options))
}

/// As [`paths`], for two shaders in memory: each a name, whose ending gives the language, and a text.
///
/// # Errors
///
/// As for [`paths`].
pub fn sources(old: (&str, &str), new: (&str, &str), options: &Options) -> Result<Report> {
    let project = |(name, text)| Project::of_source(name, text, &options.shared.settings);
    run(project(old), project(new), options)
        .map(|report| report.requiring_every_old_function(options))
}

/// Compares each function of these files and folders that has changed since a revision of their git
/// repository, itself or in anything that it uses.
///
/// # Errors
///
/// As for [`paths`], and if git cannot be run or does not know the revision.
pub fn since(
    revision: &str,
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Report> {
    let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
    let tree = git::Tree::export(revision, &paths)?;
    let new = Project::new(&paths, &options.shared.settings);
    let mut report = run(tree.project(&new), new, options)
        .map_err(|error| Error::new(tree.shown(&error.to_string())))?;
    let count = report.functions.len();
    report.functions.retain(|function| !function.is_unchanged);
    report.unchanged = count - report.functions.len();
    for function in &mut report.functions {
        function.old_file = tree.shown(&function.old_file);
        function.reason = function.reason.as_deref().map(|reason| tree.shown(reason));
    }
    Ok(report)
}

type Functions = Vec<Arc<front::Function>>;

/// The functions of one side. It is an error if one of `wanted` or `mapped` is not there.
fn side<'a>(
    mut project: Project,
    wanted: Vec<String>,
    mapped: impl Iterator<Item = &'a String>,
) -> Result<Functions> {
    project.settings.keeps_initial_values = true;
    let functions = project.only(wanted).load()?;
    let is_unseen = |name: &&String| !functions.iter().any(|of| of.name == **name);
    let unseen: Vec<_> = mapped.filter(is_unseen).cloned().collect();
    if !unseen.is_empty() {
        project.only(unseen).load()?;
    }
    Ok(functions.into_iter().map(Arc::new).collect())
}

fn run(old: Project, new: Project, options: &Options) -> Result<Report> {
    options.shared.validate()?;
    if options.within.is_some_and(|error| error.is_nan() || error < 0.0) {
        return Err(Error::new("the error to be within must be 0 or more"));
    }
    let (wanted, maps) = (&options.shared.settings.functions, &options.maps);
    let old = side(old, wanted.clone(), maps.iter().map(|(old, _)| old))
        .map_err(|error| Error::new(format_args!("in the old: {error}")))?;
    let wanted = wanted.iter().flat_map(|name| options.new_names(name)).map(String::from).collect();
    let new = side(new, wanted, maps.iter().map(|(_, new)| new))
        .map_err(|error| Error::new(format_args!("in the new: {error}")))?;

    let named =
        |name: &str| -> Functions { new.iter().filter(|of| of.name == name).cloned().collect() };
    let pairs = old
        .iter()
        .flat_map(|old| options.new_names(&old.name).into_iter().map(move |name| (old, name)));
    let (pairs, alone): (Vec<_>, Vec<_>) =
        pairs.map(|(old, name)| (old, named(name))).partition(|(_, new)| !new.is_empty());
    let (mut functions, taken): (Vec<_>, Vec<_>) = pairs
        .par_iter()
        .with_max_len(1)
        .map(|(old, new)| compare::compare(old, new, options))
        .unzip();
    // What could not be read may hold the new form of any function.
    for unread in new.iter().filter(|function| function.cause() == Some(front::Cause::Unread)) {
        if !old.iter().any(|function| function.name == unread.name) {
            let mut skipped = Function::skipped(unread, unread);
            skipped.reason =
                unread.program.as_ref().err().map(|skip| format!("in the new: {skip}"));
            functions.push(skipped);
        }
    }
    let is_alone =
        |name: &&String| !functions.iter().any(|of: &Function| of.new_function == **name);
    Ok(Report {
        only_old: alone.iter().map(|(old, _)| old.name.clone()).unique().collect(),
        only_new: new.iter().map(|of| &of.name).filter(is_alone).unique().cloned().collect(),
        unchanged: 0,
        warnings: audit::unused_ranges(
            &options.shared,
            &taken.concat(),
            functions.iter().flat_map(|of| &of.ranges),
        ),
        uncompared: Vec::new(),
        functions,
    }
    .with_accepted_skips(options))
}
