//! Pictures that are truer than a rasteriser's, from the same scene and the same formulas.

pub mod ambient;
pub mod bake;
mod beam;
mod bvh;
mod frames;
mod geometry;
mod ignored;
pub mod radiosity;
pub mod raytrace;
mod sampling;
mod shader;
pub(crate) mod sky;
mod watch;
mod world;

pub use frames::{Drawn, Frames, draw};
pub use ignored::{ignored_by_radiosity, ignored_by_rasterisers, ignored_by_raytrace};
pub use watch::Watch;
