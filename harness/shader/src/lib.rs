//! Reads the user's own shaders, with no GPU.
//!
//! ```text
//! source ─ front ─ SPIR-V ─ lower ─ Program
//!                     └──── export ─ naga module, WGSL
//! ```
//!
//! `front` reads an engine's files as they ship, and compiles each function to SPIR-V. `lower` makes a
//! program of that, for the evaluators of `lightlab-ir`. `export` hands it to other compilers, and
//! `response` reads the function that `compare --shader` draws with.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

pub mod export;
mod fault;
pub mod front;
pub mod lower;
pub mod response;
mod spirv;
mod validate;

pub use fault::located;
pub use front::Language;
