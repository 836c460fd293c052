//! Finds answers with which the text compiles, one fault at a time.
//!
//! At a fault, other answers are tried for the questions that its statement mentions. A change is kept if the
//! compiler then gets further, and otherwise taken back.

use std::collections::HashSet;
use std::ops::Range;

use itertools::Itertools;

use super::plan::{Answers, Question};
use super::text::Text;
use crate::front::source::Language;

/// How many of a question's answers are tried together with those of another.
const LIKELY: usize = 5;

/// Where a compiler gave up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stop {
    /// naga reads the whole text before it checks most types.
    pub is_second_pass: bool,
    /// The byte of the linked text after what it had read.
    pub offset: usize,
}

/// A fault that no change has mended yet.
struct Stuck {
    stop: Stop,
    /// Those with which it was met.
    answers: Answers,
    /// Each gives new answers to some subjects. The last is tried first.
    changes: Vec<Vec<(String, usize)>>,
    /// The name nearest to it.
    culprit: String,
}

#[derive(Default)]
pub struct Search {
    stuck: Option<Stuck>,
    mended: HashSet<Stop>,
}

impl Search {
    pub fn is_stuck(&self) -> bool {
        self.stuck.is_some()
    }

    pub fn culprit(&self) -> Option<&String> {
        self.stuck.as_ref().map(|stuck| &stuck.culprit)
    }

    /// The compiler has got past the last fault.
    pub fn go_on(&mut self) {
        self.mended.extend(self.stuck.take().map(|stuck| stuck.stop));
    }

    /// Changes the answers that failed at `stop`. False if no change is left, or none bears on the fault.
    pub fn step(
        &mut self,
        text: &Text,
        questions: &[Question],
        stop: Stop,
        answers: &mut Answers,
    ) -> bool {
        let item = |stop: Stop| text.item(text.token_before(stop.offset));
        // naga takes functions in an order of its own.
        let is_elsewhere = |old: Stop| {
            text.language == Language::Wgsl
                && old.is_second_pass == stop.is_second_pass
                && item(old) != item(stop)
        };
        let is_further = |old: &Stuck| {
            (stop > old.stop || is_elsewhere(old.stop)) && !self.mended.contains(&stop)
        };
        if self.stuck.as_ref().is_none_or(is_further) {
            self.go_on();
            let suspects = suspects(text, questions, stop);
            let Some(culprit) = suspects.first().map(|nearest| nearest.name.clone()) else {
                return false;
            };
            self.stuck = Some(Stuck {
                stop,
                answers: answers.clone(),
                changes: changes(&suspects, answers),
                culprit,
            });
        }
        let Some(stuck) = &mut self.stuck else { return false };
        answers.clone_from(&stuck.answers);
        stuck.changes.pop().map(|change| answers.extend(change)).is_some()
    }
}

/// The likely answers for one question at a time, then for two, and then all the others.
fn changes(suspects: &[&Question], answers: &Answers) -> Vec<Vec<(String, usize)>> {
    let others = |question: &Question, range: Range<usize>| {
        let taken = answers.get(&question.subject).copied().unwrap_or(0);
        let indices =
            (range.start..range.end.min(question.answers)).filter(|&index| index != taken);
        indices.map(|index| (question.subject.clone(), index)).collect_vec()
    };
    let alone = |range: Range<usize>| {
        let all = suspects.iter().flat_map(|question| others(question, range.clone()));
        all.map(|change| vec![change]).collect_vec()
    };
    let together = |count: usize, each: usize| {
        let groups = suspects.iter().take(3).combinations(count);
        groups
            .flat_map(|group| {
                group.iter().map(|own| others(own, 0..each)).multi_cartesian_product()
            })
            .collect_vec()
    };
    let mut all =
        [alone(0..LIKELY), alone(LIKELY..usize::MAX), together(2, LIKELY), together(3, 4)].concat();
    all.reverse();
    all
}

/// The questions that bear on the statement at fault, the nearest first.
pub fn suspects<'q>(text: &Text, questions: &'q [Question], stop: Stop) -> Vec<&'q Question> {
    let at = text.token_before(stop.offset);
    let mut statements = vec![text.statement(at)];
    // A `let` has the type of its value, so a wrong answer may show only where the name is used.
    let mut done = 0;
    while let Some(statement) =
        statements.get(done).cloned().filter(|_| text.language == Language::Wgsl)
    {
        for name in statement.clone().filter(|&at| text.is_name(at) && text.before(at) != ".") {
            let declares = |&at: &usize| {
                ["let", "var"].contains(&text.before(at))
                    && (text.at(at), text.at(at + 1)) == (text.at(name), "=")
            };
            let found = (text.item(at).start..statement.start)
                .rev()
                .find(declares)
                .map(|at| text.statement(at));
            if let Some(found) = found.filter(|found| !statements.contains(found)) {
                statements.push(found);
            }
        }
        done += 1;
    }
    let distance = |question: &Question| {
        let place = |&mention: &usize| {
            let index = statements.iter().position(|statement| statement.contains(&mention))?;
            Some((index, mention > at, mention.abs_diff(at)))
        };
        question.mentions.iter().filter_map(place).min()
    };
    let open = questions.iter().filter(|question| question.answers > 1);
    let near = open.filter_map(|question| Some((distance(question)?, question)));
    near.sorted_by_key(|(distance, _)| *distance).map(|(_, question)| question).collect()
}
