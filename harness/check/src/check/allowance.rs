//! The tolerance of one case, with the form of the user's function taken into account.

use lightlab_ir::Format;

use super::report::Counterexample;
use super::subject::{Sample, Subject};
use crate::known::Known;
use crate::tolerance::{Judgement, MARGIN, Tolerance};

/// A form loses its digits if its rounding is this many times a sound form's tolerance.
const MOST_ROUNDING: f64 = 16.0;

/// What a formula allows on one input, before anything is known of the function.
#[derive(Clone)]
pub struct Allowance {
    tolerance: Tolerance,
    /// For each component, the tolerance of the least exact form that is still sound.
    sound: Vec<f64>,
    has_full_scale: bool,
    /// Whether the formula has a physical meaning on this input.
    pub is_physical: bool,
}

impl Allowance {
    pub fn ordinary(formula: Known, input: &[f32]) -> Self {
        Self::new(formula, input, true)
    }

    /// The input is exact, so that a tie has one right side.
    pub fn degenerate(formula: Known, input: &[f32], any_finite: bool) -> Self {
        let mut allowance = Self::new(formula, input, false);
        if any_finite {
            let side = &mut allowance.tolerance.0[0].sides[0];
            (side.low, side.high, allowance.sound[0]) = (0.0, f32::MAX.into(), 0.0);
        }
        allowance
    }

    fn new(formula: Known, input: &[f32], rounded_inputs: bool) -> Self {
        let (tolerance, spec) =
            (Tolerance::for_any_form(formula, input, rounded_inputs), formula.spec());
        let textbook = Tolerance::of_textbook_form(formula, input).unwrap_or_default();
        let sound = (tolerance.0.iter().enumerate())
            .map(|(at, allowed)| textbook.get(at).unwrap_or(&0.0).max(allowed.radius()))
            .collect();
        let is_physical = (spec.is_physical)(input);
        Self { tolerance, sound, has_full_scale: spec.has_full_scale, is_physical }
    }

    pub fn is_too_wide(&self) -> bool {
        self.tolerance.is_too_wide()
    }

    /// The tolerance of the least exact form that is still sound.
    #[cfg(feature = "gpu")]
    pub fn of_sound_form(&self) -> f64 {
        self.sound.iter().copied().fold(0.0, f64::max)
    }

    /// The formula's tolerance, widened by the function's own rounding up to a sound form's.
    fn for_sample(&self, subject: &dyn Subject, sample: &Sample) -> Tolerance {
        let widened = |component: usize| {
            let at = component % self.sound.len();
            let mut allowed = self.tolerance.0[at].clone();
            // A constant in f16 has only three digits.
            let size = allowed.exact.abs().max(self.has_full_scale.into());
            let half = if subject.has_half() { MARGIN * Format::F16.epsilon() * size } else { 0.0 };
            let own =
                sample.rounding.map_or(f64::INFINITY, |rounding| MARGIN * rounding[component]);
            let extra = (self.sound[at].max(half) - allowed.radius()).min(own);
            if extra > 0.0 {
                allowed.sides.iter_mut().for_each(|side| side.set_radius(side.radius() + extra));
            }
            allowed
        };
        Tolerance((0..subject.width()).map(widened).collect())
    }

    /// A result is right if it is within the tolerance as it is rounded, or else with no rounding.
    pub fn judge(&self, subject: &dyn Subject, sample: &Sample) -> Judgement {
        let tolerance = self.for_sample(subject, sample);
        let rounded = tolerance.judge(sample.got);
        let each = tolerance.0.iter().zip(sample.intended).map(|(of, value)| of.judge(value));
        if rounded.passes() { rounded } else { each.fold(Judgement::default(), Judgement::worst) }
    }

    /// How far rounding may move each component before the function is said to lose its digits.
    pub fn most_rounding(&self) -> [f64; 4] {
        std::array::from_fn(|at| MOST_ROUNDING * self.sound[at % self.sound.len()])
    }

    pub fn example(
        &self,
        formula: Known,
        subject: &dyn Subject,
        input: &[f32],
        sample: &Sample,
    ) -> Counterexample {
        Counterexample::new(formula, input, sample.got, &self.for_sample(subject, sample))
    }
}
