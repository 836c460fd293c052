//! The scalar operations that every shader is lowered to, and what each computes.

use half::f16;

use crate::format::Format;

/// An operation on up to three scalars, `a`, `b` and `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant,
    Input,
    /// A variable that was never set.
    Unset,
    Add,
    Sub,
    Mul,
    Div,
    /// A component `a` over its vector's length `b`: a division whose result cannot pass 1.
    Unit,
    /// `a - b * trunc(a / b)`.
    Rem,
    Neg,
    Abs,
    Min,
    Max,
    Sign,
    Floor,
    Trunc,
    Round,
    Fract,
    Sqrt,
    InverseSqrt,
    Exp,
    Exp2,
    Log,
    Log2,
    Pow,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    /// `a` in the node's format. A float is truncated and clamped on its way to an integer.
    Convert,
    Less,
    LessEqual,
    Equal,
    Not,
    And,
    Or,
    /// `b` if `a`, else `c`.
    Select,
    /// Whether `a` is the result of a fault, of any kind.
    IsFaulty,
    /// Whether IEEE arithmetic makes `a` a NaN.
    IsNan,
    /// Whether IEEE arithmetic makes `a` infinite.
    IsInfinite,
    /// `a`, which takes any fault that `b` has, as a texel does from its coordinate.
    After,
    /// `a`, which is at fault unless `b <= c`; or `b < c`, if the rule is strict.
    Require(Rule),
    Integer(IntegerOp),
}

/// What a language demands of an operation, beyond what its mathematics does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// The edges of `smoothstep` are in order.
    EdgesInOrder,
    /// The limits of `clamp` are in order.
    LimitsInOrder,
    /// An integer divisor is not 0.
    NonZeroDivisor,
    /// Neither operand of an integer `%` is negative.
    NonNegativeRemainder,
    IndexInRange,
    ShiftInRange,
    /// A bit field lies within its word.
    FieldInRange,
    /// A float that is converted to an integer lies in that integer's range.
    IntegerInRange,
    /// An integer of reduced precision holds its value. Breaking this is an overflow.
    FitsPrecision,
    /// A constant is no NaN, as it is where the compiler has folded an undefined operation.
    IsNumber,
}

impl Rule {
    pub fn is_strict(self) -> bool {
        matches!(self, Self::EdgesInOrder | Self::NonZeroDivisor)
    }

    #[inline]
    pub fn holds(self, lower: f64, upper: f64) -> bool {
        lower < upper || lower == upper && !self.is_strict()
    }
}

/// An operation on 32-bit integers, which wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntegerOp {
    Add,
    Sub,
    Mul,
    /// The upper 32 bits of the whole product.
    MulHigh,
    Div,
    Rem,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    CountOnes,
    LeadingZeros,
    Reverse,
    /// The bits of an `f32`.
    ToBits,
    /// The `f32` with these bits. An infinity or a NaN made so is taken to be meant, and becomes finite,
    /// but intervals prove nothing of it.
    FromBits,
    ToHalfBits,
    FromHalfBits,
}

impl Op {
    /// Whether some finite operands leave the result undefined.
    pub fn is_partial(self) -> bool {
        use Op::*;
        matches!(self, Div | Unit | Rem | Sqrt | InverseSqrt | Log | Log2 | Pow | Atan2)
            || matches!(self, Asin | Acos | Acosh | Atanh | Require(_) | Unset)
    }

    /// Whether the result is a jump away as soon as an operand crosses a threshold.
    pub fn is_discrete(self) -> bool {
        use Op::*;
        matches!(self, Less | LessEqual | Equal | Sign | Floor | Trunc | Round | Integer(_))
    }

