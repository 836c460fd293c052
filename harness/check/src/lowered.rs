//! One of the user's functions in the form that the evaluator runs, with the way back to its source.

use lightlab_ir::{Enclosure, NodeId, Program, Unmodelled};
use lightlab_shader::front::{self, Location};
use lightlab_shader::lower::{Globals, Lowering, Refusal};

use crate::domain::Domain;
use crate::search::proof;

pub struct Lowered<'a> {
    pub function: &'a front::Function,
    pub source: &'a front::Compiled,
    pub program: Program,
}

impl<'a> Lowered<'a> {
    /// With loops unrolled until they are seen to end for every input in the ranges. An error is the
    /// reason to skip the function.
    pub fn for_ranges(
        function: &'a front::Function,
        ranges: &[(String, f64, f64)],
        lowering: Lowering,
    ) -> Result<Self, String> {
        let may_run_on = |program: &Program| {
            let whole = proof::whole(program, &Domain::new(program, &function.name, ranges));
            Enclosure::may_run_on(program, &whole.input, &whole.assumptions)
        };
        let source = function.program.as_ref().map_err(ToString::to_string)?;
        let program = source.lower(lowering, may_run_on);
        Ok(Self { function, source, program: program.map_err(|refusal| refusal.to_string())? })
    }

    /// As if it were all that ran, and with loops unrolled for any input at all.
    pub fn for_any_input(
        function: &'a front::Function,
        source: &'a front::Compiled,
    ) -> Result<Self, Refusal> {
        let may_run_on = |program: &Program| {
            let whole = program.inputs.iter().flat_map(|of| of.slots.clone().map(|_| of.limits));
            Enclosure::may_run_on(program, &whole.collect::<Vec<_>>(), &[])
        };
        let options = Lowering { globals: Globals::Initial, ..Lowering::default() };
        Ok(Self { function, source, program: source.lower(options, may_run_on)? })
    }

    /// All that a verdict on the function cannot vouch for.
    pub fn left_out(&self) -> impl Iterator<Item = &Unmodelled> {
        self.program.unmodelled.iter().chain(&self.function.left_out)
    }

    /// Where the operation stands in the user's files.
    pub fn locate(&self, node: NodeId) -> Location {
        self.program.site(node).location.clone().unwrap_or_else(|| self.function.location.clone())
    }
}
