//! Where a value or a direction falls in a lookup table.

use crate::num::{Real, Vector};

/// The index of the cell that holds `x`, plus the fraction of the way to the next. `x` = 1 gives
/// the last entry.
#[inline(always)]
pub fn table_coordinate<R: Real>(x: R, entries: R) -> R {
    x.saturate() * (entries - x.lit(1.0))
}

/// Where a direction in tangent space lies on a parabolic map from 0 to 1. One below the horizon
/// is mirrored.
#[inline(always)]
pub fn parabolic_coordinate<R: Real>(direction: Vector<R>) -> [R; 2] {
    let [x, y, z] = direction.0;
    let half = x.lit(0.5);
    let scale = half / (x.lit(1.0) + z.abs());
    [x.mul_add(scale, half), y.mul_add(scale, half)]
}
