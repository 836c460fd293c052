//! Reads the user's own shaders, with no GPU.
//!
//! [`UserShader`] compiles WGSL or GLSL to naga's IR, and reports a mistake with its line. It then
//! cuts one function out, with all that it calls, as WGSL that `lightlab-check` can run.
//! [`validate_light_response`] checks the function that `compare --shader` draws with.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

#[doc(hidden)]
pub mod eval;
mod fault;
#[doc(hidden)]
pub mod front;
mod glsl;
mod module;
mod response;
mod undefined;
mod wgsl;

#[doc(hidden)]
pub use {
    module::{Language, SUBJECT, UserFunction, UserShader},
    response::validate_light_response,
};
