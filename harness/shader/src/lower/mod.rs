//! Lowers a compiled function to a [`Program`], by running its SPIR-V on symbols.
//!
//! Every language arrives here as SPIR-V, so there is one lowering. Where the languages differ, in
//! what they leave undefined and in what a reduced precision promises, it asks which one it was.
//!
//! `interface` sets the function up and collects its effects. `flow` follows its blocks, and
//! `instruction` does each step in them: with `memory` for its own variables, `outside` for what it
//! shares with the world, `texture` for images, and `operator`, `math`, `geometry` and `bits` for
//! arithmetic. An instruction that none of them knows gives an unknown value, and is listed as
//! unmodelled.

mod bits;
mod body;
mod builder;
mod context;
mod events;
mod flow;
mod geometry;
mod instruction;
mod interface;
mod limits;
mod math;
mod memory;
mod operator;
mod options;
mod outside;
mod texture;
mod value;

use context::Context;
use lightlab_ir::{FALSE, Node, NodeId, Op, Program, Role, Unmodelled};
use limits::{ATTEMPTS, Limits};
pub use limits::{MOST_ITERATIONS, Refusal};
pub use options::{Arithmetic, Globals, Lowering};

use crate::front::{Compiled, Location};

impl Compiled {
    /// The program that computes what the function does. Its loops are unrolled until `may_run_on` sees
    /// them all end. If they grow too long first, the rest of them is unmodelled.
    pub fn lower(
        &self,
        options: Lowering,
        may_run_on: impl Fn(&Program) -> bool,
    ) -> Result<Program, Refusal> {
        let (mut program, mut long_loop) = self.unrolled(options, ATTEMPTS[0])?;
        let mut attempts = ATTEMPTS[1..].iter();
        while program.unfinished != FALSE && may_run_on(&program) {
            match attempts.next().map(|&limits| self.unrolled(options, limits)) {
                Some(Ok(longer)) => (program, long_loop) = longer,
                Some(Err(_)) | None => {
                    let what = "the later iterations of a loop that may run very long".into();
                    program.unmodelled.push(Unmodelled { what, location: long_loop });
                    break;
                }
            }
        }
        Ok(program)
    }

    /// The program, and the first loop that was cut short in it.
    fn unrolled(
        &self,
        options: Lowering,
        limits: Limits,
    ) -> Result<(Program, Option<Location>), Refusal> {
        let mut context = Context::new(self, options, limits);
        let (outputs, results) = context.run_function()?;
        let whole = Program {
            variables: context.declared_variables(),
            nodes: context.builder.graph.nodes,
            outputs,
            results,
            unfinished: context.unfinished,
            inputs: context.inputs.into(),
            effects: context.effects,
            reads: context.reads,
            unmodelled: context.unmodelled,
            bindings: context.bindings,
            layouts: context.layouts,
            sites: context.sites.into(),
            calls: context.calls,
            dot_products: context.builder.dot_products,
        };
        Ok((with_neighbors(whole.pruned()), context.long_loop))
    }
}

/// Makes an output of each operand that neighbouring pixels use. A fault there does harm even if its own
/// pixel drops the value.
fn with_neighbors(mut program: Program) -> Program {
    for read in program.reads.iter().filter(|read| read.takes_derivatives()) {
        for &(role, id) in &read.operands {
            if matches!(role, Role::Coordinate | Role::Direction | Role::Value) {
                let (op, operands) = (Op::Select, [read.reached, id, FALSE]);
                program.outputs.push(program.nodes.len() as NodeId);
                program.nodes.push(Node { op, operands, ..program.nodes[id as usize] });
            }
        }
    }
    program
}
