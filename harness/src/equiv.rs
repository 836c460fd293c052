//! Tests whether an optimised, ported or half-precision function is still the same, from your own
//! `cargo test`. It needs no GPU.
//!
//! ```no_run
//! use lightlab::equiv::{self, Options};
//!
//! let options = Options::default().map("D_GGX", "ndf").range("roughness", 0.045, 1.0).within(1e-3);
//! equiv::paths("old/brdf.glsl", "shaders/brdf.wgsl", &options)?.assert_equivalent();
//! # Ok::<(), lightlab::Error>(())
//! ```

pub use lightlab_check::equiv::*;
