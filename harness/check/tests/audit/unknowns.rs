//! Names that no file declares.

use lightlab_check::audit::{Options, Verdict};

use crate::support::audited;

#[test]
fn what_the_host_supplies_is_an_input_of_the_type_that_fits() {
    for (file, text, assumed) in [
        ("a.glsl", "float f() { return 1.0 / (1.0 - smoothness); }", "float smoothness"),
        ("a.glsl", "vec3 f(vec3 at) { return normalize(eye - at); }", "vec3 eye"),
        ("a.glsl", "float f(vec2 uv) { return 1.0 / texture(depths, uv).x; }", "sampler2D depths"),
        ("a.glsl", "float f(float x) { return x / $weight; }", "float weight"),
        ("a.hlsl", "float f(float3 n) { return 1.0 / dot(n, sun); }", "float3 sun"),
        ("a.wgsl", "fn f(x: f32) -> f32 { return x / uniform.gain; }", "f32 gain"),
        ("a.wgsl", "fn f(x: u32) -> f32 { return sqrt(f32(x + {STEP}u) - 2.0); }", "u32 STEP"),
        (
            "a.wgsl",
            "@fragment fn f() -> @location(0) vec4f { return sqrt(tint - 0.5); }",
            "vec4f tint",
        ),
    ] {
        let function = audited(file, text, Default::default());
        assert_eq!(
            (function.verdict, &function.assumed[..]),
            (Verdict::Hazard, &[assumed.to_owned()][..]),
            "{text}"
        );
    }
    let verdict = |text| audited("a.wgsl", text, Default::default()).verdict;
    assert_eq!(verdict("fn f() -> f32 { return gain; }"), Verdict::Pass);
    assert_eq!(verdict("fn f() -> f32 { return gain(); }"), Verdict::Skipped);
    let entry =
        "uniform gain: f32; @fragment fn f() -> @location(0) f32 { return sqrt(0.5 - gain); }";
    assert_eq!(verdict(entry), Verdict::Hazard);
}

#[test]
fn a_missing_struct_function_type_or_macro_is_told_by_its_uses() {
    let cases = [
        (
            "a.glsl",
            "vec4 f(vec4 p) { return host.viewMatrix * p / host.lamps[2].reach; }",
            "mat4 host.viewMatrix; float host.lamps[].reach",
        ),
        (
            "a.wgsl",
            "fn f() -> f32 { let lamp = lamps[1]; return 1.0 / lamp.reach; }",
            "f32 lamps[].reach",
        ),
        ("a.glsl", "vec3 f(vec4 texel) { return 1.0 / {decode}(texel); }", "vec3 decode()"),
        (
            "a.wgsl",
            "fn f(x: f32) -> vec3f { let y = sqrt(x - 0.5); return DECODE(vec2f(y)); }",
            "vec3f DECODE()",
        ),
        ("a.hlsl", "float f(float x) { return DECODE(1, sqrt(x - 0.5)); }", "float DECODE()"),
        ("a.hlsl", "float f(SURFACE s) { return 1.0 / s.gloss; }", "float SURFACE.gloss"),
        ("a.js", "`fn f(x: half) -> half { return sqrt(x - 0.5); }`", "half=f16"),
        (
            "a.glsl",
            "uniform float taps[{TAPS}]; float f(int i) { return 1.0 / taps[i * 100]; }",
            "TAPS=16",
        ),
        ("a.wgsl", "const N: u32 = {N}u; fn f() -> f32 { return 1.0 / f32(N); }", "f32 N"),
        (
            "a.glsl",
            "float g(PARAM(map)) { return texture(map, vec2(0)).x; } float f(PARAM(own)) { return 1.0 / g(PASS(own)); }",
            "sampler2D map; sampler2D own",
        ),
        (
            "a.hlsl",
            "float f(float x) { UNROLL for (int i = 0; i < 2; i++) x = 1 / x; return x; }",
            "UNROLL=",
        ),
        ("a.hlsl", "float f(uint2 at) { return 1 / depths[at].x; }", "Texture2D depths"),
    ];
    for (file, text, assumed) in cases {
        let function = audited(file, text, Options::default());
        assert_eq!(
            (function.verdict, function.findings.len()),
            (Verdict::Hazard, 1),
            "{text}: {function:?}"
        );
        assert!(function.assumed.join("; ").starts_with(assumed), "{text}: {:?}", function.assumed);
        assert!(!function.unmodelled.is_empty(), "{text}");
    }
}

#[test]
fn an_unknown_function_brings_no_finding_of_its_own() {
    let bodies = [
        // It may set its argument.
        "float y; FILL(y); return y;",
        "float y; SET_Y; return y;",
        "return x / PI + x / max(x, FLT_MIN);",
        // Two calls need not agree.
        "return GAIN(x) == GAIN(2.0 * x) ? 1.0 : 0.0;",
    ];
    for (file, body) in
        ["a.glsl", "a.hlsl"].into_iter().flat_map(|file| bodies.map(|body| (file, body)))
    {
        let function = audited(file, &format!("float f(float x) {{ {body} }}"), Options::default());
        assert_eq!(function.verdict, Verdict::Pass, "{file}: {body}: {function:?}");
    }
    let calls =
        audited("a.glsl", "float f() { return sqrt(GAIN(1.0) - GAIN(2.0)); }", Options::default());
    assert_eq!(calls.verdict, Verdict::Hazard);
    let pinned = audited(
        "a.glsl",
        "float f() { return 1.0 / GAIN(1.0); }",
        Options::default().range("GAIN", 1.0, 2.0),
    );
    assert_eq!(pinned.verdict, Verdict::Pass);
}
