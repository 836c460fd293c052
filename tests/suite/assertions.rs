//! Each `assert_*` of the manual passes on a good shader, and fails on a bad one with the cause.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lightlab::{audit, check, equiv, furnace};

#[track_caller]
fn assert_fails(assertion: impl FnOnce(), cause: &str) {
    let panic = catch_unwind(AssertUnwindSafe(assertion)).expect_err("a bad shader passed");
    let message = panic.downcast::<String>().unwrap();
    assert!(message.to_lowercase().contains(cause), "no {cause:?} in {message}");
}

#[test]
fn assert_clean_fails_on_an_undefined_operation() {
    let audited = |argument: &str| {
        let source = format!("fn root(x: f32) -> f32 {{ return sqrt({argument}); }}");
        audit::source("a.wgsl", &source, &audit::Options::default().range("x", 0.0, 1.0)).unwrap()
    };
    audited("x").assert_clean();
    assert_fails(|| audited("x - 0.5").assert_clean(), "sqrt");
}

#[test]
fn assert_right_fails_on_a_wrong_formula_and_assert_strict_on_a_hazard_too() {
    let checked = |function: &str, source: &str| {
        check::wgsl(source, &check::Options::default().map("mine", function)).unwrap()
    };
    let fog = |exponential: &str| {
        let head = "fn mine(distance: f32, density: f32) -> f32";
        checked(
            "fog_exponential",
            &format!("{head} {{ return {exponential}(-distance * density); }}"),
        )
    };
    fog("exp").assert_right();
    fog("exp").assert_strict();
    assert_fails(|| fog("exp2").assert_right(), "wrong");
    assert_fails(|| fog("exp2").assert_strict(), "wrong");

    let unguarded = checked("unit_or_zero", "fn mine(v: vec3f) -> vec3f { return normalize(v); }");
    unguarded.assert_right();
    assert_fails(|| unguarded.assert_strict(), "hazard");
}

#[test]
fn assert_equivalent_fails_on_a_changed_result() {
    let compared = |result: &str| {
        let source = |result: &str| format!("fn twice(x: f32) -> f32 {{ return {result}; }}");
        let (old, new) = (source("2.0 * x"), source(result));
        equiv::sources(("old.wgsl", &old), ("new.wgsl", &new), &equiv::Options::default()).unwrap()
    };
    compared("x + x").assert_equivalent();
    assert_fails(|| compared("x * x").assert_equivalent(), "differs");
}

#[test]
fn assert_physical_fails_on_a_gain_of_energy() {
    let integrated = |value: &str| {
        let source = format!("fn brdf(n: vec3f, l: vec3f, v: vec3f) -> f32 {{ return {value}; }}");
        furnace::source("a.wgsl", &source, &furnace::Options::default()).unwrap()
    };
    integrated("0.8 / 3.14159265").assert_physical();
    assert_fails(|| integrated("0.8").assert_physical(), "gains");
}
