//! How two functions differ on one input, and whether rounding accounts for it.
//!
//! All allowance comes from the old function: from how far an ULP in each of its inputs and operations
//! can move it. So a new form earns nothing by being unstable.

use lightlab_ir::{Arithmetic, Bounds, Enclosure, Format, NodeId, Trace};

use super::joint::Joint;
use super::reads::Reads;
use super::rounding::Rounding;
use crate::domain::Domain;
use crate::domain::defaults::Shape;
use crate::tolerance::MARGIN;

/// How many times the old function's allowance the new one may lose by its own rounding.
const INSTABILITY: f64 = 8.0;

/// A loss below this part of a value, or of 1, is never put down to instability.
const SLIGHT: f64 = 1e-5;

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

/// What else was seen on an input.
#[derive(Clone, Copy, Debug, Default)]
pub struct Remarks {
    /// The pair of outputs that shows the difference best.
    pub pair: usize,
    /// Only one of them discards, or writes.
    pub is_decision: bool,
    /// They agree but for the new one's own rounding.
    pub is_unstable: bool,
    /// The old function is undefined in a result that the new one has.
    pub is_old_undefined: bool,
    /// A visible gap, with no rounding at all, that the old function's instability has excused.
    pub excused: Option<f64>,
}

pub struct Comparer<'a> {
    joint: &'a Joint,
    /// For each slot, its relative error: a unit vector is of length 1 only to its rounding.
    slots: Vec<f64>,
    /// The precision of the old function, which is all the rounding that the new one is allowed.
    coarsest: Format,
    /// The greatest value that the old function has given, up to 1.
    scale: f64,
    /// Whether a loss by the new function's own rounding is a difference.
    pub minds_instability: bool,
    /// A real difference of this size is known, so a lesser gap is not worth telling from rounding.
    pub known: f64,
    /// The last input, with its reads made consistent.
    pub point: Vec<f64>,
    pub remarks: Remarks,
    pub reads: Reads<'a>,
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
        let (point, remarks, strict, exact, rounding) = Default::default();
        let reads = Reads::new(joint);
        Self {
            joint,
            slots,
            coarsest,
            scale: 0.0,
            minds_instability: true,
            known: 0.0,
            point,
            remarks,
            reads,
            strict,
            exact,
            rounding,
        }
    }

    /// What the two gave on the last input, in the aspect that shows their difference best.
    pub fn results(&self) -> [Vec<f64>; 2] {
        let (aspects, pair) = (&self.joint.aspects, self.remarks.pair);
        let is_alike =
            |&at: &usize| at == pair || aspects[at] == aspects[pair] && !aspects[at].is_decision;
        let start = (0..pair).rev().take_while(is_alike).last().unwrap_or(pair);
        let shown = || (start..aspects.len()).take_while(is_alike);
        self.joint.sides().map(|side| shown().map(|at| self.strict.value(side[at])).collect())
    }

    /// In words, what differed on the last input.
    pub fn aspect(&self) -> Option<String> {
        let (old, new) = self.joint.pairs().nth(self.remarks.pair)?;
        let what = &self.joint.aspects[self.remarks.pair].what;
        Some(match self.reads.difference(&self.strict, [old, new]) {
            _ if self.remarks.is_unstable => {
                format!("{what}, whose digits the new one loses to rounding")
            }
            Some(cause) => format!("{what}, through {cause}"),
            None => what.clone(),
        })
    }

    pub fn at(&mut self, point: &[f64]) -> Difference {
        self.run(point, false);
        match self.judge() {
            // Two coordinates may be apart by no more than their rounding, which is now known.
            Difference::Real(_) if self.reads.are_linked() && !self.joint.lowers_precision => {
                self.run(point, true);
                self.judge()
            }
            difference => difference,
        }
    }

    fn run(&mut self, point: &[f64], knows_rounding: bool) {
        let program = &self.joint.program;
        point.clone_into(&mut self.point);
        if self.reads.are_linked() {
            let error = |id| if knows_rounding { self.rounding.error(id) } else { 0.0 };
            self.reads.reconcile(&mut self.exact, &mut self.point, error);
        }
        self.strict.run(program, &self.point, Arithmetic::Strict);
        if !self.reads.are_linked() || self.joint.lowers_precision {
            self.exact.run(program, &self.point, Arithmetic::Exact);
        }
    }

    fn is_sound(&self, id: NodeId) -> bool {
        !(self.strict.value(id) + self.exact.value(id)).is_nan()
    }

    fn judge(&mut self) -> Difference {
        let joint = self.joint;
        self.remarks = Remarks::default();
        if !joint.admits(&self.point) || !self.strict.is_finished(&joint.program) {
            return Difference::Void;
        }
        let (mut error, mut undefined, mut has_gap) = (None, None, false);
        let mut may_be_decision = false;
        for (at, (old, new)) in joint.pairs().enumerate() {
            match (self.is_sound(old), self.strict.value(new).is_nan()) {
                (false, false) if self.is_sound(new) => {
                    (self.remarks.is_old_undefined, self.remarks.pair) = (true, at)
                }
                (false, _) => {}
                (true, true) => undefined = Some(at),
                (true, false) => {
                    let gap = (self.strict.value(old) - self.strict.value(new)).abs();
                    if error.is_none_or(|most| gap > most) {
                        self.remarks.pair =
                            if self.remarks.is_old_undefined { self.remarks.pair } else { at };
                        error = Some(gap);
                    }
                    self.scale = self.scale.max(self.exact.value(old).abs()).min(1.0);
                    may_be_decision |= gap > 0.0 && joint.aspects[at].is_decision;
                    has_gap |=
                        gap > 0.0 && self.gaps(old, new).iter().any(|&gap| gap > self.least());
                }
            }
        }
        if let Some(at) = undefined {
            self.remarks.pair = at;
            return if self.is_real_fault() { Difference::Undefined } else { Difference::Void };
        }
        match (error, has_gap) {
            (None, _) => Difference::Void,
            (Some(error), false) if self.reads.drift > 0.0 => {
                Difference::Real(error.max(self.reads.drift))
            }
            (Some(error), false) => Difference::Rounding(error),
            (Some(error), true) if error.max(self.reads.drift) < self.known && !may_be_decision => {
                Difference::Rounding(error)
            }
            (Some(error), true) => self.weigh(error.max(self.reads.drift)),
        }
    }

    /// Below this a difference is lost in the rounding of the function's usual values.
    fn least(&self) -> f64 {
        f64::from(f32::EPSILON) / 2.0 * self.scale
    }

    /// How far the new output is from the old: with no rounding, and with its own. What `f16` loses is
    /// the difference that was asked about.
    fn gaps(&self, old: NodeId, new: NodeId) -> [f64; 2] {
        let [exact, rounded] =
            [&self.exact, &self.strict].map(|run| (self.exact.value(old) - run.value(new)).abs());
        let slight = if self.joint.program.node(old).format.is_float() { SLIGHT } else { 0.0 };
        match self.joint.lowers_precision {
            _ if old == new => [0.0; 2],
            true => [rounded, 0.0],
            false
                if self.minds_instability
                    && rounded > slight * self.exact.value(old).abs().max(self.scale) =>
            {
                [exact, rounded / INSTABILITY]
            }
            false => [exact, 0.0],
        }
    }

    fn allowed(&self, old: NodeId) -> f64 {
        self.least().max(MARGIN * self.rounding.error(old))
    }

    /// Whether the gaps are more than rounding.
    fn weigh(&mut self, error: f64) -> Difference {
        let joint = self.joint;
        self.rounding.bound_generously(&joint.program, &self.exact, &self.slots, self.coarsest);
        let sound = joint.pairs().enumerate().filter(|&(_, (old, _))| self.is_sound(old));
        let gaps = sound.map(|(at, (old, new))| (at, old, self.gaps(old, new)));
        let visible = |old: NodeId| self.exact.value(old).abs().max(1.0) / 255.0;
        let excused = gaps.clone().any(|(_, old, [gap, _])| gap > visible(old)).then_some(error);
        let real = gaps.filter(|&(_, old, gaps)| gaps.iter().any(|&gap| gap > self.allowed(old)));
        let rank = |&(at, _, [gap, loss]): &(usize, NodeId, [f64; 2])| {
            (joint.aspects[at].is_decision, gap.max(loss))
        };
        let Some((pair, old, [gap, _])) =
            real.max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
        else {
            self.remarks.excused = excused;
            return Difference::Rounding(error);
        };
        let is_unstable = gap.is_nan() || gap <= self.allowed(old);
        if self.is_moved_step(is_unstable) {
            self.remarks.excused = excused;
            return Difference::Void;
        }
        self.remarks = Remarks {
            pair,
            is_decision: joint.aspects[pair].is_decision,
            is_unstable,
            ..self.remarks
        };
        Difference::Real(error)
    }

    fn is_real_fault(&mut self) -> bool {
        let (program, pairs) = (&self.joint.program, self.joint.pairs());
        let own: Vec<_> =
            pairs.filter(|&(old, _)| self.is_sound(old)).map(|(_, new)| new).collect();
        let faults = self.exact.faults_in(program, &own);
        if faults.is_empty() {
            // Only rounding has done it, unless a value has grown too large for its format.
            let overflows = |&id: &NodeId| {
                self.exact.value(id).abs() > 1.01 * program.node(id).format.limits().1
                    && program.node(id).format.is_half()
            };
            return self.joint.lowers_precision
                || self.strict.faults_in(program, &own).iter().any(overflows);
        }
        // A cosine is past 1 only by rounding.
        let is_past_one = |x: &f64| x.abs() > 1.0 && x.abs() < 1.0 + 8.0 * self.coarsest.epsilon();
        let slots: Vec<_> = (self.slots.iter().zip(&self.point))
            .map(|(&error, x)| if is_past_one(x) { 2.0 * self.coarsest.epsilon() } else { error })
            .collect();
        self.rounding.bound(program, &self.exact, &slots, self.coarsest);
        !faults.iter().all(|&fault| self.rounding.explains(program, &self.exact, fault))
    }

    /// Whether the old function takes the new one's value within a few ULP of the input, and the reverse:
    /// both have the same step, and rounding has put it in slightly different places.
    fn is_moved_step(&self, is_unstable: bool) -> bool {
        let (program, mut tight) = (&self.joint.program, Rounding::default());
        if !self.rounding.is_near_a_step {
            return false;
        }
        // A step that exact values meet has not been moved by anything.
        tight.bound(program, &self.exact, &self.slots, self.coarsest);
        let near = program.inputs.iter().flat_map(|input| {
            let ulps = if input.format.is_float() { 2.0 * MARGIN } else { 0.0 };
            let margin = move |x| ulps * self.coarsest.ulp(x);
            self.point[input.slots.clone()]
                .iter()
                .map(move |&x| Bounds::new(x - margin(x), x + margin(x)))
        });
        let mut enclosure = Enclosure::default();
        enclosure.run(program, &near.collect::<Vec<_>>(), &[]);
        let run = if is_unstable { &self.strict } else { &self.exact };
        let is_alike = |(old, new): (NodeId, NodeId)| {
            let takes = |id: NodeId, value: f64| {
                let (Bounds { low, high }, error) =
                    (enclosure.bounds(id), INSTABILITY * self.allowed(old));
                Bounds::new(low - error, high + error).contains(value)
            };
            !self.is_sound(old) || takes(old, run.value(new)) && takes(new, self.exact.value(old))
        };
        tight.is_near_a_step && self.joint.pairs().all(is_alike)
    }

    /// Whether, on the last input, both are undefined in a result, and most hardware gives them different
    /// values for it.
    pub fn differ_where_undefined(&self) -> bool {
        let mut undefined = self
            .joint
            .pairs()
            .filter(|&(old, new)| old != new && !self.is_sound(old) && !self.is_sound(new))
            .peekable();
        let mut lenient = Trace::default();
        if undefined.peek().is_some() {
            lenient.run_leniently(&self.joint.program, &self.point);
        }
        undefined.map(|pair| <[_; 2]>::from(pair).map(|id| lenient.value(id))).any(|[old, new]| {
            old.is_finite() != new.is_finite()
                || (old - new).abs()
                    > (16.0 * self.coarsest.epsilon()).max(1e-4) * old.abs().max(1.0)
        })
    }
}
