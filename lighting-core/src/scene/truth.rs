use super::validate::{Checked, number};

/// `[raytrace]`: the ray tracer's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Raytrace {
    /// The most mirror and refraction rays in a row.
    pub depth: u32,
}

impl Default for Raytrace {
    fn default() -> Self {
        Self { depth: 6 }
    }
}

impl Raytrace {
    pub(super) fn validate(&self) -> Checked {
        number("depth", self.depth, 0.0..=16.0)
    }
}

/// `[radiosity]`: the radiosity solver's settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Radiosity {
    /// The share of the emitted power that may be left unshot.
    pub residual: f64,
}

impl Default for Radiosity {
    fn default() -> Self {
        Self { residual: 0.01 }
    }
}

impl Radiosity {
    pub(super) fn validate(&self) -> Checked {
        number("residual", self.residual, 1e-6..=1.0)
    }
}
