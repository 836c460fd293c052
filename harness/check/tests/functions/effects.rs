//! `equiv` compares all that a function reads and all that it leaves behind.

use lightlab_check::equiv::{self, Function, Options, Verdict};

fn files(old: &str, new: &str, options: &Options) -> Vec<Function> {
    let path = |name| format!("{}/tests/shaders/changed/{name}", env!("CARGO_MANIFEST_DIR"));
    equiv::paths(path(old), path(new), options).unwrap().functions
}

/// The function `f`, after `from` has become `to` in a shader.
fn edited(name: &str, text: &str, from: &str, to: &str) -> Function {
    assert!(text.contains(from), "{from}");
    let (new, options) = (text.replace(from, to), Options::default().function("f"));
    equiv::sources((name, text), (name, &new), &options).unwrap().functions.remove(0)
}

#[track_caller]
pub fn assert_edits(name: &str, text: &str, edits: &[(&str, &str, Verdict)]) {
    for &(from, to, verdict) in edits {
        let function = edited(name, text, from, to);
        assert_eq!(function.verdict, verdict, "{from} to {to}: {function}");
    }
}

#[test]
fn each_changed_read_and_effect_differs_and_is_named() {
    let words = [
        ("lod", "the level with which `env` is read"),
        ("cube_flip", "the direction"),
        ("shadow_bias", "the depth"),
        ("layer", "the layer"),
        ("fetch", "`map` is read"),
        ("offset", "the offset"),
        ("constant_uv", "the coordinate"),
        ("index", "the index with which `colors` is read"),
        ("alpha_test", "whether it discards"),
        ("black", "whether it discards"),
        ("copy", "what it leaves in `o`"),
        ("store", "where or whether it writes"),
        ("slope", "`dpdx` in the old, `dpdy` in the new"),
        ("which", "`map` in the old, `other` in the new"),
        ("main", "`fragColor`"),
    ];
    let pairs = ["glsl", "wgsl", "frag"]
        .map(|ending| ["old", "new"].map(|side| format!("{side}.{ending}")));
    let functions: Vec<_> =
        pairs.iter().flat_map(|[old, new]| files(old, new, &Options::default())).collect();
    assert_eq!(functions.len(), 24);
    for function in functions {
        let expected = if function.function == "setup" { Verdict::Same } else { Verdict::Differs };
        assert_eq!(function.verdict, expected, "{function}");
        if let Some((_, words)) = words.iter().find(|(name, _)| *name == function.function) {
            assert!(function.difference.as_ref().unwrap().contains(words), "{function}");
        }
    }
}

#[test]
fn a_port_is_judged_by_each_language_s_own_meaning() {
    for (port, verdict, count) in
        [("port-right.wgsl", Verdict::Same, 4), ("port-wrong.glsl", Verdict::Differs, 3)]
    {
        let functions = files("port.hlsl", port, &Options::default());
        assert_eq!(functions.len(), count);
        functions.iter().for_each(|function| assert_eq!(function.verdict, verdict, "{function}"));
    }
}

#[test]
fn an_old_function_that_is_undefined_vouches_for_nothing() {
    let function = &files("square.glsl", "square-clamped.glsl", &Options::default())[0];
    assert_eq!(function.verdict, Verdict::Differs);
    assert!((function.old_undefined - 0.5).abs() < 0.05, "{function}");
    let both = "float f(vec3 n) { return max(pow(n.x, 2.0), 0.0); }";
    assert_edits("a.glsl", both, &[("0.0)", "n.x * 0.0 - min(n.x, 0.0))", Verdict::Unknown)]);
}

#[test]
fn the_new_function_s_instability_is_no_excuse() {
    let function =
        &files("stable.glsl", "unstable.glsl", &Options::default().range("x", 0.00002, 1.0))[0];
    assert_eq!(function.verdict, Verdict::Differs);
    assert!((function.new[0] / function.old[0] - 1.0).abs() > 0.1, "{function}");
    let hash =
        "float f(vec2 uv) { return fract(sin(dot(uv, vec2(12.9898, 78.233))) * 43758.5453); }";
    assert_edits("a.glsl", hash, &[("12.9898", "12.9899", Verdict::Differs)]);
}

