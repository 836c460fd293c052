//! Moves an input downhill until one chosen operation is at fault and its result is used.
//!
//! The height is the distance of the operation's operand from its bad set. Before that comes the
//! distance of each branch on the way to an output from being taken, as in search-based testing.

use lightlab_ir::{Arithmetic, FALSE, Format, Node, NodeId, Op, Program, Trace};

pub use super::downhill::GROUND;
use super::downhill::{Descent, Height, Terrain};
use super::sampler::Sampler;
use crate::domain::defaults::Shape;
use crate::domain::{Domain, NEGLIGIBLE};

/// The distance of something that is on its boundary, but not across it.
const TOUCHING: f64 = 1e-100;

/// The distance from a fault in `node`: 0 if it is at fault, and infinite if an operand is.
pub fn distance(trace: &Trace, id: NodeId, node: &Node) -> f64 {
    let [a, b, c] = trace.operands(node);
    if (a + b + c).is_nan() {
        return f64::INFINITY;
    }
    if trace.value(id).is_nan() {
        return 0.0;
    }
    TOUCHING
        + match node.op {
            Op::Div | Op::Unit | Op::Rem => b.abs(),
            Op::Sqrt | Op::InverseSqrt | Op::Log | Op::Log2 => a,
            Op::Pow => a + b.max(0.0) * NEGLIGIBLE,
            Op::Asin | Op::Acos | Op::Atanh => 1.0 - a.abs(),
            Op::Acosh => a - 1.0,
            Op::Atan2 => a.abs() + b.abs(),
            Op::Require(_) => c - b,
            _ => node.format.limits().1 / (trace.value(id).abs() + TOUCHING),
        }
}

/// The conditions, and the value that each needs, for `target` to reach an output by the way that
/// is nearest to being taken in `trace`.
fn guards(program: &Program, trace: &Trace, target: NodeId) -> Vec<(NodeId, bool)> {
    type Step = (NodeId, Option<(NodeId, bool)>);
    let mut ways: Vec<(u32, Option<Step>)> = vec![(u32::MAX, None); program.nodes.len()];
    program.outputs.iter().for_each(|&id| ways[id as usize].0 = 0);
    for user in (target + 1..program.nodes.len() as NodeId).rev() {
        let (node, cost) = (program.node(user), ways[user as usize].0);
        let [a, b, _] = node.operands;
        let needs = match node.op {
            Op::IsFaulty => continue,
            Op::Select => [None, Some((a, true)), Some((a, false))],
            Op::And => [Some((b, true)), Some((a, true)), None],
            Op::Or => [Some((b, false)), Some((a, false)), None],
            _ => [None; 3],
        };
        for (operand, need) in node.operands.into_iter().zip(needs) {
            let toll = |(id, wanted)| if trace.value(id) == f64::from(wanted) { 1 } else { 100 };
            let cost = cost.saturating_add(need.map_or(0, toll));
            if cost < ways[operand as usize].0 {
                ways[operand as usize] = (cost, Some((user, need)));
            }
        }
    }
    let steps = std::iter::successors(ways[target as usize].1, |(user, _)| ways[*user as usize].1);
    steps.filter_map(|(_, need)| need).collect()
}

/// One operation to put at fault, with just the part of the function that bears on it.
pub struct Target {
    /// Its outputs are the operation, and then the conditions.
    pub slice: Program,
    wanted: Vec<bool>,
    conditions: Vec<NodeId>,
    /// For each condition, its distance from being false and from being true.
    distances: Vec<[f64; 2]>,
    trace: Trace,
    /// Whether the operation must be at fault, or only be used.
    needs_fault: bool,
    pub arithmetic: Arithmetic,
    /// Operations evaluated so far.
    pub work: usize,
}

impl Target {
    /// `trace` is a run of `program` near where the descent is to start.
    pub fn new(program: &Program, trace: &Trace, node: NodeId) -> Self {
        Self::guarded(program, node, guards(program, trace, node), true)
    }

    /// The ground is where `condition` has the value beside it and `node` is used, fault or none.
    pub fn branch(
        program: &Program,
        trace: &Trace,
        node: NodeId,
        condition: (NodeId, bool),
    ) -> Self {
        Self::guarded(
            program,
            node,
            [guards(program, trace, node), vec![condition]].concat(),
            false,
        )
    }

