//! How the backends' formulas and frames agree with the reference.

use lightlab_common::bounds::FrameCounts;
use serde::{Deserialize, Serialize};

/// What pictures of the parity check have in place of a study's name.
pub const PARITY: &str = "parity";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parity {
    pub seed: u64,
    pub formulas: Vec<FormulaParity>,
    pub frames: Vec<FrameParity>,
    pub curves: Vec<ErrorCurve>,
}

impl Parity {
    pub fn passed(&self) -> bool {
        self.formulas.iter().all(|row| row.passed)
            && self.frames.iter().all(|row| row.counts.passed)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FormulaParity {
    pub formula: String,
    pub backend: String,
    pub cases: usize,
    /// `None` if a result was not finite.
    pub worst_error: Option<f64>,
    /// The greatest fraction of a tolerance that a case used; `None` if that was infinite.
    pub tolerance_used: Option<f64>,
    pub failures: usize,
    /// Cases whose bound was too wide to say anything.
    pub too_wide: usize,
    pub passed: bool,
    pub first_failure: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FrameParity {
    pub scene: String,
    pub changes: String,
    pub width: u32,
    pub height: u32,
    pub backend: String,
    pub subpixel_bits: u32,
    #[serde(flatten)]
    pub counts: FrameCounts,
    /// If it failed: the expected, the actual and the difference image.
    pub images: Vec<String>,
}

/// A formula's worst error along one of its inputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ErrorCurve {
    pub formula: String,
    pub backend: String,
    pub axis: String,
    /// Whether errors are divided by the exact value.
    pub relative: bool,
    pub points: Vec<ErrorPoint>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ErrorPoint {
    pub input: f64,
    pub error: f64,
    pub tolerance: f64,
}
