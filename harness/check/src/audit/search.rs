//! Looks for inputs on which an operation is undefined or overflows, or else proves there are none.
//!
//! Intervals first say which operations could be at fault. Aimed samples then find most faults, a
//! descent toward each remaining operation finds the narrow ones, and the attempt at a proof those
//! that have no slope. Whichever finds an input, it counts only once the whole function has been
//! run on it and the fault seen to reach an output.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use lightlab_ir::{Arithmetic, Enclosure, NodeId, Op, Program, ROUNDINGS, Rule, Trace};

use super::finding::Kind;
use crate::domain::Domain;
use crate::search::descent::{self, Target};
use crate::search::proof;
use crate::search::sampler::Sampler;

/// The most operations that a descent is made toward.
const MOST_TARGETS: usize = 48;

/// An input on which a node is at fault.
#[derive(Clone, Debug)]
pub struct Witness {
    pub kind: Kind,
    pub node: NodeId,
    pub point: Vec<f64>,
    pub arithmetic: Arithmetic,
}

pub struct Outcome {
    /// One for each cause.
    pub witnesses: Vec<Witness>,
    pub is_proved: bool,
    /// Whether every loop ended, on some input at least.
    pub has_finished: bool,
}

/// The kind of the fault in `id`, which has one.
pub fn kind_of(program: &Program, trace: &Trace, id: NodeId) -> Kind {
    let node = program.node(id);
    if node.op.is_undefined(trace.operands(node)) { Kind::Undefined } else { Kind::Overflow }
}

/// The division by nearly nothing that made the operands of `fault` huge, or else `fault` itself.
fn cause(program: &Program, trace: &Trace, fault: NodeId) -> NodeId {
    let huge = program.node(fault).format.limits().1.powf(0.25);
    let size = |id: NodeId| trace.value(id).abs();
    let mut id = fault;
    loop {
        let node = program.node(id);
        let [a, b, c] = node.operands;
        id = match node.op {
            Op::Div if size(b) * size(a) < 1.0 || size(b) == 0.0 => return id,
            Op::Select if trace.value(a) == 0.0 => c,
            Op::Select => b,
            Op::Min => {
                if size(a) < size(b) {
                    a
                } else {
                    b
                }
            }
            op if op.is_partial() && op != Op::Div && size(a) <= huge => return id,
            _ => {
                if size(a) < size(b) {
                    b
                } else {
                    a
                }
            }
        };
        if size(id).is_nan() || size(id) <= huge {
            return fault;
        }
    }
}

/// Whether a node needs two inputs to be in order. Callers are likelier to make them equal than to
/// reverse them.
pub fn has_free_edges(program: &Program, id: NodeId) -> bool {
    let node = program.node(id);
    matches!(node.op, Op::Require(Rule::EdgesInOrder | Rule::LimitsInOrder))
        && node.operands[1..].iter().all(|&edge| program.node(edge).op == Op::Input)
}

struct Search<'a> {
    program: &'a Program,
    domain: &'a Domain,
    sampler: Sampler,
    trace: Trace,
    /// By the site of the cause, with how poor an example each is.
    found: BTreeMap<u32, ([bool; 3], Witness)>,
    has_finished: bool,
}

/// An operation that may be at fault, and the input that came nearest.
struct Lead {
    node: NodeId,
    distance: f64,
    point: Vec<f64>,
}

