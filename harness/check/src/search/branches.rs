//! The branches of a function, as goals for a search: random inputs never take a narrow one.

use lightlab_ir::{Arithmetic, FALSE, Format, Node, NodeId, Op, Program, Trace};

use crate::search::descent::Target;

/// That `condition` has the value `wanted`, while the result of `node` is used.
#[derive(Clone, Copy)]
pub struct Goal {
    pub node: NodeId,
    pub condition: NodeId,
    pub wanted: bool,
}

pub struct Branches {
    /// The function, followed by the conditions that its source does not spell out.
    program: Program,
    /// Both sides of every comparison, `min` and `max`.
    pub sides: Vec<Goal>,
    /// The tie of every comparison, where `<` and `<=` differ.
    pub ties: Vec<Goal>,
}

impl Branches {
    pub fn of(function: &Program) -> Self {
        let (mut program, mut sides, mut ties) = (function.clone(), Vec::new(), Vec::new());
        for (node, of) in (0..).zip(&function.nodes) {
            let mut compared = |op| {
                let operands = [of.operands[0], of.operands[1], FALSE];
                program.nodes.push(Node { op, format: Format::Bool, operands, ..*of });
                program.nodes.len() as NodeId - 1
            };
            let condition = match of.op {
                Op::Min | Op::Max => compared(Op::Less),
                Op::Less | Op::LessEqual => {
                    ties.push(Goal { node, condition: compared(Op::Equal), wanted: true });
                    node
                }
                Op::Equal => node,
                _ => continue,
            };
            sides.extend([false, true].map(|wanted| Goal { node, condition, wanted }));
        }
        Self { program, sides, ties }
    }

    /// What measures the distance to `goal`, by the way that is nearest to being taken at `point`.
    pub fn target(&self, goal: Goal, point: &[f64]) -> Target {
        let mut trace = Trace::default();
        trace.run(&self.program, point, Arithmetic::Strict);
        Target::branch(&self.program, &trace, goal.node, (goal.condition, goal.wanted))
    }
}
