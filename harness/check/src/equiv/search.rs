//! Looks for the input on which two functions differ the most.
//!
//! Aimed samples find the broad differences. A descent then enters each branch, and each tie, of both
//! functions. Last, the worst inputs are climbed.

use lightlab_ir::{Enclosure, Op};

use super::difference::{Comparer, Difference};
use super::joint::Joint;
use crate::domain::Domain;
use crate::search::branches::{Branches, Goal};
use crate::search::climb::climb;
use crate::search::descent::GROUND;
use crate::search::sampler::Sampler;
use crate::search::shrink::{plainer_values, simplify};
use crate::search::work;

/// How many of the worst inputs are climbed.
const LEADS: usize = 6;

/// A share of the evenly drawn inputs that is more than a sliver.
pub const SLIVER: f64 = 0.01;

pub struct Outcome {
    pub difference: Difference,
    pub point: Vec<f64>,
    /// Whether the new function is undefined on some input on which the old one is not.
    pub has_undefined: bool,
    /// Whether only one of them discards or writes, on some input.
    pub has_decision: bool,
    pub shares: Shares,
    /// The sides of comparisons that no input was found to take, though intervals allow one.
    pub unreached: usize,
}

/// Fractions of evenly drawn inputs.
#[derive(Default)]
pub struct Shares {
    /// They differ by more than rounding.
    pub different: f64,
    pub old_undefined: f64,
    /// Both are undefined, and most hardware gives them different values.
    pub both_undefined: f64,
}

struct Search<'a> {
    joint: &'a Joint,
    domain: &'a Domain,
    comparer: Comparer<'a>,
    sampler: Sampler,
    /// The worst first.
    leads: Vec<(Difference, Vec<f64>)>,
    has_undefined: bool,
    has_decision: bool,
    /// On the descents into branches.
    spent: usize,
}

/// `comparer` is one for `joint` and `domain`.
pub fn search<'a>(
    joint: &'a Joint,
    domain: &'a Domain,
    comparer: Comparer<'a>,
    seed: u64,
) -> Outcome {
    let (sampler, leads) = (Sampler::new(&joint.program, seed), Vec::new());
    let mut search = Search {
        joint,
        domain,
        comparer,
        sampler,
        leads,
        has_undefined: false,
        has_decision: false,
        spent: 0,
    };
    let (mut point, cost) =
        (domain.typical(), joint.program.nodes.len() + 8 * domain.variables.len());
    let count = (work::EQUIV_SAMPLES / cost).clamp(200, 30_000);
    let (shares, example) = search.survey((count / 10).max(200));
    for _ in 0..count {
        search.try_input(&point);
        search.look_above(search.leads.get(LEADS - 1).map_or(Difference::Void, |lead| lead.0));
        search.sampler.draw(domain, &mut point);
    }
    let unreached = search.enter_branches();
    let mut sampler = Sampler::new(&joint.program, search.sampler.rng.u64(..));
    for lead in search.leads.clone() {
        let mut best = lead.0;
        climb(domain, &mut sampler, lead, count / LEADS, |point| {
            search.look_above(best);
            let difference = search.try_input(point);
            best = if difference > best { difference } else { best };
            Some(difference)
        });
    }
    search.look_above(Difference::Void);
    let found = search.simplest();
    let (difference, point) = example.filter(|_| found.0 < Difference::Undefined).unwrap_or(found);
    let Search { has_undefined, has_decision, .. } = search;
    Outcome { difference, point, has_undefined, has_decision, shares, unreached }
}

