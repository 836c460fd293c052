//! `equiv` tells a rewritten function from a changed one.

use std::process::Command;

use lightlab_check::audit::Kind;
use lightlab_check::equiv::{self, Function, Options, Verdict};

fn compared(parameters: &str, old: &str, new: &str, options: &Options) -> Function {
    let [old, new] =
        [old, new].map(|code| format!("enable f16;\nfn f({parameters}) -> f32 {{ {code} }}"));
    equiv::sources(("old.wgsl", &old), ("new.wgsl", &new), options).unwrap().functions.remove(0)
}

fn plain(parameters: &str, old: &str, new: &str) -> Function {
    compared(parameters, old, new, &Options::default())
}

fn value(function: &Function, name: &str) -> f64 {
    function.input.iter().find(|(input, _)| input == name).unwrap().1[0]
}

const VECTORS: &str = "n: vec3f, l: vec3f, v: vec3f";
const SINE: &str = "return length(cross(n, l));";
const UNSTABLE_SINE: &str = "let c = dot(n, l); return sqrt(max(1.0 - c * c, 0.0));";
const FIFTH: &str = "return pow(saturate(1.0 - x), 5.0);";

#[test]
fn another_form_is_the_same() {
    let ggx =
        "let a2 = a * a; let t = NoH * NoH * (a2 - 1.0) + 1.0; return a2 / (3.14159265 * t * t);";
    let cases = [
        ("x: f32", FIFTH, "let m = saturate(1.0 - x); let s = m * m; return s * s * m;"),
        ("x: f32", "return exp(-8.0 * x);", "return exp2(-11.5415603 * x);"),
        ("x: f32", "return pow(x, 1.0 / 2.2);", "return pow(max(x, 1e-30), 0.45454545);"),
        ("x: f32, y: f32", "return step(0.3, x) * y;", "return select(0.0, y, x * 10.0 >= 3.0);"),
        ("x: f32", "return floor(x / 0.1);", "return floor(x * 10.0);"),
        ("x: f32", "return fract(x / 0.1);", "return fract(x * 10.0);"),
        (
            "x: f32, y: f32",
            "return select(0.0, 1.0, x < y);",
            "return select(0.0, 1.0, x * x < y * y);",
        ),
        (
            "NoH: f32, a: f32",
            ggx,
            "let k = a / (1.0 - NoH * NoH + NoH * a * NoH * a); return k * k * 0.318309886;",
        ),
        (VECTORS, UNSTABLE_SINE, SINE),
        (
            VECTORS,
            "return dot(reflect(-l, n), v);",
            "return 2.0 * dot(n, l) * dot(n, v) - dot(l, v);",
        ),
        (
            VECTORS,
            "return dot(n, normalize(l + v));",
            "return (dot(n, l) + dot(n, v)) * inverseSqrt(2.0 + 2.0 * dot(l, v));",
        ),
        (
            "x: f32, count: u32",
            "var s = 0.0; for (var i = 0u; i < count; i++) { s += x; } return s;",
            "return x * f32(count);",
        ),
    ];
    for (parameters, old, new) in cases {
        // No form of the half vector has a value where L is opposite V.
        let options =
            Options::default().range("x", 0.0, 1.0).range("y", 0.0, 1.0).range("LoV", -0.9, 1.0);
        let function = compared(parameters, old, new, &options);
        assert_eq!(function.verdict, Verdict::Same, "{new}\n{function}");
    }
    assert_eq!(plain(VECTORS, SINE, UNSTABLE_SINE).verdict, Verdict::Differs);
}

#[test]
fn the_greatest_error_comes_with_its_input_and_its_parameter() {
    let (old, new) = ("return x * (1.0 - x) + y;", "return y;");
    let function = plain("y: f32, x: f32", old, new);
    assert!(
        (function.max_error - 0.25).abs() < 1e-4 && (value(&function, "x") - 0.5).abs() < 0.01,
        "{function}"
    );
    assert_eq!(function.curve.unwrap().parameter, "x");
    let verdict =
        |error| compared("y: f32, x: f32", old, new, &Options::default().within(error)).verdict;
    assert_eq!([0.24, 0.26].map(verdict), [Verdict::Differs, Verdict::Close]);
    let narrowed = compared("y: f32, x: f32", old, new, &Options::default().range("x", 0.0, 0.1));
    assert!((narrowed.max_error - 0.09).abs() < 1e-4, "{narrowed}");
}

