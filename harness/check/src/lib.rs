//! Tests your own lighting functions, in a shader or in Rust, against lightlab's formulas.
//!
//! This is `lightlab::check`, `audit`, `equiv` and `furnace` on their own, for use as a dev-dependency.
//! Without the default `glslang` feature it reads only WGSL, and needs no C++ compiler. Without the
//! default `gpu` feature it needs no wgpu, and a check does not also run on an adapter.
//!
//! ```
//! use lightlab_check::Options;
//!
//! let lambert = |n: [f32; 3], l: [f32; 3]| (n[0] * l[0] + n[1] * l[1] + n[2] * l[2]).max(0.0);
//! lightlab_check::closure("diffuse_lambert", lambert, &Options::default())?.assert_strict();
//! # Ok::<(), lightlab_check::Error>(())
//! ```

#![warn(missing_docs)]

pub mod audit;
mod check;
pub mod diagnostic;
mod domain;
pub mod equiv;
pub mod furnace;
mod generator;
mod lowered;
pub mod project;
mod search;

// For lightlab's own parity tests, and free to change with them.
#[doc(hidden)]
pub mod choices;
#[doc(hidden)]
pub mod inputs;
#[doc(hidden)]
pub mod known;
#[doc(hidden)]
pub mod specs;
#[doc(hidden)]
pub mod tolerance;

pub use check::*;
pub use lightlab_common::Error;
