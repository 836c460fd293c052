//! `lightlab check`: it must pass what is right, in any form, and name what is wrong.

use gpu_impl::{Float, Shaders};
use lighting_core::formulas::registry::Formula;
use lightlab::check::{self, Finding, Options, TEMPLATE, Verdict};
use lightlab_check::known::Known;

use crate::common::gpu;
use crate::support::{Folder, fixture};

/// Checks a WGSL body. The parameters have the formula's own names.
fn body(formula: &str, body: &str) -> Finding {
    let source = format!("{} {{ {body} }}", Known::named(formula).unwrap().wgsl_signature(formula));
    check::wgsl(&source, &Options::default()).unwrap().functions.remove(0)
}

const FACING: &str = "if dot(n, l) <= 0.0 { return 0.0; }";

#[test]
fn the_template_and_the_shipped_shaders_pass_strictly_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let folder = Folder::new();
    let template = folder.run("check --template").expect(0, &[]).stdout;
    let passed = folder
        .with("mine.wgsl", template)
        .run("check mine.wgsl --strict --json")
        .expect(0, &[])
        .json();
    assert_eq!(passed["functions"].as_array().unwrap().len(), 7);

    let shipped =
        check::wgsl(&Shaders::default().formulas(Float::F32), &Options::default()).unwrap();
    assert_eq!(shipped.functions.len(), Formula::ALL.len());
    shipped.assert_strict();
}

#[test]
fn other_algebraic_forms_are_not_wrong_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let forms = [
        ("attenuation", "return 1.0 / dot(vec3f(kc, kl, kq), vec3f(1.0, distance, distance * distance));".into()),
        ("attenuation", "return pow(max(kq * pow(distance, 2.0) + kl * distance + kc, 1e-4), -1.0);".into()),
        ("spot_smoothstep", "let k = 1.0 / max(cos_inner - cos_outer, 1e-3); let t = saturate(cos_angle * k - cos_outer * k); return 3.0 * t * t - 2.0 * t * t * t;".into()),
        ("spot_smoothstep", "let t = saturate((cos_inner - cos_angle) / (cos_inner - cos_outer)); return 1.0 - smoothstep(0.0, 1.0, t);".into()),
        ("blinn", format!("{FACING} return pow(max((dot(n, l) + dot(n, v)) * inverseSqrt(2.0 + 2.0 * dot(l, v)), 0.0), shininess);")),
        ("blinn", "let h = normalize(normalize(l) + normalize(v)); return step(1e-6, dot(n, l)) * exp(shininess * log(clamp(dot(normalize(n), h), 1e-6, 1.0)));".into()),
        ("phong", format!("{FACING} return pow(saturate(2.0 * dot(n, l) * dot(n, v) - dot(l, v)), shininess);")),
        ("phong", format!("{FACING} return pow(max(dot(normalize(reflect(-v, n)), l), 0.0), shininess);")),
        ("fog_exponential", "return saturate(exp2(-1.442695 * density * distance));".into()),
        ("fog_exponential", "return 1.0 - (1.0 - pow(2.718281828, -density * distance));".into()),
        ("fog_exponential", "return 1.0 / exp(min(density * distance, 80.0));".into()),
        ("fog_linear", "return 1.0 - saturate((distance - start) / (end - start));".into()),
        ("fog_linear", "let k = 1.0 / (end - start); return saturate(fma(distance, -k, end * k));".to_owned()),
        ("over", "return a + b - b * a.a;".into()),
        ("over", "return vec4f(mix(b.rgb, vec3f(), a.a) + a.rgb, 1.0 - (1.0 - a.a) * (1.0 - b.a));".into()),
    ];
    for (formula, code) in forms {
        let finding = body(formula, &code);
        assert!(finding.verdict != Verdict::Wrong, "{code}\n{finding}");
    }
}

