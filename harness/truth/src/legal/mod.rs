//! How far a conforming rasteriser's frame may lie from the reference's.
//!
//! Graphics APIs leave a rasteriser some freedom: it snaps vertices, rounds its interpolation,
//! approximates a texture's level of detail and may blend in half precision. Each freedom becomes
//! one term of a pixel's tolerance, so no tolerance is a tuned constant.

mod edges;
mod error_bound;
mod frames;
mod pixel;
mod precision;
mod sampler_error;

pub use edges::beside_an_edge;
pub use frames::{Comparison, Expected};
pub use precision::RasterPrecision;
pub use sampler_error::table_errors;
