//! Reads the user's own shaders, with no GPU.
//!
//! `front` reads an engine's files as they ship, and gives each function as a naga module.
//! `eval` runs such a function on the CPU, and [`to_wgsl`] writes it for an adapter.
//! `response` reads the function that `compare --shader` draws with.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

mod export;
mod fault;
#[doc(hidden)]
pub mod front;
pub mod lower;
#[doc(hidden)]
pub mod response;
mod validate;
mod wgsl;

#[doc(hidden)]
pub use {export::to_wgsl, fault::located, front::Language};
