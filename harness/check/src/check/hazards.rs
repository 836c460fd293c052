//! Tells a wrong result from a hazard, and finds an example of each kind of hazard.

use super::allowance::Allowance;
use super::report::Counterexample;
use super::subject::{Cause, Sample, Subject};
use crate::choices;
use crate::inputs::{self, InputRange};
use crate::known::Known;

/// Of each kind of input, how many undefined ones are looked at for their causes.
const MOST_EXPLAINED: usize = 100;

/// How many inputs on which the intervals are wide are tried for a real loss of digits.
const MOST_SUSPECTED: usize = 1000;

const ON_AN_EDGE: &str = "an input exactly on an axis, or at the end of its range";

/// One ordinary input, judged.
pub struct Case<'a> {
    pub input: &'a [f32],
    pub allowance: Allowance,
    pub sample: Sample,
    /// The fraction of the tolerance used; 0 where a difference is not wrong.
    pub used: f64,
    /// Whether it fails here, but not on the slightest change of the input.
    is_on_an_edge: bool,
}

impl<'a> Case<'a> {
    pub fn new(
        formula: Known,
        subject: &dyn Subject,
        input: &'a [f32],
        allowance: Allowance,
    ) -> Self {
        let sample = subject.sample(input);
        let used = allowance.judge(subject, &sample).used;
        let is_on_an_edge = used > 1.0
            && match allowance.is_physical {
                true if !is_defined(&sample) => {
                    is_defined(&subject.sample(&nearby(formula, input)))
                }
                true if formula.spec().has_seams => {
                    let nearby = nearby(formula, input);
                    Allowance::ordinary(formula, &nearby)
                        .judge(subject, &subject.sample(&nearby))
                        .passes()
                }
                true => false,
                false => !is_defined(&sample),
            };
        let used = if allowance.is_physical && !is_on_an_edge { used } else { 0.0 };
        Self { input, allowance, sample, used, is_on_an_edge }
    }
}

fn is_defined(sample: &Sample) -> bool {
    !sample.is_undefined && sample.intended.iter().all(|value| value.is_finite())
}

/// The input with every value a little shorter, and every vector of three tilted off its axis.
fn nearby(formula: Known, input: &[f32]) -> Vec<f32> {
    let mut nearby = input.to_vec();
    for (index, slots) in formula.slots().enumerate().filter(|(_, slots)| slots.len() != 4) {
        let tilt = if slots.len() == 3 { 1e-8 * (index + 1) as f32 } else { 0.0 };
        nearby[slots].iter_mut().for_each(|value| *value = *value * (1.0 - 1e-6) + tilt);
    }
    nearby
}

/// The hazards found so far: one for each kind of degenerate input, and each other operation.
struct Hazards<'a> {
    formula: Known,
    subject: &'a dyn Subject,
    found: Vec<Counterexample>,
}

impl Hazards<'_> {
    fn example(&self, input: &[f32], allowance: &Allowance, kind: &str) -> Counterexample {
        let sample = self.subject.sample(input);
        Counterexample {
            degenerate: Some(kind.into()),
            undefined: sample.is_undefined,
            ..allowance.example(self.formula, self.subject, input, &sample)
        }
    }

    fn add_if_new(&mut self, input: &[f32], kind: &str, cause: Cause) {
        if !self.found.iter().any(|known| known.place.as_ref() == Some(&cause.place)) {
            let example = self.example(input, &Allowance::ordinary(self.formula, input), kind);
            self.found.push(example.caused_by(cause));
        }
    }

    fn add_faults<'i>(&mut self, inputs: impl Iterator<Item = &'i [f32]>, kind: &str) {
        let subject = self.subject;
        let faults = inputs.filter_map(|input| Some((input, subject.fault(input)?)));
        faults.take(MOST_EXPLAINED).for_each(|(input, cause)| self.add_if_new(input, kind, cause));
    }

    /// A wrong function differs on these too, which says nothing more.
    fn add_degenerate(&mut self, is_wrong: bool) {
        let common: Vec<_> = self.found.iter().filter_map(|known| known.place.clone()).collect();
        for kind in self.formula.spec().degenerate {
            let example = kind.inputs.iter().find_map(|input| {
                let allowance = Allowance::degenerate(self.formula, input, kind.any_finite);
                let (sample, fault) = (self.subject.sample(input), self.subject.fault(input));
                let example = self.example(input, &allowance, kind.name);
                let example = match fault {
                    Some(cause) if common.contains(&cause.place) => return None,
                    Some(cause) => example.caused_by(cause),
                    None if allowance.judge(self.subject, &sample).passes() => return None,
                    None if is_wrong && sample.got.iter().all(|x| x.is_finite()) => return None,
                    None => example,
                };
                Some(Counterexample { guard: Some(kind.guard.into()), ..example })
            });
            self.found.extend(example);
        }
    }

    fn add_loss(&mut self, cases: &[Case]) {
        let subject = self.subject;
        let may_lose = |case: &&Case| {
            let mut pairs =
                case.sample.rounding.iter().flatten().zip(case.allowance.most_rounding());
            case.allowance.is_physical
                && (subject.has_half() || pairs.any(|(own, most)| *own > most))
        };
        let loss = |case: &Case| subject.loss(case.input, case.allowance.most_rounding());
        let mut losses = cases.iter().filter(may_lose).take(MOST_SUSPECTED);
        if let Some((case, cause)) = losses.find_map(|case| Some((case, loss(case)?))) {
            let example = self.example(case.input, &case.allowance, "an ordinary input");
            self.found.push(Counterexample { is_inexact: true, ..example.caused_by(cause) });
        }
    }
}

pub fn find(
    formula: Known,
    subject: &dyn Subject,
    cases: &[Case],
    is_wrong: bool,
    seed: u64,
) -> Vec<Counterexample> {
    let mut hazards = Hazards { formula, subject, found: Vec::new() };
    let undefined: Vec<_> = cases.iter().filter(|case| case.sample.is_undefined).collect();
    let inputs = |is_physical: bool| {
        let kept = undefined.iter().filter(move |case| case.allowance.is_physical == is_physical);
        kept.map(|case| case.input)
    };
    // A degenerate input's guard would not mend an operation that is undefined nearly everywhere.
    if undefined.len() > cases.len() / 2 {
        hazards.add_faults(inputs(true).take(1), "an ordinary input");
    }
    hazards.add_degenerate(is_wrong);
    hazards.add_faults(inputs(true), "an ordinary input");
    hazards.add_faults(
        inputs(false),
        "an input with no physical meaning, which a renderer still meets",
    );
    let extremes = choices::draw(seed, cases.len() / 5);
    let extremes = inputs::many(formula, InputRange::Everything, &extremes);
    hazards.add_faults(extremes.chunks(formula.input_width()), "an extreme input");
    if let Some(case) = cases.iter().find(|case| case.is_on_an_edge && !case.sample.is_undefined) {
        hazards.found.push(hazards.example(case.input, &case.allowance, ON_AN_EDGE));
    }
    if !is_wrong {
        hazards.add_loss(cases);
    }
    hazards.found
}
