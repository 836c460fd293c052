//! `exp2` and `log2` on lanes, within the errors that WGSL allows a GPU.

use std::f64::consts::LN_2;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use lighting_core::num::Real;

use super::Lanes;

const MANTISSA_BITS: u32 = 23;

/// A minimax fit of `(2^t − 1) / t` on `[−½, ½]`; `2^t` has a relative error of 2e-9.
const EXP2: [f64; 6] =
    [LN_2, 0.240226477, 0.0555033237, 0.00961843692, 0.00133988773, 0.000153533707];

/// A minimax fit of `log2(1 + t) / t` on `[√½ − 1, √2 − 1]`; the logarithm is off by 5e-8 at most.
#[allow(clippy::approx_constant, reason = "a fitted coefficient, near log2(e) but not it")]
const LOG2: [f64; 8] = [
    1.44269478,
    -0.721357167,
    0.480939448,
    -0.360087186,
    0.286707282,
    -0.25006938,
    0.236891791,
    -0.145745218,
];

#[inline(always)]
fn polynomial<R: Real, const N: usize>(t: R, coefficients: [f64; N]) -> R {
    let mut sum = t.lit(coefficients[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(t, t.lit(coefficients[index]));
    }
    sum
}

/// Flushes to zero what would be subnormal.
#[inline(always)]
pub fn exp2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let least = x.lit(-126.0);
    Lanes::select(x.ge(least), exp2_in_range(x.min(x.lit(127.0))), x.lit(0.0))
}

/// For exponents from −126 to 127. Any other gives nonsense.
#[inline(always)]
pub fn exp2_in_range<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // Adding 1.5·2^23 rounds to an integer, and leaves that number in the low bits.
    let rounder = x.lit(12_582_912.0);
    let shifted = x + rounder;
    let t = x - (shifted - rounder);
    let mantissa = polynomial(t, EXP2).mul_add(t, x.lit(1.0));
    Lanes(f32x16::from_bits(mantissa.0.to_bits() + (shifted.0.to_bits() << MANTISSA_BITS)))
}

/// For positive, normal numbers.
#[inline(always)]
pub fn log2<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // Splitting at √½ keeps the mantissa around 1, so that log2(1) is exactly 0.
    let bits = x.0.to_bits();
    let exponent =
        (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits()).cast_signed() >> MANTISSA_BITS;
    let mantissa = f32x16::from_bits(bits - (exponent << MANTISSA_BITS).cast_unsigned());
    let t = Lanes(mantissa) - x.lit(1.0);
    polynomial(t, LOG2).mul_add(t, Lanes(exponent.to_float()))
}

#[cfg(test)]
mod tests {
    use lighting_core::num::Interval;

    use super::*;
    use crate::simd::{SimdLevel, Task};

    struct Both(f32);

    impl Task for Both {
        type Output = [f32; 2];
        #[inline(always)]
        fn run<S: Simd>(self, simd: S) -> [f32; 2] {
            let x = Lanes::splat(simd, self.0);
            [exp2(x).0[0], log2(x).0[0]]
        }
    }

    #[test]
    fn both_stay_within_what_wgsl_allows() {
        for level in SimdLevel::available() {
            for bits in (f32::MIN_POSITIVE.to_bits()..f32::MAX.to_bits()).step_by(4099) {
                let x = f32::from_bits(bits);
                let log = level.run(Both(x))[1];
                assert!(
                    Interval::around(x.into()).log2().contains(log.into()),
                    "log2({x}) = {log}"
                );
                for x in [-x, x.min(127.0)] {
                    let power = level.run(Both(x))[0];
                    let allowed = Interval::around(x.into()).exp2();
                    assert!(allowed.contains(power.into()), "exp2({x}) = {power}");
                }
            }
        }
    }
}
