//! Interval arithmetic under WGSL's accuracy rules. A formula that runs on intervals gives its own
//! tolerance.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Real, Texel, WideTexel};

const SMALLEST_NORMAL: f64 = f32::MIN_POSITIVE as f64;

/// Every `f32` that a conforming WGSL implementation may compute, and the exact value too.
///
/// Each operation widens its result by the error that the WGSL specification allows it.
/// Subnormals may flush to zero. An overflow or an undefined operation may give any value, and
/// nothing but an unambiguous [`Real::select`] removes that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    low: f64,
    high: f64,
    /// The excluded open range between the two results of a `select` that could go either way.
    gap: Option<(f64, f64)>,
}

/// The outcome of comparing intervals: where they overlap, it may be both true and false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Maybe {
    may_be_true: bool,
    may_be_false: bool,
}

impl Interval {
    /// Any value at all.
    pub const UNBOUNDED: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, gap: None };

    /// The `f32` values from the one at or below `low` to the one at or above `high`.
    pub fn new(low: f64, high: f64) -> Self {
        let (low, high) = (round_down(low), -round_down(-high));
        if !(low.is_finite() && high.is_finite() && low <= high) {
            return Self::UNBOUNDED;
        }
        Self {
            low: if low > 0.0 && low < SMALLEST_NORMAL { 0.0 } else { low },
            high: if high < 0.0 && high > -SMALLEST_NORMAL { 0.0 } else { high },
            gap: None,
        }
    }

    /// The value itself if it is an `f32`, else its two neighbours.
    pub fn around(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The least value allowed.
    pub fn low(self) -> f64 {
        self.low
    }

    /// The greatest value allowed.
    pub fn high(self) -> f64 {
        self.high
    }

    /// Whether the interval has finite ends.
    pub fn is_bounded(self) -> bool {
        self.low.is_finite()
    }

    /// The allowed ranges as `(low, high)`: two if the last operation was a choice that could go
    /// either way, else one.
    pub fn sides(self) -> impl Iterator<Item = (f64, f64)> {
        let first = (self.low, self.gap.map_or(self.high, |gap| gap.0));
        std::iter::once(first).chain(self.gap.map(|gap| (gap.1, self.high)))
    }

    /// Whether `value` is allowed. NaN never is.
    pub fn contains(self, value: f64) -> bool {
        self.sides().any(|(low, high)| low <= value && value <= high)
    }

    fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The image under a monotonic function whose absolute error is `error(input, result)`.
    fn monotonic(self, function: fn(f64) -> f64, error: impl Fn(f64, f64) -> f64) -> Self {
        if !self.is_bounded() {
            return Self::UNBOUNDED;
        }
        let (a, b) = (function(self.low), function(self.high));
        if !(a.is_finite() && b.is_finite()) {
            return Self::UNBOUNDED;
        }
        let (error_a, error_b) = (error(self.low, a), error(self.high, b));
        Self::new((a - error_a).min(b - error_b), (a + error_a).max(b + error_b))
    }

    /// The image under a function whose extremes lie at the corners, with an error in ULP.
    fn corners(self, other: Self, function: fn(f64, f64) -> f64, ulps: f64) -> Self {
        if !(self.is_bounded() && other.is_bounded()) {
            return Self::UNBOUNDED;
        }
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for a in [self.low, self.high] {
            for b in [other.low, other.high] {
                let value = function(a, b);
                low = low.min(value - ulps * ulp(value));
                high = high.max(value + ulps * ulp(value));
            }
        }
        Self::new(low, high)
    }

    /// The hull of `cell` over every row in `self` and every column in `columns`.
    fn over_cells<const N: usize>(
        self,
        columns: Self,
        cell: impl Fn(f64, f64) -> [f64; N],
    ) -> [Self; N] {
        // Rounding leaves a choice of two neighbours; more means that the lookup may have wrapped.
        if !(self.high - self.low <= 2.0 && columns.high - columns.low <= 2.0) {
            return [Self::UNBOUNDED; N];
        }
        let integers = |of: Self| (of.low as i64..=of.high as i64).map(|integer| integer as f64);
        let cells =
            integers(self).flat_map(|row| integers(columns).map(move |column| (row, column)));
        cells
            .map(|(row, column)| cell(row, column).map(Self::around))
            .reduce(|a, b| std::array::from_fn(|part| a[part].hull(b[part])))
            .unwrap_or([Self::UNBOUNDED; N])
    }

    /// As [`Self::over_cells`], in a mip level. An uncertain level gives no bound.
    fn over_texels(
        self,
        columns: Self,
        [width, start]: [Self; 2],
        texel: impl Fn(f64, f64, [f64; 2]) -> [f64; 4],
    ) -> [Self; 4] {
        if start.low != start.high {
            return [Self::UNBOUNDED; 4];
        }
        self.over_cells(columns, |row, column| texel(row, column, [width.low, start.low]))
    }

    fn exponential(self, function: fn(f64) -> f64) -> Self {
        self.monotonic(function, |x, result| (3.0 + 2.0 * x.abs()) * ulp(result))
    }
}

