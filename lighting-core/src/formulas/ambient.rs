//! Light from the surroundings: hemispheres and environment maps.

use crate::num::{Real, TINY, Vector};

/// The sky's weight in the light that a Lambertian surface receives: the exact integral.
#[inline(always)]
pub fn hemisphere_cosine<R: Real>(n: Vector<R>, up: Vector<R>) -> R {
    let half = n.0[0].lit(0.5);
    n.dot(up).mul_add(half, half)
}

/// The sky's weight as older textbooks give it.
#[inline(always)]
pub fn hemisphere_sine<R: Real>(n: Vector<R>, up: Vector<R>) -> R {
    let (across, cosine) = (n.cross(up), n.dot(up));
    let half_sine = across.dot(across).root() * cosine.lit(0.5);
    R::select(cosine.gt(cosine.lit(0.0)), cosine.lit(1.0) - half_sine, half_sine)
}

/// Maps a direction to an octahedral map's coordinates, from 0 to 1, with +Y in the middle.
#[inline(always)]
pub fn octahedral_coordinate<R: Real>(direction: Vector<R>) -> [R; 2] {
    let [x, y, z] = direction.0;
    let (zero, half) = (x.lit(0.0), x.lit(0.5));
    let scale = half / Vector([x.abs(), y.abs(), z.abs()]).total().at_least(TINY);
    let fold = (-y).max(zero);
    let x = R::select(x.ge(zero), x + fold, x - fold);
    let z = R::select(z.ge(zero), z + fold, z - fold);
    [x.mul_add(scale, half), z.mul_add(scale, half)]
}

/// Offsets a lookup by a (du, dv) texel times a matrix, which is given by rows.
#[inline(always)]
pub fn environment_offset<R: Real>(uv: [R; 2], offset_texel: [R; 2], matrix: [R; 4]) -> [R; 2] {
    let one = uv[0].lit(1.0);
    let du = offset_texel[0] + offset_texel[0] - one;
    let dv = offset_texel[1] + offset_texel[1] - one;
    let [a, b, c, d] = matrix;
    [R::dot([du, dv, one], [a, b, uv[0]]), R::dot([du, dv, one], [c, d, uv[1]])]
}
