//! Light on fibres that run along the unit tangent `t` (Banks, 1994; Heidrich and Seidel, 1998).
//! The model multiplies both terms by `max(N·L, 0)`, which shades the far side of a surface.

use super::specular::power_pow;
use crate::num::{Real, Vector};

/// The sine between the fibre and the light.
#[inline(always)]
pub fn anisotropic_diffuse<R: Real>(t: Vector<R>, l: Vector<R>) -> R {
    let across = t.cross(l);
    across.dot(across).root()
}

/// The cosine between `v` and the cone into which the fibre mirrors the light.
#[inline(always)]
pub fn anisotropic_cosine<R: Real>(t: Vector<R>, l: Vector<R>, v: Vector<R>) -> R {
    anisotropic_diffuse(t, l) * anisotropic_diffuse(t, v) - t.dot(l) * t.dot(v)
}

/// [`anisotropic_cosine`] raised to the shininess.
#[inline(always)]
pub fn anisotropic_specular<R: Real>(t: Vector<R>, l: Vector<R>, v: Vector<R>, shininess: R) -> R {
    power_pow(anisotropic_cosine(t, l, v), shininess)
}
