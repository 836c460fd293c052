//! `furnace` against closed forms.

use lightlab_check::furnace::{self, Fault, Function, Options};

const TERMS: &str = "
    const PI = 3.14159265;
    fn ndf(NoH: f32, alpha: f32) -> f32 {
        let t = NoH * NoH * (alpha * alpha - 1.0) + 1.0;
        return alpha * alpha / (PI * t * t);
    }
    fn specular(n: vec3f, l: vec3f, v: vec3f, roughness: f32) -> f32 {
        let a = roughness * roughness; let nl = dot(n, l); let nv = dot(n, v);
        let smith = 0.5 / (nl * length(vec2f(a * length(cross(n, v)), nv)) + nv * length(vec2f(a * length(cross(n, l)), nl)));
        return ndf(dot(n, normalize(l + v)), a) * smith;
    }";

fn tested(parameters: &str, code: &str, options: Options) -> Function {
    let source = format!("{TERMS}\nfn f({parameters}) -> f32 {{ {code} }}");
    furnace::source("a.wgsl", &source, &options.function("f")).unwrap().functions.remove(0)
}

/// A function of `n`, `l`, `v` and an `x` that has one value.
fn at(x: f64, code: &str) -> Function {
    tested("n: vec3f, l: vec3f, v: vec3f, x: f32", code, Options::default().range("x", x, x))
}

fn head_on(function: &Function) -> f64 {
    function.rows.iter().find(|row| row.cos_view == 1.0).unwrap().albedo[0]
}

fn names(function: &Function) -> Vec<&str> {
    function.faults.iter().map(Fault::name).collect()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 0.003, "{value}, and not {expected}");
}

#[test]
fn a_matte_surface_reflects_its_albedo_at_every_angle() {
    let matte = at(0.6, "return x / PI;");
    matte.rows.iter().for_each(|row| assert_near(row.albedo[0], 0.6));
    assert!(matte.rows.len() >= 12 && matte.faults.is_empty());
}

#[test]
fn a_phong_lobe_of_any_sharpness_reflects_all_head_on_and_its_cosine_elsewhere() {
    for shininess in [1.0, 50.0, 1e4, 1e7] {
        let lobe = at(
            shininess,
            "return (x + 2.0) / (2.0 * PI) * pow(max(dot(reflect(-l, n), v), 0.0), x);",
        );
        assert_near(head_on(&lobe), 1.0);
        assert_near(lobe.max_albedo, 1.0);
        // While the whole lobe is above the horizon.
        let clear = lobe.rows.iter().filter(|row| row.cos_view * shininess.sqrt() > 5.0);
        clear.for_each(|row| assert_near(row.albedo[0], row.cos_view));
    }
}

#[test]
fn a_sharp_lobe_back_toward_the_light_is_found() {
    let lobe = at(2e4, "return (x + 2.0) / (2.0 * PI) * pow(max(dot(l, v), 0.0), x);");
    lobe.rows
        .iter()
        .filter(|row| row.cos_view >= 0.05)
        .for_each(|row| assert_near(row.albedo[0], row.cos_view));
}

#[test]
fn ggx_loses_what_one_bounce_cannot_carry() {
    // At roughness 1 the albedo is 1 − μ ln(1 + 1/μ).
    let rough = at(1.0, "return specular(n, l, v, x);");
    assert_near(head_on(&rough), 1.0 - 2f64.ln());
    rough.rows.iter().for_each(|row| {
        assert_near(row.albedo[0], 1.0 - row.cos_view * (1.0 + 1.0 / row.cos_view).ln())
    });
    let smooth = at(0.01, "return specular(n, l, v, x);");
    smooth.rows.iter().for_each(|row| assert_near(row.albedo[0], 1.0));
    assert!(rough.faults.is_empty() && smooth.faults.is_empty());
}

#[test]
fn a_cosine_of_one_is_not_taken_past_it() {
    assert!(
        at(0.5, "return x / PI * (1.0 - pow(1.0 - dot(n, v), 5.0) * pow(1.0 - dot(n, l), 5.0));")
            .faults
            .is_empty()
    );
}

