//! Intervals hold every value that a run can give.

use fastrand::Rng;
use lighting_core::num::{Interval, Real};
use lightlab_ir::{Bounds, Format, IntegerOp, Op, Rule, bound};

/// A range of any scale, which often ends on a value where some operation changes.
fn random_bounds(rng: &mut Rng, format: Format) -> Bounds {
    let scale = [1e-30, 1e-5, 0.01, 1.0, 1.0, 1.0, 4.0, 40.0, 300.0, 1e9, 1e30][rng.usize(..11)];
    let (least, most) = format.limits();
    let mut end = || {
        let special = [0.0, 1.0, -1.0, 0.5, 2.0][rng.usize(..5)];
        let value = if rng.u8(..4) == 0 { special } else { scale * (1.5 * rng.f64() - 0.5) };
        format.round(f64::clamp(value, least, most))
    };
    let first = Bounds::point(end());
    let both = first.hull(Bounds::point(end()));
    if rng.u8(..4) == 0 { first } else { both }
}

fn check_containment(op: Op, from: Format, to: Format) {
    let (mut rng, mut bounded) = (Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let operands = [(); 3].map(|()| random_bounds(&mut rng, from));
        let Some(bounds) = bound(op, to, operands) else { continue };
        bounded += 1;
        for _ in 0..12 {
            let values = operands.map(|of| {
                let inside =
                    [of.low, of.high, 0.0, of.low + of.width() * rng.f64()][rng.usize(..4)];
                from.round(inside).clamp(of.low, of.high)
            });
            let exact = op.apply(to, values);
            let holds = bounds.contains(exact) && bounds.contains(to.round(exact));
            assert!(
                holds && !op.is_undefined(values),
                "{op:?} in {to:?} of {values:?} is {exact}: {bounds:?}"
            );
        }
    }
    assert!(bounded > 50, "{op:?} in {to:?} was bounded only {bounded} times");
}

#[test]
fn each_float_operation_stays_within_its_bounds() {
    use Op::*;
    let ops = [
        Add,
        Sub,
        Mul,
        Div,
        Rem,
        Neg,
        Abs,
        Min,
        Max,
        Sign,
        Floor,
        Trunc,
        Round,
        Fract,
        Sqrt,
        InverseSqrt,
        Exp,
        Exp2,
        Log,
        Log2,
        Pow,
        Sin,
        Cos,
        Tan,
        Asin,
        Acos,
        Atan,
        Atan2,
        Sinh,
        Cosh,
        Tanh,
        Asinh,
        Acosh,
        Atanh,
        After,
        Require(Rule::EdgesInOrder),
        Require(Rule::LimitsInOrder),
    ];
    for format in [Format::F32, Format::F16, Format::Mediump] {
        ops.into_iter().for_each(|op| check_containment(op, format, format));
        [Less, LessEqual, Equal]
            .into_iter()
            .for_each(|op| check_containment(op, format, Format::Bool));
    }
}

#[test]
fn each_integer_operation_and_conversion_stays_within_its_bounds() {
    use IntegerOp::*;
    let ops = [
        Add,
        Sub,
        Mul,
        Div,
        Rem,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        CountOnes,
        LeadingZeros,
        Reverse,
    ];
    for format in [Format::I32, Format::U32] {
        ops.into_iter().for_each(|op| check_containment(Op::Integer(op), format, format));
        for float in [Format::F32, Format::F16] {
            check_containment(Op::Convert, format, float);
            check_containment(Op::Convert, float, format);
        }
    }
    check_containment(Op::Convert, Format::F32, Format::F16);
    for op in [Op::And, Op::Or, Op::Not, Op::Select] {
        check_containment(op, Format::Bool, Format::Bool);
    }
}

/// The core's intervals were derived from the specification apart from these.
#[test]
fn bounds_allow_all_the_error_that_the_core_allows() {
    type Core = fn(Interval, Interval) -> Interval;
    let pairs: [(Op, Core); 8] = [
        (Op::Add, |a, b| a + b),
        (Op::Sub, |a, b| a - b),
        (Op::Mul, |a, b| a * b),
        (Op::Div, |a, b| a / b),
        (Op::InverseSqrt, |a, _| a.inverse_sqrt()),
        (Op::Exp, |a, _| a.exp()),
        (Op::Exp2, |a, _| a.exp2()),
        (Op::Log2, |a, _| a.log2()),
    ];
    let mut rng = Rng::with_seed(2);
    for (op, core) in pairs {
        for _ in 0..2000 {
            let [a, b] = [(); 2].map(|()| Format::F32.round((8.0 * rng.f64() - 4.0).exp()));
            let theirs = core(Interval::around(a), Interval::around(b));
            let ours = bound(op, Format::F32, [a, b, 0.0].map(Bounds::point)).unwrap();
            assert!(ours.contains(theirs.low()) && ours.contains(theirs.high()), "{op:?} {a} {b}");
        }
    }
}
