//! Operators and conversions, with what each language leaves undefined in them.

use lightlab_ir::{FALSE, Format, IntegerOp, NodeId, Op, Operation, Rule, TRUE};
use spirv::Op as Code;

use super::bits::Field;
use super::builder::Builder;
use super::geometry::{transposed, vectors};
use super::limits::{Lowered, Refusal};
use super::value::{Value, zip};
use crate::front::Language;
use crate::spirv::Type;

/// What a programmer calls an instruction. `None` if it is no operator. `lightlab.toml` accepts
/// findings by these names.
pub fn name(code: Code, language: Language) -> Option<Operation> {
    use Code::*;
    Some(Operation::Operator(match code {
        FAdd | IAdd | IAddCarry => "addition",
        FSub | ISub | ISubBorrow => "subtraction",
        FMul | IMul | UMulExtended | SMulExtended | VectorTimesScalar | MatrixTimesScalar
        | MatrixTimesVector | VectorTimesMatrix | MatrixTimesMatrix => "multiplication",
        FRem | SRem if language == Language::Wgsl => "remainder",
        FDiv | SDiv | UDiv | FMod | FRem | SMod | SRem => "division",
        UMod => "remainder",
        FNegate | SNegate | Not | LogicalNot => "negation",
        ConvertFToS | ConvertFToU | ConvertSToF | ConvertUToF | FConvert | SConvert | UConvert
        | QuantizeToF16 | Bitcast => "conversion",
        ShiftLeftLogical | ShiftRightLogical | ShiftRightArithmetic => "shift",
        BitwiseAnd | BitwiseOr | BitwiseXor | BitCount | BitReverse => "bit operation",
        BitFieldInsert | BitFieldSExtract | BitFieldUExtract => "bit field",
        Dot => return Some(Operation::BuiltIn("dot")),
        OuterProduct => return Some(Operation::BuiltIn("outer")),
        Transpose => return Some(Operation::BuiltIn("transpose")),
        LogicalAnd | LogicalOr | All | Any | IsNan | IsInf => "comparison",
        _ => comparison(code).map(|_| "comparison")?,
    }))
}

#[derive(Clone, Copy)]
enum Relation {
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
}

/// A comparison, and the integer type that it takes its operands as, if it says.
fn comparison(code: Code) -> Option<(Relation, Option<Format>)> {
    use Code::*;
    let relation = match code {
        FOrdLessThan | FUnordLessThan | SLessThan | ULessThan => Relation::Less,
        FOrdLessThanEqual | FUnordLessThanEqual | SLessThanEqual | ULessThanEqual => {
            Relation::LessEqual
        }
        FOrdGreaterThan | FUnordGreaterThan | SGreaterThan | UGreaterThan => Relation::Greater,
        FOrdGreaterThanEqual | FUnordGreaterThanEqual | SGreaterThanEqual | UGreaterThanEqual => {
            Relation::GreaterEqual
        }
        FOrdEqual | FUnordEqual | IEqual | LogicalEqual => Relation::Equal,
        FOrdNotEqual | FUnordNotEqual | INotEqual | LogicalNotEqual => Relation::NotEqual,
        _ => return None,
    };
    let format = match code {
        SLessThan | SLessThanEqual | SGreaterThan | SGreaterThanEqual => Some(Format::I32),
        ULessThan | ULessThanEqual | UGreaterThan | UGreaterThanEqual => Some(Format::U32),
        _ => None,
    };
    Some((relation, format))
}

impl Builder {
    /// An integer operation in the format of `a`.
    pub fn integer(&mut self, op: IntegerOp, a: NodeId, b: NodeId) -> NodeId {
        let format = self.format(a);
        self.node(Op::Integer(op), format, &[a, b])
    }

    pub fn integer_with(&mut self, op: IntegerOp, a: NodeId, constant: u32) -> NodeId {
        let constant = self.constant(Format::U32, constant.into());
        self.integer(op, a, constant)
    }

    /// Does `work` on integers taken as `taken`, and gives its result as `format`. In SPIR-V the
    /// instruction says whether they are signed, whatever their type does.
    pub fn taking<const N: usize>(
        &mut self,
        operands: &[Value],
        [taken, format]: [Format; 2],
        work: impl Fn(&mut Self, [NodeId; N]) -> NodeId,
    ) -> Lowered<Value> {
        zip(operands, &mut |ids: [NodeId; N]| {
            let ids = ids.map(|id| self.bitcast(id, taken));
            let result = work(self, ids);
            self.bitcast(result, format)
        })
    }

