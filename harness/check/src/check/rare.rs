//! Finds ordinary inputs that take the branches which random ones miss.

use lightlab_ir::Program;

use crate::choices::Choices;
use crate::search::branches::Branches;
use crate::search::descent::{GROUND, Height};

/// The operations that the search may evaluate.
const WORK: usize = 4_000_000;

/// A branch that one of this many cases takes is common enough.
const STARTS: usize = 200;

/// Cases within each branch that the first of `cases` miss. `point` makes the function's input.
pub fn branches(
    program: &Program,
    cases: &[Choices],
    point: impl Fn(&Choices) -> Vec<f64>,
) -> Vec<Choices> {
    let starts: Vec<_> = cases.iter().take(STARTS).map(|&case| (case, point(&case))).collect();
    let (branches, mut found, mut work) = (Branches::of(program), Vec::new(), 0);
    for &goal in &branches.sides {
        let mut target = branches.target(goal, &starts[0].1);
        let mut nearest = ((f64::INFINITY, 0.0), starts[0].0);
        for (case, point) in &starts {
            let height = target.height(point);
            if height < nearest.0 {
                nearest = (height, *case);
            }
            if height == GROUND {
                break;
            }
        }
        let mut height = |choices: &Choices| {
            // Drawing an input costs about as much as this many operations.
            target.work += 100;
            target.height(&point(choices))
        };
        if nearest.0 != GROUND
            && let Some(inside) = descend(nearest, &mut height)
        {
            found.extend(spread(inside, cases, &mut height));
        }
        work += target.work;
        if work > WORK {
            break;
        }
    }
    found
}

/// Lowers one choice at a time. Any choices make a valid input, so this cannot leave the domain.
fn descend(
    (mut lowest, mut best): (Height, Choices),
    height: &mut impl FnMut(&Choices) -> Height,
) -> Option<Choices> {
    for _ in 0..6 {
        let before = lowest;
        for at in 0..best.len() {
            let (mut step, mut tries) = (0.25_f64, 0);
            while step.abs() > 1e-10 && lowest != GROUND && tries < 200 {
                let moved = [step, -step].map(|step| {
                    let mut choices = best;
                    choices[at] = (choices[at] + step).clamp(0.0, 1.0 - f64::EPSILON);
                    (height(&choices), choices)
                });
                tries += 1;
                match moved.iter().find(|(height, _)| *height < lowest) {
                    Some(&lower) => (lowest, best) = lower,
                    // A choice that the condition does not depend on.
                    None if tries == 1 && moved.iter().all(|(height, _)| *height == lowest) => {
                        break;
                    }
                    None => step /= 3.0,
                }
            }
        }
        if lowest == GROUND || lowest >= before {
            break;
        }
    }
    (lowest == GROUND).then_some(best)
}

/// More cases in the same branch: `inside`, with all the choices of another case that keep it there.
fn spread(
    inside: Choices,
    others: &[Choices],
    height: &mut impl FnMut(&Choices) -> Height,
) -> Vec<Choices> {
    let mixed = |other: &Choices| {
        (0..inside.len()).fold(inside, |kept, at| {
            let mut choices = kept;
            choices[at] = other[at];
            if height(&choices) == GROUND { choices } else { kept }
        })
    };
    others.iter().take(16).map(mixed).collect()
}
