//! Asks whether a function computes a known formula, and which.
//!
//! A check draws inputs that aim at where lighting goes wrong, and derives each one's tolerance by
//! running the formula on intervals. A failing input is shrunk to a plain one, and compared with the
//! known mistakes and the published variants. Degenerate inputs then show the hazards. What is known
//! of each formula stands in one entry of `specs`.

mod allowance;
mod binding;
mod closure;
#[cfg(feature = "gpu")]
mod driver;
mod files;
mod hazards;
mod identify;
mod identity;
mod judge;
mod likeness;
mod mistakes;
mod options;
mod rare;
mod report;
mod shader;
mod shrink;
mod subject;

pub use closure::{Function, closure};
pub use files::{file, glsl, wgsl};
pub use identify::identify;
pub use identity::{Identification, Identity, Match};
pub use options::Options;
pub use report::{Counterexample, Finding, Report, Verdict};

/// A WGSL file to start from, whose functions all pass.
pub const TEMPLATE: &str = include_str!("template.wgsl");
