//! Tests whether a BRDF conserves energy, is reciprocal and is never negative, from your own
//! `cargo test`. It needs no GPU.
//!
//! ```no_run
//! use lightlab::furnace::{self, Options};
//!
//! furnace::file("shaders/brdf.wgsl", &Options::default().function("brdf"))?.assert_physical();
//! # Ok::<(), lightlab::Error>(())
//! ```

pub use lightlab_check::furnace::*;
