//! Runs a program on intervals: bounds on every node, for all inputs in a box at once.
//!
//! A run may also assume bounds on inner nodes, such as that a condition holds. That is how a proof
//! takes the two sides of a branch one at a time. An expression that the source repeats is taken
//! to have the same value each time.

use crate::bounds::{Bounds, bound};
use crate::node::{Node, NodeId};
use crate::op::Op;
use crate::program::Program;

/// That a node's value lies within some bounds.
pub type Assumption = (NodeId, Bounds);

/// The bounds of every node after a run on intervals.
#[derive(Clone, Debug, Default)]
pub struct Enclosure {
    bounds: Vec<Bounds>,
    may_fault: Vec<bool>,
    assumed: Vec<bool>,
    /// Pairs of nodes of which the first is assumed to be at most the second.
    ordered: Vec<(NodeId, NodeId)>,
}

impl Enclosure {
    /// Bounds `program` over the box `input`, under `assumptions`, which are sorted by node. False
    /// if no input in the box can meet them.
    pub fn run(&mut self, program: &Program, input: &[Bounds], assumptions: &[Assumption]) -> bool {
        let count = program.nodes.len();
        self.bounds.resize(count, Bounds::point(0.0));
        self.may_fault.resize(count, false);
        self.assumed.clear();
        self.assumed.resize(count, false);
        self.ordered.clear();
        for &(id, truth) in assumptions {
            let Node { op, operands: [a, b, _], .. } = *program.node(id);
            if matches!(op, Op::Less | Op::LessEqual) && truth.width() == 0.0 {
                self.ordered.push(if truth.low == 1.0 { (a, b) } else { (b, a) });
            }
        }
        let mut assumptions = assumptions.iter().peekable();
        for (id, node) in program.nodes.iter().enumerate() {
            let bounds = self.bound_node(program, node, input);
            self.may_fault[id] = bounds.is_none();
            // A faulty operation may give any value.
            let mut bounds = bounds.unwrap_or_else(|| Bounds::whole(node.format));
            while let Some((_, assumed)) = assumptions.next_if(|(of, _)| *of as usize == id) {
                bounds = bounds.intersection(*assumed);
                self.assumed[id] = true;
            }
            if bounds.is_empty() {
                return false;
            }
            self.bounds[id] = bounds;
        }
        true
    }

    /// Whether a loop may, for some input in the box, run longer than it was unrolled.
    pub fn may_run_on(program: &Program, input: &[Bounds], assumptions: &[Assumption]) -> bool {
        let mut enclosure = Self::default();
        enclosure.run(program, input, assumptions)
            && enclosure.bounds(program.unfinished).high > 0.0
    }

    #[inline]
    pub fn bounds(&self, id: NodeId) -> Bounds {
        self.bounds[id as usize]
    }

    /// The nodes that may be undefined or overflow and then reach an output, in order.
    pub fn suspects(&self, program: &Program) -> Vec<NodeId> {
        if !self.may_fault.contains(&true) {
            return Vec::new();
        }
        let live = self.live(program);
        let ids = 0..program.nodes.len();
        ids.filter(|&id| self.may_fault[id] && live[id]).map(|id| id as NodeId).collect()
    }

    /// For each node, whether a fault in it may reach an output.
    pub fn live(&self, program: &Program) -> Vec<bool> {
        let mut live = vec![false; program.nodes.len()];
        program.outputs.iter().for_each(|&id| live[id as usize] = true);
        for (id, node) in program.nodes.iter().enumerate().rev() {
            if live[id] {
                for (operand, is_used) in node.operands.into_iter().zip(self.uses(node)) {
                    live[operand as usize] |= is_used;
                }
            }
        }
        live
    }

    /// Which of its operands a node may take a fault from.
    pub fn uses(&self, node: &Node) -> [bool; 3] {
        let first = self.bounds(node.operands[0]);
        match node.op {
            Op::Select => [true, first.high == 1.0, first.low == 0.0],
            Op::And => [true, first.high == 1.0, false],
            Op::Or => [true, first.low == 0.0, false],
            _ => [true; 3],
        }
    }

    fn bound_node(&self, program: &Program, node: &Node, input: &[Bounds]) -> Option<Bounds> {
        let [a, b, c] = node.operands;
        let operands = [self.bounds(a), self.bounds(b), self.bounds(c)];
        match node.op {
            Op::Constant => Bounds::point(node.value).rounded(node.format),
            Op::Input => input[node.value as usize].rounded(node.format),
            Op::Mul if a == b => operands[0].squared().rounded(node.format),
            Op::Add | Op::Sub => self.bound_sum(program, node, operands),
            Op::Require(rule) if !rule.is_strict() && self.ordered.contains(&(b, c)) => {
                Some(operands[0])
            }
            op => bound(op, node.format, operands),
        }
    }

    fn bound_sum(&self, program: &Program, node: &Node, mut terms: [Bounds; 3]) -> Option<Bounds> {
        let [a, b, _] = node.operands;
        // What is assumed of a rounded product need not hold for the one that a fused sum takes.
        let is_product = |id| program.node(id).op == Op::Mul;
        for (term, id) in terms.iter_mut().zip([a, b]) {
            if self.assumed[id as usize] && is_product(id) {
                *term = term.within_ulps(node.format, 1.0);
            }
        }
        let mut sum = bound(node.op, node.format, terms)?;
        if node.op == Op::Sub && !self.ordered.is_empty() && !is_product(a) && !is_product(b) {
            if self.ordered.contains(&(b, a)) {
                sum.low = sum.low.max(0.0);
            }
            if self.ordered.contains(&(a, b)) {
                sum.high = sum.high.min(0.0);
            }
        }
        Some(sum)
    }
}