fn round_down(value: f64) -> f64 {
    if value > f64::from(f32::MAX) {
        return f64::INFINITY;
    }
    let nearest = value as f32;
    f64::from(if f64::from(nearest) > value { nearest.next_down() } else { nearest })
}

/// The distance from `value` to the next `f32` away from zero.
fn ulp(value: f64) -> f64 {
    let below = round_down(value.abs()).min(f64::from(f32::MAX.next_down())) as f32;
    f64::from(below.next_up() - below)
}

/// A lower bound on `a + b`: an `f64` sum of two `f32` can itself round up (Knuth's two-sum).
fn sum_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    let lost = (a - (sum - b_part)) + (b - b_part);
    if lost < 0.0 { sum.next_down() } else { sum }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(sum_down(self.low, other.low), -sum_down(-self.high, -other.high))
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.corners(other, |a, b| a * b, 0.0)
    }
}

impl Div for Interval {
    type Output = Self;
    fn div(self, divisor: Self) -> Self {
        // WGSL bounds a quotient only for divisors from 2^-126 to 2^126.
        let (least, most) = (divisor.low.max(-divisor.high), divisor.high.max(-divisor.low));
        if least < SMALLEST_NORMAL || most > 1.0 / SMALLEST_NORMAL {
            return Self::UNBOUNDED;
        }
        self.corners(divisor, |a, b| a / b, 2.5)
    }
}

impl Real for Interval {
    type Mask = Maybe;

    fn lit(self, value: f64) -> Self {
        Self::around(value)
    }

    fn gt(self, other: Self) -> Maybe {
        Maybe { may_be_true: self.high > other.low, may_be_false: self.low <= other.high }
    }

    fn ge(self, other: Self) -> Maybe {
        Maybe { may_be_true: self.high >= other.low, may_be_false: self.low < other.high }
    }

    fn select(mask: Maybe, yes: Self, no: Self) -> Self {
        match (mask.may_be_true, mask.may_be_false) {
            (true, false) => yes,
            (false, true) => no,
            _ => {
                let gap = (yes.high.min(no.high), yes.low.max(no.low));
                Self { gap: (gap.0 < gap.1).then_some(gap), ..yes.hull(no) }
            }
        }
    }

    fn any(mask: Maybe) -> bool {
        mask.may_be_true
    }

    fn min(self, other: Self) -> Self {
        self.corners(other, f64::min, 0.0)
    }

    fn max(self, other: Self) -> Self {
        self.corners(other, f64::max, 0.0)
    }

    fn floor(self) -> Self {
        self.monotonic(f64::floor, |_, _| 0.0)
    }

    fn inverse_sqrt(self) -> Self {
        self.monotonic(|x| 1.0 / x.sqrt(), |_, result| 2.0 * ulp(result))
    }

    fn root(self) -> Self {
        // Evaluated as one monotonic function. As a product of two intervals it would be far too
        // wide at 0.
        let guarded = |x: f64| x.max(0.0) / x.max(crate::num::TINY).sqrt();
        self.monotonic(guarded, |_, result| 5.0 * ulp(result))
    }

    fn exp2(self) -> Self {
        self.exponential(f64::exp2)
    }

    fn exp(self) -> Self {
        self.exponential(f64::exp)
    }

    fn log2(self) -> Self {
        // The absolute bound holds for any part of the interval that reaches into [0.5, 2].
        let near_one = self.low <= 2.0 && self.high >= 0.5;
        let absolute = if near_one { 2f64.powi(-21) } else { 0.0 };
        self.monotonic(f64::log2, |_, result| absolute.max(3.0 * ulp(result)))
    }

    fn dot(a: [Self; 3], b: [Self; 3]) -> Self {
        let [x, y, z] = [a[0] * b[0], a[1] * b[1], a[2] * b[2]];
        (x + y + z).hull(y + z + x).hull(z + x + y)
    }

    fn fetch<const N: usize>(self, column: Self, width: u32, grid: &[f32]) -> [Self; N] {
        self.over_cells(column, |row, column| row.fetch(column, width, grid))
    }

    fn texel(self, column: Self, level: [Self; 2], texels: &[Texel]) -> [Self; 4] {
        self.over_texels(column, level, |row, column, level| row.texel(column, level, texels))
    }
    fn wide_texel(self, column: Self, level: [Self; 2], texels: &[WideTexel]) -> [Self; 4] {
        self.over_texels(column, level, |row, column, level| row.wide_texel(column, level, texels))
    }

    fn gather<const N: usize>(self, rows: &[[f32; N]]) -> [Self; N] {
        let row = |index: f64| (index as usize).min(rows.len() - 1);
        std::array::from_fn(|column| {
            rows[row(self.low)..=row(self.high)]
                .iter()
                .map(|row| Self::around(row[column].into()))
                .reduce(Self::hull)
                .unwrap_or(Self::UNBOUNDED)
        })
    }
}
