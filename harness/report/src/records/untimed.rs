//! What a study measures without timing anything.

use serde::{Deserialize, Serialize};

/// A quantity that a study measures without timing anything.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reading {
    pub study: String,
    pub sweep: String,
    pub axis: String,
    pub x: f64,
    pub variant: String,
    /// What the value is, with its unit, as a chart's axis says it.
    pub quantity: String,
    pub value: f64,
    /// Whether more is worse, so that `regress` watches it.
    pub is_error: bool,
    #[serde(default)]
    pub unit: String,
}

impl Reading {
    /// The quantity without its unit.
    pub fn quantity_name(&self) -> &str {
        self.quantity.strip_suffix(&format!(" ({})", self.unit)).unwrap_or(&self.quantity)
    }
}

/// The error of one formula at one precision: absolute, or relative where the value exceeds 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PrecisionRow {
    pub formula: String,
    pub precision: String,
    /// `emulated`, or `gpu` for the adapter's own arithmetic.
    pub backend: String,
    pub cases: usize,
    pub median_error: f64,
    pub p99_error: f64,
    pub max_error: f64,
    /// Cases that gave NaN or infinity; the three errors leave them out.
    pub not_finite: usize,
}

/// One highlight at 8 bits. Levels are out of 255.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BandingRow {
    pub variant: String,
    pub exponent: u32,
    /// The distinct greys along the highlight's radius.
    pub levels: usize,
    /// The greatest jump between neighbouring greys.
    pub largest_step: f64,
    pub flip_mean: f64,
    pub flip_p999: f64,
    /// In levels.
    pub max_error: f64,
}
