//! The types of scalar that a program computes with. An `f64` holds a value of any of them.

use lighting_core::num::Precision;

/// The type of a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// 0 or 1.
    Bool,
    I32,
    U32,
    F32,
    /// WGSL's `f16`, and the least that HLSL's `half` may be.
    F16,
    /// An `f16` that ends at 2^14, which is all that GLSL promises of `mediump`.
    Mediump,
    /// An `f16` that ends at 2, which is all that GLSL promises of `lowp`.
    Lowp,
}

impl Format {
    pub fn is_float(self) -> bool {
        self == Self::F32 || self.is_half()
    }

    /// Whether it has the digits of an `f16`.
    pub fn is_half(self) -> bool {
        matches!(self, Self::F16 | Self::Mediump | Self::Lowp)
    }

    /// As a message spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::I32 => "i32",
            Self::U32 => "u32",
            Self::F32 => "f32",
            Self::F16 => "f16",
            Self::Mediump => "mediump",
            Self::Lowp => "lowp",
        }
    }

    /// The least and the greatest finite value.
    pub fn limits(self) -> (f64, f64) {
        match self {
            Self::Bool => (0.0, 1.0),
            Self::I32 => (i32::MIN.into(), i32::MAX.into()),
            Self::U32 => (0.0, u32::MAX.into()),
            Self::F32 => (f32::MIN.into(), f32::MAX.into()),
            Self::F16 => (-65504.0, 65504.0),
            Self::Mediump => (-16384.0, 16384.0),
            Self::Lowp => (-2.0, 2.0),
        }
    }

    /// The least positive value that survives flushing subnormals to zero.
    pub fn least_normal(self) -> f64 {
        match self {
            Self::F32 => f32::MIN_POSITIVE.into(),
            Self::F16 | Self::Mediump | Self::Lowp => 1.0 / 16384.0,
            Self::Bool | Self::I32 | Self::U32 => 1.0,
        }
    }

    /// The distance from 1 to the next float; 0 for a type that does not round.
    pub fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F16 | Self::Mediump | Self::Lowp => 1.0 / 1024.0,
            Self::Bool | Self::I32 | Self::U32 => 0.0,
        }
    }

    /// The distance between the values of this type that have the exponent of `value`.
    pub fn ulp(self, value: f64) -> f64 {
        const EXPONENT: u64 = 0x7ff << 52;
        if !self.is_float() {
            return 1.0;
        }
        f64::from_bits(value.to_bits() & EXPONENT).max(self.least_normal()) * self.epsilon()
    }

    /// The nearest value of this type. A float that is too large becomes infinite.
    #[inline]
    pub fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => f64::from(value as f32),
            Self::F16 => Precision::F16.round(value).value(),
            Self::Mediump | Self::Lowp => match Self::F16.round(value) {
                large if large.abs() > self.limits().1 => large * f64::INFINITY,
                rounded => rounded,
            },
            Self::Bool | Self::I32 | Self::U32 => value.round(),
        }
    }

    /// The greatest value of this type that is not above `value`.
    #[inline]
    pub fn round_down(self, value: f64) -> f64 {
        if self == Self::F32 {
            let nearest = value as f32;
            return f64::from(if f64::from(nearest) > value {
                nearest.next_down()
            } else {
                nearest
            });
        }
        let ulp = self.ulp(value);
        if value.is_finite() { (value / ulp).floor() * ulp } else { value }
    }

    /// The least value of this type that is not below `value`.
    #[inline]
    pub fn round_up(self, value: f64) -> f64 {
        0.0 - self.round_down(-value)
    }

    /// The least value of this type that is above `value`.
    pub fn next_up(self, value: f64) -> f64 {
        self.round_up(value.next_up())
    }

    /// The greatest value of this type that is below `value`.
    pub fn next_down(self, value: f64) -> f64 {
        self.round_down(value.next_down())
    }

    /// The low 32 bits of `value`, read as this integer type.
    pub(crate) fn wrap(self, value: i64) -> f64 {
        match self {
            Self::I32 => (value as i32).into(),
            _ => (value as u32).into(),
        }
    }
}
