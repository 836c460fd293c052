//! The diffuse term, the specular lobes, and the ways to raise a lobe to its exponent.

use std::ops::Mul;

use super::vector::{mirror_image, unit_or_zero};
use crate::num::{Real, TINY, Vector};

/// Lambert's cosine law (1760).
#[inline(always)]
pub fn diffuse_lambert<R: Real>(n: Vector<R>, l: Vector<R>) -> R {
    let cosine = n.dot(l);
    cosine.max(cosine.lit(0.0))
}

/// The unit vector midway between `l` and `v`; zero if they are opposite.
#[inline(always)]
pub fn blinn_half_vector<R: Real>(l: Vector<R>, v: Vector<R>) -> Vector<R> {
    unit_or_zero(l + v)
}

/// The cosine between `n` and the half vector, without normalising that vector.
#[inline(always)]
pub fn blinn_cosine<R: Real>(n: Vector<R>, l: Vector<R>, v: Vector<R>) -> R {
    let sum = l + v;
    n.dot(sum) / sum.dot(sum).at_least(TINY).root()
}

/// The cosine between `v` and the mirror image of `l` about `n`.
#[inline(always)]
pub fn phong_cosine<R: Real>(n: Vector<R>, l: Vector<R>, v: Vector<R>) -> R {
    mirror_image(n, l).dot(v)
}

/// `value` where the surface faces the light, else 0.
#[inline(always)]
pub fn if_facing<R: Real>(n_dot_l: R, value: R) -> R {
    let zero = value.lit(0.0);
    R::select(n_dot_l.gt(zero), value, zero)
}

/// The first half of [`power_pow`], which the CPU renderer runs as two short loops.
#[inline(always)]
pub fn power_logarithm<R: Real>(base: R, shininess: R) -> R {
    shininess * base.at_least(TINY).log2()
}

/// The second half of [`power_pow`].
#[inline(always)]
pub fn power_from_logarithm<R: Real>(base: R, shininess: R, logarithm: R) -> R {
    let zero = base.lit(0.0);
    R::select(base.gt(zero), logarithm.exp2(), base.one_if(zero.ge(shininess)))
}

/// `max(base, 0)^shininess`, with `0^0 = 1` as in OpenGL.
#[inline(always)]
pub fn power_pow<R: Real>(base: R, shininess: R) -> R {
    power_from_logarithm(base, shininess, power_logarithm(base, shininess))
}

/// `max(base, 0)^exponent` by repeated squaring.
#[inline(always)]
pub fn power_multiply<R: Real>(base: R, exponent: u32) -> R {
    repeated_squaring(base.max(base.lit(0.0)), base.lit(1.0), exponent)
}

/// The loop of [`power_multiply`], which the CPU renderer runs on several registers at once.
#[inline(always)]
pub fn repeated_squaring<T: Copy + Mul<Output = T>>(base: T, one: T, exponent: u32) -> T {
    let (mut square, mut product, mut rest) = (base, one, exponent);
    loop {
        if rest & 1 == 1 {
            product = product * square;
        }
        rest >>= 1;
        if rest == 0 {
            return product;
        }
        square = square * square;
    }
}

/// The exponent that [`power_multiply`] uses in place of `shininess`.
pub fn integer_exponent(shininess: f64) -> u32 {
    shininess.round() as u32
}

/// Blinn's lobe (1977), with the facing test.
#[inline(always)]
pub fn blinn<R: Real>(n: Vector<R>, l: Vector<R>, v: Vector<R>, shininess: R) -> R {
    if_facing(n.dot(l), power_pow(n.dot(blinn_half_vector(l, v)), shininess))
}

/// Phong's lobe (1975), with the facing test.
#[inline(always)]
pub fn phong<R: Real>(n: Vector<R>, l: Vector<R>, v: Vector<R>, shininess: R) -> R {
    if_facing(n.dot(l), power_pow(phong_cosine(n, l, v), shininess))
}
