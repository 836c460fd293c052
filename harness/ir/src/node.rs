//! One scalar operation of a program.

use std::hash::{Hash, Hasher};

use crate::format::Format;
use crate::op::Op;

/// An index into [`Program::nodes`](crate::Program::nodes).
pub type NodeId = u32;

/// The first node of every program: the constant `false`. It stands in for a missing operand.
pub const FALSE: NodeId = 0;

/// The second node of every program: the constant `true`.
pub const TRUE: NodeId = 1;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub op: Op,
    /// The type of the result.
    pub format: Format,
    pub operands: [NodeId; 3],
    /// An index into [`Program::sites`](crate::Program::sites).
    pub site: u32,
    /// A constant's value, or an input's slot.
    pub value: f64,
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self { op, format, operands, site, value } = self;
        (op, format, operands, site, value.to_bits()).hash(state);
    }
}