#[test]
fn an_override_with_a_default_is_a_constant_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let source = |base: &str| {
        format!(
            "@id(3) override BASE: f32 = {base};
             override RATE = -BASE;
             fn fog_exponential(distance: f32, density: f32) -> f32 {{
                 let one = vec3f(1.0);
                 return exp2(RATE * density * distance) * vec4f(one, one.x).w;
             }}"
        )
    };
    let verdict = |base| check::wgsl(&source(base), &Options::default()).unwrap().verdict();
    assert_eq!(["1.442695", "1.44"].map(verdict), [Verdict::Pass, Verdict::Wrong]);
    let folder = Folder::new().with("unset.wgsl", source("0").replace(" = 0;", ";"));
    folder.run("check unset.wgsl").expect(2, &["reads `RATE`"]);
}

#[test]
fn well_known_slips_are_wrong_and_named_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let mistakes = [
        (
            "blinn",
            "return pow(max(dot(n, normalize(l + v)), 0.0), shininess);".into(),
            "no facing test",
        ),
        (
            "blinn",
            format!("{FACING} return pow(max(dot(n, l + v), 0.0), shininess);"),
            "unnormalised H",
        ),
        (
            "blinn",
            format!("{FACING} return pow(max(dot(n, 0.5 * (l + v)), 0.0), shininess);"),
            "unnormalised H",
        ),
        (
            "blinn",
            format!("{FACING} return pow(max(dot(reflect(-l, n), v), 0.0), shininess);"),
            "Phong for Blinn",
        ),
        (
            "blinn",
            format!("{FACING} return pow(max(dot(n, normalize(l + v)), 0.0), floor(shininess));"),
            "whole number",
        ),
        (
            "phong",
            "return pow(max(dot(reflect(-l, n), v), 0.0), shininess);".into(),
            "no facing test",
        ),
        (
            "phong",
            format!("{FACING} return pow(dot(reflect(-l, n), v), shininess);"),
            "negative base",
        ),
        ("fog_exponential", "return exp2(-density * distance);".into(), "base 2 for base e"),
        ("fog_exponential", "return exp2(-1.44 * density * distance);".into(), "1.44 for log2(e)"),
        ("fog_linear", "return (end - distance) / (end - start);".into(), "not clamped"),
        (
            "attenuation",
            "return saturate(1.0 / (kc + distance * (kl + kq * distance)));".into(),
            "capped at 1",
        ),
        (
            "spot_smoothstep",
            "return saturate((cos_angle - cos_outer) / (cos_inner - cos_outer));".into(),
            "linear ramp",
        ),
        ("over", "return mix(b, a, a.a);".into(), "straight for premultiplied"),
        (
            "over",
            "return vec4f(a.rgb * a.a + b.rgb * (1.0 - a.a), a.a + b.a * (1.0 - a.a));".to_owned(),
            "straight for premultiplied",
        ),
    ];
    for (formula, code, slip) in mistakes {
        let finding = body(formula, &code);
        assert!(
            finding.verdict == Verdict::Wrong
                && finding.slip.as_ref().is_some_and(|name| name.contains(slip)),
            "{code}\n{finding}"
        );
    }
}

#[test]
fn small_and_local_errors_are_wrong_and_blamed_on_no_slip_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let lobe = format!("{FACING} let lobe = pow(max(dot(n, normalize(l + v)), 0.0), shininess);");
    let errors = [
        ("blinn", format!("{lobe} return lobe * 1.0001;")),
        ("blinn", format!("{lobe} return min(lobe, 0.99);")),
        (
            "blinn",
            format!("{lobe} return lobe * select(1.0, 0.99, shininess > 400.0 && lobe > 0.99);"),
        ),
        ("blinn", format!("{lobe} return lobe * step(0.01, dot(n, l));")),
        ("attenuation", "return 1.0 / (kc + min(distance, 900.0) * (kl + kq * distance));".into()),
        ("fog_exponential", "return exp2(-1.4427 * 1.0001 * density * distance);".to_owned()),
    ];
    for (formula, code) in errors {
        let finding = body(formula, &code);
        assert!(finding.verdict == Verdict::Wrong && finding.slip.is_none(), "{code}\n{finding}");
    }
}

