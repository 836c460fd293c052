//! The built-in functions: each is one operation, or the expression that defines it in WGSL.

use lightlab_ir::{Format, IntegerOp, NodeId, Op, Rule};
use spirv::GlslStd450Op;

use super::bits::Field;
use super::builder::Builder;
use super::geometry::{square, vectors};
use super::limits::{Lowered, Refusal};
use super::value::{Value, zip};

/// Defines `primitive` and `name` from one list: the functions that are one operation on one float,
/// and then the rest. `lightlab.toml` accepts findings by these names.
macro_rules! functions {
    ($($same:ident $word:literal)*; $($($other:ident)|+ => $name:literal,)*) => {
        fn primitive(function: GlslStd450Op) -> Option<Op> {
            match function {
                $(GlslStd450Op::$same => Some(Op::$same),)*
                _ => None,
            }
        }

        pub fn name(function: GlslStd450Op) -> &'static str {
            match function {
                $(GlslStd450Op::$same => $word,)*
                $($(GlslStd450Op::$other)|+ => $name,)*
            }
        }
    };
}

functions! {
    Floor "floor" Trunc "trunc" Round "round" Fract "fract" Sqrt "sqrt" InverseSqrt "inverseSqrt"
    Exp "exp" Exp2 "exp2" Log "log" Log2 "log2" Sin "sin" Cos "cos" Tan "tan" Asin "asin" Acos "acos"
    Atan "atan" Sinh "sinh" Cosh "cosh" Tanh "tanh" Asinh "asinh" Acosh "acosh" Atanh "atanh";
    RoundEven => "round", FAbs | SAbs => "abs", FSign | SSign => "sign", Ceil => "ceil",
    Radians => "radians", Degrees => "degrees", Atan2 => "atan2", Pow => "pow",
    Determinant => "determinant", MatrixInverse => "inverse", Modf | ModfStruct => "modf",
    FMin | UMin | SMin | NMin => "min", FMax | UMax | SMax | NMax => "max",
    FClamp | UClamp | SClamp | NClamp => "clamp", FMix | IMix => "mix", Step => "step",
    SmoothStep => "smoothstep", Fma => "fma", Frexp | FrexpStruct => "frexp", Ldexp => "ldexp",
    PackHalf2x16 => "pack2x16float", UnpackHalf2x16 => "unpack2x16float",
    PackSnorm4x8 | PackUnorm4x8 | PackSnorm2x16 | PackUnorm2x16 | PackDouble2x32 => "pack",
    UnpackSnorm4x8 | UnpackUnorm4x8 | UnpackSnorm2x16 | UnpackUnorm2x16 | UnpackDouble2x32 => "unpack",
    Length => "length", Distance => "distance", Cross => "cross", Normalize => "normalize",
    FaceForward => "faceforward", Reflect => "reflect", Refract => "refract",
    FindILsb => "findLSB", FindSMsb | FindUMsb => "findMSB",
    InterpolateAtCentroid | InterpolateAtSample | InterpolateAtOffset => "interpolate",
}

