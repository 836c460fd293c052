//! Runs the user's function for the reference renderer: on numbers for its picture, and on
//! intervals for the tolerance that an adapter's picture is checked with.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use lighting_core::num::Interval;
use lighting_core::scene::{CustomLighting, Signature};

use crate::front::Location;
use lightlab_ir::{Arithmetic, Bounds, Enclosure, NodeId, Op, Program, ROUNDINGS, Trace};

/// The precision that the reference runs the function in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// In `f64`, as a truth is drawn.
    Exact,
    /// As a desktop GPU does: in `f32`, but for WGSL's own `f16`.
    F32,
    /// Its arguments and every operation rounded to `f16`.
    F16,
}

/// An operation that was undefined or overflowed, and reached the result.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    pub file: String,
    pub line: usize,
    /// Such as `pow`, or the name of a parameter that the precision cannot hold.
    pub operation: String,
}

/// A program, with the place in the user's files of each of its sites.
#[derive(Debug)]
struct Located {
    program: Program,
    locations: Vec<Option<Location>>,
}

impl Located {
    fn new(program: Program) -> Self {
        Self {
            locations: program.sites.iter().map(|site| site.location.clone()).collect(),
            program,
        }
    }

    fn fault(&self, id: NodeId) -> Fault {
        let node = self.program.node(id);
        let mut inputs = self.program.inputs.iter().filter(|_| node.op == Op::Input);
        let input = inputs.find(|input| input.slots.contains(&(node.value as usize)));
        let location = self.locations[node.site as usize].as_ref();
        Fault {
            file: location.map(|at| at.file.path.display().to_string()).unwrap_or_default(),
            line: location.map_or(0, |at| at.line),
            operation: input
                .map_or(self.program.site(id).operation.name(), |input| &input.name)
                .into(),
        }
    }
}

/// The function as the reference runs it. A channel whose result is undefined reflects nothing.
#[derive(Debug)]
pub struct Evaluator {
    signature: Signature,
    wgsl: String,
    /// With `mediump` and `half` in `f16`, as `audit` takes them.
    declared: Located,
    drawn: Located,
    arithmetic: Arithmetic,
    /// The nodes of `drawn` that have faulted.
    faulty: Mutex<BTreeSet<NodeId>>,
}

impl Evaluator {
    pub(super) fn new(
        signature: Signature,
        wgsl: String,
        programs: [Program; 2],
        evaluation: Evaluation,
    ) -> Self {
        let [declared, drawn] = programs.map(Located::new);
        let arithmetic = match evaluation {
            Evaluation::Exact => Arithmetic::Exact,
            Evaluation::F32 | Evaluation::F16 => Arithmetic::Strict,
        };
        Self { signature, wgsl, declared, drawn, arithmetic, faulty: Mutex::default() }
    }

    /// The faults in all that has been drawn so far.
    pub fn faults_drawn(&self) -> BTreeSet<Fault> {
        let faulty = self.faulty.lock().unwrap_or_else(PoisonError::into_inner);
        faulty.iter().map(|&id| self.drawn.fault(id)).collect()
    }

    /// The faults that some conforming GPU has on these arguments.
    pub fn faults_at(&self, arguments: &[f64]) -> BTreeSet<Fault> {
        let (program, mut trace) = (&self.declared.program, Trace::default());
        let faults = |arithmetic| {
            trace.run(program, arguments, arithmetic);
            trace.faults(program)
        };
        ROUNDINGS.into_iter().flat_map(faults).map(|id| self.declared.fault(id)).collect()
    }
}

impl CustomLighting for Evaluator {
    fn signature(&self) -> Signature {
        self.signature
    }

    fn wgsl(&self) -> &str {
        &self.wgsl
    }

    fn value(&self, arguments: &[f64]) -> [f64; 3] {
        thread_local!(static TRACE: RefCell<Trace> = RefCell::default());
        let program = &self.drawn.program;
        TRACE.with_borrow_mut(|trace| {
            trace.run(program, arguments, self.arithmetic);
            let faults = trace.faults(program);
            if !faults.is_empty() {
                self.faulty.lock().unwrap_or_else(PoisonError::into_inner).extend(faults);
            }
            let channel = |index: usize| trace.value(program.outputs[index]);
            [0, 1, 2].map(channel).map(|value| if value.is_nan() { 0.0 } else { value })
        })
    }

    fn bounds(&self, arguments: &[Interval]) -> [Interval; 3] {
        let (program, mut enclosure) = (&self.drawn.program, Enclosure::default());
        let input: Vec<_> = arguments.iter().map(|of| Bounds::new(of.low(), of.high())).collect();
        // An operation that may be undefined may give any value.
        if !enclosure.run(program, &input, &[]) || !enclosure.suspects(program).is_empty() {
            return [Interval::UNBOUNDED; 3];
        }
        let channel = |index: usize| enclosure.bounds(program.outputs[index]);
        [0, 1, 2].map(channel).map(|bounds| Interval::new(bounds.low, bounds.high))
    }
}
