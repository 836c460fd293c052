//! Looks for inputs on which rounding alone moves a result visibly, and for the operation to blame.

use lightlab_ir::{Arithmetic, Node, NodeId, Op, Program, ROUNDINGS, Role, Trace};

use super::finding::Kind;
use super::search::Witness;
use crate::domain::Domain;
use crate::search::climb::climb;
use crate::search::sampler::Sampler;

/// A result is inaccurate if it is off by more than both of these.
const RELATIVE_LIMIT: f64 = 0.01;
const ABSOLUTE_LIMIT: f64 = 1.0 / 255.0;

/// A run in exact arithmetic beside a rounded one.
#[derive(Default)]
pub struct Comparison {
    pub exact: Trace,
    pub rounded: Trace,
}

impl Comparison {
    /// The greatest error of an output or a texture coordinate as a multiple of what is allowed, and its node.
    pub fn run(
        &mut self,
        program: &Program,
        point: &[f64],
        arithmetic: Arithmetic,
    ) -> (f64, NodeId) {
        self.exact.run(program, point, Arithmetic::Exact);
        self.rounded.run(program, point, arithmetic);
        let size = |id: &NodeId| self.exact.value(*id).abs();
        // The size of a returned vector is that of its largest component.
        let vector = &program.outputs[..if program.results <= 4 { program.results } else { 0 }];
        let vector_size = vector.iter().map(size).fold(0.0, f64::max);
        let mut worst = (0.0, 0);
        for (at, id) in program.outputs.iter().enumerate() {
            let size = if at < vector.len() { vector_size } else { size(id) };
            let excess = self.error(*id) / (RELATIVE_LIMIT * size).max(ABSOLUTE_LIMIT);
            if excess > worst.0 {
                worst = (excess, *id);
            }
        }
        // A texture repeats, so a large coordinate needs as many places after the point as a small one.
        let made = program.reads.iter().filter(|read| self.rounded.value(read.reached) == 1.0);
        for &(_, id) in
            made.flat_map(|read| &read.operands).filter(|(role, _)| *role == Role::Coordinate)
        {
            if program.node(id).format.is_float() && self.error(id) / ABSOLUTE_LIMIT > worst.0 {
                worst = (self.error(id) / ABSOLUTE_LIMIT, id);
            }
        }
        let is_void =
            worst.0 > 0.01 && (self.has_jumped(program) || !self.exact.is_finished(program));
        if is_void { (0.0, 0) } else { worst }
    }

    fn error(&self, id: NodeId) -> f64 {
        (self.rounded.value(id) - self.exact.value(id)).abs()
    }

    /// Whether the runs are on two sides of a step. Any function with a step has such inputs, and
    /// either side is right.
    fn has_jumped(&self, program: &Program) -> bool {
        (0..).zip(&program.nodes).any(|(id, node)| {
            let whole = |trace: &Trace| {
                let [a, b, _] = trace.operands(node);
                if node.op == Op::Rem { (a / b).trunc() } else { a.floor() }
            };
            match node.op {
                Op::Fract | Op::Rem => whole(&self.exact) != whole(&self.rounded),
                Op::Atan2 => self.error(id) > 3.0,
                op => (op.is_discrete() || !node.format.is_float()) && self.error(id) > 0.0,
            }
        })
    }

