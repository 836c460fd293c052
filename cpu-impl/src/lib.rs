//! lightlab's software renderer: the formulas of `lighting-core` on SIMD lanes, on every core.
//!
//! A frame has three parallel phases. Vertices are transformed and, if the technique says so, lit.
//! Triangles are clipped, culled and binned into tiles. Each tile then resolves visibility, and
//! shades every visible pixel once; cutouts, added passes and blended surfaces follow in order.
//! Shadow maps go through the same phases first. The image is the same on any number of threads.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.
//!
//! ```
//! use cpu_impl::{Renderer, SimdLevel};
//!
//! let scene = lighting_core::scene::Scene::default();
//! let mut renderer = Renderer::new(SimdLevel::best(), &scene)?;
//! renderer.draw();
//! assert_eq!(renderer.image().pixel(0, 0), scene.background_pixel());
//! # Ok::<(), lighting_core::scene::SceneError>(())
//! ```

mod kernel;
mod probe;
mod raster;
mod renderer;
mod shade;
mod simd;

pub use kernel::PowerKernel;
pub use probe::evaluate;
pub use raster::SUBPIXEL_BITS;
pub use renderer::Renderer;
pub use simd::SimdLevel;
