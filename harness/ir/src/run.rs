//! Runs a program on one input, and follows each fault to the results that it reaches.
//!
//! An undefined or overflowing operation gives NaN, and so does all that is computed from it:
//! `min`, `max` and comparisons included, since no language promises what they do with it. Only a
//! select or a logical operator that does not depend on the value discards it.

use crate::effect::Read;
use crate::format::Format;
use crate::node::{Node, NodeId};
use crate::op::{Op, Rule};
use crate::program::Program;

/// How operations are rounded. All but `Exact` are ways that a conforming GPU may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// In `f64`, whatever the source declares.
    Exact,
    /// Each operation to the nearest value of its own format, in the order of the source.
    Strict,
    /// As `Strict`, but a product that is then added is not rounded: a fused multiply-add.
    Fused,
    /// As `Strict`, with subnormals flushed to zero.
    Flushed,
}

/// The ways of rounding that a conforming GPU may take.
pub const ROUNDINGS: [Arithmetic; 3] = [Arithmetic::Strict, Arithmetic::Fused, Arithmetic::Flushed];

/// The value of every node after a run. It is reused, so that a run allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    values: Vec<f64>,
}

impl Trace {
    /// Runs `program`. `input` has a finite value of the right format for each slot.
    pub fn run(&mut self, program: &Program, input: &[f64], arithmetic: Arithmetic) {
        self.values.resize(program.nodes.len(), 0.0);
        self.resume(&program.nodes, 0, input, arithmetic);
    }

    /// As [`run`](Self::run), but `supply` may set what each of the program's reads gives. It is called
    /// with the read, the values of its operands, and the read's own slots of `input`.
    pub fn run_reading(
        &mut self,
        program: &Program,
        input: &mut [f64],
        arithmetic: Arithmetic,
        mut supply: impl FnMut(&Read, &[f64], &mut [f64]),
    ) {
        self.values.resize(program.nodes.len(), 0.0);
        let (mut done, mut operands) = (0, Vec::new());
        for read in &program.reads {
            let needed = read.nodes().map(|id| id as usize + 1).fold(done, usize::max);
            self.resume(&program.nodes[..needed], done, input, arithmetic);
            done = needed;
            operands.clear();
            operands.extend(read.nodes().map(|id| self.value(id)));
            supply(read, &operands, &mut input[program.inputs[read.input].slots.clone()]);
        }
        self.resume(&program.nodes, done, input, arithmetic);
    }

    /// Runs the nodes from `start` on.
    fn resume(&mut self, nodes: &[Node], start: usize, input: &[f64], arithmetic: Arithmetic) {
        let values = &mut self.values[..];
        // One copy of the loop for each, so that the choice is not made at every node.
        match arithmetic {
            Arithmetic::Exact => run(nodes, start, values, input, Arithmetic::Exact),
            Arithmetic::Strict => run(nodes, start, values, input, Arithmetic::Strict),
            Arithmetic::Fused => run(nodes, start, values, input, Arithmetic::Fused),
            Arithmetic::Flushed => run(nodes, start, values, input, Arithmetic::Flushed),
        }
    }

    /// NaN if a fault reaches the node.
    #[inline]
    pub fn value(&self, id: NodeId) -> f64 {
        self.values[id as usize]
    }

    #[inline]
    pub fn operands(&self, node: &Node) -> [f64; 3] {
        let [a, b, c] = node.operands;
        [self.value(a), self.value(b), self.value(c)]
    }

    /// Whether every loop ended within the iterations that were unrolled.
    pub fn is_finished(&self, program: &Program) -> bool {
        self.value(program.unfinished) != 1.0
    }

    /// Runs `program` in `f64` as most hardware would, to see what its author meant: `min`, `max`
    /// and comparisons drop a NaN, an unset variable is 0, and edges may come in either order.
    pub fn run_leniently(&mut self, program: &Program, input: &[f64]) {
        self.values.resize(program.nodes.len(), 0.0);
        for (id, node) in program.nodes.iter().enumerate() {
            let operands = self.operands(node);
            self.values[id] = match node.op {
                Op::Constant => node.value,
                Op::Input => input[node.value as usize],
                _ => leniently(node, operands),
            };
        }
    }

    /// The nodes that were undefined or overflowed, and whose value reached an output.
    pub fn faults(&self, program: &Program) -> Vec<NodeId> {
        self.faults_in(program, &program.outputs)
    }

