//! The limits past which an error bound is too wide to prove anything, and the counts that parity
//! reports when it compares a frame with its bounds.

use serde::{Deserialize, Serialize};

/// A bound wider than this fraction of the value, or of full scale, proves nothing.
pub const TOO_WIDE: f64 = 0.01;

/// The fraction of cases whose bound may be too wide before a test fails.
pub const MOST_TOO_WIDE: f64 = 0.01;

/// How many pixels of a frame agreed with the reference, and how many did not.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct FrameCounts {
    pub covered: usize,
    /// The largest error in linear units, over the pixels where both frames show the same triangle.
    pub worst_error: f64,
    pub shading_faults: usize,
    pub coverage_faults: usize,
    /// Coverage differences next to a triangle's edge, which rasterisation rules allow.
    pub beside_an_edge: usize,
    pub too_wide: usize,
    pub passed: bool,
}
