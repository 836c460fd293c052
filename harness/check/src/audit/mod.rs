//! Finds the input on which a shader function is undefined, overflows or loses its digits, or
//! proves that there is none. It needs no GPU.
//!
//! ```
//! use lightlab_check::audit::{self, Options, Verdict};
//!
//! let shader = "fn falloff(distance: f32) -> f32 { return 1.0 / (distance * distance); }";
//! let report = audit::source("light.wgsl", shader, &Options::default())?;
//! assert_eq!(report.functions[0].findings[0].input, [("distance".to_owned(), vec![0.0])]);
//!
//! let report = audit::source("light.wgsl", shader, &Options::default().range("distance", 0.01, 100.0))?;
//! assert_eq!(report.functions[0].verdict, Verdict::Proved);
//! report.assert_clean();
//! # Ok::<(), lightlab_check::Error>(())
//! ```

mod accepted;
pub(crate) mod accuracy;
mod callers;
mod diagnostic;
mod evidence;
pub(crate) mod examine;
mod example;
pub(crate) mod finding;
mod limit;
mod options;
pub(crate) mod range;
mod report;
pub(crate) mod search;
mod switches;
pub(crate) mod wording;

use std::path::Path;
use std::sync::Arc;

pub use accepted::Accepted;
pub use finding::{Finding, Function, Kind, Likelihood, Range, Verdict};
use lightlab_common::cache::Cache;
use lightlab_common::error::{Result, suggestion};
use lightlab_common::files;
use lightlab_common::progress::Progress;
use lightlab_shader::front::{self, Project};
pub use options::{Options, Precision, parse_range};
pub(crate) use options::{reading_options, shader_options};
use rayon::prelude::*;
pub use report::Report;

use crate::domain::spelling;

/// Audits every function of these files and folders.
///
/// # Errors
///
/// If a path cannot be read, a range is not valid or a function that was asked for is not there.
/// A function that does not compile is no error: it is skipped, with the reason.
pub fn paths(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &Options,
) -> Result<Report> {
    run(Project::new(paths, &options.settings), options)
}

/// Audits every function of one file or folder.
///
/// # Errors
///
/// As for [`paths`].
pub fn file(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    paths([path], options)
}

/// Audits every function of a shader that is in memory. The ending of `name` gives the language.
///
/// # Errors
///
/// As for [`paths`].
pub fn source(name: &str, text: &str, options: &Options) -> Result<Report> {
    run(Project::of_source(name, text, &options.settings), options)
}

/// Audits one function that a `Project` has loaded.
///
/// # Errors
///
/// If a range is not valid.
pub fn loaded(function: &front::Function, options: &Options) -> Result<Function> {
    options.validate().map(|()| switches::examine(function, options).0)
}

fn run(mut project: Project, options: &Options) -> Result<Report> {
    options.validate()?;
    let job = (
        project.paths.iter().map(|path| files::real(path)).collect::<Vec<_>>(),
        &options.settings.functions,
    );
    let cache = options.cache.as_ref().and_then(|folder| Cache::open(folder, job)).map(Arc::new);
    project.settings.cache.clone_from(&cache);
    let options = &Options { settings: project.settings.clone(), ..options.clone() };
    project.settings.covers_switches = true;
    project.settings.declares_unknowns = true;
    let sources = project.load()?;
    let progress = options.progress.then(|| Progress::new(sources.len()));
    let examine = |source: &front::Function| {
        progress.iter().for_each(|progress| progress.step(source.name.clone(), 1));
        switches::examine(source, options)
    };
    let (mut functions, taken): (Vec<_>, Vec<_>) =
        sources.par_iter().with_max_len(1).map(examine).unzip();
    cache.inspect(|cache| cache.save());
    callers::note_callers(&mut functions);
    let inputs = functions.iter().flat_map(|function| &function.ranges);
    let mut warnings = unused_ranges(options, &taken.concat(), inputs);
    warnings.extend(options.accepted.iter().filter_map(|accepted| accepted.mark(&mut functions)));
    Ok(Report { functions, warnings })
}

/// A warning for each range that no input took, which is most often a slip in its name.
pub(crate) fn unused_ranges<'a>(
    options: &Options,
    taken: &[usize],
    inputs: impl Iterator<Item = &'a Range>,
) -> Vec<String> {
    let known: std::collections::BTreeSet<_> =
        inputs.map(|range| spelling::bare(&range.name)).collect();
    let is_taken = |name: &String| taken.iter().any(|&index| options.ranges[index].0 == *name);
    let unused = options.ranges[options.project_ranges..]
        .iter()
        .map(|(name, ..)| name)
        .filter(|name| !is_taken(name));
    unused.map(|name| format!("no input is named `{name}`; {}", suggestion(name, &known))).collect()
}
