//! The operations of [`Real`] on lanes, so that the core's formulas run on them unchanged.

use fearless_simd::prelude::*;
use fearless_simd::*;
use lighting_core::num::{EXTRA_BITS, REBIAS, Real, Texel, WideTexel};

use super::gather::{gather, gather_columns};
use super::lanes::{Lanes, MAX_LANES};
use super::transcendental;

impl<S: Simd> Real for Lanes<S> {
    type Mask = mask32x16<S>;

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
        let first = self.integers().max(0).min(rows.len() as i32 - 1) * N as i32;
        self.neighbours(first, rows.as_flattened())
    }
    #[inline(always)]
    fn fetch<const N: usize>(self, column: Self, width: u32, grid: &[f32]) -> [Self; N] {
        self.neighbours(self.integers() * width as i32 + column.integers(), grid)
    }
    #[inline(always)]
    fn texel(self, column: Self, [width, start]: [Self; 2], texels: &[Texel]) -> [Self; 4] {
        let indices = self.integers() * width.integers() + column.integers() + start.integers();
        let mut found = [[0; 4]; MAX_LANES];
        gather(texels, &indices.cast_unsigned().into(), &mut found);
        let words: [[u32; MAX_LANES]; 2] = bytemuck::cast(found);
        let simd = self.0.token();
        let (red_green, blue_alpha) =
            u32x16::simd_from(simd, words[0]).deinterleave(u32x16::simd_from(simd, words[1]));
        // The first half of a word is its low one, on every CPU that has lanes here.
        [
            Self::from_half(red_green & 0xffff),
            Self::from_half(red_green >> 16),
            Self::from_half(blue_alpha & 0xffff),
            Self::from_half(blue_alpha >> 16),
        ]
    }
    #[inline(always)]
    fn wide_texel(
        self,
        column: Self,
        [width, start]: [Self; 2],
        texels: &[WideTexel],
    ) -> [Self; 4] {
        let indices = self.integers() * width.integers() + column.integers() + start.integers();
        self.neighbours(indices * 4, texels.as_flattened())
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    fn integers(self) -> i32x16<S> {
        self.0.to_int()
    }

    #[inline(always)]
    fn from_half(bits: u32x16<S>) -> Self {
        Self(f32x16::from_bits(bits << EXTRA_BITS) * REBIAS)
    }

    /// For each lane, `N` values from its index on.
    #[inline(always)]
    fn neighbours<const N: usize>(self, indices: i32x16<S>, values: &[f32]) -> [Self; N] {
        let (mut columns, mut out) = ([[0.0; MAX_LANES]; N], [self; N]);
        gather_columns(values, &indices.cast_unsigned().into(), &mut columns);
        for (out, column) in out.iter_mut().zip(&columns) {
            *out = Self::load(self.0.token(), column);
        }
        out
    }
}
