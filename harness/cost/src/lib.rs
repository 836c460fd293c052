//! What a shader costs on GPUs that need not be present: static estimates from their compilers.
//!
//! Mesa's Vulkan drivers compile for a named GPU with no hardware, and report their statistics
//! through `VK_KHR_pipeline_executable_properties`.
//!
//! `catalog` lists those GPUs, and `mesa` finds a driver for each. A driver runs in a child `process`,
//! whose side of the `protocol` is the `worker`. `translate` makes a job for it from a naga module,
//! `wrapper` makes such a module from a single function, and `figures` reads the answer.
//! [`Compilers`] puts these together.
//!
//! This crate serves the `lightlab` package, which offers its stable part as `lightlab::cost`.

mod catalog;
mod compilers;
mod figures;
mod functions;
mod mesa;
mod process;
mod protocol;
mod prune;
mod report;
mod text;
mod translate;
mod worker;
mod wrapper;

pub use compilers::{Compiled, Compilers, Gpu};
pub use figures::Figures;
pub use process::WORKER_ARGUMENT;
pub use protocol::Stage;
pub use report::{Report, Row, Skipped};
pub use translate::Wgsl;
pub use worker::serve;