#[test]
fn hazards_name_their_input_and_their_guard_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let lobe = format!("{FACING} return pow(max(dot(n, normalize(l + v)), 0.0), shininess);");
    let hazards = [
        ("blinn", &lobe[..], "exponent 0", "base <= 0.0"),
        ("blinn", &lobe, "zero vector", "inverseSqrt"),
        (
            "attenuation",
            "return 1.0 / (kc + distance * (kl + kq * distance));",
            "light on the surface",
            "floor",
        ),
        (
            "spot_smoothstep",
            "return smoothstep(cos_outer, cos_inner, cos_angle);",
            "equal edges",
            "step",
        ),
        // On Mesa these two give the right values, by luck.
        (
            "fog_linear",
            "return saturate((end - distance) / (end - start));",
            "equal start and end",
            "end <= start",
        ),
        (
            "attenuation",
            "return min(1.0 / (kc + distance * (kl + kq * distance)), 1e6);",
            "light on the surface",
            "floor",
        ),
    ];
    for (formula, code, input, guard) in hazards {
        let finding = body(formula, code);
        let names_both = |hazard: &check::Counterexample| {
            hazard.undefined
                && hazard.degenerate.as_ref().unwrap().contains(input)
                && hazard.guard.as_ref().unwrap().contains(guard)
        };
        assert!(
            finding.verdict == Verdict::Hazard && finding.hazards.iter().any(names_both),
            "{code}\n{finding}"
        );
    }
}

#[test]
fn exit_statuses_follow_the_verdicts_and_a_seed_replays_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let hazard =
        "fn fog_linear(z: f32, a: f32, b: f32) -> f32 { return saturate((b - z) / (b - a)); }\n";
    let wrong = "\u{feff}fn mist(z: f32, d: f32) -> f32 {\r\n    return exp2(-z * d);\r\n}\r\n";
    let folder = Folder::new()
        .with("hazard.wgsl", hazard)
        .with("wrong.wgsl", wrong)
        .with("both.wgsl", format!("{hazard}fn over(a: f32) {{}}"));
    folder.run("check hazard.wgsl").expect(0, &["HAZARD", "warning", "guard"]);
    folder.run("check hazard.wgsl --strict").expect(1, &["HAZARD"]);
    folder.run("check both.wgsl").expect(2, &["HAZARD", "NOT CHECKED both.wgsl:2:1"]);
    folder.run("check both.wgsl --skip over").expect(0, &[]);

    let words =
        ["WRONG", "input    distance = ", "got  ", "allowed  ", &gpu.adapter().name, "--seed 7"];
    let [first, again] = [(); 2].map(|()| {
        folder.run("check wrong.wgsl --map mist=fog_exponential --seed 7").expect(1, &words).stdout
    });
    assert_eq!(first, again);
}

#[test]
fn glsl_is_checked_in_either_dialect_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let opengl = check::file(fixture("shaders/opengl.frag"), &Options::default()).unwrap();
    assert_eq!((opengl.functions.len(), opengl.warnings.len()), (2, 0));
    opengl.assert_strict();

    let function = "float fog_linear(const in float z, float a, float b) { return clamp((b - z) / (b - a), 0.0, 1.0); }";
    let stage = "layout(location = 0) out vec4 c;\nlayout(binding = 0) uniform U { float z; };";
    let vertex =
        format!("#version 450\n{function}\nvoid main() {{ gl_Position = vec4(gl_VertexIndex); }}");
    for source in [
        function.into(),
        vertex,
        format!(
            "#version 450\n{stage}\n{function}\nvoid main() {{ c = vec4(fog_linear(z, 1.0, 2.0)); }}"
        ),
    ] {
        let report = check::glsl(&source, &Options::default()).unwrap();
        assert!(report.verdict() == Verdict::Hazard && report.warnings.is_empty(), "{report}");
    }
}

#[test]
fn a_glsl_variable_starts_at_its_initial_value_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let source = "float rate = -1.442695;\nfloat scratch;\n#ifdef OFF\nfloat over() { return absent; }\n#endif
        float fog_exponential(float z, float d) { rate *= d; scratch = z; return exp2(rate * scratch); }";
    check::glsl(source, &Options::default()).unwrap().assert_right();
}

