//! The machinery that studies run on.
//!
//! A [`Study`] plans [`Case`]s, each a few [`Variant`]s of one piece of work. The [`Recorder`] times
//! each case on every backend, checks what was drawn, measures its error, and keeps the records.
//!
//! Sweeps are drawn small, from one camera. Advice rests on cases of the scene as it ships: a [`Judge`]
//! draws those from each of the [`views`], as it does for `compare`, and a [`Question`] has them decided.

pub mod adapt;
mod case;
pub mod costs;
mod error_reference;
mod gallery;
mod judge;
pub mod kernel;
mod machine;
mod noise_floor;
mod picture_check;
pub mod pipelines;
mod quality;
mod question;
mod recorder;
mod run;
mod runner;
mod shipping;
mod study;
pub mod timing;
mod view_contents;
pub mod views;

pub use case::{Case, Subject, Sweep, Variant};
pub use error_reference::ErrorReference;
pub use gallery::Gallery;
pub use judge::{Album, Judge, Judged, JudgedVariant, may_draw_the_same};
pub use machine::{adapter_record, blank_results};
pub use noise_floor::NoiseFloor;
pub use quality::{Quality, covered};
pub use question::Question;
pub use recorder::{Quantity, Recorder};
pub use run::{Job, run};
pub use runner::{BackendRunner, Timed, coverage_differences};
pub use shipping::{ShipOptions, ShipSize, Shipping};
pub use study::{Effort, Study, interpret};
pub use view_contents::{ViewContents, hidden_lights};
