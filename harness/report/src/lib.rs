//! What lightlab measured, and every way of showing it. Nothing here measures anything.
//!
//! [`records`] is the contents of `results.json`. [`decision`] picks the variant to ship from those
//! records, and [`advice`] prints a study's decisions. A study adds its own words as a
//! [`section::Section`], and its [`rules`] are judged on the same records. [`write`](fn@write) then draws
//! CSV files, SVG charts, one self-contained HTML page and the same in Markdown, into an [`output`]
//! folder. [`merge`] and [`regress`] work on saved folders.
//!
//! The report knows no study by name, and decides nothing by reading a sentence: whatever it branches
//! on is a field of a record.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

pub mod advice;
mod axis;
mod bars;
pub mod chart;
mod compact;
pub mod cost;
pub mod cost_row;
pub mod csv;
pub mod decision;
pub mod findings;
pub mod folder;
mod grid;
pub mod merge;
mod migrate;
pub mod output;
pub mod overhead;
mod page;
pub mod parity;
pub mod perception;
mod plots;
mod polar;
pub mod records;
pub mod regress;
pub mod rows;
pub mod rules;
pub mod setup;
pub mod statistics;
mod summary;
mod svg;
pub mod table;
pub mod tables;
pub mod terminal;
pub mod trade_off;

pub use compact::shrink_pictures;
pub use page::write;
pub use records::section;