impl Builder {
    /// The value of a built-in function whose result has this format. `None` if it is not modelled.
    pub fn math(
        &mut self,
        function: GlslStd450Op,
        of: &[Value],
        format: Format,
    ) -> Lowered<Option<Value>> {
        use GlslStd450Op::*;
        let [signed, unsigned] = [[Format::I32, format], [Format::U32, format]];
        let first = of.first().ok_or(Refusal::Invalid)?;
        Ok(Some(match function {
            _ if let Some(op) = primitive(function) => zip(of, &mut |[a]| self.apply(op, &[a]))?,
            RoundEven => zip(of, &mut |[a]| self.apply(Op::Round, &[a]))?,
            FAbs => zip(of, &mut |[a]| self.apply(Op::Abs, &[a]))?,
            FSign => zip(of, &mut |[a]| self.apply(Op::Sign, &[a]))?,
            FMin | NMin => zip(of, &mut |[a, b]| self.apply(Op::Min, &[a, b]))?,
            FMax | NMax => zip(of, &mut |[a, b]| self.apply(Op::Max, &[a, b]))?,
            Pow => zip(of, &mut |[a, b]| self.apply(Op::Pow, &[a, b]))?,
            Atan2 => zip(of, &mut |[a, b]| self.apply(Op::Atan2, &[a, b]))?,
            FClamp | NClamp => zip(of, &mut |[a, low, high]| self.checked_clamp(a, low, high))?,
            // The least integer has no opposite, and wraps to itself.
            SAbs => self.taking(of, signed, |this, [a]| this.node(Op::Abs, Format::U32, &[a]))?,
            SSign => self.taking(of, signed, |this, [a]| this.apply(Op::Sign, &[a]))?,
            SMin => self.taking(of, signed, |this, [a, b]| this.apply(Op::Min, &[a, b]))?,
            UMin => self.taking(of, unsigned, |this, [a, b]| this.apply(Op::Min, &[a, b]))?,
            SMax => self.taking(of, signed, |this, [a, b]| this.apply(Op::Max, &[a, b]))?,
            UMax => self.taking(of, unsigned, |this, [a, b]| this.apply(Op::Max, &[a, b]))?,
            SClamp => {
                self.taking(of, signed, |this, [a, low, high]| this.checked_clamp(a, low, high))?
            }
            UClamp => {
                self.taking(of, unsigned, |this, [a, low, high]| this.checked_clamp(a, low, high))?
            }
            Radians => zip(of, &mut |[a]| self.with(Op::Mul, a, 1f64.to_radians()))?,
            Degrees => zip(of, &mut |[a]| self.with(Op::Mul, a, 1f64.to_degrees()))?,
            Ceil => zip(of, &mut |[a]| self.chain(a, &[Op::Neg, Op::Floor, Op::Neg]))?,
            Fma => zip(of, &mut |[a, b, c]| self.multiply_add(a, b, c, format))?,
            FMix => zip(of, &mut |[a, b, weight]| self.mix(a, b, weight))?,
            Step => zip(of, &mut |[edge, a]| self.step(edge, a))?,
            SmoothStep => zip(of, &mut |[low, high, a]| self.smoothstep(low, high, a))?,
            Ldexp => zip(of, &mut |[a, exponent]| self.ldexp(a, exponent))?,
            Modf | ModfStruct => {
                let whole = zip(of, &mut |[a]| self.apply(Op::Trunc, &[a]))?;
                let fraction = zip(&[first.clone(), whole.clone()], &mut |[a, b]| {
                    self.apply(Op::Sub, &[a, b])
                })?;
                Value::Composite([fraction, whole].into())
            }
            Frexp | FrexpStruct => {
                let exponent = zip(of, &mut |[a]| self.exponent(a))?;
                let fraction = zip(&[first.clone(), exponent.clone()], &mut |[a, up]| {
                    let down = self.integer_with(IntegerOp::Mul, up, u32::MAX);
                    self.ldexp(a, down)
                })?;
                Value::Composite([fraction, exponent].into())
            }
            Length => Value::Scalar(self.length(&first.components()?)),
            Distance => {
                let difference = vectors(of).map(|[a, b]| self.each(Op::Sub, &a, &b))?;
                Value::Scalar(self.length(&difference))
            }
            Normalize => Value::of(self.normalize(&first.components()?)),
            Cross => match vectors(of)? {
                [a, b] if a.len() == 3 => Value::of(self.cross(&a, &b)),
                _ => return Err(Refusal::Invalid),
            },
            Reflect => {
                vectors(of).map(|[incident, normal]| Value::of(self.reflect(&incident, &normal)))?
            }
            Refract => {
                let eta = of.get(2).ok_or(Refusal::Invalid)?.scalar()?;
                vectors(of)
                    .map(|[incident, normal]| Value::of(self.refract(&incident, &normal, eta)))?
            }
            FaceForward => {
                vectors(of).map(|[normal, a, b]| Value::of(self.face_forward(&normal, &a, &b)))?
            }
            Determinant => Value::Scalar(self.determinant(&square(first)?)),
            MatrixInverse => self.inverse(&square(first)?),
            PackUnorm4x8 | PackUnorm2x16 => {
                Value::Scalar(self.pack(&first.components()?, Field::Unorm))
            }
            PackSnorm4x8 | PackSnorm2x16 => {
                Value::Scalar(self.pack(&first.components()?, Field::Snorm))
            }
            PackHalf2x16 => Value::Scalar(self.pack(&first.components()?, Field::Half)),
            UnpackUnorm4x8 => Value::vector(self.unpack(first.scalar()?, 8, Field::Unorm)),
            UnpackSnorm4x8 => Value::vector(self.unpack(first.scalar()?, 8, Field::Snorm)),
            UnpackUnorm2x16 => Value::vector(self.unpack(first.scalar()?, 16, Field::Unorm)),
            UnpackSnorm2x16 => Value::vector(self.unpack(first.scalar()?, 16, Field::Snorm)),
            UnpackHalf2x16 => Value::vector(self.unpack(first.scalar()?, 16, Field::Half)),
            PackDouble2x32 | UnpackDouble2x32 => return Ok(None),
            FindILsb => self.taking(of, signed, |this, [a]| this.lowest_bit(a))?,
            FindSMsb => self.taking(of, signed, |this, [a]| this.highest_bit(a))?,
            FindUMsb => self.taking(of, unsigned, |this, [a]| this.highest_bit(a))?,
            _ => return Ok(None),
        }))
    }

