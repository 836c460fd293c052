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
mod contract;
mod curve;
mod difference;
mod git;
mod joint;
mod matching;
mod neighbors;
mod options;
mod outcomes;
mod pairing;
mod reads;
mod renaming;
mod report;
mod rounding;
mod search;
mod side;
mod since;
mod summary;
mod switches;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::error::{Error, Result};
use lightlab_shader::front::{self, Cause, Project};
pub use options::Options;
use pairing::{Functions, Pairing};
pub use report::{Curve, Function, Verdict};
use side::NEW;
pub use since::since;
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
}

/// As [`paths`], for two shaders in memory: each a name, whose ending gives the language, and a text.
///
/// # Errors
///
/// As for [`paths`].
pub fn sources(old: (&str, &str), new: (&str, &str), options: &Options) -> Result<Report> {
    let project = |(name, text)| Project::of_source(name, text, &options.shared.settings);
    run(project(old), project(new), options)
}

fn run(old: Project, new: Project, options: &Options) -> Result<Report> {
    options.validate()?;
    let (old, new) = (prepared(old), prepared(new));
    let old_functions = load(&old, options.maps.iter().map(|(old, _)| old))
        .map_err(|error| Error::new(format_args!("in the old: {error}")))?;
    let new_functions = load_new(&new, options)?;
    let file = |function: &front::Function| {
        let path = &function.location.file.path;
        let within =
            old.paths.iter().chain(&new.paths).filter_map(|root| path.strip_prefix(root).ok());
        within.min_by_key(|path| path.iter().count()).unwrap_or(path).to_owned()
    };
    let mut pairing = pairing::pair(&old_functions, &new_functions, options, file);
    // Several old files may each have a copy of what is now one function.
    for old in std::mem::take(&mut pairing.only_old) {
        let is_alike = |new: &&Arc<front::Function>| {
            new.name == old.name && new.signature() == old.signature()
        };
        match new_functions.iter().filter(is_alike).cloned().collect::<Functions>() {
            new if new.is_empty() || !options.maps.is_empty() => pairing.only_old.push(old),
            new => pairing.pairs.push(pairing::Pair { old, new }),
        }
    }
    let mut skipped = Vec::new();
    for (functions, side) in [(&old_functions, "old"), (&new_functions, "new")] {
        let unread = functions.iter().filter(|function| function.cause() == Some(Cause::Unread));
        skipped.extend(unread.map(|entry| unexamined(entry, side)));
    }
    skipped.extend(changed_chunks([(&old, &old_functions), (&new, &new_functions)], file)?);
    let report = conclude(pairing, skipped, [&old, &new], &new_functions, options)?;
    Ok(report.requiring_every_old_function(options))
}

fn prepared(mut project: Project) -> Project {
    project.settings.covers_switches = true;
    project
}

/// The functions of one side. It is an error if one that is wanted or `mapped` is not there.
fn load<'a>(project: &Project, mapped: impl Iterator<Item = &'a String>) -> Result<Functions> {
    let functions = project.load()?;
    let is_unseen = |name: &&String| !functions.iter().any(|function| function.name == **name);
    let unseen: Vec<_> = mapped.filter(is_unseen).collect();
    if !unseen.is_empty() {
        project.only(unseen).load()?;
    }
    Ok(functions.into_iter().map(Arc::new).collect())
}

fn load_new(project: &Project, options: &Options) -> Result<Functions> {
    let wanted = project.settings.functions.iter().flat_map(|name| options.new_names(name));
    load(&project.only(wanted), options.maps.iter().map(|(_, new)| new))
        .map_err(|error| Error::new(format_args!("in the new: {error}")))
}

/// The result for what has no partner, and could not be read or compiled.
fn unexamined(entry: &Arc<front::Function>, side: &str) -> Function {
    let mut result = Function::skipped(entry, entry);
    result.reason = entry.program.as_ref().err().map(|skip| format!("in the {side}: {skip}"));
    result
}

/// The result for each file that has changed, and that no comparison of functions covers.
fn changed_chunks(
    sides: [(&Project, &Functions); 2],
    file: impl Fn(&front::Function) -> PathBuf,
) -> Result<Vec<Function>> {
    if !sides[NEW].0.settings.functions.is_empty() {
        return Ok(Vec::new());
    }
    let [old, new] = sides.map(|(project, functions)| project.unused_files(functions));
    let before: HashMap<_, _> = old?.iter().map(|entry| (file(entry), entry.fingerprint)).collect();
    let has_changed = |entry: &front::Function| {
        before.get(&file(entry)).is_some_and(|old| *old != entry.fingerprint)
    };
    Ok(new?.into_iter().filter(has_changed).map(|entry| unexamined(&entry.into(), "new")).collect())
}

/// Compares the pairs of the old project and the new, and lists the rest.
fn conclude(
    pairing: Pairing,
    skipped: Vec<Function>,
    projects: [&Project; 2],
    new_functions: &Functions,
    options: &Options,
) -> Result<Report> {
    let (mut functions, taken) = switches::compare_all(&pairing.pairs, projects, options)?;
    functions.extend(skipped);
    // A candidate that was not chosen is new too.
    let place = |function: &front::Function| {
        (function.location.file.path.clone(), function.location.range.start, function.name.clone())
    };
    let chosen: HashSet<_> = functions.iter().map(|function| place(&function.sources[1])).collect();
    let candidates = pairing.pairs.iter().flat_map(|pair| &pair.new).chain(&pairing.only_new);
    let unchosen: HashSet<_> =
        candidates.map(|new| place(new)).filter(|new| !chosen.contains(new)).collect();
    let only_new = new_functions.iter().filter(|new| unchosen.contains(&place(new)));
    let ranges = functions.iter().flat_map(|function| &function.ranges);
    // What has not changed is not lowered, and so takes no range.
    let is_whole = !projects[1].settings.fingerprints;
    let warnings = audit::unused_ranges(&options.shared, &taken, ranges);
    let report = Report {
        only_old: pairing.only_old.iter().map(|old| old.name.clone()).unique().collect(),
        only_new: only_new.map(|new| new.name.clone()).unique().collect(),
        unchanged: 0,
        warnings: if is_whole || functions.iter().any(|function| !function.ranges.is_empty()) {
            warnings
        } else {
            Vec::new()
        },
        uncompared: Vec::new(),
        old_places: pairing
            .only_old
            .iter()
            .map(|old| (old.name.clone(), (&old.location).into()))
            .collect(),
        functions,
    };
    Ok(report.with_accepted_skips(options))
}
