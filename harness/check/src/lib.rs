//! Tests your own lighting functions, in a shader or in Rust, against lightlab's formulas.
//!
//! This is `lightlab::check` and `lightlab::audit` on their own, for use as a dev-dependency. Without
//! the default `glslang` feature it reads only WGSL, and needs no C++ compiler. Without the default
//! `gpu` feature it needs no wgpu: it still audits shaders, but checks closures alone.
//!
//! ```
//! use lightlab_check::Options;
//!
//! let lambert = |n: [f32; 3], l: [f32; 3]| (n[0] * l[0] + n[1] * l[1] + n[2] * l[2]).max(0.0);
//! lightlab_check::closure("diffuse_lambert", lambert, &Options::default())?.assert_strict();
//! # Ok::<(), lightlab_check::Error>(())
//! ```
//!
//! A check draws inputs that aim at where lighting goes wrong, and derives each one's tolerance by
//! running the formula on intervals. A failing input is shrunk to a plain one, and compared with the
//! known mistakes. A function that is right is then tried on degenerate inputs. What is known of each
//! formula stands in one entry of `specs`.

#![warn(missing_docs)]

pub mod audit;
mod closure;
mod generator;
mod judge;
mod mistakes;
mod options;
pub mod project;
mod report;
#[cfg(feature = "gpu")]
mod shaders;
mod shrink;
mod subject;

// For lightlab's own parity tests, and free to change with them.
#[doc(hidden)]
pub mod choices;
#[doc(hidden)]
pub mod inputs;
#[doc(hidden)]
pub mod specs;
#[doc(hidden)]
pub mod tolerance;

pub use closure::{Function, closure};
pub use lightlab_common::Error;
pub use options::Options;
pub use report::{Counterexample, Finding, Report, Verdict};
#[cfg(feature = "gpu")]
pub use shaders::{file, glsl, wgsl};

/// A WGSL file to start from, whose functions all pass.
pub const TEMPLATE: &str = include_str!("template.wgsl");
