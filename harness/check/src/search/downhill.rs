//! The descent itself: it moves one number at a time, by steps that grow while they lead down and
//! shrink when they do not. It needs no slope, only an order among heights.

use std::cmp::Ordering;

use super::part::Part;

/// How far the branches are from being taken, and then the operand from its bad set.
pub type Height = (f64, f64);

/// The height at which the goal is reached.
pub const GROUND: Height = (0.0, 0.0);

/// Gives each input a height.
pub trait Terrain {
    fn height(&mut self, point: &[f64]) -> Height;

    /// The operations that it has evaluated so far.
    fn work(&self) -> usize;
}

/// An input on its way down.
pub struct Descent<'a, T> {
    terrain: &'a mut T,
    pub point: &'a mut [f64],
    pub height: Height,
}

impl<'a, T: Terrain> Descent<'a, T> {
    pub fn new(terrain: &'a mut T, point: &'a mut [f64]) -> Self {
        Self { height: terrain.height(point), terrain, point }
    }

    /// Goes through the slots, each with its part, until none leads down. False if the terrain's work
    /// has grown to `until` first.
    pub fn run(&mut self, slots: &[(&impl Part, usize)], until: usize) -> bool {
        for _ in 0..40 {
            let before = self.height;
            for &(part, slot) in slots {
                if self.height == GROUND || self.terrain.work() >= until {
                    return self.height == GROUND;
                }
                self.line_search(part, slot);
            }
            if self.height >= before {
                break;
            }
        }
        true
    }

    fn line_search(&mut self, part: &impl Part, slot: usize) {
        let (mut step, mut level_tries) = (part.width() / 3.0, 0);
        for _ in 0..100 {
            let least = part.least_step(self.point[slot]);
            let size = step.abs().max(least).copysign(step);
            let forward = self.try_step(part, slot, size, self.height);
            if forward.is_lt() {
                step *= 1.5;
            } else {
                let backward = self.try_step(part, slot, -size, self.height);
                level_tries += usize::from(forward.is_eq() && backward.is_eq());
                if backward.is_ge() && (step.abs() <= least || level_tries == 2) {
                    return;
                }
                step *= if backward.is_lt() { -1.0 } else { 0.25 };
            }
            if self.height == GROUND {
                return;
            }
        }
    }

    /// Keeps the step if it leads below `bar`, and says how its height compares with that.
    pub fn try_step(&mut self, part: &impl Part, slot: usize, step: f64, bar: Height) -> Ordering {
        let (mut saved, slots) = ([0.0; 16], part.slots());
        let saved = &mut saved[..slots.len()];
        saved.copy_from_slice(&self.point[slots.clone()]);
        self.point[slot] += step;
        part.settle(self.point);
        let has_moved = self.point[slots.clone()] != *saved;
        let height = if has_moved { self.terrain.height(self.point) } else { bar };
        let order = height.partial_cmp(&bar).unwrap_or(Ordering::Greater);
        match order.is_lt() {
            true => self.height = height,
            false => self.point[slots].copy_from_slice(saved),
        }
        order
    }
}
