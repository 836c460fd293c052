//! The formulas that need only a vector or a colour.

use crate::num::{Real, Vector};

/// `v` at unit length. A zero vector normalises to zero.
#[inline(always)]
pub fn unit_or_zero<R: Real>(v: Vector<R>) -> Vector<R> {
    v.unit_and_length().0
}

/// The mirror image of `v` about the unit vector `n`.
#[inline(always)]
pub fn mirror_image<R: Real>(n: Vector<R>, v: Vector<R>) -> Vector<R> {
    let cosine = n.dot(v);
    n * (cosine + cosine) - v
}

/// Each channel clamped to the range from 0 to 1, as fixed-function hardware does at a vertex.
#[inline(always)]
pub fn color_clamp<R: Real>(color: Vector<R>) -> Vector<R> {
    let [red, green, blue] = color.0;
    Vector([red.saturate(), green.saturate(), blue.saturate()])
}