/// Searches for about `work` operations.
pub fn search(program: &Program, domain: &Domain, seed: u64, work: usize) -> Outcome {
    let (mut enclosure, whole) = (Enclosure::default(), proof::whole(program, domain));
    enclosure.run(program, &whole.input, &whole.assumptions);
    let suspects = enclosure.suspects(program);
    if suspects.is_empty() && enclosure.bounds(program.unfinished).high == 0.0 {
        return Outcome { witnesses: Vec::new(), is_proved: true, has_finished: true };
    }
    let mut search = Search {
        program,
        domain,
        sampler: Sampler::new(program, seed),
        trace: Trace::default(),
        found: BTreeMap::new(),
        has_finished: false,
    };
    let leads = search.sample(&suspects, work / 3);
    for lead in &leads {
        search.follow(lead, work / 3 / leads.len().max(4));
    }
    let is_proved = search.found.is_empty()
        && proof::prove(program, domain, work, |point| {
            search.try_input(point, Arithmetic::Strict);
            if search.found.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
    let witnesses = search.found.into_values().map(|(_, witness)| witness).collect();
    Outcome { witnesses, is_proved, has_finished: search.has_finished }
}

impl Search<'_> {
    fn try_input(&mut self, point: &[f64], arithmetic: Arithmetic) {
        let program = self.program;
        self.trace.run(program, point, arithmetic);
        self.has_finished |= self.trace.is_finished(program);
        for node in self.trace.faults(program) {
            let kind = kind_of(program, &self.trace, node);
            let cause =
                if kind == Kind::Overflow { cause(program, &self.trace, node) } else { node };
            let is_indirect = cause != node || has_free_edges(program, node);
            let flaws = [arithmetic != Arithmetic::Strict, kind != Kind::Undefined, is_indirect];
            let site = program.node(cause).site;
            if self.found.get(&site).is_none_or(|(known, _)| flaws < *known) {
                let witness = Witness { kind, node, point: point.to_vec(), arithmetic };
                self.found.insert(site, (flaws, witness));
            }
        }
    }

    fn is_found(&self, node: NodeId) -> bool {
        let known = self.found.get(&self.program.node(node).site);
        known.is_some_and(|(flaws, _)| *flaws == [false; 3])
    }

    /// Tries aimed inputs, and gives the operations that are worth a descent afterwards.
    fn sample(&mut self, suspects: &[NodeId], work: usize) -> Vec<Lead> {
        let (program, mut point) = (self.program, self.domain.typical());
        // A loop or a vector repeats a site: its last node has had the most time to grow.
        let by_site: BTreeMap<_, _> =
            suspects.iter().map(|&id| (program.node(id).site, id)).collect();
        let lead = |node| Lead { node, distance: f64::INFINITY, point: Vec::new() };
        let mut leads: Vec<_> = by_site.into_values().map(lead).collect();
        for round in 0..(work / (program.nodes.len() + 8 * point.len())).clamp(12, 6000) {
            self.try_input(&point, ROUNDINGS[[0, 0, 1, 0, 0, 2][round % 6]]);
            for lead in &mut leads {
                let distance = descent::distance(&self.trace, lead.node, program.node(lead.node));
                if distance < lead.distance || round == 0 {
                    lead.distance = distance;
                    lead.point.clone_from(&point);
                }
            }
            self.sampler.draw(self.domain, &mut point);
        }
        leads.retain(|lead| !self.is_found(lead.node));
        let (mut leads, mut growing): (Vec<_>, Vec<_>) =
            leads.into_iter().partition(|lead| program.node(lead.node).op.is_partial());
        growing.retain(|lead| lead.distance > 0.0);
        growing.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        leads.truncate(MOST_TARGETS);
        leads.extend(growing.into_iter().take(2));
        leads
    }

    /// Descends toward one operation, from the nearest sample and then from others.
    fn follow(&mut self, lead: &Lead, work: usize) {
        let mut point = lead.point.clone();
        self.trace.run(self.program, &point, Arithmetic::Strict);
        let mut target = Target::new(self.program, &self.trace, lead.node);
        for _ in 0..12 {
            target.descend(self.domain, &mut point, &mut self.sampler, work);
            ROUNDINGS.into_iter().for_each(|arithmetic| self.try_input(&point, arithmetic));
            target.work += ROUNDINGS.len() * self.program.nodes.len();
            if self.is_found(lead.node) || target.work >= work {
                return;
            }
            self.sampler.draw(self.domain, &mut point);
        }
    }
}
