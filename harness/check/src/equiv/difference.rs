//! How two functions differ on one input, and whether rounding accounts for it.

use lightlab_ir::{Arithmetic, Bounds, Enclosure, Format, NodeId, Trace};

use super::joint::Joint;
use super::rounding::Rounding;
use crate::domain::Domain;
use crate::domain::defaults::Shape;
use crate::tolerance::MARGIN;

/// From least to most. Two of a kind compare by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Difference {
    /// The input is out of range, the old function has no value here, or the new one is at fault only by rounding.
    Void,
    /// The absolute error, which rounding accounts for.
    Rounding(f64),
    /// The old function has a value, and the new one is undefined or overflows.
    Undefined,
    /// The absolute error, which is more than rounding.
    Real(f64),
}

impl Difference {
    pub fn error(self) -> f64 {
        match self {
            Self::Rounding(error) | Self::Real(error) => error,
            Self::Void | Self::Undefined => 0.0,
        }
    }
}

pub struct Comparer<'a> {
    joint: &'a Joint,
    /// For each slot, its relative error: a unit vector is of length 1 only to its rounding.
    slots: Vec<f64>,
    /// The precision of the old function, which is all the rounding that the new one is allowed.
    coarsest: Format,
    /// The greatest value that the old function has given, up to 1.
    scale: f64,
    strict: Trace,
    exact: Trace,
    rounding: Rounding,
}

impl<'a> Comparer<'a> {
    pub fn new(joint: &'a Joint, domain: &Domain) -> Self {
        let mut slots = vec![0.0; joint.program.slot_count()];
        for variable in domain.variables.iter().filter(|of| of.shape == Shape::Unit) {
            slots[variable.unit_slots()].fill(2.0 * variable.format.epsilon());
        }
        let is_half = joint.program.has_half() && !joint.lowers_precision;
        let coarsest = if is_half { Format::F16 } else { Format::F32 };
        let (strict, exact, rounding) = Default::default();
        Self { joint, slots, coarsest, scale: 0.0, strict, exact, rounding }
    }

    /// The old function's results and the new one's, on the last input.
    pub fn results(&self) -> [Vec<f64>; 2] {
        self.joint.sides().map(|side| side.iter().map(|&id| self.strict.value(id)).collect())
    }

    pub fn at(&mut self, point: &[f64]) -> Difference {
        let (program, [old, new]) = (&self.joint.program, self.joint.sides());
        if !self.joint.admits(point) {
            return Difference::Void;
        }
        self.strict.run(program, point, Arithmetic::Strict);
        self.exact.run(program, point, Arithmetic::Exact);
        let is_faulty =
            |trace: &Trace, side: &[NodeId]| side.iter().any(|&id| trace.value(id).is_nan());
        if !self.strict.is_finished(program)
            || is_faulty(&self.strict, old)
            || is_faulty(&self.exact, old)
        {
            return Difference::Void;
        }
        if is_faulty(&self.strict, new) {
            return if self.is_real_fault(point) {
                Difference::Undefined
            } else {
                Difference::Void
            };
        }
        self.scale =
            old.iter().fold(self.scale, |most, &id| self.exact.value(id).abs().max(most)).min(1.0);
        let pairs = || old.iter().copied().zip(new.iter().copied());
        let error = pairs()
            .map(|(a, b)| (self.strict.value(a) - self.strict.value(b)).abs())
            .fold(0.0, f64::max);
        // What f16 loses is the difference that was asked about.
        let theirs = if self.joint.lowers_precision { &self.strict } else { &self.exact };
        let gap = |a, b| (self.exact.value(a) - theirs.value(b)).abs();
        // Below this a difference is lost in the rounding of the function's usual values.
        let least = f64::from(f32::EPSILON) / 2.0 * self.scale;
        if error == 0.0 || !pairs().any(|(a, b)| gap(a, b) > least) {
            return Difference::Rounding(error);
        }
        self.rounding.bound(program, &self.exact, &self.slots, self.coarsest);
        let allowed = |a, b| least.max(MARGIN * (self.rounding.error(a) + self.rounding.error(b)));
        match pairs().any(|(a, b)| gap(a, b) > allowed(a, b)) {
            false => Difference::Rounding(error),
            true if self.rounding.is_near_a_step && self.is_moved_step(point) => Difference::Void,
            true => Difference::Real(error),
        }
    }

    fn is_real_fault(&mut self, point: &[f64]) -> bool {
        let program = &self.joint.program;
        let faults = self.exact.faults(program);
        if faults.is_empty() {
            return self.joint.lowers_precision;
        }
        // A cosine is past 1 only by rounding.
        let is_past_one = |x: &f64| x.abs() > 1.0 && x.abs() < 1.0 + 8.0 * self.coarsest.epsilon();
        let slots: Vec<_> = (self.slots.iter().zip(point))
            .map(|(&error, x)| if is_past_one(x) { 2.0 * self.coarsest.epsilon() } else { error })
            .collect();
        self.rounding.bound(program, &self.exact, &slots, self.coarsest);
        !faults.iter().all(|&fault| self.rounding.explains(program, &self.exact, fault))
    }

    /// Whether each function takes the other's value within a few ULP of `point`: both have the same
    /// step, and rounding has put it in slightly different places.
    fn is_moved_step(&self, point: &[f64]) -> bool {
        let inputs = self.joint.program.inputs.iter();
        let near = inputs.flat_map(|input| {
            let ulps = if input.format.is_float() { 2.0 * MARGIN } else { 0.0 };
            let margin = move |x| ulps * self.coarsest.ulp(x);
            point[input.slots.clone()]
                .iter()
                .map(move |&x| Bounds::new(x - margin(x), x + margin(x)))
        });
        let (mut enclosure, [old, new]) = (Enclosure::default(), self.joint.sides());
        enclosure.run(&self.joint.program, &near.collect::<Vec<_>>(), &[]);
        let takes = |a: NodeId, b: NodeId| {
            let (Bounds { low, high }, error) =
                (enclosure.bounds(a), MARGIN * self.rounding.error(b));
            Bounds::new(low - error, high + error).contains(self.exact.value(b))
        };
        old.iter().zip(new).all(|(&a, &b)| takes(a, b) && takes(b, a))
    }
}
