//! Turns a witness into an example for a reader: a plain input, and which parts of it matter.

use lightlab_ir::{Arithmetic, Format, Op, Program, Rule};

use super::accuracy::Comparison;
use super::finding::{Kind, Likelihood};
use super::search::{Witness, has_free_edges, kind_of};
use crate::domain::defaults::Shape;
use crate::domain::spelling::has_word;
use crate::domain::{Domain, Variable};
use crate::search::descent::{GROUND, Target};
use crate::search::sampler::Sampler;
use crate::search::shrink::{plainer_values, simplify};

/// The fraction of evenly drawn inputs from which a fault counts as an ordinary one.
pub const ORDINARY: f64 = 0.01;

pub struct Example {
    pub witness: Witness,
    pub target: Target,
    /// The variables that the fault depends on: first those that it needs just so.
    pub involved: Vec<usize>,
    /// How many of them it needs just so.
    pub essential: usize,
    /// The fraction of evenly drawn inputs that show the fault.
    pub frequency: f64,
}

/// Tells whether an input shows a witness's fault.
struct Judge<'a> {
    program: &'a Program,
    witness: Witness,
    target: Target,
    comparison: Comparison,
}

impl Judge<'_> {
    /// Runs the whole function.
    fn replays(&mut self, point: &[f64], arithmetic: Arithmetic) -> bool {
        let (program, Witness { kind, node, .. }) = (self.program, &self.witness);
        self.target.work += 2 * program.nodes.len();
        if *kind == Kind::Inaccurate {
            return self.comparison.culprit(program, point, arithmetic) == Some(*node);
        }
        let trace = &mut self.comparison.rounded;
        trace.run(program, point, arithmetic);
        trace.faults(program).contains(node) && kind_of(program, trace, *node) == *kind
    }

    /// Runs only what the fault depends on, where that is known.
    fn shows(&mut self, point: &[f64]) -> bool {
        match self.witness.kind {
            Kind::Inaccurate => self.replays(point, self.witness.arithmetic),
            _ => self.target.height(point) == GROUND,
        }
    }

    /// Takes `point` as the witness's input, if it has the fault.
    fn adopt(&mut self, point: &[f64]) -> bool {
        let holds = point == self.witness.point
            || (self.shows(point) && self.replays(point, self.witness.arithmetic));
        if holds {
            self.witness.point.copy_from_slice(point);
        }
        holds
    }
}

impl Example {
    /// `None` unless the witness replays. Simplifying it stops after about `work` operations.
    pub fn new(program: &Program, domain: &Domain, witness: Witness, work: usize) -> Option<Self> {
        let mut comparison = Comparison::default();
        comparison.rounded.run(program, &witness.point, witness.arithmetic);
        let target = Target::new(program, &comparison.rounded, witness.node);
        let mut judge = Judge { program, witness, target, comparison };
        let found = judge.witness.point.clone();
        if judge.replays(&found, Arithmetic::Strict) {
            judge.witness.arithmetic = Arithmetic::Strict;
        }
        judge.target.arithmetic = judge.witness.arithmetic;
        let read = match judge.witness.kind {
            Kind::Inaccurate => (0..domain.variables.len()).collect(),
            _ => domain.read_by(&judge.target.slice),
        };
        reset_where_possible(
            &mut judge,
            domain,
            &(0..domain.variables.len()).collect::<Vec<_>>(),
            work,
        );
        let variables: Vec<_> = read.iter().map(|&index| &domain.variables[index]).collect();
        let mut point = judge.witness.point.clone();
        for &variable in &variables {
            if judge.target.work < work {
                let plainer = plainer_values(variable, &point);
                simplify(variable, plainer, &variables, &mut point, |next| judge.adopt(next));
            }
        }
        judge
            .replays(&point, judge.witness.arithmetic)
            .then(|| Self::measured(judge, domain, read, 2 * work))
    }

    /// Redraws each variable, and then all of them, to see how much the fault needs.
    fn measured(mut judge: Judge, domain: &Domain, read: Vec<usize>, work: usize) -> Self {
        const TRIES: usize = 8;
        let (mut sampler, mut point) =
            (Sampler::new(&judge.target.slice, 0), judge.witness.point.clone());
        let (typical, mut cures) = (domain.typical(), Vec::new());
        for &index in &read {
            let (variable, slots) =
                (&domain.variables[index], domain.variables[index].slots.clone());
            if judge.target.work > work && point[slots.clone()] == typical[slots.clone()] {
                continue;
            }
            let is_cured = |_: &usize| {
                sampler.draw_evenly(variable, &mut point);
                !judge.shows(&point)
            };
            cures.push(((0..TRIES).filter(is_cured).count(), index));
            point[slots.clone()].copy_from_slice(&judge.witness.point[slots]);
        }
        cures.sort_by_key(|&(count, index)| (count < TRIES - 1, index));
        let draws = (work / 4 / judge.target.slice.nodes.len()).clamp(16, 400);
        let draws = if judge.witness.kind == Kind::Inaccurate { draws.min(100) } else { draws };
        let shows = |_: &usize| {
            read.iter()
                .for_each(|&index| sampler.draw_evenly(&domain.variables[index], &mut point));
            judge.shows(&point)
        };
        let frequency = (0..draws).filter(shows).count() as f64 / draws as f64;
        let essential = cures.iter().filter(|(count, _)| *count >= TRIES - 1).count();
        if cures.iter().any(|(count, _)| *count > 0) {
            cures.retain(|(count, _)| *count > 0);
        }
        let involved = cures.into_iter().map(|(_, index)| index).collect();
        Self { witness: judge.witness, target: judge.target, involved, essential, frequency }
    }

