//! What a formula may return for one input, found by running it on intervals.

use lighting_core::num::Interval;
use lightlab_common::bounds::TOO_WIDE;

use crate::known::Known;

/// How many times wider than derived a user's function may be, for being written another way.
pub const MARGIN: f64 = 4.0;

/// The finest tolerance derived for a user's function: 4 ULP of a full-scale value. Another form,
/// such as `1 − t`, is exact to that and not to the last digits of a tiny result.
const FULL_SCALE_ERROR: f64 = 4.0 * f32::EPSILON as f64;

/// An input that is known to one rounding.
pub(crate) fn rounded(input: f64) -> Interval {
    let uncertainty = f64::from(f32::EPSILON) / 4.0 * input.abs();
    Interval::new(input - uncertainty, input + uncertainty)
}

/// An allowed range, and the value in it that errors are measured from.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub low: f64,
    pub centre: f64,
    pub high: f64,
}

impl Side {
    pub(crate) fn radius(self) -> f64 {
        (self.high - self.centre).max(self.centre - self.low)
    }

    /// Moves both ends to this distance from the centre.
    pub(crate) fn set_radius(&mut self, radius: f64) {
        (self.low, self.high) = (self.centre - radius, self.centre + radius);
    }

    /// At most 1 inside the range, and more outside it.
    fn used(self, value: f64) -> f64 {
        let error = (value - self.centre).abs();
        match value {
            _ if value > self.high => error / (self.high - self.centre),
            _ if value < self.low => error / (self.centre - self.low),
            // Flushing a subnormal would otherwise be the worst case of every exponential.
            _ if error <= f32::MIN_POSITIVE.into() => 0.0,
            _ => error / self.radius(),
        }
    }
}

/// The values allowed for one component of a result.
#[derive(Clone, Debug)]
pub struct Allowed {
    pub exact: f64,
    /// Two ranges where the input lies on a discontinuity, else one.
    pub sides: Vec<Side>,
}

/// How one result compares with what is allowed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Judgement {
    /// The distance from the exact value: absolute, or relative where that exceeds 1.
    pub error: f64,
    /// The distance over the distance allowed: above 1 is a failure, and NaN gets infinity.
    pub used: f64,
}

impl Judgement {
    const REFUSED: Self = Self { error: f64::INFINITY, used: f64::INFINITY };

    pub fn passes(self) -> bool {
        self.used <= 1.0
    }

    pub fn worst(self, other: Self) -> Self {
        Self { error: self.error.max(other.error), used: self.used.max(other.used) }
    }
}

impl Allowed {
    fn new(exact: f64, interval: Interval) -> Self {
        let side = |(low, high): (f64, f64)| {
            let centre = if (low..=high).contains(&exact) { exact } else { (low + high) / 2.0 };
            Side { low, centre, high }
        };
        Self { exact, sides: interval.sides().map(side).collect() }
    }

    pub(crate) fn radius(&self) -> f64 {
        self.sides.iter().map(|side| side.radius()).fold(0.0, f64::max)
    }

    pub(crate) fn judge(&self, value: f64) -> Judgement {
        let against = |side: &Side| Judgement {
            error: (value - side.centre).abs() / side.centre.abs().max(1.0),
            used: side.used(value),
        };
        let sides = self.sides.iter().filter(|_| value.is_finite()).map(against);
        sides.min_by(|a, b| a.used.total_cmp(&b.used)).unwrap_or(Judgement::REFUSED)
    }
}

/// The values allowed for each component of a result.
#[derive(Clone, Debug)]
pub struct Tolerance(pub Vec<Allowed>);

impl Tolerance {
    /// Exactly what WGSL allows the formula as lightlab writes it.
    pub fn derived(formula: impl Into<Known>, input: &[f32]) -> Self {
        let formula = formula.into();
        Self::from_intervals(formula, input, formula.bounds(input, Interval::around))
    }

    /// What the formula is allowed in any algebraic form: [`MARGIN`] times the derived tolerance.
    ///
    /// With `rounded_inputs`, each input counts as known to one rounding. That is what regrouping
    /// costs, as when `(c − a) / w` becomes `c·scale + offset`.
    pub fn for_any_form(formula: impl Into<Known>, input: &[f32], rounded_inputs: bool) -> Self {
        let formula = formula.into();
        let bounds = formula.bounds(input, if rounded_inputs { rounded } else { Interval::around });
        let mut tolerance = Self::from_intervals(formula, input, bounds);
        let finest = if formula.spec().has_full_scale { FULL_SCALE_ERROR } else { 0.0 };
        for side in tolerance.0.iter_mut().flat_map(|allowed| &mut allowed.sides) {
            side.set_radius(MARGIN * side.radius().max(finest));
        }
        tolerance
    }

    /// For each component, [`MARGIN`] times the error of the textbook form, if that is another.
    pub(crate) fn of_textbook_form(formula: Known, input: &[f32]) -> Option<Vec<f64>> {
        let results =
            formula.textbook_bounds(input, rounded)?.into_iter().zip(formula.exact(input));
        // From the exact value, which a vector that is not quite of length 1 can put outside the bounds.
        let error =
            |(bounds, exact): (Interval, f64)| (bounds.high() - exact).max(exact - bounds.low());
        Some(results.map(|result| MARGIN * error(result)).collect())
    }

    fn from_intervals(formula: Known, input: &[f32], bounds: [Interval; 4]) -> Self {
        let results = formula.exact(input).into_iter().zip(bounds).take(formula.result().width());
        Self(results.map(|(exact, interval)| Allowed::new(exact, interval)).collect())
    }

    /// The worst of the components.
    pub fn judge(&self, result: [f32; 4]) -> Judgement {
        self.0
            .iter()
            .zip(result)
            .map(|(allowed, value)| allowed.judge(value.into()))
            .fold(Judgement::default(), Judgement::worst)
    }

    /// The furthest that a result may lie from the exact value.
    pub fn radius(&self) -> f64 {
        self.0.iter().map(Allowed::radius).fold(0.0, f64::max)
    }

    pub fn is_too_wide(&self) -> bool {
        self.0.iter().any(|allowed| {
            allowed
                .sides
                .iter()
                .any(|side| side.high - side.low > TOO_WIDE * allowed.exact.abs().max(1.0))
        })
    }
}
