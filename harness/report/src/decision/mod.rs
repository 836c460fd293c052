//! The one function that says which variant to ship, for `compare`, `report` and every study.
//!
//! A [`Contest`] holds the variants of one case, with their errors and all that is known of their
//! costs. [`decide`] turns it into a [`Decision`] for one target. `ranking` says what each measure of
//! cost can tell of two variants. [`wording`] prints a decision, and computes nothing.

mod contest;
mod disagreement;
mod ranking;
pub mod wording;

use std::cmp::Ordering;
use std::collections::BTreeSet;

pub use contest::{ANY_TARGET, Candidate, Contest, THE_TRUTH};
pub use disagreement::explain_disagreements;
pub use ranking::price;

use crate::records::{Decision, Figures, Measure, Unranked, variant};
use crate::rows::grouped;

/// Two errors this close, absolutely or relative to the lesser, are equally accurate.
const NEGLIGIBLE: (f64, f64) = (1e-3, 0.05);

/// A decision for each target. The first is the one that a report or a comparison leads with: the GPU
/// that the user named, or else what was timed, or else one of the most GPUs that agree.
pub fn decide_each(contest: &Contest) -> Vec<Decision> {
    let mut all: Vec<_> = contest.targets().iter().map(|target| decide(contest, target)).collect();
    let compiled = grouped(all.iter().filter(|one| one.gpu.is_some()), |one| &one.choice);
    let most = compiled.iter().rev().max_by_key(|alike| alike.len()).map(|alike| &alike[0].target);
    let lead = contest.conditions.target.as_ref().or(contest.timed_target.as_ref()).or(most);
    let index = all.iter().position(|one| Some(&one.target) == lead).unwrap_or_default();
    all[..=index].rotate_right(1);
    all
}

/// The choice is the cheapest variant within the budget. Among those that cost the same, or that no
/// measure can rank, it is the most accurate, and then the one with the fewest shortcuts.
pub fn decide(contest: &Contest, target: &str) -> Decision {
    let judge = Judge { contest, measures: contest.measures(target) };
    let mut decision = contest.undecided(target);
    if decision.obstacles.is_empty() {
        judge.choose(&mut decision);
    }
    decision.reason = wording::reason(&decision);
    decision
}

/// Candidates go by their indices, and the baseline's is 0.
struct Judge<'a> {
    contest: &'a Contest<'a>,
    /// The target's own, and then those that may stand in for it.
    measures: Vec<Measure>,
}

