//! The built-in functions that count, pack and unpack bits.

use naga::MathFunction;

use super::builder::Builder;
use super::limits::{Lowered, Refusal};
use super::value::{Value, zip};
use lightlab_ir::Format;
use lightlab_ir::NodeId;
use lightlab_ir::{IntegerOp, Op};

/// How a component is stored in its field of a packed integer.
#[derive(Clone, Copy, PartialEq)]
enum Field {
    Unorm,
    Snorm,
    Half,
    Integer(Format),
}

impl Builder {
    pub fn bit_function(&mut self, function: MathFunction, arguments: &[Value]) -> Lowered<Value> {
        use MathFunction::*;
        let first = arguments[0].components()?;
        Ok(match function {
            Pack4x8unorm | Pack2x16unorm => self.pack(&first, Field::Unorm),
            Pack4x8snorm | Pack2x16snorm => self.pack(&first, Field::Snorm),
            Pack2x16float => self.pack(&first, Field::Half),
            Pack4xI8 | Pack4xU8 => self.pack(&first, Field::Integer(Format::U32)),
            Unpack4x8unorm => self.unpack(first[0], 8, Field::Unorm),
            Unpack4x8snorm => self.unpack(first[0], 8, Field::Snorm),
            Unpack2x16unorm => self.unpack(first[0], 16, Field::Unorm),
            Unpack2x16snorm => self.unpack(first[0], 16, Field::Snorm),
            Unpack2x16float => self.unpack(first[0], 16, Field::Half),
            Unpack4xI8 => self.unpack(first[0], 8, Field::Integer(Format::I32)),
            Unpack4xU8 => self.unpack(first[0], 8, Field::Integer(Format::U32)),
            CountOneBits => zip(arguments, &mut |x| self.unary_bits(IntegerOp::CountOnes, x[0]))?,
            ReverseBits => zip(arguments, &mut |x| self.unary_bits(IntegerOp::Reverse, x[0]))?,
            CountLeadingZeros | CountTrailingZeros | FirstLeadingBit | FirstTrailingBit => {
                zip(arguments, &mut |x| self.find_bit(function, x[0]))?
            }
            ExtractBits => zip(arguments, &mut |x| self.extract(x[0], x[1], x[2]))?,
            InsertBits => zip(arguments, &mut |x| self.insert(x[0], x[1], x[2], x[3]))?,
            _ => return Err(Refusal::Unsupported("a function of packed 8-bit integers")),
        })
    }

    fn unary_bits(&mut self, op: IntegerOp, a: NodeId) -> NodeId {
        self.integer_with(op, a, 0)
    }

    fn find_bit(&mut self, function: MathFunction, a: NodeId) -> NodeId {
        use MathFunction::{CountTrailingZeros, FirstLeadingBit, FirstTrailingBit};
        let format = self.format(a);
        let bits = match function {
            CountTrailingZeros | FirstTrailingBit => self.unary_bits(IntegerOp::Reverse, a),
            FirstLeadingBit if format == Format::I32 => {
                let sign = self.integer_with(IntegerOp::ShiftRight, a, 31);
                self.integer(IntegerOp::Xor, a, sign)
            }
            _ => a,
        };
        let (zeros, last) =
            (self.unary_bits(IntegerOp::LeadingZeros, bits), self.constant(format, 31.0));
        let from_top = self.integer(IntegerOp::Sub, last, zeros);
        match function {
            FirstLeadingBit => from_top,
            FirstTrailingBit => {
                let is_none = self.compare(Op::Less, last, zeros);
                self.select(is_none, from_top, zeros)
            }
            _ => zeros,
        }
    }

    /// The bits of a word above a field, and all that are outside it; and whether it is empty.
    fn margins(&mut self, offset: NodeId, count: NodeId) -> [NodeId; 3] {
        let word = self.constant(Format::U32, 32.0);
        let offset = self.apply(Op::Min, &[word, offset]);
        let room = self.integer(IntegerOp::Sub, word, offset);
        let count = self.apply(Op::Min, &[room, count]);
        let outside = self.integer(IntegerOp::Sub, word, count);
        [self.integer(IntegerOp::Sub, room, count), outside, self.compare(Op::Equal, outside, word)]
    }