#[test]
fn a_range_on_a_cosine_keeps_two_directions_to_it() {
    let (old, new) =
        ("return abs(dot(n, v)) * dot(n, l);", "return max(dot(n, v), 0.0) * dot(n, l);");
    let verdict =
        |low| compared(VECTORS, old, new, &Options::default().range("NoV", low, 1.0)).verdict;
    assert_eq!([-0.01, 0.0].map(verdict), [Verdict::Differs, Verdict::Same]);
}

#[test]
fn small_differences_are_not_rounding() {
    let cases = [
        ("return exp(-x);", "return exp2(-1.4427 * 1.0001 * x);"),
        ("return sin(x);", "let s = x * x; return x * (1.0 - s / 6.0 * (1.0 - s / 20.0));"),
        ("return x;", "return x + 1e-5;"),
    ];
    for (old, new) in cases {
        assert_eq!(plain("x: f32", old, new).verdict, Verdict::Differs, "{new}");
    }
}

#[test]
fn a_difference_in_one_branch_is_found_however_narrow() {
    let conditions = [
        "x > 0.37 && x < 0.3700001",
        "x * 3.0 + 0.1 > 1.21 && x * 3.0 + 0.1 < 1.2100004",
        "x == 0.625 && y == 0.3",
        "length(vec2f(x, y) * 2.0 - vec2f(0.4321, 1.234)) < 1e-5",
        "u32(x * 1000000.0) == 123456u",
        "dot(n, l) > 0.6 && dot(n, l) < 0.60001 && y > 0.9",
    ];
    for condition in conditions {
        let new = format!("if {condition} {{ return x * y + 0.5; }} return x * y;");
        let function = plain("x: f32, y: f32, n: vec3f, l: vec3f", "return x * y;", &new);
        assert!(
            function.verdict == Verdict::Differs && (function.max_error - 0.5).abs() < 1e-6,
            "{condition}\n{function}"
        );
    }
    let tie = plain(
        "x: f32, y: f32",
        "return select(0.0, 1.0, x < y);",
        "return select(0.0, 1.0, x <= y);",
    );
    assert!(tie.verdict == Verdict::Differs && value(&tie, "x") == value(&tie, "y"), "{tie}");
    let notch =
        plain("x: f32", "return x;", "return x * smoothstep(0.0, 1e-6, abs(x * 3.0 - 1.3));");
    assert_eq!(notch.verdict, Verdict::Differs, "{notch}");
}

#[test]
fn f16_is_not_the_same_but_may_be_close() {
    let half = "let m = saturate(1.0h - f16(x)); let s = m * m; return f32(s * s * m);";
    assert_eq!(plain("x: f32", FIFTH, half).verdict, Verdict::Differs);
    assert_eq!(
        compared("x: f32", FIFTH, half, &Options::default().within(0.005)).verdict,
        Verdict::Close
    );
    assert_eq!(plain("x: f32", half, FIFTH).verdict, Verdict::Same);

    let options = Options::default().range("x", 1.0, 1000.0).within(0.01);
    let overflows = compared(
        "x: f32",
        "return 1.0 / (x * x);",
        "return f32(1.0h / (f16(x) * f16(x)));",
        &options,
    );
    assert!(
        overflows.verdict == Verdict::Differs && overflows.hazards[0].kind == Kind::Overflow,
        "{overflows}"
    );
}