impl Search<'_> {
    fn try_input(&mut self, point: &[f64]) -> Difference {
        let difference = self.comparer.at(point);
        self.has_undefined |= difference == Difference::Undefined;
        self.has_decision |= self.comparer.remarks.is_decision;
        let at = self.leads.partition_point(|(known, _)| *known >= difference);
        if at < LEADS {
            self.leads.insert(at, (difference, self.comparer.point.clone()));
            self.leads.truncate(LEADS);
        }
        difference
    }

    /// Spares the error bound, which is most of the work, on inputs that cannot beat `known`.
    fn look_above(&mut self, known: Difference) {
        self.comparer.known = if let Difference::Real(error) = known { error } else { 0.0 };
    }

    /// Draws inputs evenly. Some things are no difference on one input, and are one on many: it also gives
    /// an example of the weightiest of those.
    fn survey(&mut self, draws: usize) -> (Shares, Option<(Difference, Vec<f64>)>) {
        let (mut point, mut admitted, mut different) = (self.domain.typical(), 0, 0);
        let mut seen: [Vec<(Difference, Vec<f64>)>; 3] = Default::default();
        for _ in 0..draws {
            self.domain.variables.iter().for_each(|of| self.sampler.draw_evenly(of, &mut point));
            if !self.joint.admits(&point) {
                continue;
            }
            admitted += 1;
            different += usize::from(self.try_input(&point) >= Difference::Undefined);
            let Comparer { remarks, point, .. } = &self.comparer;
            let findings = [
                remarks.excused.map(Difference::Real),
                remarks.is_old_undefined.then_some(Difference::Rounding(0.0)),
                self.comparer.differ_where_undefined().then_some(Difference::Rounding(0.0)),
            ];
            for (list, finding) in seen.iter_mut().zip(findings) {
                // Only the first input is shown.
                list.extend(finding.map(|finding| {
                    (finding, if list.is_empty() { point.clone() } else { Vec::new() })
                }));
            }
        }
        let share = |count: usize| count as f64 / f64::from(admitted.max(1));
        let [excused, old_undefined, both_undefined] =
            seen.each_ref().map(|list| share(list.len()));
        let excused = if excused > 2.0 * SLIVER { excused } else { 0.0 };
        let mut common = seen
            .into_iter()
            .zip([excused, old_undefined, both_undefined])
            .filter(|(_, share)| *share > SLIVER);
        let example = common.next().and_then(|(list, _)| list.into_iter().next());
        (Shares { different: share(different) + excused, old_undefined, both_undefined }, example)
    }

    /// Gives the number of sides that were not reached.
    fn enter_branches(&mut self) -> usize {
        let (program, mut enclosure) = (&self.joint.program, Enclosure::default());
        let branches = Branches::of(program);
        enclosure.run(program, &self.domain.bounds(), &[]);
        let work = work::EQUIV_BRANCHES / (branches.sides.len() + branches.ties.len()).max(8);
        // What only one of them has is where they are likeliest to differ, and the work may not last.
        let [old, new] = self.joint.sides().map(|side| program.cone(side.iter().copied()));
        let ties = branches.ties.iter().map(|&goal| (goal, true));
        let mut goals: Vec<_> =
            ties.chain(branches.sides.iter().map(|&goal| (goal, false))).collect();
        goals.sort_by_key(|(goal, _)| old[goal.node as usize] == new[goal.node as usize]);
        let mut unreached = 0;
        for (goal, is_tie) in goals {
            let is_spelled = !is_tie && !matches!(program.node(goal.node).op, Op::Min | Op::Max);
            if is_spelled && !enclosure.bounds(goal.node).contains(goal.wanted.into()) {
                continue;
            }
            let differs = self.leads.first().is_some_and(|lead| lead.0 >= Difference::Undefined);
            let most = if differs { work::EQUIV_BRANCHES } else { work::EQUIV_LONG_BRANCHES };
            let is_reached = self.spent < most && self.enter(&branches, goal, work);
            unreached += usize::from(is_spelled && !is_reached);
        }
        unreached
    }

    /// Compares the functions on several inputs within a branch. False if none was found.
    fn enter(&mut self, branches: &Branches, goal: Goal, work: usize) -> bool {
        let (mut point, mut spent, mut is_reached) = (self.domain.typical(), 0, false);
        for _ in 0..6 {
            let mut target = branches.target(goal, &point);
            if target.descend(
                self.domain,
                &mut point,
                &mut self.sampler,
                work.max(40 * target.work),
            ) {
                is_reached = true;
                self.try_input(&point);
                // The descent may have moved a read that has then taken another's value.
                if let Some(mirrored) = self.comparer.reads.mirrored(&point) {
                    self.try_input(&mirrored);
                }
                // The difference may be 0 for the values that the other inputs happen to have.
                for variable in self.domain.variables.iter().take(12) {
                    let mut other = point.clone();
                    self.sampler.draw_evenly(variable, &mut other);
                    if target.height(&other) == GROUND {
                        self.try_input(&other);
                        spent += 4 * self.joint.program.nodes.len();
                        point = other;
                    }
                }
            }
            spent += target.work;
            if spent > work {
                break;
            }
            self.sampler.draw(self.domain, &mut point);
        }
        self.spent += spent;
        is_reached
    }

    /// The worst input, in as few digits as keep nearly all of its difference.
    fn simplest(&mut self) -> (Difference, Vec<f64>) {
        let mut simplest = self.leads.swap_remove(0);
        let (worst, mut point) = simplest.clone();
        for variable in self.domain.variables.iter().take(50) {
            simplify(variable, plainer_values(variable, &point), &[], &mut point, |next| {
                let found = self.comparer.at(next);
                let is_alike = std::mem::discriminant(&found) == std::mem::discriminant(&worst);
                let holds = is_alike && found.error() >= 0.9999 * worst.error();
                if holds {
                    simplest = (found, self.comparer.point.clone());
                }
                holds
            });
        }
        simplest
    }
}
