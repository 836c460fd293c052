//! `check` passes any sound form of a formula, and misses no fault.

use std::path::Path;

use lightlab_check::known::Known;
use lightlab_check::{Finding, Options, Report, Verdict, closure, file, glsl, wgsl};

fn fault(name: &str) -> Result<Report, String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/functions/faults").join(name);
    let options = Options::default();
    let options =
        if name == "swapped.glsl" { options.map("ndf", "ggx_distribution") } else { options };
    file(path, &options).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_all(verdict: Verdict, cases: &[(&str, &str)]) {
    for (name, words) in cases {
        let report = fault(name).unwrap();
        let are_all = report.functions.iter().all(|finding| finding.verdict == verdict);
        assert!(are_all && report.to_string().contains(words), "{name}\n{report}");
    }
}

/// Checks a WGSL body. The parameters have the formula's own names.
fn body(formula: &str, body: &str) -> Finding {
    let source = format!("{} {{ {body} }}", Known::named(formula).unwrap().wgsl_signature(formula));
    wgsl(&source, &Options::default()).unwrap().functions.remove(0)
}

#[test]
fn sound_forms_pass() {
    let ranges = "roughness in 0.045..1";
    assert_all(
        Verdict::Pass,
        &[
            ("ggx-cross.wgsl", ranges),
            ("ggx-safe.wgsl", ranges),
            ("sine-guarded.wgsl", "t of length 1"),
        ],
    );
}

#[test]
fn files_as_people_write_them_get_a_verdict() {
    let names = [
        "unrelated.glsl",
        "sampler-in-struct.frag",
        "highp-param.glsl",
        "continued.frag",
        "half-inside.wgsl",
        "int-return.glsl",
    ];
    assert_all(Verdict::Pass, &names.map(|name| (name, "")));
    let warnings = fault("half-inside.wgsl").unwrap().warnings;
    assert!(warnings.iter().all(|warning| warning.ends_with("has no f16")), "{warnings:?}");
}

#[test]
fn hazards_are_found_with_their_lines() {
    assert_all(
        Verdict::Hazard,
        &[
            ("textbook-ggx.wgsl", "textbook-ggx.wgsl:10:"),
            ("swapped.glsl", "`c` as n_dot_h"),
            ("naive-ndf.wgsl", "naive-ndf.wgsl:4:"),
            ("zero-rough.wgsl", "0 / 0"),
            ("ggx-cross-roughness-zero.wgsl", "roughness = 0.0"),
            ("frame.wgsl", "frame.wgsl:4:"),
            ("range-hard.wgsl", "exactly at the range"),
            ("uninit.glsl", "`s` is read before it is set"),
            ("forever.wgsl", "endless"),
            ("reversed.frag", "edges reversed"),
            ("sine.wgsl", "loses its digits"),
            ("mediump-default.frag", "overflows mediump"),
        ],
    );
}

#[test]
fn faults_at_the_far_ends_of_the_inputs_are_wrong() {
    let cases = [
        ("ggx-floor.wgsl", ""),
        ("ggx-cross-denominator-floor.wgsl", ""),
        ("over-saturated.wgsl", ""),
        ("masked.wgsl", "negative base"),
    ];
    assert_all(Verdict::Wrong, &cases);

    let lobe = "if dot(n, l) <= 0.0 { return 0.0; } let c = max(dot(n, normalize(l + v)), 0.0);";
    let faults = [
        ("blinn", format!("{lobe} return pow(c, min(shininess, 512.0));")),
        ("blinn", format!("{lobe} return select(pow(c, shininess), 0.0, n.y == 1.0);")),
        ("blinn", format!("{lobe} return select(pow(c, shininess), 0.0, abs(shininess - 77.7) < 1e-4);")),
        ("over", "if a.a == 0.0 { return b; } return a + b * (1.0 - a.a);".into()),
        ("fog_exponential", "if distance > 3.0 && distance < 3.00001 { return 0.0; } return exp(-density * distance);".into()),
        ("ggx_visibility", "let a = max(alpha * alpha, 1e-4); return 0.5 / max(n_dot_l * sqrt(mix(a, 1.0, n_dot_v * n_dot_v)) + n_dot_v * sqrt(mix(a, 1.0, n_dot_l * n_dot_l)), 1e-9);".into()),
        ("fog_exponential", "return exp(-min(density, 1.0) * distance);".into()),
        ("spot_hard", "return step(min(cos_outer, 0.999), cos_angle);".into()),
        ("alpha_divide", "return vec4f(color.rgb / max(color.a, 0.01), color.a);".into()),
        // A form with little accuracy cannot hide an error in it.
        ("fog_exponential", "let t = exp(-density * distance); return 1.0005 * t * (sin(t) * sin(t) + cos(t) * cos(t));".into()),
        ("spot_smoothstep", "return smoothstep(cos_inner, cos_outer, cos_angle);".into()),
    ];
    for (formula, code) in faults {
        let finding = body(formula, &code);
        assert_eq!(finding.verdict, Verdict::Wrong, "{code}\n{finding}");
    }
}

#[test]
fn what_cannot_be_checked_is_named() {
    assert!(
        fault("reads-input.frag")
            .unwrap_err()
            .contains("reads `extra`: its result depends on an input")
    );
    assert!(fault("prototype.glsl").unwrap_err().contains("`h` has a prototype, but no body"));
}

