//! A running error bound (Wilkinson): how far rounding alone can move each value of one run.
//!
//! It allows each operation one ULP. The languages allow `sin` and `acos` thousands, and within that
//! a fitted polynomial would pass for the real thing.

use lightlab_ir::{Format, Node, NodeId, Op, Program, Trace};

use crate::tolerance::MARGIN;

#[derive(Default)]
pub struct Rounding {
    errors: Vec<f64>,
    is_generous: bool,
    /// Whether rounding could take a comparison or a `floor` to its other side.
    pub is_near_a_step: bool,
}

impl Rounding {
    /// `exact` is a run in `f64`, and `slots` each input's relative error. No operation is taken to
    /// be coarser than `coarsest`.
    pub fn bound(&mut self, program: &Program, exact: &Trace, slots: &[f64], coarsest: Format) {
        self.is_generous = false;
        self.run(program, exact, slots, coarsest);
    }

    /// As [`bound`](Self::bound), with an ULP also for each input and each exact result. Any stable way
    /// to compute a value stays within a few times this.
    pub fn bound_generously(
        &mut self,
        program: &Program,
        exact: &Trace,
        slots: &[f64],
        coarsest: Format,
    ) {
        self.is_generous = true;
        self.run(program, exact, slots, coarsest);
    }

    fn run(&mut self, program: &Program, exact: &Trace, slots: &[f64], coarsest: Format) {
        self.errors.clear();
        self.is_near_a_step = false;
        for (id, node) in (0..).zip(&program.nodes) {
            let format = if node.format.is_half() { coarsest } else { node.format };
            let value = exact.value(id);
            let error = match node.op {
                Op::Constant if self.is_generous => format.epsilon() * value.abs(),
                Op::Constant => 0.0,
                Op::Input => {
                    let is_exact = !self.is_generous && format.round(value) == value;
                    slots[node.value as usize].max(if is_exact { 0.0 } else { format.epsilon() })
                        * value.abs()
                }
                Op::After | Op::Require(_) => self.error(node.operands[0]),
                Op::Select => self
                    .error(node.operands[if exact.value(node.operands[0]) == 0.0 { 2 } else { 1 }]),
                _ if node.op.is_discrete() || !format.is_float() => {
                    let errors = node.operands.map(|id| MARGIN * self.error(id));
                    let is_equal_within = node.op == Op::Equal && {
                        let [a, b, _] = exact.operands(node);
                        a != b && (a - b).abs() <= errors[0] + errors[1]
                    };
                    self.is_near_a_step |= is_equal_within || spread(node, exact, errors) > 0.0;
                    0.0
                }
                _ => self.of_operation(program, exact, id, format),
            };
            self.errors.push(error);
        }
    }

    fn of_operation(
        &mut self,
        program: &Program,
        exact: &Trace,
        id: NodeId,
        format: Format,
    ) -> f64 {
        let (node, value) = (program.node(id), exact.value(id));
        let errors = node.operands.map(|id| match program.node(id) {
            // A constant that f16 holds exactly is taken to be exact, and any other to be rounded.
            Node { op: Op::Constant, value, .. }
                if format.is_half() || Format::F16.round(*value) != *value =>
            {
                format.epsilon() * value.abs()
            }
            _ => self.error(id),
        });
        let inherited = spread(node, exact, errors);
        let operands = exact.operands(node);
        let pole = match node.op {
            Op::Div | Op::Unit => Some(1),
            Op::InverseSqrt | Op::Log | Op::Log2 => Some(0),
            Op::Pow if operands[1] < 0.0 => Some(0),
            _ => None,
        };
        if pole.is_some_and(|at: usize| operands[at].abs() <= MARGIN * errors[at]) {
            return f64::INFINITY;
        }
        if matches!(node.op, Op::Fract | Op::Rem | Op::Atan2)
            && inherited > 2.0 * MARGIN * (errors[0] + errors[1])
        {
            self.is_near_a_step = true;
        }
        let is_exact = !self.is_generous && inherited == 0.0 && format.round(value) == value;
        if is_exact { 0.0 } else { inherited + format.ulp(value) }
    }

    pub fn error(&self, id: NodeId) -> f64 {
        self.errors[id as usize]
    }

    /// Whether an undefined operation is so only by the rounding of its operands.
    pub fn explains(&self, program: &Program, exact: &Trace, fault: NodeId) -> bool {
        let node = program.node(fault);
        let errors = node.operands.map(|id| MARGIN * self.error(id));
        moved(exact.operands(node), errors)
            .flatten()
            .any(|operands| !node.op.is_undefined(operands))
    }
}

/// For each uncertain operand, the operands with that one moved to either end of its error.
fn moved(operands: [f64; 3], errors: [f64; 3]) -> impl Iterator<Item = [[f64; 3]; 2]> {
    (0..3).filter(move |&at| errors[at] > 0.0).map(move |at| {
        [-errors[at], errors[at]].map(|error| {
            let mut operands = operands;
            operands[at] += error;
            operands
        })
    })
}

/// How far the errors of its operands move the result of an operation.
fn spread(node: &Node, exact: &Trace, errors: [f64; 3]) -> f64 {
    if errors == [0.0; 3] {
        return 0.0;
    }
    // Nothing is known of a value beside a pole, nor of what is computed from it.
    if errors.contains(&f64::INFINITY) {
        return f64::INFINITY;
    }
    let operands = exact.operands(node);
    match node.op {
        Op::Add | Op::Sub | Op::Neg => return errors[0] + errors[1],
        Op::Mul => return errors[0] * operands[1].abs() + errors[1] * operands[0].abs(),
        _ => {}
    }
    let value = node.op.apply(node.format, operands);
    // `max` passes over an end at which the operation is undefined.
    let further = |ends: [[f64; 3]; 2]| {
        ends.iter()
            .fold(0.0, |most, &end| (node.op.apply(node.format, end) - value).abs().max(most))
    };
    moved(operands, errors).map(further).sum()
}
