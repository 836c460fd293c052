//! When an error bound is too wide to prove anything, and how a frame fares against its bounds.

use serde::{Deserialize, Serialize};

/// A bound wider than this share of the value, or of full scale, says nothing.
pub const TOO_WIDE: f64 = 0.01;

/// The share of cases whose bound may be too wide.
pub const MOST_TOO_WIDE: f64 = 0.01;

/// Counts of pixels.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct FrameCounts {
    pub covered: usize,
    /// In linear units, where both show the same triangle.
    pub worst_error: f64,
    pub shading_faults: usize,
    pub coverage_faults: usize,
    /// Differences that are allowed.
    pub beside_an_edge: usize,
    pub too_wide: usize,
    pub passed: bool,
}
