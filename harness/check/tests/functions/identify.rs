//! `check --identify` names each published convention, and calls none wrong.

use lightlab_check::inputs::{self, InputRange};
use lightlab_check::known::Known;
use lightlab_check::tolerance::Tolerance;
use lightlab_check::{Match, Options, choices, identify};

/// Each function is written from its paper, apart from the code that it is compared with.
fn outcomes(name: &str, source: &str) -> Vec<Match> {
    let folder = crate::folder(&[(name, source)]);
    let found = identify([folder.path()], &Options::default()).unwrap();
    found.functions.into_iter().map(|identity| identity.outcome).collect()
}

#[test]
fn conventions_are_named() {
    let g1 = |c: &str, k: &str| format!("({c} / ({c} * (1.0 - {k}) + {k}))");
    let smith = |c: &str, a: &str| {
        format!("(2.0 / (1.0 + sqrt(1.0 + {a} * {a} * (1.0 - {c} * {c}) / ({c} * {c}))))")
    };
    let direct = "((r + 1.0) * (r + 1.0) / 8.0)";
    let cases = [
        ("ggx_distribution", "float roughness, float NoH", "float k = roughness / (1.0 - NoH * NoH + NoH * NoH * roughness * roughness); return k * k / PI;".into()),
        ("ggx_distribution_roughness", "vec3 N, vec3 H, float r", "float a2 = r * r * r * r, c = dot(N, H), t = c * c * (a2 - 1.0) + 1.0; return a2 / (PI * t * t);".into()),
        ("beckmann_distribution", "float m, float nh", "float c2 = nh * nh; return exp((c2 - 1.0) / (m * m * c2)) / (PI * m * m * c2 * c2);".into()),
        ("blinn_distribution", "float power, float dotNH", "return (power * 0.5 + 1.0) / PI * pow(dotNH, power);".into()),
        ("ggx_visibility_fast", "float NoV, float NoL, float a", "return 0.5 / (NoL * (NoV * (1.0 - a) + a) + NoV * (NoL * (1.0 - a) + a));".into()),
        ("ggx_masking_separable", "float NoV, float NoL, float a", format!("return {} * {};", smith("NoV", "a"), smith("NoL", "a"))),
        ("ggx_g1_roughness", "float NoV, float r", format!("return {};", smith("NoV", "r * r"))),
        ("ggx_masking", "float NoV, float NoL, float a", format!("return 1.0 / (1.0 / {} + 1.0 / {} - 1.0);", smith("NoV", "a"), smith("NoL", "a"))),
        ("ggx_masking_schlick_direct", "float NoV, float NoL, float r", format!("return {} * {};", g1("NoV", direct), g1("NoL", direct))),
        ("ggx_visibility_schlick_roughness", "float NoV, float NoL, float r", format!("float k = r * r / 2.0; return {} * {} / (4.0 * NoL * NoV);", g1("NoV", "k"), g1("NoL", "k"))),
        ("kelemen_visibility", "float LoH", "return 0.25 / (LoH * LoH);".into()),
        ("fresnel_schlick_f90", "float u, float f0, float f90", "return f0 + (f90 - f0) * pow(1.0 - u, 5.0);".into()),
        ("fresnel_schlick_exp2", "float f0, float VoH", "return f0 + (1.0 - f0) * exp2((-5.55473 * VoH - 6.98316) * VoH);".into()),
        ("range_smooth_squared", "float d, float r", "float w = clamp(1.0 - pow(d / r, 4.0), 0.0, 1.0); return w * w;".into()),
        ("attenuation_windowed", "float distSq, float invRadiusSq", "float x = distSq * invRadiusSq, w = clamp(1.0 - x * x, 0.0, 1.0); return w * w / max(distSq, 1e-4);".into()),
        ("fog_exponential_squared_base2", "float density, float z", "return exp2(-density * density * z * z);".into()),
        ("spot_smoothstep", "float a, float b, float c", "return smoothstep(a, b, c);".to_owned()),
    ];
    let functions = cases
        .iter()
        .enumerate()
        .map(|(at, (_, parameters, code))| format!("float f{at}({parameters}) {{ {code} }}\n"));
    let source = format!("const float PI = 3.14159265;\n{}", functions.collect::<String>());
    let found = outcomes("terms.glsl", &source);
    assert_eq!(found.len(), cases.len());
    for (outcome, (formula, ..)) in found.iter().zip(&cases) {
        assert!(
            matches!(outcome, Match::Is(finding) if finding.formula == *formula),
            "{formula}: {outcome:?}"
        );
    }
}

#[test]
fn anything_else_is_near_a_formula_or_like_none() {
    let source = "fn off(VoH: f32, f0: f32) -> f32 { return f0 + (1.0 - f0) * pow(saturate(1.0 - VoH), 4.9); }
        fn scaled(LoH: f32) -> f32 { return 1.0 / max(LoH * LoH, 1e-8); }
        fn wave(x: f32) -> f32 { return 7.0 * cos(40.0 * x); }
        fn matrix(m: mat2x2f) -> mat2x2f { return m * m; }
        fn broken(x: f32) -> f32 { return missing; }";
    let found = outcomes("a.wgsl", source);
    // The greatest of t^4.9 − t^5 is at t = 0.98^10.
    let is_its_error = |error: f64| (error - 0.98f64.powi(49) * 0.02).abs() < 1e-5;
    assert!(
        matches!(&found[0], Match::Nearest { formula, max_error, finding: Some(_), .. } if formula == "fresnel_schlick" && is_its_error(*max_error)),
        "{found:?}"
    );
    assert!(
        matches!(&found[1], Match::Nearest { formula, factor: Some(factor), .. } if formula == "kelemen_visibility" && (factor - 4.0).abs() < 1e-6),
        "{found:?}"
    );
    assert!(
        matches!(
            &found[2..],
            [Match::Nearest { finding: None, .. }, Match::NoSignature, Match::Skipped(_)]
        ),
        "{found:?}"
    );
}

#[test]
fn every_formula_has_a_name_of_its_own_and_mostly_narrow_tolerances() {
    let cases = choices::draw(0, 400);
    for formula in Known::all() {
        assert_eq!(Known::all().filter(|other| other.name() == formula.name()).count(), 1);
        let inputs = inputs::many(formula, InputRange::Ordinary, &cases);
        let is_wide = |input: &&[f32]| Tolerance::for_any_form(formula, input, true).is_too_wide();
        let wide = inputs.chunks(formula.input_width()).filter(is_wide).count();
        assert!(wide < cases.len() / 2, "{}: {wide}", formula.name());
    }
}
