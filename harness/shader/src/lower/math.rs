//! The built-in functions: each is one operation, or the expression that defines it in WGSL.

use naga::{MathFunction, UnaryOperator};

use super::builder::Builder;
use super::geometry::transposed;
use super::limits::Lowered;
use super::value::{Value, zip};
use crate::front::Language;
use lightlab_ir::Format;
use lightlab_ir::NodeId;
use lightlab_ir::Op;

/// The operation that is the same as a built-in function, if there is one.
fn primitive(function: MathFunction) -> Option<Op> {
    macro_rules! same_name {
        ($($name:ident)*) => {
            match function {
                $(MathFunction::$name => Some(Op::$name),)*
                _ => None,
            }
        };
    }
    same_name!(
        Min Max Sign Floor Trunc Round Fract Sqrt InverseSqrt Exp Exp2 Log Log2 Pow
        Sin Cos Tan Asin Acos Atan Atan2 Sinh Cosh Tanh Asinh Acosh Atanh
    )
}

impl Builder {
    pub fn math(
        &mut self,
        function: MathFunction,
        of: &[Value],
        language: Language,
    ) -> Lowered<Value> {
        use MathFunction::*;
        if let Some(op) = primitive(function) {
            return zip(of, &mut |x| self.apply(op, x));
        }
        let vector = |index: usize| of[index].components();
        Ok(match function {
            Abs => zip(of, &mut |x| self.abs(x[0]))?,
            Clamp => zip(of, &mut |x| self.checked_clamp(x[0], x[1], x[2], language))?,
            Saturate => zip(of, &mut |x| self.saturate(x[0]))?,
            Radians => zip(of, &mut |x| self.with(Op::Mul, x[0], 1f64.to_radians()))?,
            Degrees => zip(of, &mut |x| self.with(Op::Mul, x[0], 1f64.to_degrees()))?,
            Ceil => zip(of, &mut |x| self.chain(x[0], &[Op::Neg, Op::Floor, Op::Neg]))?,
            Fma => zip(of, &mut |x| self.multiply_add(x[0], x[1], x[2]))?,
            Mix => zip(of, &mut |x| self.mix(x[0], x[1], x[2]))?,
            Step => zip(of, &mut |x| self.step(x[0], x[1]))?,
            SmoothStep => zip(of, &mut |x| self.smoothstep(x[0], x[1], x[2], language))?,
            Ldexp => zip(of, &mut |x| self.ldexp(x[0], x[1]))?,
            QuantizeToF16 => zip(of, &mut |x| self.convert(x[0], Format::F16))?,
            Modf => {
                let whole = zip(of, &mut |x| self.apply(Op::Trunc, x))?;
                let fraction =
                    zip(&[of[0].clone(), whole.clone()], &mut |x| self.apply(Op::Sub, x))?;
                Value::Composite([fraction, whole].into())
            }
            Frexp => {
                let exponent = zip(of, &mut |x| self.exponent(x[0]))?;
                let fraction = zip(&[of[0].clone(), exponent.clone()], &mut |x| {
                    let down = self.unary(UnaryOperator::Negate, x[1]);
                    self.ldexp(x[0], down)
                })?;
                Value::Composite([fraction, exponent].into())
            }
            Dot => Value::Scalar(self.dot(&vector(0)?, &vector(1)?)),
            Length => Value::Scalar(self.length(&vector(0)?)),
            Distance => {
                let difference = self.each(Op::Sub, &vector(0)?, &vector(1)?);
                Value::Scalar(self.length(&difference))
            }
            Normalize => Value::of(self.normalize(&vector(0)?)),
            Cross => Value::of(self.cross(&vector(0)?, &vector(1)?)),
            Reflect => Value::of(self.reflect(&vector(0)?, &vector(1)?)),
            Refract => Value::of(self.refract(&vector(0)?, &vector(1)?, of[2].scalar()?)),
            FaceForward => Value::of(self.face_forward(&vector(0)?, &vector(1)?, &vector(2)?)),
            Outer => {
                let column = vector(0)?;
                Value::matrix(vector(1)?.into_iter().map(|by| self.each(Op::Mul, &column, &[by])))
            }
            Transpose => Value::matrix(transposed(&of[0].columns()?)),
            Determinant => Value::Scalar(self.determinant(&of[0].columns()?)),
            Inverse => self.inverse(&of[0].columns()?),
            _ => self.bit_function(function, of)?,
        })
    }

