//! The equations: one file for each family, and one small function for each published term.
//!
//! Nothing here knows about scenes or renderers. [`registry`] lists the functions that have a WGSL
//! twin, with their signatures.

pub mod ambient;
pub mod anisotropic;
pub mod attenuation;
pub mod bump;
pub mod composite;
pub mod fog;
pub mod ggx;
pub(crate) mod lookup;
#[allow(missing_docs, reason = "each formula has them")]
pub mod registry;
pub mod shadow;
pub mod specular;
pub mod spot;
pub(crate) mod tone_map;
pub mod toon;
pub mod vector;
pub mod wood;
