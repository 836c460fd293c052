//! The settings of non-photorealistic rendering: toon ramps and outlines.

use glam::DVec3;

use super::error::{Checked, FRACTION, NOT_NEGATIVE, number, vector};

/// `[toon]`: the ramps that `technique.toon` uses.
#[derive(Clone, Debug, PartialEq)]
pub struct Toon {
    /// Steps in the diffuse ramp. The highlight has one.
    pub steps: u32,
    /// The fraction of a step that a filtered ramp spends rising.
    pub softness: f64,
}

impl Default for Toon {
    fn default() -> Self {
        Self { steps: 2, softness: 0.1 }
    }
}

impl Toon {
    pub(super) fn validate(&self) -> Checked {
        number("steps", self.steps, 1.0..=256.0)?;
        number("softness", self.softness, 0.001..=1.0)
    }
}

/// `[outline]`: the lines that `technique.outline` draws.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    /// Their colour.
    pub color: DVec3,
    /// In pixels, of a shell or an image-space line.
    pub width: u32,
    /// The N·V below which a `normal` outline is drawn.
    pub cosine: f64,
    /// The threshold of an `image` outline: the second difference of the inverse depth, as a
    /// fraction of the inverse depth.
    pub bend: f64,
}

impl Default for Outline {
    fn default() -> Self {
        Self { color: DVec3::ZERO, width: 2, cosine: 0.3, bend: 0.003 }
    }
}

impl Outline {
    /// In samples.
    pub(super) const WIDEST: u32 = 64;
    pub(super) fn validate(&self) -> Checked {
        vector("color", self.color, NOT_NEGATIVE)?;
        number("width", self.width, 1.0..=Self::WIDEST.into())?;
        number("cosine", self.cosine, FRACTION)?;
        number("bend", self.bend, 1e-4..=1.0)
    }
}