    /// The value of an instruction that has a [`name`], whose result has this format and this type.
    pub fn operator(
        &mut self,
        code: Code,
        of: &[Value],
        format: Format,
        ty: Type,
    ) -> Lowered<Option<Value>> {
        use Code::*;
        let [signed, unsigned] = [[Format::I32, format], [Format::U32, format]];
        let mut float = |op| zip(of, &mut |[a, b]| self.apply(op, &[a, b]));
        let first = of.first().ok_or(Refusal::Invalid)?;
        Ok(Some(match code {
            FAdd => float(Op::Add)?,
            FSub => float(Op::Sub)?,
            FMul | VectorTimesScalar | MatrixTimesScalar => float(Op::Mul)?,
            FDiv => float(Op::Div)?,
            FRem => float(Op::Rem)?,
            FMod => zip(of, &mut |[a, b]| self.floored_remainder(a, b))?,
            FNegate => zip(of, &mut |[a]| self.apply(Op::Neg, &[a]))?,
            _ if let Some(op) = wrapping(code) => {
                zip(of, &mut |[a, b]| self.node(Op::Integer(op), format, &[a, b]))?
            }
            SNegate => self.taking(of, [format; 2], |this, [a]| {
                this.integer_with(IntegerOp::Mul, a, u32::MAX)
            })?,
            Not => self.taking(of, [format; 2], |this, [a]| {
                this.integer_with(IntegerOp::Xor, a, u32::MAX)
            })?,
            SDiv => self.taking(of, signed, |this, [a, b]| this.divide(IntegerOp::Div, a, b))?,
            UDiv => self.taking(of, unsigned, |this, [a, b]| this.divide(IntegerOp::Div, a, b))?,
            SRem => self.taking(of, signed, |this, [a, b]| this.divide(IntegerOp::Rem, a, b))?,
            UMod => self.taking(of, unsigned, |this, [a, b]| this.divide(IntegerOp::Rem, a, b))?,
            SMod => self.taking(of, signed, |this, [a, b]| this.modulo(a, b))?,
            ShiftLeftLogical => {
                zip(of, &mut |[a, b]| self.shift(IntegerOp::ShiftLeft, a, b, [format; 2]))?
            }
            ShiftRightLogical => {
                zip(of, &mut |[a, b]| self.shift(IntegerOp::ShiftRight, a, b, unsigned))?
            }
            ShiftRightArithmetic => {
                zip(of, &mut |[a, b]| self.shift(IntegerOp::ShiftRight, a, b, signed))?
            }
            BitCount => self
                .taking(of, unsigned, |this, [a]| this.integer_with(IntegerOp::CountOnes, a, 0))?,
            BitReverse => {
                self.taking(of, unsigned, |this, [a]| this.integer_with(IntegerOp::Reverse, a, 0))?
            }
            BitFieldSExtract => {
                zip(of, &mut |[a, offset, count]| self.extract(a, offset, count, signed))?
            }
            BitFieldUExtract => {
                zip(of, &mut |[a, offset, count]| self.extract(a, offset, count, unsigned))?
            }
            BitFieldInsert => {
                zip(of, &mut |[a, new, offset, count]| self.insert(a, new, offset, count))?
            }
            IAddCarry | ISubBorrow => self.with_carry(code == IAddCarry, of)?,
            UMulExtended | SMulExtended => {
                let taken = if code == SMulExtended { signed } else { unsigned };
                let mut half = |op| self.taking(of, taken, |this, [a, b]| this.integer(op, a, b));
                Value::Composite([half(IntegerOp::Mul)?, half(IntegerOp::MulHigh)?].into())
            }
            LogicalNot => zip(of, &mut |[a]| self.not(a))?,
            LogicalAnd => zip(of, &mut |[a, b]| self.and(a, b))?,
            LogicalOr => zip(of, &mut |[a, b]| self.or(a, b))?,
            All | Any => {
                let mut components = Vec::new();
                first.flatten(&mut components);
                Value::Scalar(match code {
                    All => components.into_iter().fold(TRUE, |all, next| self.and(all, next)),
                    _ => components.into_iter().fold(FALSE, |any, next| self.or(any, next)),
                })
            }
            // WGSL has no such test. It is naga's own guard, which other compilers lack.
            IsNan if self.language == Language::Wgsl => first.map(&mut |_| FALSE),
            IsNan => zip(of, &mut |[a]| self.compare(Op::IsNan, a, FALSE))?,
            IsInf => zip(of, &mut |[a]| self.compare(Op::IsInfinite, a, FALSE))?,
            _ if let Some(kind) = comparison(code) => {
                zip(of, &mut |[a, b]| self.relation(kind, a, b))?
            }
            ConvertFToS | ConvertFToU => {
                zip(of, &mut |[a]| self.truncate(a, code == ConvertFToS, format))?
            }
            ConvertSToF | ConvertUToF => zip(of, &mut |[a]| {
                let integer =
                    self.bitcast(a, if code == ConvertSToF { Format::I32 } else { Format::U32 });
                self.convert(integer, format)
            })?,
            FConvert => zip(of, &mut |[a]| self.convert(a, format))?,
            QuantizeToF16 => zip(of, &mut |[a]| self.narrow(a, Format::F16))?,
            Bitcast => return self.reinterpret(first, format, ty),
            Dot => vectors(of).map(|[a, b]| Value::Scalar(self.dot(&a, &b)))?,
            OuterProduct => {
                let (column, row) =
                    (first.components()?, of.get(1).ok_or(Refusal::Invalid)?.components()?);
                Value::matrix(row.into_iter().map(|by| self.each(Op::Mul, &column, &[by])))
            }
            Transpose => Value::matrix(transposed(&first.columns()?)),
            MatrixTimesVector | VectorTimesMatrix | MatrixTimesMatrix => {
                self.matrix_product(code, first, of.get(1).ok_or(Refusal::Invalid)?)?
            }
            _ => return Ok(None),
        }))
    }