    fn extract(&mut self, a: NodeId, offset: NodeId, count: NodeId) -> NodeId {
        let [above, outside, is_empty] = self.margins(offset, count);
        let raised = self.integer(IntegerOp::ShiftLeft, a, above);
        let field = self.integer(IntegerOp::ShiftRight, raised, outside);
        let zero = self.constant(self.format(a), 0.0);
        self.select(is_empty, zero, field)
    }

    fn insert(&mut self, a: NodeId, new: NodeId, offset: NodeId, count: NodeId) -> NodeId {
        let [_, outside, is_empty] = self.margins(offset, count);
        let ones = self.constant(Format::U32, u32::MAX.into());
        let low_mask = self.integer(IntegerOp::ShiftRight, ones, outside);
        let mask = self.integer(IntegerOp::ShiftLeft, low_mask, offset);
        let moved = self.integer(IntegerOp::ShiftLeft, new, offset);
        let changes = self.integer(IntegerOp::Xor, a, moved);
        let changes = self.integer(IntegerOp::And, changes, mask);
        let changed = self.integer(IntegerOp::Xor, a, changes);
        self.select(is_empty, a, changed)
    }

    fn pack(&mut self, components: &[NodeId], field: Field) -> Value {
        let width = 32 / components.len() as u32;
        let (mask, mut word) = ((1 << width) - 1, self.constant(Format::U32, 0.0));
        for (index, &component) in (0..).zip(components) {
            let bits = match field {
                Field::Integer(_) => component,
                Field::Half => {
                    let half = self.convert(component, Format::F16);
                    self.node(Op::Integer(IntegerOp::ToHalfBits), Format::U32, &[half])
                }
                Field::Unorm | Field::Snorm => {
                    let (low, most) =
                        if field == Field::Unorm { (0.0, mask) } else { (-1.0, mask / 2) };
                    let [low, one, most, half] =
                        [low, 1.0, most.into(), 0.5].map(|x| self.number(x));
                    let clamped = self.clamp(component, low, one);
                    let scaled = self.apply(Op::Mul, &[clamped, most]);
                    let raised = self.apply(Op::Add, &[scaled, half]);
                    let rounded = self.apply(Op::Floor, &[raised]);
                    self.convert(rounded, Format::I32)
                }
            };
            let bits = self.integer_with(IntegerOp::And, bits, mask);
            let bits = self.integer_with(IntegerOp::ShiftLeft, bits, index * width);
            word = self.integer(IntegerOp::Or, word, bits);
        }
        Value::Scalar(word)
    }

    fn unpack(&mut self, word: NodeId, width: u32, field: Field) -> Value {
        let is_signed = matches!(field, Field::Snorm | Field::Integer(Format::I32));
        let word = self.bitcast(word, if is_signed { Format::I32 } else { Format::U32 });
        Value::vector((1..=32 / width).map(|index| {
            let raised = self.integer_with(IntegerOp::ShiftLeft, word, 32 - index * width);
            let bits = self.integer_with(IntegerOp::ShiftRight, raised, 32 - width);
            match field {
                Field::Integer(_) => bits,
                Field::Half => {
                    self.node(Op::Integer(IntegerOp::FromHalfBits), Format::F32, &[bits])
                }
                Field::Unorm | Field::Snorm => {
                    let most = (1u32 << (width - u32::from(is_signed))) - 1;
                    let [low, one, most] = [-1.0, 1.0, most.into()].map(|x| self.number(x));
                    let value = self.convert(bits, self.float);
                    let scaled = self.apply(Op::Div, &[value, most]);
                    self.clamp(scaled, low, one)
                }
            }
        }))
    }
}
