//! How each kind of backend's picture departs from the scene as written, as warnings.
//!
//! `ignored_by_…` names what a backend leaves out. `differences_of_…` also names what a ground-truth
//! backend adds, which matters when a rasteriser's error is measured against it.

mod features;
mod pathtrace;
mod radiosity;
mod rasterisers;
mod raytrace;

pub use pathtrace::{differences_of_pathtrace, ignored_by_pathtrace};
pub use radiosity::{differences_of_radiosity, ignored_by_radiosity};
pub use rasterisers::ignored_by_rasterisers;
pub use raytrace::{differences_of_raytrace, ignored_by_raytrace};