impl Judge<'_> {
    fn choose(&self, decision: &mut Decision) {
        let candidates = &self.contest.candidates;
        let drawn: Vec<_> =
            (0..candidates.len()).filter(|&at| self.contest.is_eligible(at)).collect();
        let (within, rejected): (Vec<_>, Vec<_>) = drawn.iter().partition(|&&at| self.fits(at));
        decision.within = within.len();
        decision.any_looks_the_same = drawn.iter().any(|&at| candidates[at].looks_the_same);

        let cheapest = self.unbeaten(&within);
        let equals = self.most_accurate(&cheapest);
        let choice = equals.iter().copied().min_by_key(|&at| (candidates[at].departures, at));
        let runner_up = match choice {
            Some(choice) => self.runner_up(choice, &within, &cheapest, &rejected),
            None => self.least_error(rejected),
        };
        let featured = choice.filter(|&at| at != 0).or(runner_up).unwrap_or_default();
        let level = self.rank(featured, 0).map(|(level, _)| level);
        decision.measure = level.map(|level| self.measures[level].clone());
        decision.runner_up = runner_up.map(|at| self.figures(at, level));
        decision.pareto = self.names(decision.measure.iter().flat_map(|by| self.contest.front(by)));
        let Some(choice) = choice else { return };

        let others = |all: &[usize]| self.names(all.iter().copied().filter(|&at| at != choice));
        (decision.tied, decision.equals) = (others(&cheapest), others(&equals));
        decision.unranked = within.iter().filter_map(|&at| self.unranked(at, choice)).collect();
        let rivals = within.iter().filter(|&&at| at != choice);
        let levels: BTreeSet<_> = rivals.filter_map(|&at| Some(self.rank(at, choice)?.0)).collect();
        decision.ranked_by = levels.into_iter().map(|level| self.measures[level].clone()).collect();
        decision.chosen = Some(self.figures(choice, level));
        decision.choice = Some(candidates[choice].variant.clone());
        decision.settings = self.contest.conditions.kept.clone();
        let own = variant::Setting::all_in(&candidates[choice].variant);
        decision.settings.extend(own.into_iter().map(|setting| (setting.key, setting.value)));
    }

    fn fits(&self, at: usize) -> bool {
        let candidate = &self.contest.candidates[at];
        let budget = self.contest.conditions.max_error;
        self.contest.conditions.exact.contains(&candidate.variant)
            || budget.map_or(candidate.looks_the_same, |budget| candidate.error <= budget)
    }

    /// The first measure that can rank the two, and whether it finds `a` cheaper, level or dearer.
    fn rank(&self, a: usize, b: usize) -> Option<(usize, Ordering)> {
        let orders = self.measures.iter().map(|by| ranking::compare(self.contest, by, a, b));
        orders.enumerate().find_map(|(level, order)| Some((level, order.ok()?)))
    }

    fn beats(&self, a: usize, b: usize) -> bool {
        matches!(self.rank(a, b), Some((_, Ordering::Less)))
    }

    /// Each measure strikes out in its turn, so that none overrules the target's own.
    fn unbeaten(&self, within: &[usize]) -> Vec<usize> {
        let mut left = within.to_vec();
        for level in 0..self.measures.len() {
            let rivals = left.clone();
            let wins = Some((level, Ordering::Less));
            left.retain(|&own| !rivals.iter().any(|&rival| self.rank(rival, own) == wins));
        }
        // A variant with a wide interval is beaten by none, and yet may be no better than the baseline.
        if within.contains(&0) && left.iter().any(|&at| self.beats(at, 0)) {
            left.retain(|&at| self.beats(at, 0));
        }
        left
    }

    /// Those that no other is noticeably more accurate than.
    fn most_accurate(&self, among: &[usize]) -> Vec<usize> {
        let candidates = &self.contest.candidates;
        let any_looks_the_same = among.iter().any(|&at| candidates[at].looks_the_same);
        let mut left = among.to_vec();
        left.retain(|&at| candidates[at].looks_the_same == any_looks_the_same);
        let least = left.iter().map(|&at| candidates[at].error).fold(f64::INFINITY, f64::min);
        left.retain(|&at| candidates[at].error - least <= NEGLIGIBLE.0.max(NEGLIGIBLE.1 * least));
        left
    }

    fn least_error(&self, among: impl IntoIterator<Item = usize>) -> Option<usize> {
        let error = |at: &usize| self.contest.candidates[*at].error;
        among.into_iter().min_by(|a, b| error(a).total_cmp(&error(b)))
    }

    fn runner_up(
        &self,
        choice: usize,
        within: &[usize],
        cheapest: &[usize],
        rejected: &[usize],
    ) -> Option<usize> {
        let misses = rejected.iter().copied().filter(|&at| self.beats(at, choice));
        let mut rivals = within.to_vec();
        rivals.retain(|&at| at != choice);
        let rival = cheapest.iter().copied().find(|&at| at != choice);
        (self.least_error(misses).or(rival))
            .or_else(|| self.unbeaten(&rivals).first().copied())
            .or_else(|| self.least_error(rejected.iter().copied()))
    }

    fn unranked(&self, at: usize, choice: usize) -> Option<Unranked> {
        let doubt = ranking::compare(self.contest, self.measures.first()?, at, choice).err();
        doubt.filter(|_| at != choice).map(|doubt| Unranked {
            variant: self.contest.candidates[at].variant.clone(),
            cause: doubt.reason().into(),
            instead: self.rank(at, choice).map(|(level, _)| self.measures[level].clone()),
        })
    }

    fn figures(&self, at: usize, level: Option<usize>) -> Figures {
        let Candidate { variant, error, looks_the_same, .. } = &self.contest.candidates[at];
        let measure = level.map(|level| &self.measures[level]);
        let measure = measure.filter(|by| ranking::compare(self.contest, by, at, 0).is_ok());
        Figures {
            variant: variant.clone(),
            error: *error,
            looks_the_same: *looks_the_same,
            is_within: self.fits(at),
            cost: measure.and_then(|by| price(self.contest, by, at)),
        }
    }

    fn names(&self, all: impl Iterator<Item = usize>) -> Vec<String> {
        all.map(|at| self.contest.candidates[at].variant.clone()).collect()
    }
}

impl Contest<'_> {
    /// Whether a candidate may be chosen at all, whatever its error and its cost.
    pub fn is_eligible(&self, at: usize) -> bool {
        let Candidate { variant, is_wrong, .. } = &self.candidates[at];
        !is_wrong && !self.conditions.unseen.contains(variant)
    }

    /// The candidates that this measure can rank against the baseline.
    pub fn ranked(&self, measure: &Measure) -> Vec<usize> {
        let can_rank = |&at: &usize| ranking::compare(self, measure, at, 0).is_ok();
        (0..self.candidates.len()).filter(can_rank).collect()
    }

    /// Those of them that no other beats on both cost and error, the cheapest first.
    pub fn front(&self, measure: &Measure) -> Vec<usize> {
        let place = |at: &usize| {
            (price(self, measure, *at).map_or(1.0, |price| price.ratio), self.candidates[*at].error)
        };
        let mut front = self.ranked(measure);
        front.retain(|&at| self.is_eligible(at));
        front.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(Ordering::Equal));
        front
            .dedup_by(|dearer, cheaper| place(dearer).1 * (1.0 + NEGLIGIBLE.1) >= place(cheaper).1);
        front
    }
}
