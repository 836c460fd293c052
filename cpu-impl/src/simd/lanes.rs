use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;
use lighting_core::Real;

use super::transcendental;

/// The most lanes that any instruction set has.
pub const MAX_LANES: usize = 16;

/// As many `f32` as one register of `S` holds.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub S::f32s);

impl<S: Simd> Lanes<S> {
    pub const LEN: usize = S::f32s::LEN;

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(S::f32s::splat(simd, value))
    }

    /// The first [`Self::LEN`] of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[f32]) -> Self {
        Self(S::f32s::from_slice(simd, &values[..Self::LEN]))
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

impl<S: Simd> Real for Lanes<S> {
    type Mask = S::mask32s;

    #[inline(always)]
    fn lit(self, value: f64) -> Self {
        Self::splat(self.0.token(), value as f32)
    }
    #[inline(always)]
    fn gt(self, other: Self) -> Self::Mask {
        self.0.simd_gt(other.0)
    }
    #[inline(always)]
    fn ge(self, other: Self) -> Self::Mask {
        self.0.simd_ge(other.0)
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(self.0.floor())
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0))
    }
    #[inline(always)]
    fn inverse_sqrt(self) -> Self {
        self.lit(1.0) / Self(self.0.sqrt())
    }
    #[inline(always)]
    fn exp2(self) -> Self {
        transcendental::exp2(self)
    }
    #[inline(always)]
    fn log2(self) -> Self {
        transcendental::log2(self)
    }
    #[inline(always)]
    fn gather<const N: usize>(self, rows: &[[f32; N]]) -> [Self; N] {
        let indices: S::i32s = self.0.to_int();
        let last = rows.len() - 1;
        let mut columns = [[0.0; MAX_LANES]; N];
        for (lane, &index) in indices.as_slice().iter().enumerate() {
            let row = rows[(index.max(0) as usize).min(last)];
            for (column, entry) in columns.iter_mut().zip(row) {
                column[lane] = entry;
            }
        }
        let mut out = [self; N];
        for (out, column) in out.iter_mut().zip(&columns) {
            *out = Self::load(self.0.token(), column);
        }
        out
    }
}