#[test]
fn an_eye_under_the_surface_may_get_any_value_but_an_undefined_one() {
    let verdict = |below: &str| {
        let code = format!(
            "if dot(n, l) <= 0.0 {{ return 0.0; }}
             let c = dot(n, l + v) * inverseSqrt(max(dot(l + v, l + v), 1e-30));
             if c <= 0.0 {{ return select(0.0, 1.0, shininess == 0.0); }}
             if dot(n, v) < 0.0 {{ return {below}; }}
             return pow(c, shininess);"
        );
        body("blinn", &code).verdict
    };
    assert_eq!(["0.0", "sqrt(dot(n, v))"].map(verdict), [Verdict::Pass, Verdict::Hazard]);
}

#[test]
fn parameters_go_by_name_and_then_by_position() {
    let check = |parameters: &str, [c, inner, outer]: [&str; 3]| {
        let source = format!(
            "float spot_linear({parameters}) {{ return clamp(({c} - {outer}) / max({inner} - {outer}, 1e-6), 0.0, 1.0); }}"
        );
        glsl(&source, &Options::default()).unwrap().functions.remove(0)
    };
    assert_ne!(
        check("float outerCone, float innerCone, float x", ["x", "innerCone", "outerCone"]).verdict,
        Verdict::Wrong
    );
    assert_ne!(check("float x, float y, float z", ["x", "y", "z"]).verdict, Verdict::Wrong);
    let shuffled = check("float x, float y, float z", ["z", "y", "x"]);
    assert!(
        shuffled.verdict == Verdict::Wrong && shuffled.slip.unwrap().contains("`z` as cos_angle")
    );
}

#[test]
fn a_colour_is_checked_in_each_channel() {
    let verdict = |f0: &str| {
        let source = format!(
            "vec3 fresnel_schlick(vec3 F0, float VoH) {{ return mix({f0}, vec3(1.0), pow(clamp(1.0 - VoH, 0.0, 1.0), 5.0)); }}"
        );
        glsl(&source, &Options::default()).unwrap().verdict()
    };
    assert_eq!(
        ["F0", "F0.rgg", "F0.rrr"].map(verdict),
        [Verdict::Pass, Verdict::Wrong, Verdict::Wrong]
    );
}

#[test]
fn another_variant_is_wrong_and_is_named() {
    let fast = body(
        "ggx_visibility",
        "return 0.5 / mix(2.0 * n_dot_l * n_dot_v, n_dot_l + n_dot_v, alpha);",
    );
    assert_eq!(
        (fast.verdict, fast.variant.as_deref()),
        (Verdict::Wrong, Some("ggx_visibility_fast"))
    );
    assert!(fast.to_string().contains("this is ggx_visibility_fast"), "{fast}");

    let base_two = |distance: f32, density: f32| (-distance * density).exp2();
    let finding =
        closure("fog_exponential", base_two, &Options::default()).unwrap().functions.remove(0);
    assert_eq!(
        (finding.verdict, finding.variant.as_deref()),
        (Verdict::Wrong, Some("fog_exponential_base2"))
    );
    closure("fog_exponential_base2", base_two, &Options::default()).unwrap().assert_strict();
}

#[test]
fn a_textbook_closure_is_right_unless_it_is_one_percent_off() {
    type V = [f32; 3];
    let verdict = |gain: f32| {
        let ggx = |n: V, l: V, v: V, roughness: f32, f0: f32| {
            let [n, l, v] = [n, l, v].map(glam::Vec3::from);
            let (h, nl, nv, a2) =
                ((l + v).normalize(), n.dot(l), n.dot(v).max(1e-4), roughness.powi(4));
            let d = a2 / (std::f32::consts::PI * (n.dot(h).powi(2) * (a2 - 1.0) + 1.0).powi(2));
            let lambda = |a: f32, b: f32| a * (b * b * (1.0 - a2) + a2).sqrt();
            let fresnel = f0 + (1.0 - f0) * (1.0 - v.dot(h)).max(0.0).powi(5);
            if nl > 0.0 {
                gain * d * fresnel * 0.5 / (lambda(nl, nv) + lambda(nv, nl))
            } else {
                0.0
            }
        };
        closure("ggx", ggx, &Options::default()).unwrap().verdict()
    };
    assert_eq!([1.0, 1.01].map(verdict), [Verdict::Hazard, Verdict::Wrong]);
}

#[test]
fn hlsl_and_a_switched_off_function_are_read() {
    let hlsl = "#ifdef FOG\nfloat Mist(in float dist, in float density) { return exp(-dist * density); }\n#endif";
    let folder = crate::folder(&[("fog.hlsl", hlsl)]);
    let report =
        file(folder.path().join("fog.hlsl"), &Options::default().map("Mist", "fog_exponential"))
            .unwrap();
    assert!(report.verdict() == Verdict::Pass && report.to_string().contains("-D FOG"), "{report}");
}

/// Mesa's software drivers end a loop after 65,535 iterations, in silence.
#[test]
fn a_result_outside_the_functions_own_interval_is_the_drivers_on_the_gpu() {
    let finding = |count: u32| {
        let source = format!(
            "fn fog_exponential(distance: f32, density: f32) -> f32 {{
                 var state = 1u; var last = 0u;
                 for (var i = 0u; i <= {count}u; i++) {{ state = state * 1664525u + 1u; last = max(i, state & 1u); }}
                 return exp(-density * distance) * f32(last / {count}u);
             }}"
        );
        wgsl(&source, &Options::default()).unwrap()
    };
    finding(600).assert_strict();
    let report = finding(70_000);
    let is_mesa = report.adapter.as_ref().is_some_and(|name| name.contains("llvmpipe"));
    let Finding { failures, verdict, driver, .. } = &report.functions[0];
    assert_eq!(
        (*failures, driver.is_some(), *verdict == Verdict::Hazard),
        (0, is_mesa, is_mesa),
        "{report}"
    );
}