#[test]
fn includes_imports_and_defines_are_followed_on_the_gpu() {
    let Some(_) = gpu() else { return };
    let folder = Folder::new()
        .with("lib/base.h", "float decay(float x) { return exp2(-BASE * x); }")
        .with("lib/base.wgsl", "#define_import_path base\nfn decay(x: f32) -> f32 { return exp2(-#{BASE} * x); }")
        .with("a.glsl", "#include <base.h>\nfloat fog_exponential(float z, float d) { return decay(z * d); }")
        .with("a.wgsl", "#import base\nfn fog_exponential(z: f32, d: f32) -> f32 { return base::decay(z * d); }");
    for file in ["a.glsl", "a.wgsl"] {
        folder.run(&format!("check {file} -I lib -D BASE=1.442695")).expect(0, &[]);
        folder.run(&format!("check {file} -I lib -D BASE=1.44")).expect(1, &["1.44 for log2(e)"]);
    }
    folder.run("check a.glsl").expect(2, &["`base.h` was not found"]);
}

#[test]
fn a_file_that_cannot_be_checked_says_where_and_why() {
    let cases: [(&str, &str, &str, &[&str]); 10] = [
        (
            "a.wgsl",
            "fn over(a: vec4f, b: vec4f) -> vec4f { return dpdx(a); }",
            "",
            &["a.wgsl:1:1", "derivative"],
        ),
        (
            "a.wgsl",
            "// é\nfn blinn() -> f32 {\n    return shine;\n}",
            "",
            &["a.wgsl:3:12", "shine"],
        ),
        ("a.wgsl", "fn blinn() -> f32 {\n  return 1.0\n}", "", &["a.wgsl:3:1", ";"]),
        (
            "a.glsl",
            "#version 330\n// é\nfloat blinn() {\n    return shine;\n}",
            "",
            &["a.glsl:4:12", "shine"],
        ),
        (
            "a.wgsl",
            "\nfn over(a: vec3f, b: vec3f) -> vec3f { return a; }",
            "",
            &["a.wgsl:2:1", "fn over(a: vec4f, b: vec4f) -> vec4f"],
        ),
        (
            "a.frag",
            "float fog_exponential(float z) { return z; }",
            "",
            &["float fog_exponential(float distance, float density)"],
        ),
        ("a.wgsl", "fn shade() {}", "", &["nothing to check", "shade", "--map"]),
        ("a.wgsl", TEMPLATE, "--map specular=blinn", &["no function `specular`"]),
        ("a.wgsl", TEMPLATE, "--map phong=blin", &["did you mean `blinn`"]),
        (
            "a.wgsl",
            "@group(0) @binding(0) var<uniform> k: f32;\nfn fog_exponential(z: f32, d: f32) -> f32 { return k; }",
            "",
            &["reads `k`"],
        ),
    ];
    for (name, source, options, words) in cases {
        Folder::new()
            .with(name, source)
            .run_without_adapter(&format!("check {name} {options}"))
            .expect(2, words);
    }
}

#[test]
fn a_closure_gets_the_same_verdicts_and_a_plain_counterexample() {
    let options = Options::default();
    let verdict = |function: fn(f32, f32, f32) -> f32| {
        check::closure("fog_linear", function, &options).unwrap().verdict()
    };
    assert_eq!(
        verdict(|z, a, b| if b > a {
            ((b - z) / (b - a)).clamp(0.0, 1.0)
        } else {
            f32::from(z < b)
        }),
        Verdict::Pass
    );
    assert_eq!(verdict(|z, a, b| ((b - z) / (b - a)).clamp(0.0, 1.0)), Verdict::Hazard);
    assert_eq!(verdict(|_, _, _| f32::NAN), Verdict::Wrong);

    let wrong =
        check::closure("fog_exponential", |z: f32, d: f32| (-z * d).exp2(), &options).unwrap();
    let example = wrong.functions[0].counterexample.as_ref().unwrap();
    let [distance, density] = [0, 1].map(|index| example.input[index].1[0]);
    assert!([distance, density].iter().all(|value| format!("{value:e}").len() <= 4), "{example}");
    assert_eq!(example.got, [(-distance * density).exp2()]);
    assert!(
        (example.allowed[0].0..example.allowed[0].1)
            .contains(&f64::from(-distance * density).exp())
    );
    assert!(std::panic::catch_unwind(|| wrong.assert_right()).is_err());

    assert!(
        check::closure("over", |a: f32| a, &options)
            .unwrap_err()
            .to_string()
            .contains("fn over(a: vec4f")
    );
}
