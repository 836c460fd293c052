//! The function under test, whatever language it is in. It takes a formula's flattened arguments.

use crate::choices::Choices;

/// What a function does on one input.
#[derive(Clone, Debug)]
pub struct Sample {
    /// In the function's own precision.
    pub got: [f32; 4],
    /// With no rounding, where the source is known.
    pub intended: [f64; 4],
    /// How far the rounding that the language allows can move each component at most, if that is known.
    pub rounding: Option<[f64; 4]>,
    /// Whether the result depends on an undefined operation or an overflow, or a loop runs on.
    pub is_undefined: bool,
}

/// An operation to blame.
#[derive(Clone, Debug)]
pub struct Cause {
    /// `file:line:column`.
    pub place: String,
    pub message: String,
    pub guard: String,
}

/// A closure can only be called, and so has the defaults.
pub trait Subject {
    /// The components of the result: the formula's, or 3 for a scalar formula taken by channel.
    fn width(&self) -> usize;

    /// The result with no rounding, or as near to that as can be had.
    fn intended(&self, input: &[f32]) -> [f64; 4];

    fn sample(&self, input: &[f32]) -> Sample {
        let intended = self.intended(input);
        Sample { got: intended.map(|x| x as f32), intended, rounding: None, is_undefined: false }
    }

    /// The operations in one call.
    fn cost(&self) -> usize {
        1
    }

    /// Whether any of it is computed in `f16`.
    fn has_half(&self) -> bool {
        false
    }

    /// What is undefined on this input.
    fn fault(&self, _input: &[f32]) -> Option<Cause> {
        None
    }

    /// What loses the most digits on this input, if rounding can move a component by more than its
    /// limit; or, in `f16`, visibly.
    fn loss(&self, _input: &[f32], _limits: [f64; 4]) -> Option<Cause> {
        None
    }

    /// Cases that take the branches which none of `cases` takes.
    fn rare_branches(&self, _cases: &[Choices]) -> Vec<Choices> {
        Vec::new()
    }
}
