//! The equations: one file for each family, and one small function for each published term.
//!
//! Nothing here knows about scenes or renderers. [`registry`] lists the functions that have a WGSL
//! twin, with their signatures. The crate root exports each family under its own name.

pub mod ambient;
pub mod anisotropic;
pub mod attenuation;
pub mod bump;
pub mod composite;
pub mod fog;
pub mod ggx;
pub(crate) mod lookup;
#[doc(hidden)]
pub mod registry;
pub mod shadow;
pub mod specular;
pub mod spot;
pub(crate) mod tone_map;
pub mod toon;
pub mod vector;
pub mod wood;
