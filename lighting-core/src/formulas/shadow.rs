//! Light visibility: shadow maps (Williams, 1978) and projected textures (Segal et al., 1992).

use crate::num::{Real, Vector};

/// The least depth that is divided by, so that a point beside a light has finite coordinates.
pub const LEAST_DEPTH: f64 = 1e-15;

/// The texture coordinates `(s/q, t/q)`, then 1 inside the picture and 0 outside or behind it.
#[inline(always)]
pub fn projector_coordinate<R: Real>(stq: Vector<R>) -> Vector<R> {
    let [s, t, q] = stq.0;
    let (zero, depth) = (q.lit(0.0), q.at_least(LEAST_DEPTH));
    let inside = q.one_if(s.min(t).min(q - s.max(t)).ge(zero));
    Vector([(s / depth).saturate(), (t / depth).saturate(), R::select(q.gt(zero), inside, zero)])
}

/// The shadow bias: moves a point toward the light, and along its normal in proportion to the sine
/// between the two.
#[inline(always)]
pub fn shadow_offset<R: Real>(
    position: Vector<R>,
    n: Vector<R>,
    l: Vector<R>,
    bias: R,
    slope_bias: R,
) -> Vector<R> {
    let across = n.cross(l);
    let along_normal = slope_bias * across.dot(across).root();
    Vector::combination([position, l, n], [bias.lit(1.0), bias, along_normal])
}

/// The weights of three neighbouring comparisons (Reeves et al., 1987), for a point that lies
/// `fraction` of the way across the middle texel.
#[inline(always)]
pub fn shadow_weights<R: Real>(fraction: R) -> Vector<R> {
    let (half, rest) = (fraction.lit(0.5), fraction.lit(1.0) - fraction);
    Vector([half * rest * rest, fraction.mul_add(rest, half), half * fraction * fraction])
}

/// Projects a point onto a cube map's face. Returns its x, y and depth on that face, and the face's
/// index.
#[inline(always)]
pub fn cube_face<R: Real>(position: Vector<R>) -> [R; 4] {
    let [x, y, z] = position.0;
    let (is_x, is_y) = (x.abs().ge(y.abs().max(z.abs())), y.abs().ge(z.abs()));
    let major = R::select(is_x, x, R::select(is_y, y, z));
    let axis = R::select(is_x, x.lit(0.0), R::select(is_y, x.lit(2.0), x.lit(4.0)));
    [
        R::select(is_x, y, R::select(is_y, z, x)),
        R::select(is_x, z, R::select(is_y, x, y)),
        major.abs(),
        axis + x.one_if(x.lit(0.0).gt(major)),
    ]
}
