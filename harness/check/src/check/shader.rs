//! A shader function as the subject of a check, run by the evaluator.

use lightlab_common::numbers::plain;
use lightlab_ir::{Arithmetic, Bounds, Enclosure, NodeId, Op, Program, ROUNDINGS, Trace, bound};
use lightlab_shader::lower::MOST_ITERATIONS;

use super::binding::Binding;
use super::rare;
use super::subject::{Cause, Sample, Subject};
use crate::audit::Kind;
use crate::audit::accuracy::Comparison;
use crate::audit::search::{Witness, kind_of};
use crate::audit::wording::wording;
use crate::choices::{ChoiceStream, Choices};
use crate::inputs::{self, InputRange};
use crate::known::Known;
use crate::lowered::Lowered;
use crate::tolerance;

pub struct Shader<'a> {
    pub lowered: &'a Lowered<'a>,
    pub formula: Known,
    pub binding: Binding,
    has_half: bool,
}

impl<'a> Shader<'a> {
    pub fn new(lowered: &'a Lowered<'a>, formula: Known, binding: Binding) -> Self {
        Self { lowered, formula, binding, has_half: lowered.program.has_half() }
    }

    fn program(&self) -> &Program {
        &self.lowered.program
    }

    /// The runs that make up one call: each one's input, and the components of the result it gives.
    pub fn runs(&self, input: &[f32]) -> impl Iterator<Item = (Vec<f64>, std::ops::Range<usize>)> {
        let (count, each) = if self.binding.is_by_channel { (3, 1) } else { (1, self.width()) };
        (0..count).map(move |at| (self.binding.point(self.program(), input, at), at..at + each))
    }

    /// The interval of every node. `None` if one is unbounded, or a step may go either way.
    pub fn enclose(&self, input: impl Iterator<Item = Bounds>) -> Option<Enclosure> {
        let (program, mut enclosure) = (self.program(), Enclosure::default());
        enclosure.run(program, &input.collect::<Vec<_>>(), &[]);
        let is_open =
            |id: NodeId| program.node(id).op.is_discrete() && enclosure.bounds(id).width() > 0.0;
        let has_step =
            (0..).zip(enclosure.live(program)).any(|(id, is_live)| is_live && is_open(id));
        (!has_step && enclosure.suspects(program).is_empty()).then_some(enclosure)
    }

    fn witness(&self, point: &[f64], trace: &mut Trace) -> Option<Witness> {
        ROUNDINGS.into_iter().find_map(|arithmetic| {
            trace.run(self.program(), point, arithmetic);
            let node = *trace.faults(self.program()).first()?;
            let kind = kind_of(self.program(), trace, node);
            Some(Witness { kind, node, point: point.to_vec(), arithmetic })
        })
    }

    fn cause(&self, witness: &Witness) -> Cause {
        let words = wording(self.program(), witness);
        Cause {
            place: self.lowered.locate(witness.node).to_string(),
            message: format!("{}: {}", words.message, words.label),
            guard: words.guard,
        }
    }

    /// As the formula's tolerance takes them: each float known to one rounding.
    fn rounded(&self, point: &[f64]) -> impl Iterator<Item = Bounds> {
        let slots = self.program().inputs.iter().flat_map(|of| of.slots.clone().map(|_| of.format));
        slots.zip(point).map(|(format, &value)| match tolerance::rounded(value) {
            interval if format.is_float() => Bounds::new(interval.low(), interval.high()),
            _ => Bounds::point(value),
        })
    }

    /// The results of a run in which each operation errs by all that it may, one way or the other.
    /// Intervals can be far wider than any such run, where a value is used twice.
    fn roughest_run(&self, point: &[f64], random: &mut fastrand::Rng) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::new();
        for node in &self.program().nodes {
            let operands = || node.operands.map(|id| Bounds::point(values[id as usize]));
            let bounds = match node.op {
                Op::Constant => Bounds::point(node.value),
                Op::Input => Bounds::point(point[node.value as usize]),
                // Only a branch that is not taken can be at fault here.
                op => bound(op, node.format, operands()).unwrap_or(Bounds::point(0.0)),
            };
            values.push(if random.bool() { bounds.low } else { bounds.high });
        }
        self.program().results().iter().map(|&id| values[id as usize]).collect()
    }

    /// The operation that widens its interval the most.
    fn widest_step(&self, point: &[f64], error: f64) -> Option<Cause> {
        let (program, enclosure) =
            (self.program(), self.enclose(point.iter().copied().map(Bounds::point))?);
        let width = |id: NodeId| enclosure.bounds(id).width();
        let gain = |&id: &NodeId| {
            width(id)
                / program.node(id).operands.map(width).iter().sum::<f64>().max(f32::EPSILON.into())
        };
        let live = (0..).zip(enclosure.live(program)).filter_map(|(id, is)| is.then_some(id));
        let node = live.max_by(|a, b| gain(a).total_cmp(&gain(b)))?;

        Some(Cause {
            place: self.lowered.locate(node).to_string(),
            message: format!(
                "the error that the language allows this {} can move the result by {}",
                program.site(node).operation.name(),
                plain(error)
            ),
            guard: "write it in a form that keeps its digits, as lightlab's formula does".into(),
        })
    }
}

