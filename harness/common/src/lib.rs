//! What every lightlab crate needs, whatever its job.
//!
//! - [`error`]: the one error type, whose message names the cause in the user's terms.
//! - [`files`]: reading files as people save them, and writing files atomically.
//! - [`cache`]: keeping slow results from one run to the next.
//! - [`numbers`] and [`progress`]: how figures and long jobs are shown.
//! - [`stderr`]: printing that survives a closed pipe.
//! - [`color`]: the sRGB transfer function.
//! - [`bounds`]: when an error bound is too wide to prove anything.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

pub mod bounds;
pub mod cache;
pub mod color;
pub mod error;
pub mod files;
pub mod numbers;
pub mod progress;
pub mod stderr;

mod printable;

pub use error::Error;
pub use printable::printable;