#[test]
fn only_a_hazard_that_is_new_is_reported() {
    let unguarded = "return pow(1.0 - VoH, 5.0);";
    let new = plain("VoH: f32", "return pow(saturate(1.0 - VoH), 5.0);", unguarded);
    assert!(
        new.verdict == Verdict::Same
            && new.hazards[0].operation == "pow"
            && new.hazards[0].line == 2,
        "{new}"
    );
    assert!(
        plain("VoH: f32", unguarded, "return exp2(0.0) * pow(1.0 - VoH, 4.0) * (1.0 - VoH);")
            .hazards
            .is_empty()
    );

    let lost = plain("x: f32", "return sqrt(max(x - 0.5, 0.0));", "return sqrt(x - 0.5);");
    assert!(
        lost.verdict == Verdict::Differs && lost.new[0].is_nan() && !lost.hazards.is_empty(),
        "{lost}"
    );
}

#[test]
fn a_port_is_matched_by_what_its_names_mean() {
    let glsl = "struct Surface { float roughness; vec3 f0; };
        vec3 term(Surface s, float dotNV, float dotNL) { return s.f0 * (dotNL - s.roughness * dotNV); }";
    let hlsl = |a: &str, b: &str| {
        format!(
            "float3 Term(float NoL, float NoV, float3 F0, float alpha) {{ return F0 * {a} - F0 * alpha * {b}; }}"
        )
    };
    let verdict = |new: String| {
        let options = Options::default().map("term", "Term").range("alpha", 0.25, 1.0);
        let report = equiv::sources(("a.glsl", glsl), ("b.hlsl", &new), &options).unwrap();
        assert!(
            report.warnings.is_empty() && report.to_string().contains("s.roughness in 0.25..1"),
            "{report}"
        );
        report.functions[0].verdict
    };
    assert_eq!(
        [hlsl("NoL", "NoV"), hlsl("NoV", "NoL")].map(verdict),
        [Verdict::Same, Verdict::Differs]
    );
}

#[test]
fn a_texture_read_elsewhere_differs_and_unlike_parameters_are_skipped() {
    let verdict = |old: &str, new: &str| {
        let [old, new] = [old, new].map(|code| format!("uniform sampler2D map;\n{code}"));
        equiv::sources(("a.glsl", &old), ("b.glsl", &new), &Options::default()).unwrap().functions
            [0]
        .verdict
    };
    let read = |at: &str| format!("float f(vec2 uv) {{ return texture(map, {at}).r; }}");
    assert_eq!(verdict(&read("uv * 2.0"), &read("uv + uv")), Verdict::Same);
    assert_eq!(verdict(&read("uv * 2.0"), &read("uv * 3.0")), Verdict::Differs);
    assert_eq!(
        verdict("float f(vec3 n) { return n.x; }", "float f(float x) { return x; }"),
        Verdict::Skipped
    );
}

#[test]
fn since_compares_what_changed_with_its_old_includes() {
    let shader = "#include \"base.h\"\nfloat kept(float x) { return x; }\nfloat fog(float x) { return exp2(-BASE * x); }\n";
    let folder = crate::folder(&[("a.glsl", shader), ("base.h", "#define BASE 1.442695\n")]);
    let git = |arguments: &str| {
        let status =
            Command::new("git").current_dir(folder.path()).args(arguments.split(' ')).status();
        assert!(status.unwrap().success());
    };
    ["init -q", "add .", "-c user.name=a -c user.email=a@example.com commit -q -m a"]
        .into_iter()
        .for_each(git);
    let since = |revision| equiv::since(revision, [folder.path()], &Options::default());
    assert_eq!(
        since("HEAD").map(|report| (report.functions.len(), report.unchanged)).unwrap(),
        (0, 2)
    );

    std::fs::write(folder.path().join("base.h"), "#define BASE 1.44\n").unwrap();
    std::fs::write(folder.path().join("b.glsl"), "float added(float x) { return x; }").unwrap();
    let report = since("HEAD").unwrap();
    let [changed] = &report.functions[..] else { panic!("{report}") };
    assert_eq!(
        (&*changed.function, changed.verdict, &*changed.old_file),
        ("fog", Verdict::Differs, "HEAD:a.glsl")
    );
    assert_eq!((report.unchanged, &report.only_new[..]), (1, &["added".to_owned()][..]));
    assert!(since("--help").unwrap_err().to_string().contains("no revision `--help`"));
}