#[test]
fn a_read_at_the_same_place_is_the_same_however_that_is_computed() {
    let text = "uniform sampler2D map; uniform float table[8];
        vec4 f(vec2 uv, int i) { return texture(map, uv * 0.1 + 0.5) * table[i / 2] + texture(map, uv); }";
    assert_edits(
        "a.glsl",
        text,
        &[
            ("uv * 0.1 + 0.5", "(uv + 5.0) / 10.0", Verdict::Same),
            ("table[i / 2]", "(i / 2 == 0 ? table[0] : table[i / 2])", Verdict::Same),
            ("map", "albedo", Verdict::Same),
            ("0.5", "0.5001", Verdict::Differs),
        ],
    );
}

#[test]
fn writes_are_compared_by_what_they_leave() {
    let text = "@group(0) @binding(0) var<storage, read_write> data: array<f32>;
        @group(0) @binding(1) var<storage, read_write> hits: atomic<u32>;
        fn f(i: u32, x: f32) { data[2u * i] = x; data[2u * i + 1u] = 1.0; workgroupBarrier(); atomicAdd(&hits, i); }";
    let both = "data[2u * i] = x; data[2u * i + 1u] = 1.0;";
    assert_edits(
        "a.wgsl",
        text,
        &[
            (both, "data[2u * i + 1u] = 1.0; data[i + i] = 7.0; data[2u * i] = x;", Verdict::Same),
            ("data", "values", Verdict::Same),
            (both, "data[2u * i] = x;", Verdict::Differs),
            (
                "data[2u * i + 1u] = 1.0; workgroupBarrier();",
                "workgroupBarrier(); data[2u * i + 1u] = 1.0;",
                Verdict::Differs,
            ),
            ("workgroupBarrier();", "", Verdict::Differs),
            ("atomicAdd", "atomicMax", Verdict::Differs),
            ("&hits, i", "&hits, 1u", Verdict::Differs),
        ],
    );
}

#[test]
fn another_input_is_not_taken_for_a_renamed_one() {
    let text = "struct Light { float3 color; }; Texture2D a, b; SamplerState smooth, sharp;
        float roughness, alpha; float gain = 2;
        float3 f(Light sun, Light lamp, float2 uv) { return sun.color * roughness * gain * a.Sample(smooth, uv).rgb; }";
    assert_edits(
        "a.hlsl",
        text,
        &[
            ("sun.color", "lamp.color", Verdict::Differs),
            ("* roughness", "* alpha", Verdict::Differs),
            ("a.Sample", "b.Sample", Verdict::Differs),
            ("(smooth,", "(sharp,", Verdict::Differs),
            ("gain = 2", "gain = 3", Verdict::Differs),
            ("sun", "key", Verdict::Same),
            ("smooth", "bilinear", Verdict::Same),
        ],
    );
}

#[test]
fn what_cannot_be_vouched_for_is_unknown() {
    let stage = "struct V { float3 normal : NORMAL; float2 uv : TEXCOORD0; };
        float4 f(V v) : SV_Target { return float4(normalize(v.normal), v.uv.x); }";
    assert_edits(
        "a.hlsl",
        stage,
        &[
            ("TEXCOORD0", "TEXCOORD1", Verdict::Unknown),
            ("normalize(v.normal)", "v.normal", Verdict::Unknown),
        ],
    );
    assert_edits(
        "a.hlsl",
        "float f(float x) { return WaveActiveSum(x) * 2; }",
        &[("* 2", "/ 0.5", Verdict::Unknown)],
    );
    let guessed =
        edited("a.wgsl", "fn f(x: f32) -> f32 { return saturate(x); }", "saturate(x)", "x");
    assert_eq!(guessed.verdict, Verdict::Unknown);
    assert!(guessed.reason.unwrap().contains("guessed for `x`"));
}

#[test]
fn hlsl_means_what_its_specification_says_where_glslang_does_not() {
    let cases = [
        ("(a * b)[0]", "a[0] * b[0]"),
        ("mul(a, a * b)[0]", "a[0].x * a[0] * b[0] + a[0].y * a[1] * b[1]"),
        ("(float2x2(1, 2, 3, 4) * float2x2(5, 6, 7, 8))[1]", "float2(21, 32)"),
        (
            "a._m10_m00 + (a + b)._12_21",
            "float2(a[1].x + a[0].y + b[0].y, a[0].x + a[1].x + b[1].x)",
        ),
        ("int2(4, 6) * sign(abs(a[0]) + 1.0) / 4 + b[0]", "1.0 + b[0]"),
        ("float2(5.5 % 2.0, 2147483648.0 / 4294967296)", "float2(1.5, 0.5)"),
        ("float2(asint(1), 0)", "float2(1, 0)"),
        ("float2(1.5, 0.25) > 1.0", "float2(1, 0)"),
        ("float2(any(float2(0.0, 1.5)), sign(-2.0))", "float2(1, -1)"),
    ];
    for (old, new) in cases {
        let text = format!("float2 f(float2x2 a, float2x2 b) {{ return {old}; }}");
        assert_edits("a.hlsl", &text, &[(old, new, Verdict::Same)]);
    }
}

