//! Parity: every backend against the reference, first formula by formula and then frame by frame.

pub mod formulas;
mod plan;
mod precision;
mod supersampling;
mod variations;

pub use plan::{Plan, Subject};
pub use precision::CPU_PRECISION;
pub use supersampling::{samples, samples_behind};
