//! Sixteen floats in SIMD registers, with their arithmetic.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// One AVX-512 register. Narrower sets take several, whose independent chains fill their pipelines.
pub const MAX_LANES: usize = 16;

/// [`MAX_LANES`] of `f32`.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub f32x16<S>);

impl<S: Simd> Lanes<S> {
    pub const LEN: usize = MAX_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(f32x16::splat(simd, value))
    }

    /// The first [`Self::LEN`] of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f32]) -> Self {
        Self(f32x16::from_slice(simd, &values[..Self::LEN]))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f32]) {
        self.0.store_slice(&mut values[..Self::LEN]);
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

lanewise!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}
