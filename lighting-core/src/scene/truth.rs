//! The settings of the ground-truth backends: the ray tracer, the path tracer and radiosity.

use super::error::{Checked, number, require};
use super::limits::MAGNITUDE;

/// `[raytrace]`: the ray tracer's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Raytrace {
    /// The greatest number of reflected and refracted rays in a row.
    pub depth: u32,
    /// Samples along each side of a pixel. One sample lies at its centre.
    pub supersample: u32,
    /// The seed of the sample positions.
    pub seed: u32,
}

impl Default for Raytrace {
    fn default() -> Self {
        Self { depth: 6, supersample: 1, seed: 0 }
    }
}

impl Raytrace {
    pub(super) fn validate(&self) -> Checked {
        number("depth", self.depth, 0.0..=16.0)?;
        number("supersample", self.supersample, 1.0..=16.0)
    }
}

/// `[pathtrace]`: the path tracer's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Pathtrace {
    /// Paths from each pixel.
    pub samples: u32,
    /// The greatest number of times that a path scatters. At 1 there is only direct light.
    pub depth: u32,
    /// The seed of the paths.
    pub seed: u32,
}

impl Default for Pathtrace {
    fn default() -> Self {
        Self { samples: 256, depth: 6, seed: 0 }
    }
}

impl Pathtrace {
    pub(super) fn validate(&self) -> Checked {
        number("samples", self.samples, 1.0..=1_048_576.0)?;
        number("depth", self.depth, 0.0..=256.0)
    }
}

/// `[radiosity]`: the radiosity solver's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Radiosity {
    /// The longest side of a patch, in the world. Without one it follows from the scene's area.
    pub patch_size: Option<f64>,
    /// Cells along the side of a hemicube's top.
    pub hemicube: u32,
    /// The shadow rays from each pixel to emissive surfaces, and again to the sky's bright parts.
    pub lamp_samples: u32,
    /// The fraction of the emitted power that may be left unshot.
    pub residual: f64,
    /// The seed of the sample positions.
    pub seed: u32,
}

impl Default for Radiosity {
    fn default() -> Self {
        Self { patch_size: None, hemicube: 32, lamp_samples: 128, residual: 0.001, seed: 0 }
    }
}

impl Radiosity {
    pub(super) fn validate(&self) -> Checked {
        number("patch_size", self.patch_size.unwrap_or(1.0), 1.0 / MAGNITUDE..=MAGNITUDE)?;
        number("hemicube", self.hemicube, 4.0..=256.0)?;
        require(self.hemicube.is_multiple_of(2), "hemicube", "must be even")?;
        number("lamp_samples", self.lamp_samples, 1.0..=65_536.0)?;
        number("residual", self.residual, 1e-6..=0.5)
    }
}