impl Subject for Shader<'_> {
    fn width(&self) -> usize {
        self.program().results().len()
    }

    fn cost(&self) -> usize {
        self.program().nodes.len() * if self.binding.is_by_channel { 3 } else { 1 }
    }

    fn has_half(&self) -> bool {
        self.has_half
    }

    fn intended(&self, input: &[f32]) -> [f64; 4] {
        let (mut trace, mut values) = (Trace::default(), [0.0; 4]);
        for (point, components) in self.runs(input) {
            trace.run_leniently(self.program(), &point);
            components.for_each(|at| values[at] = trace.value(self.program().results()[at]));
        }
        values
    }

    fn sample(&self, input: &[f32]) -> Sample {
        let (program, mut trace) = (self.program(), Trace::default());
        let (got, intended, rounding) = ([0.0; 4], self.intended(input), Some([0.0; 4]));
        let mut sample = Sample { got, intended, rounding, is_undefined: false };
        for (point, components) in self.runs(input) {
            // Where the intervals show no fault, no rounding can give one.
            let enclosure = self.enclose(self.rounded(&point));
            sample.is_undefined |=
                enclosure.is_none() && self.witness(&point, &mut trace).is_some();
            trace.run(program, &point, Arithmetic::Strict);
            if !trace.is_finished(program) {
                // Nothing is known of the result, so it is taken to be right.
                let exact = self.formula.exact(input);
                let intended = std::array::from_fn(|at| exact[at % self.formula.result().width()]);
                return Sample { got: [f32::NAN; 4], intended, rounding: None, is_undefined: true };
            }
            for at in components {
                let id = program.results()[at];
                sample.got[at] = trace.value(id) as f32;
                sample.rounding = sample.rounding.zip(enclosure.as_ref()).map(|(mut all, of)| {
                    all[at] = of.bounds(id).width() / 2.0;
                    all
                });
            }
        }
        sample
    }

    fn fault(&self, input: &[f32]) -> Option<Cause> {
        let mut trace = Trace::default();
        self.runs(input).find_map(|(point, _)| {
            let witness = self.witness(&point, &mut trace);
            if trace.is_finished(self.program()) {
                return witness.map(|witness| self.cause(&witness));
            }
            // An extreme input may only be too long to follow.
            let is_ordinary = input.iter().all(|value| value.abs() <= MOST_ITERATIONS as f32);
            is_ordinary.then(|| Cause {
                place: self.lowered.function.location.to_string(),
                message: "a loop is endless, or too long to follow".into(),
                guard: "give it a count that is sure to end".into(),
            })
        })
    }

    fn loss(&self, input: &[f32], limits: [f64; 4]) -> Option<Cause> {
        let (intended, mut random) = (self.intended(input), fastrand::Rng::with_seed(0));
        self.runs(input).find_map(|(point, components)| {
            if !self.has_half {
                let error = (0..4).find_map(|_| {
                    let results = self.roughest_run(&point, &mut random);
                    let mut errors = components
                        .clone()
                        .map(|at| ((results[at] - intended[at]).abs(), limits[at]));
                    errors.find(|(error, limit)| error > limit)
                });
                return self.widest_step(&point, error?.0);
            }
            // In f16 the intervals say nothing, so one way of rounding is emulated.
            let (kind, arithmetic) = (Kind::Inaccurate, Arithmetic::Strict);
            let node = Comparison::default().culprit(self.program(), &point, arithmetic)?;
            Some(self.cause(&Witness { kind, node, point, arithmetic }))
        })
    }

    fn rare_branches(&self, cases: &[Choices]) -> Vec<Choices> {
        let draw = self.formula.spec().inputs;
        rare::branches(self.program(), cases, |choices| {
            let stream = ChoiceStream::new(choices, None);
            let input = inputs::draw_with(draw, self.formula, InputRange::Ordinary, stream);
            self.binding.point(self.program(), &input, 0)
        })
    }
}
