//! Reads the user's own shaders, with no GPU.
//!
//! `front` reads an engine's files as they ship, and gives each function as a naga module.
//! [`UserShader`] cuts one function out, with all that it calls, as WGSL that `check` can run.
//! `response` reads the function that `compare --shader` draws with.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

#[doc(hidden)]
pub mod eval;
mod export;
mod fault;
#[doc(hidden)]
pub mod front;
mod isolate;
mod module;
#[doc(hidden)]
pub mod response;
mod undefined;
mod validate;
mod wgsl;

#[doc(hidden)]
pub use {
    export::to_wgsl,
    front::Language,
    isolate::SUBJECT,
    module::{UserFunction, UserShader},
};
