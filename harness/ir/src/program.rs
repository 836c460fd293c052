//! A shader function as straight-line code: a list of scalar operations, each on earlier ones.

use std::ops::Range;
use std::sync::Arc;

use crate::format::Format;
use crate::op::Op;
use crate::source::Location;

/// An index into [`Program::nodes`].
pub type NodeId = u32;

/// The first node of every program: the constant `false`. It stands in for a missing operand.
pub const FALSE: NodeId = 0;

/// One scalar operation.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub op: Op,
    /// The type of the result.
    pub format: Format,
    pub operands: [NodeId; 3],
    /// An index into [`Program::sites`].
    pub site: u32,
    /// A constant's value, or an input's slot.
    pub value: f64,
}

/// A function of the source: the one that was lowered, or one that it calls.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub location: Option<Location>,
}

/// The expression of the source that a node came from.
#[derive(Clone, Debug)]
pub struct Site {
    pub function: Arc<Definition>,
    /// Where it stands in the user's files, or else where its function does.
    pub location: Option<Location>,
    /// As a programmer would call it: `division`, `normalize`. For [`Op::Unset`], the variable.
    pub operation: Arc<str>,
}

/// Where an input comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Parameter,
    /// A uniform, a buffer, a stage input or another global variable.
    Global,
    Texel,
    /// The size of a texture or a buffer, or a count of levels, layers or samples.
    Size,
    Derivative,
}

/// A scalar, vector or matrix that the function reads.
#[derive(Clone, Debug)]
pub struct Input {
    /// As the source would spell it: `roughness`, `lights[0].color`. The second read of the
    /// texture `map` is `map#2`.
    pub name: String,
    pub origin: Origin,
    pub format: Format,
    /// Where its components are among the values that a program is run on. A matrix goes by column.
    pub slots: Range<usize>,
    /// 1, unless it is a matrix.
    pub columns: usize,
}

/// A dot product, kept because that of two unit vectors is smaller than its terms suggest.
#[derive(Clone, Debug)]
pub struct DotProduct {
    pub result: NodeId,
    pub vectors: [Vec<NodeId>; 2],
}

/// A function with its calls inlined, its loops unrolled and its branches turned into selects.
#[derive(Clone, Debug)]
pub struct Program {
    pub nodes: Vec<Node>,
    /// The components of the return value, then all that is written through pointers or to globals.
    pub outputs: Vec<NodeId>,
    /// How many of the outputs are the return value.
    pub returned: usize,
    /// True for an input on which a loop runs longer than it was unrolled: the outputs are then void.
    pub unfinished: NodeId,
    /// The scalar, vector and matrix parameters in their order, then the rest as they are first read.
    pub inputs: Arc<[Input]>,
    pub sites: Arc<[Site]>,
    /// The functions that it calls, directly or not.
    pub callees: Arc<[Arc<Definition>]>,
    pub dot_products: Vec<DotProduct>,
}

impl Program {
    /// How many scalars the program is run on.
    pub fn slot_count(&self) -> usize {
        self.inputs.last().map_or(0, |input| input.slots.end)
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn site(&self, id: NodeId) -> &Site {
        &self.sites[self.node(id).site as usize]
    }

    /// What the function returns, or else all that it writes.
    pub fn results(&self) -> &[NodeId] {
        if self.returned > 0 { &self.outputs[..self.returned] } else { &self.outputs }
    }

    /// Whether any of it is computed in `f16`.
    pub fn has_half(&self) -> bool {
        self.nodes.iter().any(|node| node.format == Format::F16)
    }

    /// For each input, whether it is read.
    pub fn inputs_read(&self) -> Vec<bool> {
        let mut is_read = vec![false; self.slot_count()];
        self.slots_read().into_iter().for_each(|slot| is_read[slot] = true);
        self.inputs.iter().map(|input| is_read[input.slots.clone()].contains(&true)).collect()
    }

    /// The slots that are read, in order.
    pub fn slots_read(&self) -> Vec<usize> {
        let inputs = self.nodes.iter().filter(|node| node.op == Op::Input);
        inputs.map(|node| node.value as usize).collect()
    }

    /// For each node, whether one of `roots` is computed from it.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        for root in roots.into_iter().chain([FALSE]) {
            needed[root as usize] = true;
        }
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if needed[id] {
                node.operands.iter().for_each(|&operand| needed[operand as usize] = true);
            }
        }
        needed
    }

    /// The program that computes `outputs` and nothing else, from the same inputs.
    pub fn slice(&self, outputs: &[NodeId], unfinished: NodeId) -> Self {
        let needed = self.cone(outputs.iter().copied().chain([unfinished]));
        let (mut nodes, mut renamed) = (Vec::new(), vec![FALSE; self.nodes.len()]);
        for (id, node) in self.nodes.iter().enumerate().filter(|&(id, _)| needed[id]) {
            renamed[id] = nodes.len() as NodeId;
            nodes.push(Node { operands: node.operands.map(|id| renamed[id as usize]), ..*node });
        }
        let rename = |ids: &[NodeId]| ids.iter().map(|&id| renamed[id as usize]).collect();
        let kept = self.dot_products.iter().filter(|dot| needed[dot.result as usize]);
        let dot_products = kept.map(|dot| DotProduct {
            result: renamed[dot.result as usize],
            vectors: [rename(&dot.vectors[0]), rename(&dot.vectors[1])],
        });
        Self {
            nodes,
            outputs: rename(outputs),
            returned: self.returned.min(outputs.len()),
            unfinished: renamed[unfinished as usize],
            inputs: self.inputs.clone(),
            sites: self.sites.clone(),
            callees: self.callees.clone(),
            dot_products: dot_products.collect(),
        }
    }
}
