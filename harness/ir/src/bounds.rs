//! Interval arithmetic for a program's operations, with the errors that WGSL and Vulkan allow.
//!
//! The core's `Interval` bounds one `f32` result, and becomes unbounded at any fault. A proof
//! needs more: `f16` and integers too, a note of which operation may be at fault, and results
//! that keep their sign, so that the root of a quotient of two squares is seen to be defined.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};
use std::hash::{Hash, Hasher};

use crate::format::Format;
use crate::op::{IntegerOp, Op};

/// A closed range of values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Hash for Bounds {
    fn hash<H: Hasher>(&self, state: &mut H) {
        [self.low, self.high].map(f64::to_bits).hash(state);
    }
}

impl Bounds {
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// Every finite value of a format.
    pub fn whole(format: Format) -> Self {
        let (low, high) = format.limits();
        Self::new(low, high)
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The bounds of the absolute value.
    pub fn abs(self) -> Self {
        Self::new(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    /// The bounds of a value times itself, before rounding.
    pub fn squared(self) -> Self {
        self.abs().rising(|x| x * x)
    }

    fn negated(self) -> Self {
        Self::new(-self.high, -self.low)
    }

    fn rising(self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(function(self.low), function(self.high))
    }

    fn falling(self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(function(self.high), function(self.low))
    }

    fn corners(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let [a, b] = [function(self.low, other.low), function(self.low, other.high)];
        let [c, d] = [function(self.high, other.low), function(self.high, other.high)];
        Self::new(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }

    fn plus(self, other: Self) -> Self {
        Self::new(sum_down(self.low, other.low), -sum_down(-self.high, -other.high))
    }

    /// Widened by an absolute error.
    fn padded(self, error: f64) -> Self {
        Self::new(self.low - error, self.high + error)
    }

    /// Widened by an error in ULP, which does not change a sign.
    pub(crate) fn within_ulps(self, format: Format, ulps: f64) -> Self {
        let down = |x: f64| match x - ulps * format.epsilon() * x.abs().max(format.least_normal()) {
            moved if x >= 0.0 => moved.max(0.0),
            moved => moved,
        };
        Self::new(down(self.low), -down(-self.high))
    }

    /// Rounded outward, with subnormals possibly flushed. `None` if it may overflow.
    pub(crate) fn rounded(self, format: Format) -> Option<Self> {
        let (least, most) = format.limits();
        if !(least <= self.low && self.high <= most) {
            return None;
        }
        if !format.is_float() {
            return Some(self);
        }
        let normal = format.least_normal();
        let down = |x: f64| if x > 0.0 && x < normal { 0.0 } else { format.round_down(x) };
        Some(Self::new(down(self.low), -down(-self.high)))
    }

    fn truth(may_be_false: bool, may_be_true: bool) -> Self {
        Self::new((!may_be_false).into(), may_be_true.into())
    }
}

/// A lower bound on `a + b`: an `f64` sum of two `f32` can itself round up (Knuth's two-sum).
fn sum_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let from_b = sum - a;
    if (a - (sum - from_b)) + (b - from_b) < 0.0 { sum.next_down() } else { sum }
}

/// Every result that `op` may have, or `None` if it may be undefined or overflow.
pub fn bound(op: Op, format: Format, [a, b, c]: [Bounds; 3]) -> Option<Bounds> {
    let exact = |x| op.apply(format, [x, 0.0, 0.0]);
    let bounds = match op {
        Op::Constant | Op::Input | Op::Unset => return None,
        Op::Add => a.plus(b),
        Op::Sub => a.plus(b.negated()),
        Op::Mul => a.corners(b, |a, b| a * b),
        Op::Div => quotient(format, a, b)?,
        Op::Unit => {
            // With a normal squared length, no component is longer than the vector but by rounding.
            let limit = 1.0 + 12.0 * format.epsilon();
            let ratio = quotient(format, a, b)?;
            (b.low * b.low >= format.least_normal()).then_some(())?;
            ratio.rising(|x| x.clamp(-limit, limit))
        }
        Op::Rem => {
            // As `a - b * trunc(a / b)`, in which the quotient may round across an integer.
            quotient(format, a, b)?.rounded(format)?;
            let (size, error) = (b.abs().high, 6.0 * format.epsilon() * a.abs().high);
            Bounds::new(if a.low < 0.0 { -size } else { 0.0 }, size).padded(error)
        }
        Op::Neg => a.negated(),
        Op::Abs => a.abs(),
        Op::Min | Op::And => Bounds::new(a.low.min(b.low), a.high.min(b.high)),
        Op::Max | Op::Or => Bounds::new(a.low.max(b.low), a.high.max(b.high)),
        Op::Sign | Op::Floor | Op::Trunc | Op::Convert => a.rising(exact),
        // GLSL's `round` may take a half either way.
        Op::Round => Bounds::new((a.low - 0.5).ceil(), (a.high + 0.5).floor()),
        Op::Fract if a.low.floor() == a.high.floor() => a.plus(Bounds::point(-a.low.floor())),
        Op::Fract | Op::IsFaulty | Op::IsNan | Op::IsInfinite => Bounds::new(0.0, 1.0),
        Op::Less => Bounds::truth(a.high >= b.low, a.low < b.high),
        Op::LessEqual => Bounds::truth(a.high > b.low, a.low <= b.high),
        Op::Equal => Bounds::truth(a.hull(b).width() > 0.0, !a.intersection(b).is_empty()),
        Op::Not => a.falling(exact),
        Op::Select if a.low == 1.0 => return Some(b),
        Op::Select if a.high == 0.0 => return Some(c),
        Op::Select => return Some(b.hull(c)),
        Op::After => return Some(a),
        Op::Require(rule) => return rule.holds(b.high, c.low).then_some(a),
        Op::Integer(IntegerOp::FromBits) if may_be_special(a, 0x7f80_0000) => return None,
        Op::Integer(IntegerOp::FromHalfBits) if may_be_special(a, 0x7c00) => return None,
        Op::Integer(op) => return Some(integer(op, format, a, b)),
        _ => transcendental(op, format, a, b)?,
    };
    bounds.rounded(format)
}

/// Whether these bits may be those of an infinity or a NaN, which have all the bits of `exponent`.
fn may_be_special(bits: Bounds, exponent: u32) -> bool {
    match bits.width() == 0.0 {
        true => bits.low as i64 as u32 & exponent == exponent,
        false => bits.low < 0.0 || bits.high >= exponent.into(),
    }
}

fn quotient(format: Format, a: Bounds, b: Bounds) -> Option<Bounds> {
    let (size, normal) = (b.abs(), format.least_normal());
    let ratio =
        (size.low >= normal).then(|| a.corners(b, |a, b| a / b).within_ulps(format, 2.5))?;
    // A GPU multiplies by the reciprocal, which for a huge divisor is subnormal.
    Some(match size.high > 1.0 / normal {
        true => ratio.within_ulps(format, 8.0).hull(Bounds::point(0.0)),
        false => ratio,
    })
}

fn transcendental(op: Op, format: Format, a: Bounds, b: Bounds) -> Option<Bounds> {
    let exact = |x| op.apply(format, [x, 0.0, 0.0]);
    let (is_half, normal) = (format.is_half(), format.least_normal());
    let angle_ulps = if is_half { 5.0 } else { 4096.0 };
    let arc_error = if is_half { 3.91e-3 } else { 6.81e-5 };
    // The hyperbolic functions inherit the errors of sums of exponentials and logarithms.
    let inherited = |bounds: Bounds| {
        let ulps = 16.0 + 4.0 * bounds.abs().high.max(1.0).ln();
        bounds.within_ulps(format, ulps).padded(32.0 * format.epsilon())
    };
    let squarable = a.squared().high < format.limits().1;
    Some(match op {
        Op::Sqrt if a.low >= 0.0 => a.rising(exact).within_ulps(format, 4.5),
        Op::InverseSqrt if a.low >= normal => a.falling(exact).within_ulps(format, 2.0),
        Op::Exp | Op::Exp2 => exponential(format, a, exact),
        Op::Log if a.low >= normal => logarithm(format, a, f64::ln),
        Op::Log2 if a.low >= normal => logarithm(format, a, f64::log2),
        Op::Pow if a.low >= normal || (a.low >= 0.0 && b.low > 0.0) => {
            let base = a.rising(|x| x.max(f64::MIN_POSITIVE));
            let exponent = logarithm(format, base, f64::log2).corners(b, |a, b| a * b);
            let power = exponential(format, exponent.within_ulps(format, 1.0), f64::exp2);
            if a.low < normal { Bounds::new(0.0, power.high) } else { power }
        }
        Op::Sin => sine(format, a, 0.0),
        Op::Cos => sine(format, a, FRAC_PI_2),
        Op::Tan => quotient(format, sine(format, a, 0.0), sine(format, a, FRAC_PI_2))?,
        Op::Asin if a.abs().high <= 1.0 => {
            a.rising(exact).within_ulps(format, angle_ulps).padded(arc_error)
        }
        Op::Acos if a.abs().high <= 1.0 => {
            a.falling(exact).within_ulps(format, angle_ulps).padded(arc_error)
        }
        Op::Atan => a.rising(exact).within_ulps(format, angle_ulps),
        Op::Atan2 if b.low >= normal || a.abs().low >= normal => {
            a.corners(b, f64::atan2).within_ulps(format, angle_ulps)
        }
        Op::Atan2 if b.high <= -normal => Bounds::new(-PI, PI).within_ulps(format, angle_ulps),
        Op::Sinh | Op::Cosh | Op::Tanh if a.abs().high + LN_2 < format.limits().1.ln() => {
            inherited(if op == Op::Cosh { a.abs() } else { a }.rising(exact))
        }
        Op::Asinh if squarable => inherited(a.rising(exact)),
        Op::Acosh if a.low >= 1.0 && squarable => {
            inherited(a.rising(exact)).padded(2.0 * format.epsilon().sqrt())
        }
        Op::Atanh if a.abs().high < 1.0 => inherited(a.rising(exact)),
        _ => return None,
    })
}

fn exponential(format: Format, a: Bounds, function: impl Fn(f64) -> f64) -> Bounds {
    // Far beyond where every format has overflowed or reached 0, and finite in `f64`.
    let at = |x: f64| {
        let x = x.clamp(-200.0, 200.0);
        Bounds::point(function(x)).within_ulps(format, 3.0 + 2.0 * x.abs())
    };
    Bounds::new(at(a.low).low, at(a.high).high)
}

fn logarithm(format: Format, a: Bounds, function: fn(f64) -> f64) -> Bounds {
    let absolute = if format.is_half() { 2f64.powi(-7) } else { 2f64.powi(-21) };
    let near_one = a.low <= 2.0 && a.high >= 0.5;
    a.rising(function).within_ulps(format, 3.0).padded(if near_one { absolute } else { 0.0 })
}

/// Bounds `sin(a + phase)`. Outside -π to π no accuracy is promised, and only the range is kept.
fn sine(format: Format, a: Bounds, phase: f64) -> Bounds {
    let error = if format.is_half() { 2f64.powi(-7) } else { 2f64.powi(-11) };
    if a.abs().high > format.round_up(PI) {
        return Bounds::new(-1.0, 1.0).padded(error);
    }
    let angle = a.rising(|x| x + phase);
    let reaches = |peak: f64| angle.contains(peak) || angle.contains(peak + TAU);
    let ends = Bounds::point(angle.low.sin()).hull(Bounds::point(angle.high.sin()));
    let low = if reaches(-FRAC_PI_2) { -1.0 } else { ends.low };
    Bounds::new(low, if reaches(FRAC_PI_2) { 1.0 } else { ends.high }).padded(error)
}

fn integer(op: IntegerOp, format: Format, a: Bounds, b: Bounds) -> Bounds {
    let whole = Bounds::whole(format);
    let exact = |a, b| Op::Integer(op).apply(format, [a, b, 0.0]);
    let bounds = match op {
        // The bounds of 0 do not tell its sign, which its bits do.
        IntegerOp::ToBits | IntegerOp::ToHalfBits => whole,
        _ if a.width() == 0.0 && b.width() == 0.0 => Bounds::point(exact(a.low, b.low)),
        IntegerOp::Add => a.plus(b),
        IntegerOp::Sub => a.plus(b.negated()),
        IntegerOp::Mul => a.corners(b, |a, b| a * b),
        IntegerOp::Div if b.low > 0.0 => a.corners(b, exact),
        IntegerOp::Rem if a.low >= 0.0 => Bounds::new(0.0, a.high.min(b.abs().high - 1.0).max(0.0)),
        IntegerOp::Rem => {
            let size = (b.abs().high - 1.0).max(0.0);
            Bounds::new(a.low.max(-size), a.high.min(size).max(0.0))
        }
        IntegerOp::And if a.low >= 0.0 && b.low >= 0.0 => Bounds::new(0.0, a.high.min(b.high)),
        IntegerOp::And if b.low >= 0.0 => Bounds::new(0.0, b.high),
        IntegerOp::ShiftRight if b.low >= 0.0 && b.high < 32.0 => a.corners(b, exact),
        IntegerOp::ShiftLeft if b.low >= 0.0 && b.high < 32.0 => a.corners(b, |a, b| a * b.exp2()),
        IntegerOp::CountOnes | IntegerOp::LeadingZeros => Bounds::new(0.0, 32.0),
        IntegerOp::FromHalfBits => Bounds::whole(Format::F16),
        _ => whole,
    };
    bounds.rounded(format).unwrap_or(whole)
}
