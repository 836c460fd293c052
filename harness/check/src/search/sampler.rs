//! Draws inputs: evenly, or aimed at where lighting goes wrong.

use std::f64::consts::TAU;

use fastrand::Rng;
use glam::{DMat4, DQuat, DVec3};
use lightlab_ir::{Bounds, Op, Program};

use crate::domain::defaults::Shape;
use crate::domain::{Domain, Variable};

pub struct Sampler {
    pub rng: Rng,
    /// The function's own constants, which its thresholds are among.
    constants: Vec<f64>,
}

impl Sampler {
    pub fn new(program: &Program, seed: u64) -> Self {
        let constants = program.nodes.iter().filter(|node| node.op == Op::Constant);
        Self { rng: Rng::with_seed(seed), constants: constants.map(|node| node.value).collect() }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Draws every variable, with some of them aimed.
    pub fn draw(&mut self, domain: &Domain, point: &mut [f64]) {
        let aimed = self.pick(&[0.0, 0.1, 0.3, 0.6, 0.95]);
        for (index, variable) in domain.variables.iter().enumerate() {
            if self.rng.f64() < aimed {
                // An earlier variable of the same size, which this one may be made to line up with.
                let tries = (0..4).filter(|_| index > 0);
                let other = tries
                    .map(|_| &domain.variables[self.rng.usize(..index)])
                    .find(|other| other.slots.len() == variable.slots.len());
                self.aim(variable, other, point);
            } else {
                self.draw_evenly(variable, point);
            }
        }
    }

    pub fn draw_evenly(&mut self, variable: &Variable, point: &mut [f64]) {
        let (Bounds { low, high }, slots) = (variable.bounds, variable.slots.clone());
        let margin = if variable.format.is_float() { 0.0 } else { 0.5 };
        match variable.shape {
            Shape::Unit => {
                let direction = self.direction();
                self.set_direction(variable, direction, point);
            }
            Shape::Transform => self.transform(variable, point),
            Shape::Free | Shape::Cosine => point[slots]
                .fill_with(|| low - margin + (high - low + 2.0 * margin) * self.rng.f64()),
        }
        variable.settle(point);
    }

    fn aim(&mut self, variable: &Variable, other: Option<&Variable>, point: &mut [f64]) {
        let (slots, bounds) = (variable.slots.clone(), variable.bounds);
        match (variable.shape, other, self.rng.u8(..8)) {
            (Shape::Transform, ..) => variable.reset(point),
            (Shape::Unit, ..) => {
                let other = other.filter(|other| other.slots.len() > 2);
                let other = other.map(|other| DVec3::from_slice(&point[other.slots.clone()]));
                let direction = self.special_direction(other.and_then(DVec3::try_normalize));
                self.set_direction(variable, direction, point);
            }
            (_, Some(other), choice @ 0..2) => {
                point.copy_within(other.slots.clone(), slots.start);
                // Two points that differ along one axis alone.
                if choice == 0 && slots.len() > 1 {
                    point[self.rng.usize(slots)] = self.special(bounds);
                }
            }
            (.., 2..5) => point[slots].fill(self.special(bounds)),
            _ => point[slots].fill_with(|| self.special(bounds)),
        }
        variable.settle(point);
    }

    /// From 1 down to 1e-8, evenly in the exponent.
    fn small(&mut self) -> f64 {
        (-18.4 * self.rng.f64()).exp()
    }

    fn special(&mut self, bounds: Bounds) -> f64 {
        let sign = self.pick(&[-1.0, 1.0]);
        match self.rng.u8(..12) {
            0 | 1 => bounds.low,
            2 | 3 => bounds.high,
            4 => 0.0,
            5 => 1.0,
            6 => self.pick(&[0.5, -1.0, 1.0]),
            7 => self.constants[self.rng.usize(..self.constants.len())],
            8 => bounds.low + bounds.width() * self.small(),
            9 => bounds.high - bounds.width() * self.small(),
            10 if bounds.low < 0.0 => sign * self.small(),
            _ => bounds.low + bounds.width() * self.rng.f64(),
        }
    }

    fn direction(&mut self) -> DVec3 {
        let (z, (sine, cosine)) = (2.0 * self.rng.f64() - 1.0, (TAU * self.rng.f64()).sin_cos());
        let radius = (1.0 - z * z).sqrt();
        DVec3::new(radius * cosine, radius * sine, z)
    }

    /// Along an axis or in a coordinate plane; or parallel, opposite or perpendicular to `other`.
    fn special_direction(&mut self, other: Option<DVec3>) -> DVec3 {
        let (sign, axis, any) =
            (self.pick(&[-1.0, 1.0]), self.pick(&DVec3::AXES), self.direction());
        match (other, self.rng.u8(..8)) {
            (Some(other), 0..3) => sign * other,
            (Some(other), 3) => sign * other + any * self.small(),
            (Some(other), 4) => other.cross(axis).normalize_or(any),
            (_, 5) => any.cross(axis).normalize_or(any),
            (_, 6) => sign * axis + any * self.small(),
            _ => sign * axis,
        }
    }

    fn set_direction(&mut self, variable: &Variable, direction: DVec3, point: &mut [f64]) {
        let stretch = 1.0 + self.pick(&[0.0, 0.0, 0.0, 1.0]) * variable.format.epsilon();
        let components = (direction * stretch).extend(self.pick(&[-1.0, 1.0])).to_array();
        point[variable.slots.clone()].copy_from_slice(&components[..variable.slots.len()]);
    }

    fn transform(&mut self, variable: &Variable, point: &mut [f64]) {
        let rows = variable.slots.len() / variable.columns;
        let axis = if rows.min(variable.columns) == 2 { DVec3::Z } else { self.direction() };
        let rotation = DQuat::from_axis_angle(axis, TAU * self.rng.f64());
        let matrix = DMat4::from_rotation_translation(rotation, self.direction());
        for (at, value) in point[variable.slots.clone()].iter_mut().enumerate() {
            *value = matrix.col(at / rows)[at % rows];
        }
    }
}
