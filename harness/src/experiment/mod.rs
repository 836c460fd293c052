//! The machinery that studies run on.
//!
//! A [`Study`] plans [`Case`]s, each a few [`Variant`]s of one piece of work. The [`Recorder`] times
//! each case on every backend, checks what was drawn, measures its error, and keeps the records.

pub mod adapt;
mod case;
pub mod costs;
mod error_reference;
mod gallery;
pub mod kernel;
mod machine;
mod noise_floor;
mod picture_check;
pub mod pipelines;
mod quality;
mod recorder;
mod run;
mod runner;
mod study;
mod view_contents;

pub use case::{Case, Subject, Sweep, Variant};
pub use error_reference::ErrorReference;
pub use gallery::Gallery;
pub use machine::{adapter_record, blank_results};
pub use noise_floor::NoiseFloor;
pub use quality::{Quality, covered};
pub use recorder::{Quantity, Recorder};
pub use run::{Job, run};
pub use runner::{BackendRunner, Timed, coverage_differences};
pub use study::{Effort, Study, interpret};
pub use view_contents::ViewContents;
