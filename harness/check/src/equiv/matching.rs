//! Decides which input of the new function is which of the old: by name, by what the name stands for,
//! and last by position.

use itertools::Itertools;
use lightlab_ir::{Input, Origin, Program};

use crate::domain::roles;

/// For each input of the old function, the new one's that it is.
pub struct Matching(pub Vec<Option<usize>>);

fn fits(a: &Input, b: &Input) -> bool {
    let is_variable = |of: &Input| matches!(of.origin, Origin::Parameter | Origin::Global);
    (a.slots.len(), a.columns, a.format.is_float())
        == (b.slots.len(), b.columns, b.format.is_float())
        && (a.origin == b.origin || is_variable(a) && is_variable(b))
}

/// Without the struct or the block that holds it.
fn member(input: &Input) -> &str {
    input.name.rsplit('.').next().unwrap_or_default()
}

impl Matching {
    pub fn new(old: &Program, new: &Program) -> Self {
        let mut matching = Self(vec![None; old.inputs.len()]);
        let tests: [fn(&Input, &Input) -> bool; 4] = [
            |a, b| a.name == b.name,
            |a, b| roles::is_same_name(&a.name, &b.name),
            |a, b| roles::is_same_name(member(a), member(b)),
            |a, b| roles::of(a).is_some() && roles::of(a) == roles::of(b),
        ];
        for is_match in tests {
            let (olds, news) = matching.unmatched(new);
            let answers = |a: usize, b: usize| {
                fits(&old.inputs[a], &new.inputs[b]) && is_match(&old.inputs[a], &new.inputs[b])
            };
            for &a in &olds {
                let only = news.iter().copied().filter(|&b| answers(a, b)).exactly_one().ok();
                matching.0[a] =
                    only.filter(|&b| olds.iter().filter(|&&a| answers(a, b)).count() == 1);
            }
        }
        matching.match_positions(old, new);
        matching
    }

    /// A parameter that one side never reads may have been dropped, and then takes no position.
    fn match_positions(&mut self, old: &Program, new: &Program) {
        let (mut olds, mut news) = self.unmatched(new);
        if olds.len() != news.len() {
            (olds, news) = self.unmatched_and_read(old, new);
        }
        for a in olds {
            // Two uniforms of unlike names are two things, since uniforms have no order.
            let is_next = |&b: &usize| {
                let (a, b) = (&old.inputs[a], &new.inputs[b]);
                fits(a, b) && a.origin == b.origin && a.origin != Origin::Global
            };
            self.0[a] = news.iter().position(is_next).map(|at| news.remove(at));
        }
    }

    fn unmatched(&self, new: &Program) -> (Vec<usize>, Vec<usize>) {
        let mut is_taken = vec![false; new.inputs.len()];
        self.0.iter().flatten().for_each(|&at| is_taken[at] = true);
        (
            self.0.iter().positions(Option::is_none).collect(),
            is_taken.iter().positions(|is| !is).collect(),
        )
    }

    /// The inputs that only the old function reads, and those that only the new one does.
    pub fn unmatched_and_read(&self, old: &Program, new: &Program) -> (Vec<usize>, Vec<usize>) {
        let (mut olds, mut news) = self.unmatched(new);
        for (indices, is_read) in [(&mut olds, old.inputs_read()), (&mut news, new.inputs_read())] {
            indices.retain(|&at| is_read[at]);
        }
        (olds, news)
    }
}
