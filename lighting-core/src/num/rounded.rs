//! Emulates lower precisions, half and fixed point, by rounding after every operation.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use half::f16;

use super::{Real, Texel, WideTexel};

/// A number format to emulate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// IEEE 754 single precision.
    F32,
    /// IEEE 754 half precision, with its subnormals and its overflow past 65504.
    F16,
    /// Fixed point with this many bits after the point, and as many before it as a value needs.
    Fixed(u8),
}

impl Precision {
    /// The nearest value of this format, ties to even.
    pub fn round(self, value: f64) -> Rounded {
        let value = match self {
            Self::F32 => f64::from(value as f32),
            Self::F16 => f16::from_f64(value).to_f64(),
            Self::Fixed(_) => (value / self.least()).round_ties_even() * self.least(),
        };
        Rounded { value, precision: self }
    }

    /// The least positive value that has a finite reciprocal and survives flushing to zero.
    fn least(self) -> f64 {
        match self {
            Self::F32 => f32::MIN_POSITIVE.into(),
            Self::F16 => f16::MIN_POSITIVE.to_f64(),
            Self::Fixed(bits) => 0.5f64.powi(bits.into()),
        }
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::F32 => out.write_str("f32"),
            Self::F16 => out.write_str("f16"),
            Self::Fixed(bits) => write!(out, "fixed{bits}"),
        }
    }
}

/// A number that is rounded to its [`Precision`] after every operation: the best that hardware of
/// that precision could do without wider intermediates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounded {
    value: f64,
    precision: Precision,
}

impl Rounded {
    /// The value, exactly.
    pub fn value(self) -> f64 {
        self.value
    }
}

macro_rules! rounded_operator {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Rounded {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.lit(self.value.$method(other.value))
            }
        }
    )*};
}

rounded_operator!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Rounded {
    type Output = Self;
    fn neg(self) -> Self {
        self.lit(-self.value)
    }
}

impl Real for Rounded {
    type Mask = bool;

    fn lit(self, value: f64) -> Self {
        self.precision.round(value)
    }
    fn gt(self, other: Self) -> bool {
        self.value > other.value
    }
    fn ge(self, other: Self) -> bool {
        self.value >= other.value
    }
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    fn any(mask: bool) -> bool {
        mask
    }
    fn min(self, other: Self) -> Self {
        self.lit(self.value.min(other.value))
    }
    fn max(self, other: Self) -> Self {
        self.lit(self.value.max(other.value))
    }
    fn floor(self) -> Self {
        self.lit(self.value.floor())
    }
    fn inverse_sqrt(self) -> Self {
        self.lit(self.value.inverse_sqrt())
    }
    fn exp2(self) -> Self {
        self.lit(self.value.exp2())
    }
    fn exp(self) -> Self {
        self.lit(self.value.exp())
    }
    fn log2(self) -> Self {
        self.lit(self.value.log2())
    }
    fn gather<const N: usize>(self, rows: &[[f32; N]]) -> [Self; N] {
        self.value.gather(rows).map(|entry| self.lit(entry))
    }
    fn fetch<const N: usize>(self, column: Self, width: u32, grid: &[f32]) -> [Self; N] {
        self.value.fetch(column.value, width, grid).map(|entry| self.lit(entry))
    }
    fn texel(self, column: Self, level: [Self; 2], texels: &[Texel]) -> [Self; 4] {
        self.value.texel(column.value, level.map(Self::value), texels).map(|part| self.lit(part))
    }
    fn wide_texel(self, column: Self, level: [Self; 2], texels: &[WideTexel]) -> [Self; 4] {
        let texel = self.value.wide_texel(column.value, level.map(Self::value), texels);
        texel.map(|part| self.lit(part))
    }
    fn at_least(self, floor: f64) -> Self {
        self.max(self.lit(floor.max(self.precision.least())))
    }
}
