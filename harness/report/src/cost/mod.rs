//! Compiled cost: what GPU compilers estimate for each variant's shaders, with no GPU.
//!
//! `judge` says what such a static count can decide, `show` puts its rows into words, tables and
//! charts, and `growth` finds regressions.

pub mod growth;
pub mod judge;
pub mod show;