    /// `op` of `a` and a number.
    fn with(&mut self, op: Op, a: NodeId, number: f64) -> NodeId {
        let number = self.number(number);
        self.apply(op, &[a, number])
    }

    fn chain(&mut self, a: NodeId, ops: &[Op]) -> NodeId {
        ops.iter().fold(a, |value, &op| self.apply(op, &[value]))
    }

    pub fn clamp(&mut self, a: NodeId, low: NodeId, high: NodeId) -> NodeId {
        let raised = self.apply(Op::Max, &[a, low]);
        self.apply(Op::Min, &[raised, high])
    }

    fn checked_clamp(&mut self, a: NodeId, low: NodeId, high: NodeId) -> NodeId {
        let clamped = self.clamp(a, low, high);
        if self.has_spirv_rules() {
            self.require(Rule::LimitsInOrder, clamped, [low, high])
        } else {
            clamped
        }
    }

    /// HLSL's `mad` takes integers too.
    fn multiply_add(&mut self, a: NodeId, b: NodeId, c: NodeId, format: Format) -> NodeId {
        let [multiply, add] = match format.is_float() {
            true => [Op::Mul, Op::Add],
            false => [IntegerOp::Mul, IntegerOp::Add].map(Op::Integer),
        };
        let product = self.apply(multiply, &[a, b]);
        self.apply(add, &[product, c])
    }

    fn mix(&mut self, a: NodeId, b: NodeId, weight: NodeId) -> NodeId {
        let one = self.number(1.0);
        let (rest, second) =
            (self.apply(Op::Sub, &[one, weight]), self.apply(Op::Mul, &[b, weight]));
        self.multiply_add(a, rest, second, self.float)
    }

    fn step(&mut self, edge: NodeId, a: NodeId) -> NodeId {
        let (reached, zero, one) =
            (self.compare(Op::LessEqual, edge, a), self.number(0.0), self.number(1.0));
        self.select(reached, one, zero)
    }

    fn smoothstep(&mut self, low: NodeId, high: NodeId, a: NodeId) -> NodeId {
        let differences = self.each(Op::Sub, &[a, high], &[low]);
        let (ratio, zero, one) =
            (self.apply(Op::Div, &differences), self.number(0.0), self.number(1.0));
        let t = self.clamp(ratio, zero, one);
        let (square, slope, three) =
            (self.apply(Op::Mul, &[t, t]), self.number(-2.0), self.number(3.0));
        let factor = self.multiply_add(slope, t, three, self.float);
        let eased = self.apply(Op::Mul, &[square, factor]);
        if self.has_spirv_rules() {
            self.require(Rule::EdgesInOrder, eased, [low, high])
        } else {
            eased
        }
    }

    fn ldexp(&mut self, a: NodeId, exponent: NodeId) -> NodeId {
        let exponent = self.convert(exponent, self.float);
        let scale = self.apply(Op::Exp2, &[exponent]);
        self.apply(Op::Mul, &[a, scale])
    }

    /// The exponent that `frexp` gives, from the bits: a logarithm would round across a power of 2.
    fn exponent(&mut self, a: NodeId) -> NodeId {
        let bits = self.bitcast(a, Format::I32);
        let shifted = self.integer_with(IntegerOp::ShiftRight, bits, 23);
        let biased = self.integer_with(IntegerOp::And, shifted, 255);
        let (exponent, zero) =
            (self.integer_with(IntegerOp::Sub, biased, 126), self.constant(Format::I32, 0.0));
        let is_zero = self.compare(Op::Equal, biased, zero);
        self.select(is_zero, zero, exponent)
    }
}
