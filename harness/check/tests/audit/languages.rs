//! Each language keeps its own meaning, and a fault counts wherever it lands.

use lightlab_check::audit::{self, Function, Kind, Options, Verdict};

use crate::support::{audited, only_finding, options};

fn file(name: &str, options: &Options) -> Vec<Function> {
    audit::file(format!("{}/tests/shaders/faulty/{name}", env!("CARGO_MANIFEST_DIR")), options)
        .unwrap()
        .functions
}

/// `expected` has each function of the file, with words of one of its findings, or none if it is proved.
#[track_caller]
fn assert_findings(name: &str, expected: &[(&str, &str)]) {
    let functions = file(name, &Options::default());
    assert_eq!(functions.len(), expected.len(), "{name}");
    for (function, &(name, words)) in functions.iter().zip(expected) {
        assert_eq!(function.function, name);
        let messages: Vec<_> = function.findings.iter().map(|finding| &finding.message).collect();
        match words {
            "" => assert_eq!(function.verdict, Verdict::Proved, "{name}: {messages:?}"),
            _ => assert!(
                messages.iter().any(|message| message.contains(words)),
                "{name}: {messages:?}"
            ),
        }
    }
}

const ROOT: &str = "`sqrt` of a negative number";
const ZERO: &str = "division by zero";

#[test]
fn every_operand_of_a_texture_read_is_audited() {
    assert_findings(
        "textures.glsl",
        &[
            ("lod", "`log2`"),
            ("shadow_ref", ZERO),
            ("shadow_proj", ZERO),
            ("ramp1d", ROOT),
            ("cube_z", ROOT),
            ("cube_x_control", ROOT),
            ("fetch", ZERO),
            ("two_fetches", ZERO),
        ],
    );
    assert_findings("textures.hlsl", &[("lod", "`log2`"), ("shadow", ZERO)]);
}

#[test]
fn hlsl_keeps_the_sign_of_a_remainder() {
    assert_findings("fmod.hlsl", &[("wrap", ROOT), ("wrap_int", ROOT), ("wrap_narrow", ROOT)]);
}

#[test]
fn an_initial_value_that_can_be_changed_is_no_constant() {
    assert_findings(
        "uniforms.hlsl",
        &[("bare", ZERO), ("with_const", ZERO), ("with_uniform", ZERO), ("in_cbuffer", ZERO)],
    );
    assert_findings(
        "constants.glsl",
        &[
            ("spec_const", ZERO),
            ("uniform_init", ZERO),
            ("fill", ""),
            ("setup", ""),
            ("by_out", ZERO),
        ],
    );
    for (name, text) in [
        (
            "a.hlsl",
            "static const float k = 0.5; static float m = 2; float f() { return 1 / (k * m); }",
        ),
        ("a.glsl", "const float k = 0.5; float m = 2.0; float f() { return 1.0 / (k * m); }"),
        ("a.wgsl", "const k = 0.5; var<private> m = 2.0; fn f() -> f32 { return 1.0 / (k * m); }"),
    ] {
        assert_eq!(audited(name, text, Options::default()).verdict, Verdict::Proved, "{text}");
    }
}

#[test]
fn a_store_is_seen_by_the_next_load() {
    assert_findings(
        "memory.wgsl",
        &[
            ("big", ROOT),
            ("small_control", ROOT),
            ("buffer", ROOT),
            ("setup", ""),
            ("private_global", ZERO),
            ("overridden", ZERO),
        ],
    );
}

#[test]
fn a_value_narrows_to_the_precision_that_holds_it() {
    let mediump = "overflows mediump";
    assert_findings(
        "narrowing.frag",
        &[
            ("narrow_return", mediump),
            ("narrow_local", mediump),
            ("narrow_param", ""),
            ("narrow_call", mediump),
            ("underflow", ZERO),
            ("sampler_default", mediump),
            ("int_default", "an integer of reduced precision"),
            ("low", "overflows lowp"),
            ("control", mediump),
            ("past_2_14", mediump),
        ],
    );
    assert_findings("screen.frag", &[("main", mediump)]);
}

#[test]
fn a_texture_coordinate_must_keep_its_fraction() {
    let scroll = file("scroll.frag", &Options::default());
    assert_eq!(only_finding(&scroll[0]).kind, Kind::Inaccurate);
    assert_eq!(file("scroll.frag", &options("time=0..1"))[0].verdict, Verdict::Proved);
}

#[test]
fn integer_operations_have_their_undefined_cases() {
    assert_findings(
        "integers.glsl",
        &[
            ("neg_to_uint", "conversion"),
            ("neg_mod", "`%` of a negative"),
            ("big_shift", "shift"),
            ("field", "bit field"),
            ("too_big", "conversion"),
            ("oob", "index out of range"),
        ],
    );
    assert_eq!(file("remainder.glsl", &options("i=0..1000000000"))[0].verdict, Verdict::Proved);
    let wgsl = "fn f(x: f32, i: u32) -> u32 { return (u32(x - 5.0) << (i * 8u)) / i; }";
    assert_eq!(
        audited("a.wgsl", wgsl, Options::default()).verdict,
        Verdict::Proved,
        "WGSL defines all of these"
    );
}