    fn variables<'a>(&self, domain: &'a Domain, count: usize) -> Vec<&'a Variable> {
        self.involved[..count].iter().map(|&index| &domain.variables[index]).collect()
    }

    /// Whether the fault needs an input that is tiny but not 0, in a range that nobody chose.
    pub fn needs_tiny_input(&self, domain: &Domain) -> bool {
        self.variables(domain, self.essential).iter().any(|variable| {
            let values = &self.witness.point[variable.slots.clone()];
            let size = values.iter().fold(0.0, |size, value| value.abs().max(size));
            variable.given.is_none() && size > 0.0 && size < 1e-5
        })
    }

    /// Whether the fault needs a value from a guessed range, or two limits in the wrong order.
    pub fn rests_on_guess(&self, program: &Program, domain: &Domain) -> bool {
        let reads_a_guess =
            || domain.read_by(&self.target.slice).iter().any(|&at| domain.variables[at].is_guess);
        if program.node(self.witness.node).op == Op::Unset {
            // A variable that is set for each value of a mode is unset only for a mode that is none.
            let tests_equality = self.target.slice.nodes.iter().any(|node| node.op == Op::Equal);
            return tests_equality && reads_a_guess();
        }
        // A name says that an integer counts something, and not how far.
        if let Op::Require(Rule::IndexInRange | Rule::ShiftInRange | Rule::FieldInRange) =
            program.node(self.witness.node).op
        {
            let is_open = |of: &Variable| {
                of.given.is_none() && matches!(of.format, Format::I32 | Format::U32)
            };
            if self.variables(domain, self.involved.len()).into_iter().any(is_open) {
                return true;
            }
        }
        // No other value of a float helps if its whole range is wrong.
        let involved = self.variables(domain, self.involved.len());
        if self.frequency >= ORDINARY && !involved.iter().any(|of| of.format.is_float()) {
            return reads_a_guess();
        }
        // Every input has a part in an overflow, or in a fault that fills a region.
        let is_shared = self.essential == 0
            || self.witness.kind == Kind::Overflow
            || self.frequency >= ORDINARY;
        let count = if is_shared { self.involved.len() } else { self.essential };
        let is_limit = |of: &Variable| {
            has_free_edges(program, self.witness.node)
                || (self.frequency >= ORDINARY && has_word(&of.name, "inner outer"))
        };
        self.variables(domain, count)
            .iter()
            .any(|of| of.is_guess || (of.given.is_none() && is_limit(of)))
    }

    /// Whether the fault needs two points to meet, as a light that lies on the surface does.
    pub fn needs_points_to_meet(&self, domain: &Domain) -> bool {
        self.variables(domain, self.essential).into_iter().any(|of| coincidences(of) > 2)
    }

    pub fn likelihood(&self, domain: &Domain) -> Likelihood {
        let needed = self.variables(domain, self.essential);
        // Of several directions, the first may be any.
        let is_relative =
            needed.iter().filter(|variable| variable.shape == Shape::Unit).count() > 1;
        match needed.into_iter().map(coincidences).sum::<usize>() - usize::from(is_relative) {
            _ if self.frequency >= ORDINARY => Likelihood::Ordinary,
            _ if self.needs_tiny_input(domain) => Likelihood::Degenerate,
            0..=2 => Likelihood::Edge,
            _ => Likelihood::Degenerate,
        }
    }
}

/// How many numbers must be just so for this variable to be.
fn coincidences(variable: &Variable) -> usize {
    match variable.shape {
        _ if !variable.format.is_float() => 0,
        // Two points coincide, or a vector that is no direction has each component just so.
        Shape::Free if variable.given.is_none() && has_word(&variable.name, "distance dist") => 3,
        Shape::Free if variable.slots.len() > 1 && variable.bounds.low < 0.0 => 3,
        Shape::Free if variable.slots.len() > 3 => 3,
        Shape::Free if variable.slots.len() > 1 => 2,
        _ => 1,
    }
}

/// Gives as many of these variables as possible their typical values, by halving the list.
fn reset_where_possible(judge: &mut Judge, domain: &Domain, variables: &[usize], work: usize) {
    let mut point = judge.witness.point.clone();
    variables.iter().for_each(|&index| domain.variables[index].reset(&mut point));
    if !judge.adopt(&point) && variables.len() > 1 && judge.target.work < work {
        let (first, second) = variables.split_at(variables.len() / 2);
        reset_where_possible(judge, domain, second, work);
        reset_where_possible(judge, domain, first, work);
    }
}
