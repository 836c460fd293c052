//! Normal mapping and embossing. A tangent's fourth component is the sign of the bitangent.

use super::vector::unit_or_zero;
use crate::num::{Real, Vector};

/// Decodes a normal map's texel. The result is not normalised.
#[inline(always)]
pub fn normal_decode<R: Real>(texel: Vector<R>, scale: R) -> Vector<R> {
    let one = scale.lit(1.0);
    (texel + texel - Vector([one; 3])) * Vector([scale, scale, one])
}

#[inline(always)]
fn bitangent<R: Real>(n: Vector<R>, tangent: [R; 4]) -> Vector<R> {
    n.cross(Vector::truncate(tangent)) * tangent[3]
}

/// From tangent space to the space of `n`.
#[inline(always)]
pub fn from_tangent_space<R: Real>(
    direction: Vector<R>,
    n: Vector<R>,
    tangent: [R; 4],
) -> Vector<R> {
    let [x, y, z] = direction.0;
    Vector::combination([n, bitangent(n, tangent), Vector::truncate(tangent)], [z, y, x])
}

/// From the space of `n` to tangent space.
#[inline(always)]
pub fn to_tangent_space<R: Real>(direction: Vector<R>, n: Vector<R>, tangent: [R; 4]) -> Vector<R> {
    let (t, b) = (Vector::truncate(tangent), bitangent(n, tangent));
    Vector([direction.dot(t), direction.dot(b), direction.dot(n)])
}

/// Makes the tangent perpendicular to the unit vector `n`, and normalises it (Gram–Schmidt).
#[inline(always)]
pub fn orthogonalize_tangent<R: Real>(n: Vector<R>, tangent: [R; 4]) -> [R; 4] {
    let t = Vector::truncate(tangent);
    unit_or_zero(t - n * n.dot(t)).extend(tangent[3])
}

/// N·L, plus the height minus the height a step toward the light.
#[inline(always)]
pub fn emboss_diffuse<R: Real>(cosine: R, height: R, shifted_height: R, gain: R) -> R {
    gain.mul_add(height - shifted_height, cosine).max(cosine.lit(0.0))
}

/// The highlight minus the depth below the top of the height map, so that hollows stay dull.
#[inline(always)]
pub fn emboss_specular<R: Real>(highlight: R, height: R) -> R {
    Vector([highlight, height, height.lit(-1.0)]).total().max(height.lit(0.0))
}
