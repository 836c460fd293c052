//! The built-in functions that find, extract, pack and unpack bits.

use lightlab_ir::{Format, IntegerOp, NodeId, Op, Rule};

use super::builder::Builder;

/// How a component is stored in its field of a packed integer.
#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Unorm,
    Snorm,
    Half,
}

impl Builder {
    /// The position of the highest bit that differs from the sign, or -1.
    pub fn highest_bit(&mut self, mut a: NodeId) -> NodeId {
        let format = self.format(a);
        if format == Format::I32 {
            let sign = self.integer_with(IntegerOp::ShiftRight, a, 31);
            a = self.integer(IntegerOp::Xor, a, sign);
        }
        let (zeros, last) =
            (self.integer_with(IntegerOp::LeadingZeros, a, 0), self.constant(format, 31.0));
        self.integer(IntegerOp::Sub, last, zeros)
    }

    /// The position of the lowest bit that is set, or -1.
    pub fn lowest_bit(&mut self, a: NodeId) -> NodeId {
        let reversed = self.integer_with(IntegerOp::Reverse, a, 0);
        let zeros = self.integer_with(IntegerOp::LeadingZeros, reversed, 0);
        let [last, none] = [31.0, -1.0].map(|value| self.constant(Format::I32, value));
        let is_none = self.compare(Op::Less, last, zeros);
        self.select(is_none, none, zeros)
    }

    /// The bits of a word above a field, and all that are outside it; and whether it is empty. naga
    /// clamps a field into its word, as WGSL asks, and the other languages leave the rest undefined.
    fn margins(&mut self, offset: NodeId, count: NodeId) -> [NodeId; 3] {
        let word = self.constant(Format::I32, 32.0);
        let [offset, mut count] = [offset, count].map(|id| self.bitcast(id, Format::I32));
        let mut room = self.integer(IntegerOp::Sub, word, offset);
        if self.has_spirv_rules() {
            let zero = self.constant(Format::I32, 0.0);
            room = self.require(Rule::FieldInRange, room, [zero, offset]);
            count = self.require(Rule::FieldInRange, count, [zero, count]);
            count = self.require(Rule::FieldInRange, count, [count, room]);
        }
        let outside = self.integer(IntegerOp::Sub, word, count);
        [self.integer(IntegerOp::Sub, room, count), outside, self.compare(Op::Equal, outside, word)]
    }

    pub fn extract(
        &mut self,
        a: NodeId,
        offset: NodeId,
        count: NodeId,
        [taken, format]: [Format; 2],
    ) -> NodeId {
        let ([above, outside, is_empty], a) = (self.margins(offset, count), self.bitcast(a, taken));
        let raised = self.integer(IntegerOp::ShiftLeft, a, above);
        let field = self.integer(IntegerOp::ShiftRight, raised, outside);
        let (zero, field) = (self.constant(format, 0.0), self.bitcast(field, format));
        self.select(is_empty, zero, field)
    }

    pub fn insert(&mut self, a: NodeId, new: NodeId, offset: NodeId, count: NodeId) -> NodeId {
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

    pub fn pack(&mut self, components: &[NodeId], field: Field) -> NodeId {
        let width = 32 / components.len().max(2) as u32;
        let (mask, mut word) = ((1 << width) - 1, self.constant(Format::U32, 0.0));
        self.float = Format::F32;
        for (index, &component) in (0..).zip(components) {
            let bits = if field == Field::Half {
                let half = self.narrow(component, Format::F16);
                self.node(Op::Integer(IntegerOp::ToHalfBits), Format::U32, &[half])
            } else {
                let (low, most) =
                    if field == Field::Unorm { (0.0, mask) } else { (-1.0, mask / 2) };
                let [low, one, most, half] = [low, 1.0, most.into(), 0.5].map(|x| self.number(x));
                let clamped = self.clamp(component, low, one);
                let scaled = self.apply(Op::Mul, &[clamped, most]);
                let raised = self.apply(Op::Add, &[scaled, half]);
                let rounded = self.apply(Op::Floor, &[raised]);
                self.convert(rounded, Format::I32)
            };
            let bits = self.integer_with(IntegerOp::And, bits, mask);
            let bits = self.integer_with(IntegerOp::ShiftLeft, bits, index * width);
            word = self.integer(IntegerOp::Or, word, bits);
        }
        word
    }

    pub fn unpack(&mut self, word: NodeId, width: u32, field: Field) -> Vec<NodeId> {
        let is_signed = field == Field::Snorm;
        let word = self.bitcast(word, if is_signed { Format::I32 } else { Format::U32 });
        self.float = Format::F32;
        let component = |index: u32| {
            let raised = self.integer_with(IntegerOp::ShiftLeft, word, 32 - index * width);
            let bits = self.integer_with(IntegerOp::ShiftRight, raised, 32 - width);
            if field == Field::Half {
                return self.node(Op::Integer(IntegerOp::FromHalfBits), Format::F32, &[bits]);
            }
            let most = (1u32 << (width - u32::from(is_signed))) - 1;
            let [low, one, most] = [-1.0, 1.0, most.into()].map(|x| self.number(x));
            let value = self.convert(bits, Format::F32);
            let scaled = self.apply(Op::Div, &[value, most]);
            self.clamp(scaled, low, one)
        };
        (1..=32 / width).map(component).collect()
    }
}