    /// As [`faults`](Self::faults), for these outputs alone.
    pub fn faults_in(&self, program: &Program, outputs: &[NodeId]) -> Vec<NodeId> {
        let is_faulty = |id: &NodeId| self.value(*id).is_nan();
        let mut pending: Vec<_> = outputs.iter().copied().filter(is_faulty).collect();
        if pending.is_empty() || !self.is_finished(program) {
            return Vec::new();
        }
        let (mut faults, mut seen) = (Vec::new(), vec![false; program.nodes.len()]);
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut seen[id as usize], true) {
                continue;
            }
            let (node, before) = (program.node(id), pending.len());
            match (node.op, node.operands) {
                (Op::Select, [condition, ..]) if is_faulty(&condition) => pending.push(condition),
                (Op::Select, [condition, accept, reject]) => {
                    pending.push(if self.value(condition) != 0.0 { accept } else { reject });
                }
                (_, operands) => pending.extend(operands.into_iter().filter(is_faulty)),
            }
            if pending.len() == before {
                faults.push(id);
            }
        }
        faults.sort_unstable();
        faults
    }
}

#[inline(always)]
fn run(nodes: &[Node], start: usize, values: &mut [f64], input: &[f64], arithmetic: Arithmetic) {
    for (id, node) in nodes.iter().enumerate().skip(start) {
        let [a, b, c] = node.operands;
        let mut operands = [values[a as usize], values[b as usize], values[c as usize]];
        let value = match node.op {
            Op::Constant => node.value,
            Op::Input => input[node.value as usize],
            _ if (operands[0] + operands[1] + operands[2]).is_nan() => match node.op {
                Op::IsNan | Op::IsInfinite => classify(&nodes[..=id], values, arithmetic),
                op => discard(op, operands),
            },
            _ => {
                if arithmetic == Arithmetic::Fused && matches!(node.op, Op::Add | Op::Sub) {
                    fuse(nodes, values, node, &mut operands);
                }
                node.op.apply(node.format, operands)
            }
        };
        let rounded = match node.format {
            Format::F32 if arithmetic != Arithmetic::Exact => f64::from(value as f32),
            format if format.is_half() && arithmetic != Arithmetic::Exact => format.round(value),
            _ => value,
        };
        values[id] = match rounded.abs() {
            size if arithmetic == Arithmetic::Flushed && size < node.format.least_normal() => 0.0,
            f64::INFINITY => f64::NAN,
            _ => rounded,
        };
    }
}

/// An operation as most hardware does it, with IEEE infinities and NaNs.
fn leniently(node: &Node, operands: [f64; 3]) -> f64 {
    let [a, b, _] = operands;
    match node.op {
        Op::Unset => 0.0,
        Op::Require(Rule::IsNumber) => f64::NAN,
        Op::Require(_) => a,
        Op::IsFaulty => (!a.is_finite()).into(),
        Op::IsNan => a.is_nan().into(),
        Op::IsInfinite => a.is_infinite().into(),
        Op::Pow if a == 0.0 && b < 0.0 => f64::INFINITY,
        op => op.apply(node.format, operands),
    }
}

/// The value of the last node, an `isnan` or an `isinf` of a fault. A run does not keep the two apart,
/// so the faulty nodes are computed again.
#[cold]
fn classify(nodes: &[Node], values: &[f64], arithmetic: Arithmetic) -> f64 {
    let mut ieee = values[..nodes.len()].to_vec();
    ieee[nodes.len() - 1] = f64::NAN;
    for (id, node) in nodes.iter().enumerate() {
        if ieee[id].is_nan() {
            let value = leniently(node, node.operands.map(|operand| ieee[operand as usize]));
            ieee[id] =
                if arithmetic == Arithmetic::Exact { value } else { node.format.round(value) };
        }
    }
    ieee[nodes.len() - 1]
}

/// Replaces the first operand that is a product by its value before rounding.
#[inline(always)]
fn fuse(nodes: &[Node], values: &[f64], sum: &Node, operands: &mut [f64; 3]) {
    for (operand, &id) in operands.iter_mut().zip(&sum.operands) {
        let Node { op, format, operands: [a, b, _], .. } = nodes[id as usize];
        if op == Op::Mul && format == sum.format {
            *operand = values[a as usize] * values[b as usize];
            return;
        }
    }
}

/// The result of an operation with a faulty operand.
fn discard(op: Op, [a, b, c]: [f64; 3]) -> f64 {
    match op {
        Op::Select if a == 1.0 || b == c => b,
        Op::Select if a == 0.0 => c,
        Op::And if a == 0.0 || b == 0.0 => 0.0,
        Op::Or if a == 1.0 || b == 1.0 => 1.0,
        Op::IsFaulty => 1.0,
        _ => f64::NAN,
    }
}
