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
mod stored;
mod switches;
pub(crate) mod wording;

use std::hash::Hash;
use std::path::Path;
use std::sync::{Arc, OnceLock};

pub use accepted::Accepted;
pub use finding::{Finding, Function, Kind, Likelihood, Range, Verdict};
use lightlab_common::cache::Cache;
use lightlab_common::error::{Result, suggestion};
use lightlab_common::files;
use lightlab_common::progress::Progress;
use lightlab_shader::front::{self, Examiner, Project, Settings, SourceFile};
pub use options::{Options, Precision, parse_range};
pub(crate) use options::{reading_options, shader_options};
pub use report::Report;
use stored::Stored;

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
    let job: Vec<_> = project.paths.iter().map(|path| files::real(path)).collect();
    let cache = options.cache.as_ref().and_then(|folder| Cache::open(folder, job)).map(Arc::new);
    project.settings.cache.clone_from(&cache);
    project.settings.covers_switches = true;
    project.settings.declares_unknowns = true;
    // Even with no file, equal programs are searched once.
    let settings =
        Settings { cache: Some(cache.clone().unwrap_or_default()), ..project.settings.clone() };
    let options = &Options { settings, ..options.clone() };
    let results = project.examine(&Auditor { options, progress: OnceLock::new() })?;
    let (mut functions, taken): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    cache.inspect(|cache| cache.save());
    callers::note_callers(&mut functions);
    let inputs = functions.iter().flat_map(|function| &function.ranges);
    let mut warnings = unused_ranges(options, &taken.concat(), inputs);
    warnings.extend(options.accepted.iter().filter_map(|accepted| accepted.mark(&mut functions)));
    Ok(Report { functions, warnings })
}

struct Auditor<'a> {
    options: &'a Options,
    progress: OnceLock<Progress>,
}

impl Examiner for Auditor<'_> {
    /// With the indices of the user's ranges that the function took.
    type Result = (Function, Vec<usize>);
    type Stored = (Stored, Vec<usize>);

    fn key(&self) -> impl Hash {
        // What is accepted is marked afterwards.
        format!("{:?}", Options { accepted: Vec::new(), ..self.options.clone() })
    }

    fn starts(&self, file: &Path, files: usize) {
        if self.options.progress && files > 1 {
            self.progress.get_or_init(|| Progress::new(files)).step(file.display().to_string(), 1);
        }
    }

    fn examine(&self, function: &front::Function) -> Self::Result {
        switches::examine(function, self.options)
    }

    fn store((function, taken): &Self::Result) -> Self::Stored {
        (Stored::new(function.clone()), taken.clone())
    }

    fn restore(
        (stored, taken): Self::Stored,
        open: impl Fn(&Path) -> Option<Arc<SourceFile>>,
    ) -> Option<Self::Result> {
        Some((stored.restore(open)?, taken))
    }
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
