//! Operators and conversions.

use naga::{BinaryOperator, UnaryOperator};

use super::builder::Builder;
use super::limits::Lowered;
use super::value::{Value, zip};
use crate::front::Language;
use lightlab_ir::Format;
use lightlab_ir::{FALSE, NodeId};
use lightlab_ir::{IntegerOp, Op};

impl Builder {
    /// An integer operation in the format of `a`.
    pub fn integer(&mut self, op: IntegerOp, a: NodeId, b: NodeId) -> NodeId {
        self.node(Op::Integer(op), self.format(a), &[a, b])
    }

    pub fn integer_with(&mut self, op: IntegerOp, a: NodeId, constant: u32) -> NodeId {
        let constant = self.constant(Format::U32, constant.into());
        self.integer(op, a, constant)
    }

    pub fn unary(&mut self, op: UnaryOperator, a: NodeId) -> NodeId {
        match op {
            UnaryOperator::Negate if self.format(a).is_float() => self.apply(Op::Neg, &[a]),
            UnaryOperator::Negate => self.integer_with(IntegerOp::Mul, a, u32::MAX),
            UnaryOperator::LogicalNot => self.not(a),
            UnaryOperator::BitwiseNot => self.integer_with(IntegerOp::Xor, a, u32::MAX),
        }
    }

    pub fn binary(
        &mut self,
        op: BinaryOperator,
        sides: &[Value],
        language: Language,
    ) -> Lowered<Value> {
        if let (BinaryOperator::Multiply, [left @ Value::Composite(_), right @ Value::Composite(_)]) =
            (op, sides)
            && (left.is_matrix() || right.is_matrix())
        {
            return self.matrix_product(left, right);
        }
        zip(sides, &mut |x| self.scalar_binary(op, x[0], x[1], language))
    }

    fn scalar_binary(
        &mut self,
        op: BinaryOperator,
        a: NodeId,
        b: NodeId,
        language: Language,
    ) -> NodeId {
        use BinaryOperator::*;
        let format = self.format(a);
        let (float, integer) = match op {
            Add => (Op::Add, IntegerOp::Add),
            Subtract => (Op::Sub, IntegerOp::Sub),
            Multiply => (Op::Mul, IntegerOp::Mul),
            Divide => (Op::Div, IntegerOp::Div),
            Modulo => (Op::Rem, IntegerOp::Rem),
            Less => return self.compare(Op::Less, a, b),
            LessEqual => return self.compare(Op::LessEqual, a, b),
            Greater => return self.compare(Op::Less, b, a),
            GreaterEqual => return self.compare(Op::LessEqual, b, a),
            Equal => {
                let differs = self.differs(a, b);
                return self.not(differs);
            }
            NotEqual => return self.differs(a, b),
            And | LogicalAnd if format == Format::Bool => return self.and(a, b),
            InclusiveOr | LogicalOr if format == Format::Bool => return self.or(a, b),
            And | LogicalAnd => return self.integer(IntegerOp::And, a, b),
            InclusiveOr | LogicalOr => return self.integer(IntegerOp::Or, a, b),
            ExclusiveOr => return self.integer(IntegerOp::Xor, a, b),
            ShiftLeft => return self.integer(IntegerOp::ShiftLeft, a, b),
            ShiftRight => return self.integer(IntegerOp::ShiftRight, a, b),
        };
        if format.is_float() {
            return self.apply(float, &[a, b]);
        }
        let result = self.integer(integer, a, b);
        if language == Language::Wgsl || !matches!(op, Divide | Modulo) || self.known(b) > Some(0.0)
        {
            return result;
        }
        let (zero, size) = (self.constant(format, 0.0), self.node(Op::Abs, Format::U32, &[b]));
        self.node(Op::IfLess, format, &[result, zero, size])
    }

    fn differs(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == b && self.format(a).is_float() {
            return self.compare(Op::IsFaulty, a, FALSE);
        }
        let equal = self.compare(Op::Equal, a, b);
        self.not(equal)
    }

    pub fn cast(&mut self, a: NodeId, format: Format) -> NodeId {
        let from = self.format(a);
        if format == Format::Bool && from != format {
            let zero = self.constant(from, 0.0);
            let is_zero = self.compare(Op::Equal, a, zero);
            self.not(is_zero)
        } else if from.is_float() || format.is_float() {
            self.convert(a, format)
        } else {
            self.bitcast(a, format)
        }
    }

    pub fn bitcast(&mut self, a: NodeId, format: Format) -> NodeId {
        match (self.format(a).is_float(), format.is_float()) {
            (true, true) => a,
            (true, false) => self.node(Op::Integer(IntegerOp::ToBits), format, &[a]),
            (false, true) => self.node(Op::Integer(IntegerOp::FromBits), Format::F32, &[a]),
            // Adding nothing wraps the value into the other type.
            (false, false) => self.node(Op::Integer(IntegerOp::Add), format, &[a]),
        }
    }
}
