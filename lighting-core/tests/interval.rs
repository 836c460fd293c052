//! An interval must hold every result that WGSL allows, and little else.

use lighting_core::num::{Interval, Real};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn point(value: f32) -> Interval {
    Interval::around(value.into())
}

fn ulps_from(value: f32, count: i32) -> f64 {
    f32::from_bits(value.to_bits().wrapping_add_signed(count)).into()
}

/// An interval of any size and sign, and a value in it.
fn interval_and_member() -> impl Strategy<Value = (Interval, f32)> {
    let width = prop_oneof![Just(0.0), 0.0..1e-5f32, 0.0..3.0f32];
    (-2.0..2.0f32, -30..30, width.clone(), width).prop_map(|(mantissa, exponent, below, above)| {
        let value = mantissa * 2f32.powi(exponent);
        (
            Interval::new(
                (value - below * value.abs()).into(),
                (value + above * value.abs()).into(),
            ),
            value,
        )
    })
}

fn unary<R: Real>(x: R) -> [R; 7] {
    [-x, x.floor(), x.saturate(), x.exp2(), x.log2(), x.inverse_sqrt(), x.at_least(1e-9)]
}

fn binary<R: Real>(a: R, b: R) -> [R; 10] {
    let picked = [R::select(a.gt(b), a, b), R::select(a.ge(b), b, a)];
    [
        a + b,
        a - b,
        a * b,
        a / b,
        a.min(b),
        a.max(b),
        a.mul_add(b, a),
        R::dot([a, b, a], [b, b, a]),
        picked[0],
        picked[1],
    ]
}

fn holds(interval: Interval, single: f32, double: f64) -> bool {
    !interval.is_bounded() || interval.contains(single.into()) && interval.contains(double)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn unary_operations_hold_the_single_and_the_double_result((x, value) in interval_and_member()) {
        for (index, ((interval, single), double)) in unary(x).into_iter().zip(unary(value)).zip(unary(f64::from(value))).enumerate() {
            prop_assert!(holds(interval, single, double), "operation {index}: {interval:?}, {single}, {double}");
        }
    }

    #[test]
    fn binary_operations_hold_the_single_and_the_double_result((x, a) in interval_and_member(), (y, b) in interval_and_member()) {
        let doubles = binary(f64::from(a), f64::from(b));
        for (index, ((interval, single), double)) in binary(x, y).into_iter().zip(binary(a, b)).zip(doubles).enumerate() {
            prop_assert!(holds(interval, single, double), "operation {index}: {interval:?}, {single}, {double}");
            prop_assert!(interval.is_bounded() || index == 3, "operation {index} gave up");
        }
    }

    #[test]
    fn a_dot_product_may_be_summed_in_any_order_and_fused(a in [-9.0..9.0f32, -9.0..9.0, -9.0..9.0], b in [-9.0..9.0f32, -9.0..9.0, -9.0..9.0]) {
        let allowed = Interval::dot(a.map(point), b.map(point));
        for [i, j, k] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            prop_assert!(allowed.contains((a[i] * b[i] + a[j] * b[j] + a[k] * b[k]).into()));
            prop_assert!(allowed.contains(f32::mul_add(a[k], b[k], f32::mul_add(a[j], b[j], a[i] * b[i])).into()));
        }
    }
}

#[test]
fn sums_and_products_allow_either_neighbour_and_no_more() {
    assert_eq!(point(1.5) + point(0.25), point(1.75));
    assert_eq!(point(1.0) + point(1e-30), Interval::new(1.0, ulps_from(1.0, 1)));
    assert_eq!(point(1.0) - point(1e-30), Interval::new(ulps_from(1.0, -1), 1.0));
    let product = point(0.1) * point(0.7);
    assert_eq!(product.high(), ulps_from(product.low() as f32, 1));
}

#[test]
fn each_function_gets_the_error_that_wgsl_allows_it() {
    let within =
        |centre: f32, ulps: i32| Interval::new(ulps_from(centre, -ulps), ulps_from(centre, ulps));
    // 2.5 ULP, rounded outward.
    assert_eq!(point(3.0) / point(2.0), within(1.5, 3));
    assert_eq!(point(16.0).inverse_sqrt().high(), ulps_from(0.25, 2));
    assert_eq!(point(10.0).exp2().high(), ulps_from(1024.0, 3 + 2 * 10));
    assert_eq!(point(0.0).exp().high(), ulps_from(1.0, 3));
    assert_eq!(point(8.0).log2(), within(3.0, 3));
    assert_eq!(point(1.0).log2(), Interval::new(-2f64.powi(-21), 2f64.powi(-21)));
}

#[test]
fn subnormals_may_flush_to_zero() {
    let tiny = point(1e-20) * point(1e-20);
    assert!(tiny.contains(0.0) && tiny.contains((1e-20f32 * 1e-20).into()));
    assert!((-tiny).contains(0.0));
    assert!(!(point(1e-15) * point(1e-15)).contains(0.0));
}

#[test]
fn an_overflow_or_an_undefined_result_stays_unbounded() {
    let undefined = [
        point(1e30) * point(1e30),
        point(1.0) / point(0.0),
        point(0.0).log2(),
        point(-1.0).inverse_sqrt(),
        point(200.0).exp2(),
    ];
    for interval in undefined {
        assert!(
            !interval.is_bounded()
                && !interval.saturate().is_bounded()
                && !(interval * point(0.0)).is_bounded()
        );
        assert_eq!(Interval::select(point(1.0).gt(point(0.0)), point(2.0), interval), point(2.0));
    }
}

#[test]
fn nan_is_never_accepted() {
    assert!(!Interval::UNBOUNDED.contains(f64::NAN) && !point(1.0).contains(f64::NAN));
}

#[test]
fn a_discontinuity_allows_either_side_only_where_it_is_straddled() {
    let step = |x: Interval| x.one_if(x.gt(point(0.0)));
    assert_eq!((step(point(1e-9)), step(point(0.0))), (point(1.0), point(0.0)));
    let either = step(Interval::new(-1e-9, 1e-9));
    assert!(either.contains(0.0) && either.contains(1.0) && !either.contains(0.5));
}

#[test]
fn a_lookup_holds_every_row_that_the_index_may_pick() {
    let [entries] = Interval::new(1.0, 2.0).gather(&[[9.0], [4.0], [6.0], [0.0]]);
    assert_eq!(entries, Interval::new(4.0, 6.0));
}
