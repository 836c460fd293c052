//! What the search finds, and how a report tells of it.

use lightlab_check::audit::{self, Accepted, Kind, Likelihood, Options, Precision, Verdict};

use crate::support::{audited, input, only_finding, options, scalars};

const UNIT_BOX: &str = "x=0..1 y=0..1 z=0..1 w=0..1";

const GGX: &str = "fn f(n_dot_h: f32, roughness: f32) -> f32 {
    let a2 = roughness * roughness;
    let d = n_dot_h * n_dot_h * (a2 - 1.0) + 1.0;
    return a2 / (3.14159 * d * d);
}";

/// For several seeds, so that luck is ruled out.
fn needles(body: &str) -> impl Iterator<Item = [f64; 2]> {
    let text = format!("fn f(x: f32, y: f32) -> f32 {{ {body} }}");
    (0..4).map(move |seed| {
        let function = audited("a.wgsl", &text, options("x=0..1 y=0..1").seed(seed));
        assert_eq!(function.findings.first().map(|of| of.kind), Some(Kind::Undefined), "{text}");
        ["x", "y"].map(|name| input(&function.findings[0], name)[0])
    })
}

#[test]
fn a_divisor_that_is_zero_at_one_interior_point_is_found() {
    for [x, _] in needles("return y / (4.0 * x - 1.2548);") {
        assert_eq!(x, 0.3137);
    }
    for point in needles("let d = vec2f(2.0 * x - 0.73, 4.0 * y - 2.71); return 1.0 / dot(d, d);") {
        assert_eq!(point, [0.365, 0.6775]);
    }
}

#[test]
fn a_bad_region_a_ten_thousandth_wide_in_two_parameters_is_found() {
    let bodies = [
        "return sqrt(max(abs(2.0 * x - 0.7422), abs(2.0 * y - 1.2346)) - 1e-4);",
        "return log(distance(2.0 * vec2f(x, y), vec2f(0.7422, 1.2346)) - 1e-4);",
        "return sqrt(0.5 - f32(floor(x * 1e4 + 0.5) == 3711.0) * step(abs(2.0 * y - 1.2346), 1e-4));",
    ];
    for [x, y] in bodies.into_iter().flat_map(needles) {
        assert!((x - 0.3711).abs() < 6e-5 && (y - 0.6173).abs() < 6e-5, "{x} {y}");
    }
}

#[test]
fn a_branch_that_one_input_in_a_million_takes_is_found() {
    let body = "if abs(3.0 * x * x - 1.1) < 1.8e-6 { return sqrt(y - 2.0); } return 0.0;";
    for [x, _] in needles(body) {
        assert!((x - (1.1f64 / 3.0).sqrt()).abs() < 1e-6, "{x}");
    }
    let body =
        "if u32(x * 1000.0) == 731u && u32(y * 1000.0) == 209u { return log(-x); } return 0.0;";
    for point in needles(body) {
        assert_eq!(point.map(|value| (value as f32 * 1000.0) as u32), [731, 209]);
    }
}

#[test]
fn a_diagnostic_shows_the_line_the_input_and_the_way_out() {
    let text = "fn fresnel(cos_theta: f32, f0: f32) -> f32 {\n    return f0 + pow(1.0 - cos_theta, 5.0);\n}";
    let expected = "\
warning[undefined]: `pow` of a negative base in `fresnel`
 --> a.wgsl:2:17
  |
2 |     return f0 + pow(1.0 - cos_theta, 5.0);
  |                 ^^^ this is pow(-4.8e-7, 5)
  |
  = input: cos_theta = 1.0000005
  = ranges: cos_theta in 0..1.0000005
  = help: clamp the base with `max(base, 0.0)`, or multiply out a small integer power; or keep `cos_theta` at 1 or less

Audited 1 of 1 function: 0 proved, 0 passed, 1 with a hazard, 0 skipped.
1 finding: 1 on edge cases.
";
    assert_eq!(audit::source("a.wgsl", text, &Options::default()).unwrap().to_string(), expected);
}

#[test]
fn the_json_names_the_operation_and_every_input() {
    let json = audit::source("a.wgsl", GGX, &Options::default()).unwrap().to_json();
    let (function, finding) = (&json["functions"][0], &json["functions"][0]["findings"][0]);
    assert_eq!(
        [&function["file"], &function["function"], &function["verdict"]],
        ["a.wgsl", "f", "hazard"]
    );
    assert_eq!(function["ranges"]["roughness"], serde_json::json!([0.0, 1.0]));
    assert_eq!(
        [&finding["kind"], &finding["file"], &finding["operation"]],
        ["undefined", "a.wgsl", "division"]
    );
    assert_eq!(finding["line"], 4);
    assert_eq!(finding["input"], serde_json::json!({ "n_dot_h": [1.0], "roughness": [0.0] }));
    let limits = "keep `n_dot_h` at 1 or less and `roughness` at 0.000";
    assert!(finding["advice"].as_str().unwrap().contains(limits), "{finding}");
}

#[test]
fn lost_digits_are_blamed_on_the_cancellation_and_a_step_is_no_loss() {
    let function = audited("a.wgsl", GGX, options("roughness=0.001..1 n_dot_h=0..1"));
    let finding = only_finding(&function);
    assert_eq!((finding.kind, finding.line), (Kind::Inaccurate, 3));
    assert_eq!(
        scalars("return step(0.3, x * y + z) + floor(7.0 * w);", UNIT_BOX).verdict,
        Verdict::Proved
    );
    assert_eq!(
        scalars("return fract(sin(x * 78.2) * 43758.5);", UNIT_BOX).verdict,
        Verdict::Proved
    );
}

