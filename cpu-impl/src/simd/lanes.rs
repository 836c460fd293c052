use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;
use lighting_core::Real;
use lighting_core::num::{EXTRA_BITS, REBIAS, Texel};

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
    fn any(mask: Self::Mask) -> bool {
        mask.any_true()
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn root(self) -> Self {
        Self(self.max(self.lit(0.0)).0.sqrt())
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
        let first = self.whole().max(0).min(rows.len() as i32 - 1) * N as i32;
        self.neighbours(first, rows.as_flattened())
    }
    #[inline(always)]
    fn fetch<const N: usize>(self, column: Self, width: u32, grid: &[f32]) -> [Self; N] {
        self.neighbours(self.whole() * width as i32 + column.whole(), grid)
    }
    #[inline(always)]
    fn texel(self, column: Self, [width, start]: [Self; 2], texels: &[Texel]) -> [Self; 4] {
        let indices = self.whole() * width.whole() + column.whole() + start.whole();
        let (simd, last) = (self.0.token(), texels.len() - 1);
        let mut words = [[0; 2]; MAX_LANES];
        for (word, &index) in words.iter_mut().zip(indices.as_slice()) {
            let [red, green, blue, alpha] = texels[(index as u32 as usize).min(last)];
            *word = [pair(red, green), pair(blue, alpha)];
        }
        let (first, second) = words.as_flattened()[..2 * Self::LEN].split_at(Self::LEN);
        let (red_green, blue_alpha) =
            S::u32s::from_slice(simd, first).deinterleave(S::u32s::from_slice(simd, second));
        [
            Self::from_half(red_green & 0xffff),
            Self::from_half(red_green >> 16),
            Self::from_half(blue_alpha & 0xffff),
            Self::from_half(blue_alpha >> 16),
        ]
    }
}

#[inline(always)]
fn pair(low: u16, high: u16) -> u32 {
    u32::from(low) | u32::from(high) << 16
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    fn whole(self) -> S::i32s {
        self.0.to_int()
    }

    #[inline(always)]
    fn from_half(bits: S::u32s) -> Self {
        Self(S::f32s::from_bits(bits << EXTRA_BITS) * REBIAS)
    }

    /// For each lane, `N` values from its index on. Unused lanes hold anything, so it is clamped.
    #[inline(always)]
    fn neighbours<const N: usize>(self, indices: S::i32s, values: &[f32]) -> [Self; N] {
        let last = values.len() - N;
        let mut columns = [[0.0; MAX_LANES]; N];
        for (lane, &index) in indices.as_slice().iter().enumerate() {
            let row = &values[(index as u32 as usize).min(last)..][..N];
            for (column, &entry) in columns.iter_mut().zip(row) {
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
