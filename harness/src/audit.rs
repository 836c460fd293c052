//! Finds where the functions of your own shaders are undefined, overflow or lose their digits, from
//! your own `cargo test`. It needs no GPU.
//!
//! ```no_run
//! use lightlab::audit::{self, Options};
//!
//! // As `lightlab audit` does, with the ranges and the accepted findings of that file.
//! audit::project("lightlab.toml")?.assert_clean();
//!
//! let options = Options::default().define("USE_SHEEN").range("roughness", 0.045, 1.0);
//! audit::file("shaders/brdf.glsl", &options)?.assert_clean();
//! # Ok::<(), lightlab::Error>(())
//! ```

pub use lightlab_check::audit::*;
pub use lightlab_check::project::project;
