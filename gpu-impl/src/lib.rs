//! lightlab's wgpu backend: vertex and fragment pipelines for whole frames, and compute probes for
//! single formulas, built from the same hand-written WGSL files.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.
//!
//! ```no_run
//! use gpu_impl::{Gpu, Renderer};
//!
//! let scene = lighting_core::scene::Scene::default();
//! let renderer = Renderer::new(&Gpu::open(None)?, &scene)?;
//! renderer.draw()?;
//! assert_eq!(renderer.image()?.pixel(0, 0), scene.background_pixel());
//! # Ok::<(), gpu_impl::Error>(())
//! ```

mod cache;
mod calibration;
mod device;
mod error;
mod kernel;
mod limits;
mod lost;
mod probe;
mod queries;
mod render;
mod resources;
mod self_test;
mod shaders;
mod timing;

pub use calibration::Calibration;
pub use device::{Adapter, Gpu};
pub use error::{Error, NO_ADAPTER_ADVICE};
pub use kernel::PowerKernel;
pub use limits::Limit;
pub use probe::Probe;
pub use render::{Renderer, offline};
pub use shaders::{Float, Shaders};
pub use timing::{Extent, Timing};
