//! What your own shader functions cost on GPUs that need not be present, from your own `cargo test`.
//!
//! Each compiler runs in a child process of the `lightlab` command, so that must be installed.
//!
//! ```no_run
//! use lightlab::cost::Compilers;
//!
//! let compilers = Compilers::find("/usr/local/bin/lightlab", &["rdna2"])?;
//! let report = compilers.file("shaders/brdf.glsl", &["USE_SHEEN"])?;
//! assert!(report.skipped.is_empty(), "{:?}", report.skipped);
//! for row in &report.rows {
//!     assert!(row.figures.instructions.is_some_and(|count| count <= 200), "{row:?}");
//! }
//! # Ok::<(), lightlab::Error>(())
//! ```

pub use lightlab_cost::{Compilers, Figures, Gpu, Report, Row, Skipped};
