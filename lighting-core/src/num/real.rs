//! The operations that every number type offers to a formula.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::texel::{Texel, WideTexel};

/// A number, several of them in SIMD lanes, or a range of them.
///
/// There is no `PartialOrd`, because neither lanes nor ranges can decide an `if`. A comparison
/// gives a [`Real::Mask`] for [`Real::select`], and both sides of the choice are computed.
///
/// Write functions over this trait freely, but do not implement it: it gains operations as formulas
/// need them.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The outcome of a comparison.
    type Mask: Copy;

    /// A constant of the same kind as `self`, which supplies only its SIMD level or its precision.
    fn lit(self, value: f64) -> Self;
    /// Whether `self > other`.
    fn gt(self, other: Self) -> Self::Mask;
    /// Whether `self >= other`.
    fn ge(self, other: Self) -> Self::Mask;
    /// `yes` where the mask holds, else `no`.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// Whether the mask may hold anywhere, so that work which no lane needs can be skipped.
    fn any(mask: Self::Mask) -> bool;
    /// The lesser of the two.
    fn min(self, other: Self) -> Self;
    /// The greater of the two.
    fn max(self, other: Self) -> Self;
    /// The greatest integer that is not above `self`.
    fn floor(self) -> Self;
    /// `1 / √self`.
    fn inverse_sqrt(self) -> Self;
    /// `2^self`.
    fn exp2(self) -> Self;
    /// The base-2 logarithm of a positive number.
    fn log2(self) -> Self;
    /// The row of a non-empty table at the integer index `self`, clamped to the table.
    fn gather<const N: usize>(self, rows: &[[f32; N]]) -> [Self; N];
    /// `N` consecutive cells from row `self` of a grid, starting at `column`. Both must be integers
    /// within the grid.
    fn fetch<const N: usize>(self, column: Self, width: u32, grid: &[f32]) -> [Self; N];
    /// The texel at row `self` and `column` of a mip level, which is given by its width and its
    /// first texel. All four must be integers.
    fn texel(self, column: Self, width_and_start: [Self; 2], texels: &[Texel]) -> [Self; 4];
    /// The same as [`Real::texel`], for a texture of wide texels.
    fn wide_texel(self, column: Self, level: [Self; 2], texels: &[WideTexel]) -> [Self; 4];

    /// The absolute value.
    #[inline(always)]
    fn abs(self) -> Self {
        self.max(-self)
    }

    /// `√self`, or 0 for a negative number.
    #[inline(always)]
    fn root(self) -> Self {
        self.max(self.lit(0.0)) * self.at_least(TINY).inverse_sqrt()
    }

    /// Linear interpolation: `self` where `t` is 0, and `other` where it is 1.
    #[inline(always)]
    fn mix(self, other: Self, t: Self) -> Self {
        (other - self).mul_add(t, self)
    }

    /// `self * factor + addend`, fused where that is faster.
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    /// `e^self`.
    #[inline(always)]
    fn exp(self) -> Self {
        (self * self.lit(std::f64::consts::LOG2_E)).exp2()
    }

    /// The sum of three products, in any order.
    #[inline(always)]
    fn dot(a: [Self; 3], b: [Self; 3]) -> Self {
        a[2].mul_add(b[2], a[1].mul_add(b[1], a[0] * b[0]))
    }

    /// `self`, or the tiny positive `floor` if that is more. A type too coarse to hold the floor
    /// raises it, so that a guard never rounds to zero.
    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        self.max(self.lit(floor))
    }

    /// `self` clamped to the range from 0 to 1.
    #[inline(always)]
    fn saturate(self) -> Self {
        self.max(self.lit(0.0)).min(self.lit(1.0))
    }

    /// 1 where the mask holds, else 0.
    #[inline(always)]
    fn one_if(self, mask: Self::Mask) -> Self {
        Self::select(mask, self.lit(1.0), self.lit(0.0))
    }
}

/// The floor under a squared length or the base of a power: far above `f32`'s subnormals, and far
/// below anything that shows.
pub const TINY: f64 = 1e-30;