    /// GLSL's `mod`, which has the sign of `b`.
    fn floored_remainder(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let quotient = self.apply(Op::Div, &[a, b]);
        let whole = self.apply(Op::Floor, &[quotient]);
        let multiple = self.apply(Op::Mul, &[b, whole]);
        self.apply(Op::Sub, &[a, multiple])
    }

    /// An integer division or remainder. Only WGSL defines them for a divisor of 0.
    fn divide(&mut self, op: IntegerOp, a: NodeId, b: NodeId) -> NodeId {
        let result = self.integer(op, a, b);
        if self.language == Language::Wgsl {
            return result;
        }
        let (zero, size) = (self.constant(Format::U32, 0.0), self.node(Op::Abs, Format::U32, &[b]));
        self.require(Rule::NonZeroDivisor, result, [zero, size])
    }

    /// A signed remainder with the sign of `b`. GLSL defines it only if neither is negative.
    fn modulo(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (remainder, zero) =
            (self.divide(IntegerOp::Rem, a, b), self.constant(Format::I32, 0.0));
        if self.language == Language::Glsl {
            let require =
                |value, operand| self.require(Rule::NonNegativeRemainder, value, [zero, operand]);
            return [a, b].into_iter().fold(remainder, require);
        }
        let signs = self.integer(IntegerOp::Xor, remainder, b);
        let (is_opposite, is_zero) =
            (self.compare(Op::Less, signs, zero), self.compare(Op::Equal, remainder, zero));
        let (moved, is_off) = (
            self.integer(IntegerOp::Add, remainder, b),
            self.graph.select(is_zero, FALSE, is_opposite),
        );
        self.select(is_off, moved, remainder)
    }

    /// WGSL and HLSL use the low five bits of the distance.
    fn shift(
        &mut self,
        op: IntegerOp,
        a: NodeId,
        mut distance: NodeId,
        [taken, format]: [Format; 2],
    ) -> NodeId {
        if self.has_spirv_rules() {
            distance = self.require_within(Rule::ShiftInRange, distance, 0.0, 31.0);
        }
        let a = self.bitcast(a, taken);
        let shifted = self.integer(op, a, distance);
        self.bitcast(shifted, format)
    }