#[test]
fn each_broken_law_is_named() {
    assert_eq!(names(&at(1.03, "return x / PI;")), ["gains energy"]);
    assert_eq!(names(&at(0.5, "return (dot(l, v) + x) / 8.0;")), ["negative"]);
    assert_eq!(names(&at(0.5, "return x / PI * (1.0 + 0.1 * dot(n, v));")), ["not reciprocal"]);
    assert!(at(0.5, "return sqrt(dot(l, v) - x);").reason.unwrap().contains("undefined"));
}

#[test]
fn a_gain_is_found_inside_the_ranges_and_at_their_corners() {
    let parameters = "n: vec3f, l: vec3f, v: vec3f, roughness: f32, metallic: f32, albedo: f32";
    let corner = tested(
        parameters,
        "return (1.0 - metallic) * albedo / PI + 0.04 * specular(n, l, v, roughness);",
        Options::default(),
    );
    assert_near(corner.max_albedo, 1.04);
    let inside = tested(
        parameters,
        "return 4.4 * metallic * (1.0 - metallic) * albedo * roughness / PI;",
        Options::default(),
    );
    assert_near(inside.max_albedo, 1.1);
}

#[test]
fn a_function_that_includes_the_cosine_is_told_so() {
    let (parameters, code) =
        ("normal: vec3f, light_dir: vec3f, view_dir: vec3f", "return dot(normal, light_dir) / PI;");
    assert!(tested(parameters, code, Options::default()).to_string().contains("--with-cosine"));
    let told = tested(parameters, code, Options::default().with_cosine(true));
    assert!(told.is_reciprocal());
    assert_near(told.min_albedo, 1.0);
}

#[test]
fn a_normal_distribution_must_integrate_to_one() {
    let distribution = |code| tested("NoH: f32, alpha: f32", code, Options::default());
    let right = distribution("return ndf(NoH, alpha);");
    assert_near(right.min_albedo, 1.0);
    assert_near(right.max_albedo, 1.0);
    // Whatever its width is called, a mirror is no fault of a distribution.
    for (name, alpha) in [("m", "m"), ("a2", "sqrt(a2)"), ("smoothness", "1.0 - smoothness")] {
        let code = format!("return ndf(NoH, {alpha});");
        assert!(
            tested(&format!("NoH: f32, {name}: f32"), &code, Options::default()).faults.is_empty(),
            "{name}"
        );
    }
    assert_eq!(names(&distribution("return min(ndf(NoH, alpha), 1000.0);")), ["not normalised"]);
    assert_near(distribution("return PI * ndf(NoH, alpha);").max_albedo, std::f64::consts::PI);
}

#[test]
fn terms_and_integrated_forms_are_not_taken_for_a_brdf() {
    let source = "float GeometrySmith(vec3 N, vec3 V, vec3 L) { return 1.0; }
        float EnvironmentBRDF(vec3 N, vec3 V) { return dot(N, V); }
        float highlight(float NoH, float shininess) { return pow(NoH, shininess); }
        vec3 SheenBRDF(float NoL, float NoV, vec3 color) { return color * NoL * NoV; }";
    let report = furnace::source("a.glsl", source, &Options::default()).unwrap();
    let examined: Vec<_> =
        report.functions.iter().filter(|of| of.kind.is_some()).map(|of| &of.function).collect();
    assert_eq!(examined, ["SheenBRDF"], "{report}");
    assert_near(report.functions[3].max_albedo, 2.0 * std::f64::consts::PI / 3.0);
}

#[test]
fn a_gain_is_found_from_the_side_and_under_a_switch() {
    let sideways = tested(
        "l: vec3f, v: vec3f",
        "return (0.9 + 4.0 * v.y * v.y * l.y * l.y) / PI;",
        Options::default(),
    );
    assert!((sideways.max_albedo - 1.9).abs() < 0.01, "{}", sideways.max_albedo);
    let source = "float brdf(vec3 n, vec3 l, vec3 v) {\n#ifdef FAST\nreturn 1.0;\n#else\nreturn 0.3;\n#endif\n}";
    let function = &furnace::source("a.glsl", source, &Options::default()).unwrap().functions[0];
    assert_eq!(
        (function.verdict, &function.assumed[..]),
        (furnace::Verdict::Fail, &["FAST".to_owned()][..])
    );
}