    /// `op` of `a` and a number.
    fn with(&mut self, op: Op, a: NodeId, number: f64) -> NodeId {
        let number = self.number(number);
        self.apply(op, &[a, number])
    }

    fn chain(&mut self, a: NodeId, ops: &[Op]) -> NodeId {
        ops.iter().fold(a, |value, &op| self.apply(op, &[value]))
    }

    fn abs(&mut self, a: NodeId) -> NodeId {
        if self.format(a) != Format::I32 {
            return self.apply(Op::Abs, &[a]);
        }
        // The least integer has no opposite, and wraps to itself.
        let size = self.node(Op::Abs, Format::U32, &[a]);
        self.bitcast(size, Format::I32)
    }

    pub fn clamp(&mut self, a: NodeId, low: NodeId, high: NodeId) -> NodeId {
        let raised = self.apply(Op::Max, &[a, low]);
        self.apply(Op::Min, &[raised, high])
    }

    fn checked_clamp(
        &mut self,
        a: NodeId,
        low: NodeId,
        high: NodeId,
        language: Language,
    ) -> NodeId {
        let clamped = self.clamp(a, low, high);
        match (self.known(low), self.known(high)) {
            (Some(low), Some(high)) if low <= high => clamped,
            _ if matches!(language, Language::Glsl | Language::SpirV) => {
                self.node(Op::IfLessEqual, self.format(clamped), &[clamped, low, high])
            }
            _ => clamped,
        }
    }

    fn saturate(&mut self, a: NodeId) -> NodeId {
        let (zero, one) = (self.number(0.0), self.number(1.0));
        self.clamp(a, zero, one)
    }

    fn multiply_add(&mut self, a: NodeId, b: NodeId, c: NodeId) -> NodeId {
        let product = self.apply(Op::Mul, &[a, b]);
        self.apply(Op::Add, &[product, c])
    }

    fn mix(&mut self, a: NodeId, b: NodeId, weight: NodeId) -> NodeId {
        let one = self.number(1.0);
        let (rest, second) =
            (self.apply(Op::Sub, &[one, weight]), self.apply(Op::Mul, &[b, weight]));
        self.multiply_add(a, rest, second)
    }

    fn step(&mut self, edge: NodeId, a: NodeId) -> NodeId {
        let (reached, zero, one) =
            (self.compare(Op::LessEqual, edge, a), self.number(0.0), self.number(1.0));
        self.select(reached, one, zero)
    }

    fn smoothstep(&mut self, low: NodeId, high: NodeId, a: NodeId, language: Language) -> NodeId {
        let differences = self.each(Op::Sub, &[a, high], &[low]);
        let ratio = self.apply(Op::Div, &differences);
        let t = self.saturate(ratio);
        let (square, slope, three) =
            (self.apply(Op::Mul, &[t, t]), self.number(-2.0), self.number(3.0));
        let factor = self.multiply_add(slope, t, three);
        let eased = self.apply(Op::Mul, &[square, factor]);
        match language {
            Language::Glsl | Language::SpirV => {
                self.node(Op::IfLess, self.float, &[eased, low, high])
            }
            Language::Wgsl | Language::Hlsl => eased,
        }
    }

    fn ldexp(&mut self, a: NodeId, exponent: NodeId) -> NodeId {
        let exponent = self.convert(exponent, self.float);
        let scale = self.apply(Op::Exp2, &[exponent]);
        self.apply(Op::Mul, &[a, scale])
    }

    /// The exponent that `frexp` gives.
    fn exponent(&mut self, a: NodeId) -> NodeId {
        let (size, zero) = (self.apply(Op::Abs, &[a]), self.number(0.0));
        let normal = self.with(Op::Max, size, self.float.least_normal());
        let below = self.chain(normal, &[Op::Log2, Op::Floor]);
        let (above, is_zero) = (self.with(Op::Add, below, 1.0), self.compare(Op::Equal, a, zero));
        let exponent = self.select(is_zero, zero, above);
        self.convert(exponent, Format::I32)
    }
}
