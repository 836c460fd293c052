//! [`Real`] for `f32` and `f64`. On `f64`, the formulas are the reference.

use super::{Real, Texel, unpack};

macro_rules! real_float {
    ($float:ty) => {
        impl Real for $float {
            type Mask = bool;

            #[inline]
            fn lit(self, value: f64) -> Self {
                value as $float
            }
            #[inline]
            fn gt(self, other: Self) -> bool {
                self > other
            }
            #[inline]
            fn ge(self, other: Self) -> bool {
                self >= other
            }
            #[inline]
            fn select(mask: bool, yes: Self, no: Self) -> Self {
                if mask { yes } else { no }
            }
            #[inline]
            fn any(mask: bool) -> bool {
                mask
            }
            #[inline]
            fn min(self, other: Self) -> Self {
                <$float>::min(self, other)
            }
            #[inline]
            fn max(self, other: Self) -> Self {
                <$float>::max(self, other)
            }
            #[inline]
            fn floor(self) -> Self {
                <$float>::floor(self)
            }
            #[inline]
            fn inverse_sqrt(self) -> Self {
                1.0 / self.sqrt()
            }
            #[inline]
            fn exp2(self) -> Self {
                <$float>::exp2(self)
            }
            #[inline]
            fn log2(self) -> Self {
                <$float>::log2(self)
            }
            #[inline]
            fn gather<const N: usize>(self, rows: &[[f32; N]]) -> [Self; N] {
                rows[(self as usize).min(rows.len() - 1)].map(Self::from)
            }
            #[inline]
            fn fetch<const N: usize>(self, column: Self, width: u32, grid: &[f32]) -> [Self; N] {
                let first = (self as usize * width as usize + column as usize).min(grid.len() - N);
                std::array::from_fn(|step| grid[first + step].into())
            }
            #[inline]
            fn texel(self, column: Self, [width, start]: [Self; 2], texels: &[Texel]) -> [Self; 4] {
                let index = start as usize + self as usize * width as usize + column as usize;
                unpack(texels[index.min(texels.len() - 1)]).map(Self::from)
            }
        }
    };
}

real_float!(f32);
real_float!(f64);