    /// Whether the language leaves the result undefined.
    pub fn is_undefined(self, [a, b, c]: [f64; 3]) -> bool {
        match self {
            Self::Unset => true,
            Self::Div | Self::Unit | Self::Rem => b == 0.0,
            Self::Sqrt => a < 0.0,
            Self::InverseSqrt | Self::Log | Self::Log2 => a <= 0.0,
            Self::Pow => a < 0.0 || (a == 0.0 && b <= 0.0),
            Self::Asin | Self::Acos => a.abs() > 1.0,
            Self::Acosh => a < 1.0,
            Self::Atanh => a.abs() >= 1.0,
            Self::Atan2 => a == 0.0 && b == 0.0,
            Self::Require(rule) => rule != Rule::FitsPrecision && !rule.holds(b, c),
            _ => false,
        }
    }

    /// The result before rounding, for finite operands. It is not finite where it is undefined.
    #[inline(always)]
    pub fn apply(self, format: Format, [a, b, c]: [f64; 3]) -> f64 {
        match self {
            Self::Pow | Self::Atan2 if self.is_undefined([a, b, c]) => f64::NAN,
            Self::Require(rule) if !rule.holds(b, c) => f64::NAN,
            Self::Constant | Self::Input | Self::Unset => f64::NAN,
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div | Self::Unit => a / b,
            Self::Rem => a % b,
            Self::Neg => -a,
            Self::Abs => a.abs(),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Sign => f64::from(i8::from(a > 0.0) - i8::from(a < 0.0)),
            Self::Floor => a.floor(),
            Self::Trunc => a.trunc(),
            Self::Round => a.round_ties_even(),
            Self::Fract => a - a.floor(),
            Self::Sqrt => a.sqrt(),
            Self::InverseSqrt => 1.0 / a.sqrt(),
            Self::Exp => a.exp(),
            Self::Exp2 => a.exp2(),
            Self::Log => a.ln(),
            Self::Log2 => a.log2(),
            Self::Pow => a.powf(b),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            // Adding 0 turns -0 into 0: the sign of a zero is not kept reliably.
            Self::Atan2 => (a + 0.0).atan2(b),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Convert if format.is_float() => a,
            Self::Convert => a.trunc().clamp(format.limits().0, format.limits().1),
            Self::Less => (a < b).into(),
            Self::LessEqual => (a <= b).into(),
            Self::Equal => (a == b).into(),
            Self::Not => 1.0 - a,
            Self::And => a.min(b),
            Self::Or => a.max(b),
            Self::Select if a != 0.0 => b,
            Self::Select => c,
            Self::IsFaulty | Self::IsNan | Self::IsInfinite => 0.0,
            Self::After | Self::Require(_) => a,
            Self::Integer(op) => op.apply(format, a, b),
        }
    }
}

impl IntegerOp {
    fn apply(self, format: Format, a: f64, b: f64) -> f64 {
        let (x, y) = (a as i64, b as i64);
        let finite = |value: f64, of: Format| match value.is_nan() {
            true => 0.0,
            false => value.clamp(of.limits().0, of.limits().1),
        };
        format.wrap(match self {
            Self::Add => x + y,
            Self::Sub => x - y,
            Self::Mul => x.wrapping_mul(y),
            Self::MulHigh => ((i128::from(x) * i128::from(y)) >> 32) as i64,
            // As WGSL defines them. For other languages a check is lowered beside them.
            Self::Div => x.checked_div(y).unwrap_or(x),
            Self::Rem => x.checked_rem(y).unwrap_or(0),
            Self::And => x & y,
            Self::Or => x | y,
            Self::Xor => x ^ y,
            Self::ShiftLeft => x << (y & 31),
            Self::ShiftRight => x >> (y & 31),
            Self::CountOnes => (x as u32).count_ones().into(),
            Self::LeadingZeros => (x as u32).leading_zeros().into(),
            Self::Reverse => (x as u32).reverse_bits().into(),
            Self::ToBits => (a as f32).to_bits().into(),
            Self::ToHalfBits => f16::from_f64(a).to_bits().into(),
            Self::FromBits => return finite(f32::from_bits(x as u32).into(), Format::F32),
            Self::FromHalfBits => return finite(f16::from_bits(x as u16).into(), Format::F16),
        })
    }
}