#[test]
fn a_sample_that_its_own_pixel_drops_still_counts_for_the_neighbours() {
    let text = "uniform sampler2D map;
        vec4 f(vec2 uv) { vec4 c = texture(map, uv); return uv.x > 0.5 ? vec4(0.0) : c; }";
    let moved = ("(map, uv)", "(map, vec2(min(uv.x, 0.5), uv.y))");
    let function = edited("a.glsl", text, moved.0, moved.1);
    assert_eq!(function.verdict, Verdict::Unknown);
    assert!(function.to_string().contains("neighbouring pixels"), "{function}");
    let explicit = text.replace("texture(map, uv)", "textureGather(map, uv)");
    assert_edits("a.glsl", &explicit, &[(moved.0, moved.1, Verdict::Same)]);
}

#[test]
fn an_override_that_follows_another_is_left_out() {
    let text = "override a: f32; override b = a * a; fn f() -> f32 { return b; }";
    assert_edits("a.wgsl", text, &[("a * a", "a", Verdict::Unknown)]);
}

#[test]
fn the_order_of_a_write_and_an_atomic_and_the_kind_of_a_barrier_count() {
    let text = "RWStructuredBuffer<uint> d; void f() { d[0] = 0; InterlockedAdd(d[0], 1); GroupMemoryBarrier(); }";
    let swapped = ("d[0] = 0; InterlockedAdd(d[0], 1);", "InterlockedAdd(d[0], 1); d[0] = 0;");
    let edits = [swapped, ("GroupMemory", "DeviceMemory")];
    assert_edits("a.hlsl", text, &edits.map(|(from, to)| (from, to, Verdict::Differs)));
}

#[test]
fn low_precision_excuses_no_visible_change() {
    let text = "precision mediump float; uniform sampler2D map;
        float f(vec2 uv) { float s = 0.0; for (int i = 0; i < 64; i++) s += texture2D(map, uv + 0.0005).x; return s / 64.0; }";
    assert_edits(
        "a.frag",
        text,
        &[("/ 64.0", "/ 62.0", Verdict::Differs), (" + 0.0005", "", Verdict::Differs)],
    );
}

#[test]
fn an_integer_with_no_range_is_tried_in_all_its_bits() {
    let text = "fn f(texel: u32, count: u32) -> u32 { return (texel >> 24u) + count; }";
    let edits = [("(texel >> 24u)", "(texel >> 25u)"), ("+ count", "+ count % 16u")];
    assert_edits("a.wgsl", text, &edits.map(|(from, to)| (from, to, Verdict::Unknown)));
}

#[test]
fn a_write_to_another_element_or_output_is_no_renaming() {
    let text = "void f(inout float k[2], float x) { k[0] = x; }";
    assert_edits("a.hlsl", text, &[("k[0]", "k[1]", Verdict::Differs)]);
    let verdict = |old, new| {
        let [old, new] = [old, new]
            .map(|to| format!("in vec4 c; out vec4 a, b[2]; void main() {{ {to} = c; }}"));
        equiv::sources(("a.frag", &old), ("a.frag", &new), &Options::default()).unwrap().functions
            [0]
        .verdict
    };
    assert_eq!([verdict("b[0]", "b[1]"), verdict("a", "b[1]")], [Verdict::Differs; 2]);
}

#[test]
fn a_function_that_always_discards_differs_from_one_that_does_not() {
    let text = "float f(float x) { clip(-1.0); return x; }";
    assert_edits("a.hlsl", text, &[("-1.0", "1.0", Verdict::Differs)]);
}

#[test]
fn reads_that_are_nearly_in_one_place_keep_their_twins() {
    let text = "uniform sampler2D map; float f(vec2 uv, float weight) {
        for (int k = 0; k < 3; k++) weight += textureLod(map, uv * 1e-6 / (weight + 0.25), 0.0).x;
        return weight; }";
    assert_edits("a.glsl", text, &[("weight + 0.25", "0.25 + weight", Verdict::Same)]);
}