    /// A sum or a difference, and the bit that it carries or borrows.
    fn with_carry(&mut self, is_sum: bool, of: &[Value]) -> Lowered<Value> {
        let op = if is_sum { IntegerOp::Add } else { IntegerOp::Sub };
        let result = zip(of, &mut |[a, b]| self.integer(op, a, b))?;
        let sides =
            if is_sum { [result.clone(), of[0].clone()] } else { [of[0].clone(), of[1].clone()] };
        let carry = zip(&sides, &mut |[a, b]| {
            let has_wrapped = self.compare(Op::Less, a, b);
            self.convert(has_wrapped, Format::U32)
        })?;
        Ok(Value::Composite([result, carry].into()))
    }

    fn relation(
        &mut self,
        (relation, taken): (Relation, Option<Format>),
        a: NodeId,
        b: NodeId,
    ) -> NodeId {
        let format = taken.unwrap_or(self.format(a));
        let [a, b] = [a, b].map(|id| if format.is_float() { id } else { self.bitcast(id, format) });
        match relation {
            Relation::Less => self.compare(Op::Less, a, b),
            Relation::LessEqual => self.compare(Op::LessEqual, a, b),
            Relation::Greater => self.compare(Op::Less, b, a),
            Relation::GreaterEqual => self.compare(Op::LessEqual, b, a),
            Relation::Equal | Relation::NotEqual => {
                let differs = if a == b && format.is_float() {
                    self.compare(Op::IsNan, a, FALSE)
                } else {
                    let equal = self.compare(Op::Equal, a, b);
                    self.not(equal)
                };
                if let Relation::Equal = relation { self.not(differs) } else { differs }
            }
        }
    }

    /// A float as an integer. WGSL and Direct3D clamp it to the integer's range.
    fn truncate(&mut self, mut a: NodeId, is_signed: bool, format: Format) -> NodeId {
        let integer = if is_signed { Format::I32 } else { Format::U32 };
        if self.has_spirv_rules() {
            let (low, high) = integer.limits();
            a = self.require_within(Rule::IntegerInRange, a, low, Format::F32.round_down(high));
        }
        let converted = self.convert(a, integer);
        self.bitcast(converted, format)
    }

    /// The same bits as another type. `None` where that is not modelled.
    fn reinterpret(&mut self, value: &Value, format: Format, ty: Type) -> Lowered<Option<Value>> {
        let components = value.components()?;
        let count = if let Type::Vector { count, .. } = ty { count } else { 1 };
        let is_word = |format: Format| !format.is_float();
        Ok(if count == components.len() {
            let is_special = |&id: &NodeId| match self.known(id) {
                Some(bits) => {
                    is_word(self.format(id)) && !f32::from_bits(bits as i64 as u32).is_finite()
                }
                None => false,
            };
            // An infinity or a NaN that is made on purpose is not a value that a program can hold.
            let is_held = is_word(format) || !components.iter().any(is_special);
            is_held.then(|| value.map(&mut |id| self.bitcast(id, format)))
        } else if 2 * count == components.len() {
            let words = components.chunks(2).map(|pair| {
                let word = self.pack(pair, Field::Half);
                self.bitcast(word, format)
            });
            Some(Value::of(words.collect()))
        } else if count == 2 * components.len() {
            let halves: Vec<_> =
                components.iter().flat_map(|&word| self.unpack(word, 16, Field::Half)).collect();
            Some(Value::vector(halves.into_iter().map(|half| self.convert(half, format))))
        } else {
            None
        })
    }

    pub fn bitcast(&mut self, a: NodeId, format: Format) -> NodeId {
        match (self.format(a).is_float(), format.is_float()) {
            _ if self.format(a) == format => a,
            (true, true) => a,
            (true, false) => self.node(Op::Integer(IntegerOp::ToBits), format, &[a]),
            (false, true) => self.node(Op::Integer(IntegerOp::FromBits), Format::F32, &[a]),
            // Adding nothing wraps the value into the other type.
            (false, false) => self.node(Op::Integer(IntegerOp::Add), format, &[a]),
        }
    }
}

/// An integer operation that is the same whether its operands are signed or not.
fn wrapping(code: Code) -> Option<IntegerOp> {
    Some(match code {
        Code::IAdd => IntegerOp::Add,
        Code::ISub => IntegerOp::Sub,
        Code::IMul => IntegerOp::Mul,
        Code::BitwiseAnd => IntegerOp::And,
        Code::BitwiseOr => IntegerOp::Or,
        Code::BitwiseXor => IntegerOp::Xor,
        _ => return None,
    })
}