    /// The node on the way to `output` that multiplies the relative error the most. `None` if the
    /// way leads through a hash, as `fract(sin(x) * 43758.5)`, whose digits nobody wants.
    pub fn blame(&self, program: &Program, output: NodeId) -> Option<NodeId> {
        let relative = |id| {
            let size = self.exact.value(id).abs().max(self.rounded.value(id).abs());
            self.error(id) / size.max(f64::MIN_POSITIVE)
        };
        let (mut id, mut worst) = (output, (0.0, output));
        while self.error(id) > 0.0 {
            let node @ Node { op, operands: [a, b, c], format, .. } = program.node(id);
            let greater =
                |measure: &dyn Fn(NodeId) -> f64| if measure(*a) < measure(*b) { *b } else { *a };
            let source = match op {
                Op::Fract if self.is_magnified(program, *a) => return None,
                Op::Select => *if self.exact.value(*a) == 0.0 { c } else { b },
                Op::Min | Op::Max if self.error(*a) == 0.0 => *b,
                Op::After | Op::Require(_) => *a,
                Op::Add | Op::Sub => greater(&|id| self.error(id)),
                _ => greater(&relative),
            };
            let gain = relative(id) / relative(source).max(format.epsilon() / 2.0);
            if gain > worst.0 && !matches!(node.op, Op::Select | Op::Min | Op::Max | Op::Constant) {
                worst = (gain, id);
            }
            id = source;
        }
        Some(worst.1)
    }

    /// Whether a value is large, or a product with something large or with another fraction.
    fn is_magnified(&self, program: &Program, id: NodeId) -> bool {
        let factors = |id| {
            let Node { op, operands: [a, b, _], .. } = *program.node(id);
            if op == Op::Mul { [id, a, b] } else { [id; 3] }
        };
        let is_large = |id| self.exact.value(id).abs() > 100.0 || program.node(id).op == Op::Fract;
        factors(id).into_iter().flat_map(factors).any(is_large)
    }

    /// The node to blame, if an output is inaccurate.
    pub fn culprit(
        &mut self,
        program: &Program,
        point: &[f64],
        arithmetic: Arithmetic,
    ) -> Option<NodeId> {
        let (excess, output) = self.run(program, point, arithmetic);
        (excess > 1.0).then(|| self.blame(program, output)).flatten()
    }
}

/// An input for each operation that is found to make a result inaccurate, within about `work`
/// operations. Those whose site is `explained` are not looked at.
pub fn search(
    program: &Program,
    domain: &Domain,
    explained: &[bool],
    seed: u64,
    work: usize,
) -> Vec<Witness> {
    let (mut sampler, mut comparison) = (Sampler::new(program, seed), Comparison::default());
    let (mut point, mut witnesses) = (domain.typical(), Vec::<Witness>::new());
    let rounds = (work / (2 * program.nodes.len() + 8 * point.len())).clamp(8, 4000);
    // How far past what is allowed an input is, and the operation to blame, if that is a new one.
    let mut judge = |point: &[f64], arithmetic, least: f64| {
        let (excess, output) = comparison.run(program, point, arithmetic);
        let node = (excess > least).then(|| comparison.blame(program, output))??;
        let witness = Witness { kind: Kind::Inaccurate, node, point: point.to_vec(), arithmetic };
        (!explained[program.node(node).site as usize]).then_some((excess, witness))
    };
    let (mut nearest, mut lead) = (0.05, None);
    for round in 0..rounds {
        sampler.draw(domain, &mut point);
        let arithmetic = ROUNDINGS[[0, 0, 0, 1, 0, 2][round % 6]];
        let Some((excess, witness)) = judge(&point, arithmetic, nearest) else { continue };
        let site = |witness: &Witness| program.node(witness.node).site;
        if excess <= 1.0 {
            (nearest, lead) = (excess, Some(witness));
        } else if !witnesses.iter().any(|known| site(known) == site(&witness)) {
            witnesses.push(witness);
        }
    }
    if let Some(Witness { point, arithmetic, .. }) = lead.filter(|_| witnesses.is_empty()) {
        // Only the steps that are in proportion to a value keep near its rounding, and half are.
        climb(domain, &mut sampler, (nearest, point), rounds / 2, |point| {
            let Some((excess, witness)) = judge(point, arithmetic, nearest) else {
                return Some(0.0);
            };
            witnesses.extend((excess > 1.0).then_some(witness));
            witnesses.is_empty().then_some(excess)
        });
    }
    witnesses
}
