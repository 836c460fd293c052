//! The specular exponent on SIMD lanes: raises [`BASE`] to the shininess, into [`LOBE`].

use std::ops::Mul;

use fearless_simd::Simd;
use lighting_core::formulas::specular::{
    integer_exponent, power_from_logarithm, power_logarithm, repeated_squaring,
};
use lighting_core::num::Real;
use lighting_core::pipeline::table::Table;
use lighting_core::technique::Exponent;

use super::run::{BASE, COSINE, LOBE, N_DOT_L, RUN, Run, each};
use crate::simd::{Lanes, exp2_in_range};

/// A lobe below 2^−60 becomes 0. Left alone it makes subnormals, which some CPUs are slow on.
const NEGLIGIBLE_LOG2: f64 = -60.0;
/// Just above the logarithm of [`TINY`](lighting_core::num::TINY).
const TINY_LOG2: f64 = -99.0;

/// A square table also replaces [`COSINE`], from [`N_DOT_L`].
#[inline(always)]
pub fn raise<S: Simd>(run: &mut Run<S>, method: Exponent, shininess: f64, table: Option<&Table>) {
    match (method, table) {
        (_, Some(table)) if table.is_square() => each!(at in run => {
            let (cosine, lobe) = table.lookup_square(run.get(N_DOT_L, at), run.get(BASE, at));
            run.set(COSINE, at, cosine);
            run.set(LOBE, at, lobe);
        }),
        (_, Some(table)) => each!(at in run => run.set(LOBE, at, table.lookup(run.get(BASE, at)))),
        (Exponent::Multiply, _) => multiply(run, integer_exponent(shininess)),
        (Exponent::Pow | Exponent::Table | Exponent::Table2d | Exponent::TableSampled, _) => {
            pow(run, shininess)
        }
    }
}

#[inline(always)]
fn pow<S: Simd>(run: &mut Run<S>, shininess: f64) {
    let like = run.zero();
    // A base of 0 counts as TINY, whose power is negligible unless the exponent is very small.
    let zero_is_dropped = shininess * TINY_LOG2 < NEGLIGIBLE_LOG2;
    let (shininess, negligible) = (like.lit(shininess), like.lit(NEGLIGIBLE_LOG2));
    each!(at in run => run.set(LOBE, at, power_logarithm(run.get(BASE, at), shininess)));
    each!(at in run => {
        let logarithm = run.get(LOBE, at);
        let lobe = match zero_is_dropped {
            true => exp2_in_range(logarithm),
            false => power_from_logarithm(run.get(BASE, at), shininess, logarithm),
        };
        run.set(LOBE, at, Lanes::select(logarithm.gt(negligible), lobe, like));
    });
}

/// A power whose exponent differs between the lanes.
#[inline(always)]
pub fn raised<S: Simd>(base: Lanes<S>, exponent: Lanes<S>) -> Lanes<S> {
    let logarithm = power_logarithm(base, exponent);
    let lobe = power_from_logarithm(base, exponent, logarithm);
    Lanes::select(logarithm.gt(base.lit(NEGLIGIBLE_LOG2)), lobe, base.lit(0.0))
}

/// Four registers, which share the branches of one loop over the exponent's bits.
#[derive(Clone, Copy)]
struct Four<S: Simd>([Lanes<S>; 4]);

impl<S: Simd> Mul for Four<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, Self([e, f, g, h]): Self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a * e, b * f, c * g, d * h])
    }
}

#[inline(always)]
fn multiply<S: Simd>(run: &mut Run<S>, exponent: u32) {
    let (zero, lanes) = (run.zero(), Lanes::<S>::LEN);
    let least_base = zero.lit(NEGLIGIBLE_LOG2 / f64::from(exponent)).exp2();
    for group in 0..run.count.min(RUN).div_ceil(4 * lanes) {
        let mut bases = [zero; 4];
        for (index, kept) in bases.iter_mut().enumerate() {
            let base = run.get(BASE, (4 * group + index) * lanes);
            *kept = Lanes::select(base.gt(least_base), base, zero);
        }
        let lobes = repeated_squaring(Four(bases), Four([zero.lit(1.0); 4]), exponent);
        for (index, &lobe) in lobes.0.iter().enumerate() {
            run.set(LOBE, (4 * group + index) * lanes, lobe);
        }
    }
}
