//! Finds ordinary inputs that take the branches which random ones miss.

use lightlab_ir::Program;

use crate::choices::Choices;
use crate::search::branches::Branches;
use crate::search::descent::Target;
use crate::search::downhill::{Descent, GROUND, Height, Terrain};
use crate::search::part::Choice;
use crate::search::work;

/// A branch that one of this many cases takes is common enough.
const STARTS: usize = 200;

/// One branch, as a height over the choices.
struct Branch<'a> {
    target: Target,
    point: &'a dyn Fn(&Choices) -> Vec<f64>,
}

impl Terrain for Branch<'_> {
    fn height(&mut self, choices: &[f64]) -> Height {
        // Drawing an input costs about as much as this many operations.
        self.target.work += 100;
        self.target.height(&(self.point)(&std::array::from_fn(|at| choices[at])))
    }

    fn work(&self) -> usize {
        self.target.work
    }
}

/// Cases within each branch that the first of `cases` miss. `point` makes the function's input.
pub fn branches(
    program: &Program,
    cases: &[Choices],
    point: impl Fn(&Choices) -> Vec<f64>,
) -> Vec<Choices> {
    let starts: Vec<_> = cases.iter().take(STARTS).map(|&case| (case, point(&case))).collect();
    let parts: Vec<_> = (0..starts[0].0.len()).map(Choice).collect();
    let slots: Vec<_> = parts.iter().map(|part| (part, part.0)).collect();
    let (branches, mut found, mut left) = (Branches::of(program), Vec::new(), work::CHECK_BRANCHES);
    for &goal in &branches.sides {
        let mut branch = Branch { target: branches.target(goal, &starts[0].1), point: &point };
        let (mut lowest, mut nearest) = ((f64::INFINITY, 0.0), starts[0].0);
        for (case, point) in &starts {
            let height = branch.target.height(point);
            if height < lowest {
                (lowest, nearest) = (height, *case);
            }
            if height == GROUND {
                break;
            }
        }
        if lowest != GROUND {
            Descent::new(&mut branch, &mut nearest).run(&slots, left);
            if branch.height(&nearest) == GROUND {
                found.extend(cases.iter().take(16).map(|other| mixed(nearest, other, &mut branch)));
            }
        }
        left = left.saturating_sub(branch.work());
        if left == 0 {
            break;
        }
    }
    found
}

/// Another case in the same branch: `inside`, with all the choices of `other` that keep it there.
fn mixed(mut inside: Choices, other: &Choices, branch: &mut Branch) -> Choices {
    for (at, &choice) in other.iter().enumerate() {
        let kept = std::mem::replace(&mut inside[at], choice);
        if branch.height(&inside) != GROUND {
            inside[at] = kept;
        }
    }
    inside
}
