//! Prints warnings, errors and progress to standard error.
//!
//! `eprintln!` panics when the reader of a pipe has gone, as in `lightlab report 2>&1 | head -1`,
//! which would lose the rest of the run. `clippy.toml` therefore forbids it.

use std::fmt::Display;
use std::io::Write;

/// Prints one line. A failure is ignored, since there is nowhere left to report it.
pub fn line(text: impl Display) {
    _ = std::io::stderr().write_all(crate::printable(&format!("{text}\n")).as_bytes());
}
