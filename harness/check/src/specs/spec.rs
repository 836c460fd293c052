//! The form of one formula's entry.

use glam::DVec4;

use crate::generator::Generator;

/// Draws the flattened arguments of one case.
pub type Inputs = fn(&mut Generator) -> Vec<f64>;

/// A description, and what a function with that mistake computes. NaN stands for any value.
pub type Mistake = (&'static str, fn(&[f64]) -> DVec4);

pub struct Spec {
    pub(crate) inputs: Inputs,
    pub degenerate: Vec<Degenerate>,
    pub(crate) mistakes: &'static [Mistake],
    /// Whether 1 is a natural size for the result. If not, only relative error has a meaning.
    pub has_full_scale: bool,
    /// Whether the formula has a physical meaning for these arguments. Elsewhere any value will do.
    pub(crate) is_physical: fn(&[f32]) -> bool,
    /// Whether the result jumps along the axes, where either side may be meant.
    pub(crate) has_seams: bool,
    /// The input along which the report plots the error.
    pub curve: Option<Curve>,
}

pub struct Curve {
    pub axis: &'static str,
    pub range: [f64; 2],
    pub along: fn(&[f32]) -> f32,
}

impl Spec {
    pub(super) fn new(inputs: Inputs) -> Self {
        Self {
            inputs,
            degenerate: Vec::new(),
            mistakes: &[],
            has_full_scale: true,
            is_physical: |_| true,
            has_seams: false,
            curve: None,
        }
    }

    pub(super) fn drawn_by(self, inputs: Inputs) -> Self {
        Self { inputs, ..self }
    }

    /// Adds a kind of degenerate input, with the guard that it needs.
    pub(super) fn degenerate<const N: usize>(
        mut self,
        name: &'static str,
        guard: &'static str,
        inputs: &[[f32; N]],
    ) -> Self {
        let inputs = inputs.iter().map(|input| input.to_vec()).collect();
        self.degenerate.push(Degenerate { name, guard, inputs, any_finite: false });
        self
    }

    /// As [`Self::degenerate`], for a pole, where the floor is the author's to choose.
    pub(super) fn pole<const N: usize>(
        self,
        name: &'static str,
        guard: &'static str,
        inputs: &[[f32; N]],
    ) -> Self {
        let mut spec = self.degenerate(name, guard, inputs);
        spec.degenerate.last_mut().into_iter().for_each(|case| case.any_finite = true);
        spec
    }

    pub(super) fn mistakes(self, mistakes: &'static [Mistake]) -> Self {
        Self { mistakes, ..self }
    }

    pub(super) fn curve(
        self,
        axis: &'static str,
        range: [f64; 2],
        along: fn(&[f32]) -> f32,
    ) -> Self {
        Self { curve: Some(Curve { axis, range, along }), ..self }
    }
}

pub const ZERO: [f32; 3] = [0.0; 3];
pub const NO_CLAMP: &str = "the ramp is not clamped to the range from 0 to 1";

pub fn scalar(value: f64) -> DVec4 {
    DVec4::new(value, 0.0, 0.0, 0.0)
}

/// Of the arguments `(x, top, bottom)`, unclamped.
pub fn ramp(x: &[f64]) -> f64 {
    (x[0] - x[2]) / (x[1] - x[2])
}

pub struct Degenerate {
    /// What is special about the input.
    pub name: &'static str,
    pub guard: &'static str,
    /// Flattened arguments.
    pub inputs: Vec<Vec<f32>>,
    /// Whether any finite, positive result will do, because the floor is the author's to choose.
    pub any_finite: bool,
}

pub const POWER_GUARD: &str = "do not let pow see a base of 0 or less: `if base <= 0.0 { \
     return select(0.0, 1.0, shininess == 0.0); }`";

pub const NORMALIZE_GUARD: &str =
    "normalise with a floor under the length: `h * inverseSqrt(max(dot(h, h), 1e-30))`";
