//! The white furnace test: does a BRDF conserve energy, and is it reciprocal and never negative? Does
//! a normal distribution integrate to 1? It needs no GPU.
//!
//! ```
//! use lightlab_check::furnace::{self, Options};
//!
//! let shader = "fn matte(n: vec3f, l: vec3f, v: vec3f, albedo: f32) -> f32 { return albedo / 3.14159265; }";
//! let report = furnace::source("matte.wgsl", shader, &Options::default().range("albedo", 0.0, 0.8))?;
//! assert!((report.functions[0].max_albedo - 0.8).abs() < 1e-3);
//! report.assert_physical();
//! # Ok::<(), lightlab_check::Error>(())
//! ```

mod albedo;
mod brdf;
mod examine;
mod fault;
mod laws;
mod options;
mod quadrature;
mod report;
mod sweep;

use std::path::Path;

pub use fault::{Fault, Kind, Row};
use lightlab_common::error::Result;
use lightlab_shader::front::Project;
pub use options::Options;
pub use report::{Cause, Function, Lobe, Report, Verdict};

use crate::audit;

/// Tests every BRDF and normal distribution of a file or folder.
///
/// # Errors
///
/// If the path cannot be read, a range is not valid or a function that was asked for is not there.
/// A function that is neither, or does not compile, is no error: it is skipped, with the reason.
pub fn file(path: impl AsRef<Path>, options: &Options) -> Result<Report> {
    run(Project::new([path], &options.shared.settings), options)
}

/// As [`file()`], for a shader that is in memory. The ending of `name` gives the language.
///
/// # Errors
///
/// As for [`file()`].
pub fn source(name: &str, text: &str, options: &Options) -> Result<Report> {
    run(Project::of_source(name, text, &options.shared.settings), options)
}

fn run(mut project: Project, options: &Options) -> Result<Report> {
    options.shared.validate()?;
    project.settings.covers_switches = true;
    let sources = project.load()?;
    let (functions, taken): (Vec<_>, Vec<_>) =
        sources.iter().map(|of| examine::examine(of, options)).unzip();
    let ranges = functions.iter().flat_map(|function: &Function| &function.ranges);
    let mut warnings = audit::unused_ranges(&options.shared, &taken.concat(), ranges);
    let is_rough = |of: &&Function| of.uncertainty > 0.01;
    warnings.extend(functions.iter().filter(is_rough).map(|of| {
        format!(
            "an integral of `{}` did not settle, and may be off by {:.0}%",
            of.function,
            100.0 * of.uncertainty
        )
    }));
    Ok(Report { functions, warnings })
}
