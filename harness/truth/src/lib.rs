//! The pictures that other pictures are judged by, and the measures of how far they stray.
//!
//! - [`reference`](mod@reference) rasterises a scene in scalar f64, with exact coverage. [`legal`]
//!   derives how far a conforming rasteriser may differ from it, pixel by pixel.
//! - [`raytrace`], [`radiosity`] and [`pathtrace`] draw what a rasteriser only approximates: shadows,
//!   mirrors, glass and bounced light. They use the same scene and the same formulas.
//! - [`bake`] stores such light in maps, and [`ambient`] integrates the sky.
//! - [`metrics`] measures perceived error with FLIP, and [`interior`] finds a room to judge it in.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

mod attributes;
mod bvh;
mod differential;
mod flip;
mod geometry;
mod ignored;
mod optics;
mod progress;
mod sampling;
mod shader;
mod sunlight;
mod world;

pub mod ambient;
pub mod bake;
pub mod interior;
pub mod legal;
pub mod metrics;
pub mod pathtrace;
pub mod radiosity;
pub mod raytrace;
pub mod reference;
pub mod sky;

pub use ignored::{
    differences_of_pathtrace, differences_of_radiosity, differences_of_raytrace,
    ignored_by_pathtrace, ignored_by_radiosity, ignored_by_rasterisers, ignored_by_raytrace,
};
pub use progress::ProgressMode;
