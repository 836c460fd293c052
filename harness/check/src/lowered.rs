//! One of the user's functions in the form that the evaluator runs, with the way back to its source.

use lightlab_ir::{Bounds, Enclosure, FALSE, NodeId, Program};
use lightlab_shader::front::{self, Location};
use lightlab_shader::lower::{Limits, Refusal, lower};

/// How far a loop whose end depends on an input is unrolled, each tried after the one before.
const ITERATIONS: [usize; 5] = [1, 8, 32, 128, MOST_ITERATIONS];
pub const MOST_ITERATIONS: usize = 1100;

/// Loops are not unrolled further once that would pass this many operations.
const COMFORTABLE_NODES: usize = 30_000;

pub struct Lowered<'a> {
    pub function: &'a front::Function,
    pub source: &'a front::Compiled,
    pub program: Program,
}

impl<'a> Lowered<'a> {
    /// Unrolls loops until `may_run_on` sees them all end, or they grow too long.
    pub fn new(
        function: &'a front::Function,
        source: &'a front::Compiled,
        all_half: bool,
        may_run_on: impl Fn(&Program) -> bool,
    ) -> Result<Self, Refusal> {
        let unrolled = |iterations, nodes| {
            lower(source, all_half, Limits { iterations, nodes, ..Limits::default() })
        };
        let mut program = unrolled(ITERATIONS[0], Limits::default().nodes)?;
        for &iterations in &ITERATIONS[1..] {
            let is_needed = program.unfinished != FALSE && may_run_on(&program);
            match is_needed.then(|| unrolled(iterations, COMFORTABLE_NODES)) {
                Some(Ok(longer)) => program = longer,
                _ => break,
            }
        }
        Ok(Self { function, source, program })
    }

    /// With loops unrolled for any input at all.
    pub fn for_any_input(
        function: &'a front::Function,
        source: &'a front::Compiled,
    ) -> Result<Self, Refusal> {
        Self::new(function, source, false, |program| {
            let inputs = program.inputs.iter();
            let whole = inputs.flat_map(|of| of.slots.clone().map(|_| Bounds::whole(of.format)));
            let mut enclosure = Enclosure::default();
            enclosure.run(program, &whole.collect::<Vec<_>>(), &[]);
            enclosure.bounds(program.unfinished).high > 0.0
        })
    }

    /// Where the operation stands in the user's files.
    pub fn locate(&self, node: NodeId) -> Location {
        self.program.site(node).location.clone().unwrap_or_else(|| self.function.location.clone())
    }
}
