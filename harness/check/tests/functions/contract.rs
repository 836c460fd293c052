//! `equiv` does not vouch for a change that the host, a caller or another stage has to follow.

use lightlab_check::equiv::{self, Options, Verdict};

use crate::effects::assert_edits;

#[test]
fn another_layout_or_slot_is_unknown_and_another_name_is_not() {
    let text = "#version 450
        layout(binding = 1, std140) uniform Host { float gain; float bias; mat2 turn; };
        layout(binding = 2, std430) buffer Out { float sink[]; };
        layout(binding = 3, rgba16f) uniform image2D target;
        layout(constant_id = 4) const float STEP = 1.0;
        void f(vec2 uv) { sink[1] = gain * STEP + sink[0]; imageStore(target, ivec2(0), (turn * uv).xyxy); }";
    assert_edits(
        "a.comp",
        text,
        &[
            ("float gain; float bias;", "float bias; float gain;", Verdict::Unknown),
            ("mat2 turn;", "layout(row_major) mat2 turn;", Verdict::Unknown),
            ("std430", "std140", Verdict::Unknown),
            ("binding = 3", "binding = 5", Verdict::Unknown),
            ("rgba16f", "rgba8", Verdict::Unknown),
            ("constant_id = 4", "constant_id = 5", Verdict::Unknown),
            ("mat2 turn;", "mat2 turn; float spare;", Verdict::Same),
            ("sink", "values", Verdict::Same),
        ],
    );
    let text = "#pragma pack_matrix(row_major)\nfloat2x2 turn; float2 f(float2 uv) { return mul(turn, uv); }";
    assert_edits("a.hlsl", text, &[("row_major", "column_major", Verdict::Unknown)]);
    let text = "RWTexture2D<unorm float4> target; void f(float4 c) { target[uint2(0, 0)] = c; }";
    assert_edits("a.hlsl", text, &[("unorm", "snorm", Verdict::Unknown)]);
    let text = "#version 450\nlayout(location = 0) out Out { float a; float b; } o; void f(float x) { o.a = x; }";
    assert_edits("a.vert", text, &[("float a; float b;", "float b; float a;", Verdict::Unknown)]);
    let text = "@id(1) override gain: f32; fn f() -> f32 { return gain; }";
    assert_edits("a.wgsl", text, &[("@id(1)", "@id(2)", Verdict::Unknown)]);
    let text =
        "layout(origin_upper_left) in vec4 gl_FragCoord; float f() { return gl_FragCoord.y; }";
    assert_edits(
        "a.frag",
        text,
        &[("layout(origin_upper_left) in vec4 gl_FragCoord;", "", Verdict::Unknown)],
    );
}

#[test]
fn what_callers_and_the_dispatch_rely_on_is_compared() {
    let text = "static const float K = 2.0; float f(float a, float b, float k = K) { return (a - b) * k; }";
    let edits = [("float a, float b", "float b, float a"), ("2.0", "3.0")];
    assert_edits("a.hlsl", text, &edits.map(|(from, to)| (from, to, Verdict::Unknown)));
    let text = "static const uint N = 8; RWBuffer<uint> sink;
        [numthreads(N, 1, 1)] void f(uint id : SV_DispatchThreadID) { sink[id] = 1; }";
    assert_edits("a.hlsl", text, &[("N = 8", "N = 4", Verdict::Unknown)]);
}

#[test]
fn a_texture_or_a_sampler_that_takes_another_s_place_is_no_renaming() {
    let text = "uniform sampler2D wood, stone; vec4 f(vec2 uv) { return texture(wood, uv); }";
    let other = "uniform sampler2D stone; vec4 f(vec2 uv) { return texture(stone, uv); }";
    assert_edits(
        "a.glsl",
        text,
        &[(text, other, Verdict::Differs), ("wood", "oak", Verdict::Same)],
    );
    let text = "Texture2D map; SamplerState linear_clamp; float4 f(float2 uv) { return map.Sample(linear_clamp, uv); }";
    assert_edits(
        "a.hlsl",
        text,
        &[
            ("linear_clamp", "point_clamp", Verdict::Differs),
            ("linear_clamp", "sLinearClamp", Verdict::Same),
        ],
    );
}

#[test]
fn a_port_keeps_two_samplers_apart_and_doubts_a_pixel_s_w() {
    let verdict = |hlsl, glsl| {
        let report = equiv::sources(("a.hlsl", hlsl), ("a.frag", glsl), &Options::default());
        report.unwrap().functions[0].verdict
    };
    let two = "Texture2D map; SamplerState a, b; float4 f(float2 uv) { return map.Sample(a, uv) - map.Sample(b, uv); }";
    assert_eq!(verdict(two, "vec4 f(vec2 uv) { return vec4(0.0); }"), Verdict::Differs);
    let w = "float main(float4 place : SV_Position) : SV_Target { return place.w; }";
    assert_eq!(verdict(w, "out float o; void main() { o = gl_FragCoord.w; }"), Verdict::Unknown);
}
