//! Compiled cost: what GPU compilers estimate for each variant's shaders, with no GPU.
//!
//! `judge` says what such a static count can decide, `show` puts its rows into words, tables and
//! charts, `choice` picks a variant by them, and `growth` finds regressions.

mod choice;
pub mod growth;
pub mod judge;
pub mod show;

pub use choice::decide;