#[test]
fn a_fault_counts_in_an_index_a_discard_and_what_is_left_unset() {
    assert_findings(
        "flow.glsl",
        &[
            ("no_return", "without returning"),
            ("alpha_test", ROOT),
            ("nan_index", ROOT),
            ("main", "`total` is read before"),
        ],
    );
    assert_findings("unset.hlsl", &[("paint", "`haze` is left unset")]);
}

#[test]
fn what_is_not_modelled_is_named_and_is_never_proved() {
    let function =
        audited("a.hlsl", "float f(float x) {\n return WaveActiveSum(x); }", Options::default());
    assert_eq!(function.verdict, Verdict::Pass);
    assert_eq!(
        (&function.unmodelled[0].what[..], function.unmodelled[0].line),
        ("a subgroup operation", Some(2))
    );
}

#[test]
fn a_fault_in_a_coordinate_reaches_the_neighbours_of_a_discarded_pixel() {
    let text = "uniform sampler2D map;
        vec4 f(vec2 uv) { vec4 c = texture(map, sqrt(uv - 0.5)); if (min(uv.x, uv.y) < 0.6) discard; return c; }";
    assert_eq!(only_finding(&audited("a.glsl", text, Options::default())).operation, "sqrt");
    let explicit = text.replace("texture(", "textureGather(");
    assert_ne!(audited("a.glsl", &explicit, Options::default()).verdict, Verdict::Hazard);
}

#[test]
fn a_hash_that_moves_a_coordinate_is_not_inaccurate() {
    let text = "uniform sampler2D map; vec4 f(vec2 uv) {
        float noise = fract(52.98 * fract(dot(gl_FragCoord.xy, vec2(0.0671, 0.00584))));
        return textureLod(map, uv + 400.0 * noise, 0.0); }";
    assert_eq!(audited("a.glsl", text, Options::default()).verdict, Verdict::Proved);
}

#[test]
fn what_the_compiler_would_hide_is_not_proved() {
    let cases = [
        (
            "a.hlsl",
            "float f(float x) { int k = 4; k *= 0.5; return x / (k - 2); }",
            Verdict::Hazard,
        ),
        ("a.hlsl", "float f(float x) { uint k = 8; k /= 0.5; return x / k; }", Verdict::Proved),
        ("a.hlsl", "float f(float range) { return (half)(range * 1000.0); }", Verdict::Hazard),
        ("a.hlsl", "float3 f(float3 color) { return half3(color * 1000.0); }", Verdict::Hazard),
        ("a.hlsl", "float f(half range) { return (float)range * range * range; }", Verdict::Proved),
        (
            "a.hlsl",
            "float k = 1.0; static float p = 1.0 / k; float f() { return p; }",
            Verdict::Hazard,
        ),
        (
            "a.glsl",
            "float f(float x) { float s = 0.0; for (int i = 0; i < 2; i++) { float t; if (i == 0) t = x; s += t; } return s; }",
            Verdict::Hazard,
        ),
        (
            "a.glsl",
            "uniform sampler2D map; float f(vec2 uv) { return sqrt(textureQueryLod(map, uv).y); }",
            Verdict::Hazard,
        ),
        ("a.glsl", "float f(float x) { return 1.0 / (1.0 - round(x * 0.5)); }", Verdict::Pass),
        ("a.wgsl", "fn f(seed: u32) -> f32 { return sin(bitcast<f32>(seed)); }", Verdict::Pass),
        (
            "a.wgsl",
            "override k: f32; var<private> p = 1.0 / k; fn f() -> f32 { return p; }",
            Verdict::Pass,
        ),
        ("a.hlsl", "half f(half3 position) { return length(position * 3.0); }", Verdict::Hazard),
        (
            "a.hlsl",
            "half f(half2 color) { return color.x * color.y * 9.0 / 9.0; }",
            Verdict::Hazard,
        ),
        (
            "a.hlsl",
            "float f(half2 color, float x) { return color.x * (x + 9.0) * color.y; }",
            Verdict::Proved,
        ),
        (
            "a.hlsl",
            "#define MOST 0xFFFFFFFF\n#ifndef A\nfloat f(uint seed) { return sqrt(1.0 - 2.0 * seed / MOST); }\n#endif",
            Verdict::Hazard,
        ),
        ("a.tese", "layout(triangles) in; float f(float x) { return x; }", Verdict::Proved),
    ];
    let cube =
        "@group(0) @binding(0) var sky: texture_cube<f32>; @group(0) @binding(1) var all: sampler;
        fn f(x: f32) -> vec4f { return textureSampleLevel(sky, all, vec3f(sqrt(x - 0.5)), 0.0); }";
    for (name, text, verdict) in cases.into_iter().chain([("a.wgsl", cube, Verdict::Hazard)]) {
        assert_eq!(audited(name, text, Options::default()).verdict, verdict, "{text}");
    }
}
