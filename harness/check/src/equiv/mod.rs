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
use lightlab_shader::front::{self, Settings};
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
    let [old, new] = [old.as_ref(), new.as_ref()].map(|path| [path.to_owned()]);
    run(|settings| front::read(&old, settings), |settings| front::read(&new, settings), options)
        .map(|report| report.requiring_every_old_function(options))
}

/// As [`paths`], for two shaders in memory: each a name, whose ending gives the language, and a text.
///
/// # Errors
///
/// As for [`paths`].
pub fn sources(old: (&str, &str), new: (&str, &str), options: &Options) -> Result<Report> {
    let read = |(name, text), settings: &Settings| front::read_source(name, text, settings);
    run(|settings| read(old, settings), |settings| read(new, settings), options)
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
    let mut report = run(|of| tree.read(&paths, of), |of| front::read(&paths, of), options)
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
    read: impl Fn(&Settings) -> Result<Vec<front::Function>>,
    wanted: Vec<String>,
    mapped: impl Iterator<Item = &'a String>,
    options: &Options,
) -> Result<Functions> {
    let settings = |functions| Settings {
        functions,
        keeps_initial_values: true,
        ..options.shared.settings.clone()
    };
    let functions = audit::read_named(&read, &settings(wanted))?;
    let is_unseen = |name: &&String| !functions.iter().any(|of| of.name == **name);
    let unseen: Vec<_> = mapped.filter(is_unseen).cloned().collect();
    if !unseen.is_empty() {
        audit::read_named(read, &settings(unseen))?;
    }
    Ok(functions.into_iter().map(Arc::new).collect())
}

fn run(
    read_old: impl Fn(&Settings) -> Result<Vec<front::Function>>,
    read_new: impl Fn(&Settings) -> Result<Vec<front::Function>>,
    options: &Options,
) -> Result<Report> {
    options.shared.validate()?;
    if options.within.is_some_and(|error| error.is_nan() || error < 0.0) {
        return Err(Error::new("the error to be within must be 0 or more"));
    }
    let (wanted, maps) = (&options.shared.settings.functions, &options.maps);
    let old = side(read_old, wanted.clone(), maps.iter().map(|(old, _)| old), options)
        .map_err(|error| Error::new(format_args!("in the old: {error}")))?;
    let wanted = wanted.iter().flat_map(|name| options.new_names(name)).map(String::from).collect();
    let new = side(read_new, wanted, maps.iter().map(|(_, new)| new), options)
        .map_err(|error| Error::new(format_args!("in the new: {error}")))?;

    let named =
        |name: &str| -> Functions { new.iter().filter(|of| of.name == name).cloned().collect() };
    let pairs = old
        .iter()
        .flat_map(|old| options.new_names(&old.name).into_iter().map(move |name| (old, name)));
    let (pairs, alone): (Vec<_>, Vec<_>) =
        pairs.map(|(old, name)| (old, named(name))).partition(|(_, new)| !new.is_empty());
    let (functions, taken): (Vec<_>, Vec<_>) = pairs
        .par_iter()
        .with_max_len(1)
        .map(|(old, new)| compare::compare(old, new, options))
        .unzip();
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