    fn guarded(
        program: &Program,
        node: NodeId,
        guards: Vec<(NodeId, bool)>,
        needs_fault: bool,
    ) -> Self {
        let (guards, wanted): (Vec<_>, Vec<_>) = guards.into_iter().unzip();
        let slice = program.slice(&[&[node], &guards[..]].concat(), FALSE);
        let ids = 0..slice.nodes.len() as NodeId;
        Self {
            conditions: ids.filter(|&id| slice.node(id).format == Format::Bool).collect(),
            distances: vec![[0.0; 2]; slice.nodes.len()],
            slice,
            wanted,
            needs_fault,
            trace: Trace::default(),
            arithmetic: Arithmetic::Strict,
            work: 4 * program.nodes.len(),
        }
    }

    pub fn height(&mut self, point: &[f64]) -> Height {
        self.work += self.slice.nodes.len() + 8;
        self.trace.run(&self.slice, point, self.arithmetic);
        if !self.wanted.is_empty() {
            for index in 0..self.conditions.len() {
                let id = self.conditions[index];
                self.distances[id as usize] = self.branch_distances(id);
            }
        }
        let (target, guards) = (self.slice.outputs[0], &self.slice.outputs[1..]);
        let each = guards.iter().zip(&self.wanted);
        let branches = each.map(|(&id, &wanted)| self.distances[id as usize][usize::from(wanted)]);
        let fault =
            self.needs_fault.then(|| distance(&self.trace, target, self.slice.node(target)));
        (branches.sum(), fault.unwrap_or(0.0))
    }

    fn branch_distances(&self, id: NodeId) -> [f64; 2] {
        let (node, value) = (self.slice.node(id), self.trace.value(id));
        let [a, b, c] = node.operands.map(|operand| self.distances[operand as usize]);
        let gap = (self.trace.value(node.operands[0]) - self.trace.value(node.operands[1])).abs();
        match node.op {
            // A faulty condition passes the fault on, whichever way it goes.
            _ if value.is_nan() => [0.0; 2],
            Op::Not => [a[1], a[0]],
            Op::And => [a[0].min(b[0]), a[1] + b[1]],
            Op::Or => [a[0] + b[0], a[1].min(b[1])],
            Op::Select => [0, 1].map(|to| (a[1] + b[to]).min(a[0] + c[to])),
            op => {
                let is_comparison = matches!(op, Op::Less | Op::LessEqual | Op::Equal);
                let other = if is_comparison { gap + TOUCHING } else { 1.0 };
                if value == 0.0 { [0.0, other] } else { [other, 0.0] }
            }
        }
    }

    /// Lowers `point` one component at a time. True if it gets to the ground before `work` has
    /// grown to `until`.
    pub fn descend(
        &mut self,
        domain: &Domain,
        point: &mut [f64],
        sampler: &mut Sampler,
        until: usize,
    ) -> bool {
        let with_variable = |slot: usize| (&domain.variables[domain.owner(slot)], slot);
        let mut slots: Vec<_> = self.slice.slots_read().into_iter().map(with_variable).collect();
        slots.retain(|(variable, _)| variable.shape != Shape::Transform);
        sampler.rng.shuffle(&mut slots);
        let mut descent = Descent::new(self, point);
        let has_work_left = descent.run(&slots, until);
        // On the boundary only rounding decides, and it has no slope: try the neighbours.
        let is_on_boundary = has_work_left && descent.height.0 == 0.0 && descent.height.1 < 1e-3;
        for _ in 0..if is_on_boundary { 24.min(8 * slots.len()) } else { 0 } {
            if descent.height == GROUND {
                break;
            }
            let (variable, slot) = slots[sampler.rng.usize(..slots.len())];
            let step = variable.format.ulp(descent.point[slot]) * f64::from(sampler.rng.i8(-4..=4));
            descent.try_step(variable, slot, step, (descent.height.0, descent.height.1.next_up()));
        }
        descent.height == GROUND
    }
}

impl Terrain for Target {
    fn height(&mut self, point: &[f64]) -> Height {
        Target::height(self, point)
    }

    fn work(&self) -> usize {
        self.work
    }
}