#[test]
fn an_overflow_in_f16_comes_with_the_safe_range() {
    let text = "fn f(position: vec3f) -> f32 { return length(position); }";
    let wide = || options("position=-1000..1000");
    assert_eq!(audited("a.wgsl", text, wide()).verdict, Verdict::Proved);
    let function = audited("a.wgsl", text, wide().precision(Precision::F16));
    assert_eq!(function.findings[0].kind, Kind::Overflow);
    // Three squares of 147.8 make 65,504.
    assert_eq!((function.safe_ranges[0].low, function.safe_ranges[0].high), (-140.0, 140.0));

    let function = audited("a.wgsl", GGX, options("n_dot_h=0..1").precision(Precision::F16));
    assert_eq!(function.safe_ranges[0].high, 1.0, "the peak of the lobe is kept");
    let safe =
        function.safe_ranges.iter().map(|of| format!("{}={}..{} ", of.name, of.low, of.high));
    let within =
        audited("a.wgsl", GGX, options(&safe.collect::<String>()).precision(Precision::F16));
    assert!(
        !function.safe_ranges.is_empty()
            && within.findings.iter().all(|of| of.kind == Kind::Inaccurate)
    );
}

#[test]
fn each_cause_is_told_once_and_the_worst_first() {
    let text = "fn guarded(roughness: f32) -> f32 { return 1.0 / roughness; }
        fn caller(roughness: f32) -> f32 { return guarded(max(roughness, 0.1)); }
        fn guessed(q: f32) -> f32 { return log(q - 0.5); }
        fn degenerate(position: vec3f) -> vec3f { return normalize(position); }
        fn edge(l: vec3f, v: vec3f) -> vec3f { return normalize(l + v); }
        fn ordinary(n: vec3f, l: vec3f) -> f32 { return pow(dot(n, l), 8.0); }
        fn again(n: vec3f, l: vec3f) -> f32 { return 2.0 * ordinary(n, l); }";
    let report = audit::source("a.wgsl", text, &Options::default()).unwrap();
    let order: Vec<_> = report.causes().iter().map(|finding| &finding.function).collect();
    assert_eq!(order, ["ordinary", "edge", "guarded", "guessed", "degenerate"]);
    assert_eq!(report.causes()[0].likelihood, Likelihood::Ordinary);
    let text = report.to_string();
    assert!(text.contains("also found through `again`"), "{text}");
    assert!(text.contains("not found through any caller that was audited: `caller`"), "{text}");
    assert!(text.contains("q in 0..1 (a guess)"), "{text}");
}

#[test]
fn among_many_findings_a_note_takes_one_line() {
    let functions = (0..21).map(|n| format!("fn f{n}(q: f32) -> f32 {{ return 1.0 / q; }}\n"));
    let text = functions.collect::<String>() + "fn g(alpha: f32) -> f32 { return log(alpha); }";
    let text = audit::source("a.wgsl", &text, &Options::default()).unwrap().to_string();
    assert!(text.starts_with("warning[undefined]: `log`"), "{text}");
    assert!(
        text.contains("\nnote[undefined]: a.wgsl:1:31: division by zero in `f0`, at q = 0\n"),
        "{text}"
    );
}

#[test]
fn a_limit_is_advised_only_if_it_removes_the_fault() {
    let advice = |body| scalars(body, "x=0..1 y=0..1").findings[0].advice.clone();
    assert!(advice("return sqrt(x - 0.245);").ends_with("keep `x` at 0.25 or more"));
    assert!(!advice("return 1.0 / (x - y);").contains("keep `"));
}

#[test]
fn ranges_reach_fields_and_a_stray_one_is_warned_of() {
    let text = "struct Light { range: f32 }
        @group(0) @binding(0) var<storage> lights: array<Light>;
        fn f(i: u32) -> f32 { return 1.0 / (lights[i].range - 0.5); }";
    for name in ["range", "lights.range", "f:range"] {
        assert_eq!(
            audited("a.wgsl", text, options(&format!("{name}=1..2"))).verdict,
            Verdict::Proved
        );
    }
    let report = audit::source("a.wgsl", text, &options("lights.rnage=1..2")).unwrap();
    assert!(!report.is_clean() && report.warnings[0].contains("did you mean `lights.range`"));
}

#[test]
fn an_accepted_finding_fails_nothing_and_a_new_one_does() {
    let report = audit::source("a.wgsl", GGX, &Options::default()).unwrap();
    let options =
        Options::default().accept(Accepted::of(report.causes()[0], "clamped on the host"));
    audit::source("a.wgsl", &format!("\n\n{GGX}"), &options).unwrap().assert_clean();
    let changed = GGX.replace("return a2 /", "return 2.0 * a2 /");
    let report = audit::source("a.wgsl", &changed, &options).unwrap();
    assert!(!report.is_clean() && report.warnings[0].contains("no longer found"));
}

#[test]
fn bad_options_are_refused_by_name() {
    let error = |options: Options| audit::source("a.wgsl", GGX, &options).unwrap_err().to_string();
    assert!(error(Options::default().range("x", 1.0, 0.0)).contains("lower end first"));
    assert!(error(Options::default().range("x", 0.0, f64::NAN)).contains("finite"));
    assert!(error(Options::default().function("g")).contains("did you mean `f`?"));
    for text in ["x", "x=1", "=0..1", "x=a..b", "x=0..1e99"] {
        assert!(audit::parse_range(text).is_err(), "{text}");
    }
}
