//! A part of an input, as the descent and the shrinker move it.
//!
//! An input is a list of numbers. For `audit` and `equiv` they are the function's own, and a part is a
//! variable. For `check` they are the random choices from which a formula's arguments are made, so that
//! no move can leave the formula's domain, and a part is one choice.

use std::ops::Range;

use crate::domain::{NEGLIGIBLE, Variable};

pub trait Part {
    /// Its numbers, within the input.
    fn slots(&self) -> Range<usize>;

    /// How far each of them can move.
    fn width(&self) -> f64;

    /// The least step from `value` that is worth taking.
    fn least_step(&self, value: f64) -> f64;

    /// Moves its numbers to the nearest values that it can have.
    fn settle(&self, point: &mut [f64]);
}

impl Part for Variable {
    fn slots(&self) -> Range<usize> {
        self.slots.clone()
    }

    fn width(&self) -> f64 {
        self.bounds.width()
    }

    fn least_step(&self, value: f64) -> f64 {
        self.format.ulp(value).max(NEGLIGIBLE * self.width().min(1.0))
    }

    fn settle(&self, point: &mut [f64]) {
        Variable::settle(self, point);
    }
}

/// The choice at this index: a number from 0 up to 1.
pub struct Choice(pub usize);

impl Part for Choice {
    fn slots(&self) -> Range<usize> {
        self.0..self.0 + 1
    }

    fn width(&self) -> f64 {
        1.0
    }

    /// It is well under an ULP of an `f32` argument that is made from the choice.
    fn least_step(&self, _: f64) -> f64 {
        1e-10
    }

    fn settle(&self, point: &mut [f64]) {
        point[self.0] = point[self.0].clamp(0.0, 1.0 - f64::EPSILON);
    }
}
