//! What is safe comes out proved, and nothing that is proved has a fault.

use fastrand::Rng;
use lightlab_check::audit::{Kind, Options, Verdict};
use lightlab_ir::Arithmetic::{Flushed, Fused, Strict};

use crate::support::{KEEP, audited, lowered, outputs, random_expression, random_input, scalars};

const WIDE: &str = "x=-2..2 y=-2..2 z=-2..2 w=-2..2";

#[test]
fn guards_of_every_usual_form_are_proved() {
    let bodies = [
        "return y / max(x, 1e-4);",
        "return 1.0 / (x * x + y * y + 0.01);",
        "if x > 1e-4 { return y / x; } return 0.0;",
        "return select(0.0, sqrt(x), x >= 0.0);",
        "let d = x * y - z; if abs(d) < 1e-5 { return 0.0; } return sign(w / d);",
        "let d = x * x - y * z; if d < 0.0 { return 0.0; } return sqrt(d);",
        "if x < y { return sqrt(y - x); } return sqrt(x - y);",
        "if x > 0.1 && y > 0.1 { return log(x * y); } return 0.0;",
        "let v = vec3f(x, y, z); if length(v) < 1e-6 { return 0.0; } return normalize(v).x;",
        "let c = saturate(x); return sqrt(1.0 - c * c) + pow(1.0 - c, 5.0);",
        "return 1.0 / (x * x - 2.0 * x * y + y * y + 0.5);",
        "var sum = 1.0; for (var i = 0.0; i < abs(x); i += 0.25) { sum += i; } return 1.0 / sum;",
    ];
    for body in bodies {
        let function = scalars(body, WIDE);
        assert_eq!(function.verdict, Verdict::Proved, "{body}: {:#?}", function.findings);
    }
}

#[test]
fn microfacet_terms_are_proved_above_a_least_roughness() {
    let bodies = [
        "let a2 = w * w; let d = x * x * (a2 - 1.0) + 1.0; return a2 / (3.14159 * d * d);",
        "let k = w * w / 2.0; return x / (x * (1.0 - k) + k) * y / (y * (1.0 - k) + k);",
        "let a2 = w * w; let v = x * sqrt(y * y * (1.0 - a2) + a2) + y * sqrt(x * x * (1.0 - a2) + a2);
         return (z + (1.0 - z) * pow(1.0 - x, 5.0)) * 0.5 / max(v, 1e-6);",
    ];
    for body in bodies {
        assert_eq!(
            scalars(body, "x=0..1 y=0..1 z=0..1 w=0.02..1").verdict,
            Verdict::Proved,
            "{body}"
        );
    }
}

#[test]
fn a_cosine_of_unit_vectors_is_bounded_but_may_pass_one() {
    let verdict = |body: &str| {
        let text = format!("fn f(n: vec3f, l: vec3f) -> f32 {{ return {body}; }}");
        audited("a.wgsl", &text, Options::default()).verdict
    };
    assert_eq!(verdict("1.0 / (1.01 + dot(n, l))"), Verdict::Proved);
    assert_eq!(verdict("acos(dot(n, l))"), Verdict::Hazard);
}

#[test]
fn what_only_an_allowed_rounding_breaks_is_not_proved() {
    for body in
        ["return sqrt(1.0 - sin(x));", "return sqrt(1.0 - x / x);", "return acos(exp(-abs(y)));"]
    {
        assert_eq!(scalars(body, "x=1..2 y=-1..1").verdict, Verdict::Pass, "{body}");
    }
    let fused =
        scalars("if x * y <= z { return sqrt(z - x * y); } return 0.0;", "x=1..2 y=1..2 z=1..4");
    assert_ne!(fused.verdict, Verdict::Proved);
}

#[test]
fn random_expressions_have_no_fault_when_proved_and_show_each_finding() {
    let (mut rng, mut proved, mut replayed) = (Rng::with_seed(3), 0, 0);
    for _ in 0..60 {
        let body = format!("return {};", random_expression(&mut rng, 3));
        let function = scalars(&body, WIDE);
        let text = format!("fn f(x: f32, y: f32, z: f32, w: f32) -> f32 {{ {body} }} {KEEP}");
        let program = lowered("a.wgsl", &text, "f");
        let faults = |input: [f64; 4]| {
            [Strict, Fused, Flushed].iter().any(|&how| outputs(&program, &input, how)[0].is_nan())
        };
        for finding in function.findings.iter().filter(|finding| finding.kind != Kind::Inaccurate) {
            let given = |name| finding.input.iter().find(|(input, _)| input == name);
            let input = ["x", "y", "z", "w"].map(|name| given(name).map_or(0.0, |(_, of)| of[0]));
            assert!(input.iter().all(|x| x.abs() <= 2.0) && faults(input), "{body} at {input:?}");
            replayed += 1;
        }
        if function.verdict == Verdict::Proved {
            proved += 1;
            let inputs = (0..5000).map(|_| [(); 4].map(|()| random_input(&mut rng)));
            assert_eq!(inputs.into_iter().find(|&input| faults(input)), None, "{body}");
        }
    }
    assert!(proved >= 15 && replayed >= 15, "{proved} proved, {replayed} replayed");
}
