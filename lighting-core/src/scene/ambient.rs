//! Light from all around: a hemisphere, an environment map, or its irradiance.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::Texture;

/// `[hemisphere]`: ambient light from a sky above and a ground below.
#[derive(Clone, Debug, PartialEq)]
pub struct Hemisphere {
    /// The light from above.
    pub sky: DVec3,
    /// The light from below.
    pub ground: DVec3,
    /// Toward the sky, at any length.
    pub up: DVec3,
}

impl Default for Hemisphere {
    fn default() -> Self {
        Self { sky: DVec3::ONE, ground: DVec3::ZERO, up: DVec3::Y }
    }
}

/// `[environment]`: panoramas in latitude and longitude, with +Y at the top, −Z in the middle and
/// +X to the right of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    /// The light from each direction, which materials may mirror.
    pub map: Option<Arc<Texture>>,
    /// Replaces `ambient`.
    pub irradiance: Option<Irradiance>,
    /// Multiplies both panoramas.
    pub intensity: f64,
    /// Turns both about +Y, anticlockwise as seen from above.
    pub rotate: f64,
}

impl Default for Environment {
    fn default() -> Self {
        Self { map: None, irradiance: None, intensity: 1.0, rotate: 0.0 }
    }
}

impl Environment {
    /// From a direction in the panoramas to one in the world.
    pub fn to_world(&self) -> DMat3 {
        DMat3::from_rotation_y(self.rotate.to_radians())
    }
}

/// For each normal, the cosine-weighted mean of the light that arrives.
#[derive(Clone, Debug, PartialEq)]
pub enum Irradiance {
    /// `irradiance = true`: integrated from the environment map when the scene is loaded.
    FromMap,
    /// `irradiance = "FILE"`: a panorama that holds it already.
    Baked(Arc<Texture>),
}
