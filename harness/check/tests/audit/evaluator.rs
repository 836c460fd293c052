//! The evaluator gives the values that the language says, for every kind of construct.

use lightlab_check::audit::{Options, Verdict};
use lightlab_ir::Arithmetic::{Exact, Flushed, Fused, Strict};

use crate::support::{audited, lowered, outputs};

fn run(text: &str, input: &[f64]) -> Vec<f64> {
    outputs(&lowered("a.wgsl", text, "f"), input, Strict)
}

#[test]
fn loops_and_switches_jump_as_written() {
    let text = "fn f(n: i32) -> i32 {
        var sum = 0;
        for (var i = 0; i < n; i++) {
            switch i { case 1, 2: { continue; } case 4: { break; } default: { sum += i; } }
            if sum > 20 { return -sum; }
            var j = 0;
            loop { sum += 1; continuing { j++; break if j >= 2; } }
        }
        return sum;
    }";
    let results = [0, 1, 3, 4, 5, 6, 7, 50].map(|n| run(text, &[n.into()])[0]);
    assert_eq!(results, [0.0, 2.0, 2.0, 7.0, 9.0, 16.0, -22.0, -22.0]);
}

#[test]
fn pointers_reach_into_structs_and_arrays() {
    let text = "struct S { a: array<vec2f, 3>, b: f32 }
        fn double(p: ptr<function, S>, i: i32) { (*p).a[i].y *= 2.0; }
        fn f(i: i32, x: f32, out: ptr<function, f32>) -> f32 {
            var s = S(array(vec2f(1.0), vec2f(x), vec2f(5.0)), 7.0);
            double(&s, i);
            *out += s.a[2 - i].y;
            return s.a[0].y + 10.0 * s.a[1].y + s.b;
        }";
    assert_eq!(run(text, &[0.0, 3.0, 100.0]), [39.0, 105.0]);
    assert_eq!(run(text, &[1.0, 3.0, 100.0]), [68.0, 106.0]);
}

#[test]
fn uniforms_textures_and_derivatives_are_inputs() {
    let text = "struct Light { color: vec3f, range: f32 }
        @group(0) @binding(0) var<storage> lights: array<Light>;
        @group(0) @binding(1) var map: texture_2d<f32>;
        @group(0) @binding(2) var linear: sampler;
        fn f(uv: vec2f, i: u32) -> f32 {
            let twice = textureSample(map, linear, uv).r + textureSample(map, linear, uv).g;
            return lights[i].range + twice + textureSample(map, linear, uv.yx).r + dpdx(uv).x;
        }";
    let program = lowered("a.wgsl", text, "f");
    let names: Vec<_> = program.inputs.iter().map(|input| &input.name).collect();
    assert_eq!(names, ["uv", "i", "map", "lights[i].range", "map#2", "dpdx(uv).x", "dpdx(uv).y"]);
}

#[test]
fn integers_wrap_and_pack() {
    let cases = [
        ("a * 0x9e3779b9u", 0x1234_5678_u32.wrapping_mul(0x9e37_79b9)),
        ("u32(-i32(a) >> 4u)", (-0x1234_5678_i32 >> 4) as u32),
        ("reverseBits(a) ^ ~a", 0x1234_5678_u32.reverse_bits() ^ !0x1234_5678),
        ("extractBits(a, 4u, 8u)", 0x67),
        ("insertBits(a, 0xffu, 8u, 4u)", 0x1234_5f78),
        ("firstLeadingBit(a) + 100u * firstTrailingBit(a)", 328),
        ("pack4x8unorm(unpack4x8unorm(a).wzyx)", 0x7856_3412),
        ("pack2x16snorm(-unpack2x16snorm(a))", 0xedcc_a988),
        ("pack2x16float(unpack2x16float(a).yx)", 0x5678_1234),
        ("bitcast<u32>(2.0 * bitcast<f32>(a))", 0x12b4_5678),
        ("a / (a - a)", 0x1234_5678),
    ];
    for (expression, expected) in cases {
        let text = format!("fn f(a: u32) -> u32 {{ return {expression}; }}");
        assert_eq!(run(&text, &[0x1234_5678.into()]), [f64::from(expected)], "{expression}");
    }
}

#[test]
fn each_arithmetic_rounds_in_its_own_way() {
    let program = lowered("a.wgsl", "fn f(x: f32, y: f32) -> f32 { return x * x + y; }", "f");
    let (x, lost) = (1.0 + 2f64.powi(-13), 2f64.powi(-26));
    let results = [Exact, Strict, Fused].map(|how| outputs(&program, &[x, -1.0], how)[0]);
    assert_eq!(results.map(|result| result - 2f64.powi(-12)), [lost, 0.0, lost]);
    let results = [Strict, Flushed].map(|how| outputs(&program, &[2f64.powi(-70), 0.0], how)[0]);
    assert_eq!(results, [2f64.powi(-140), 0.0]);
    let half = "enable f16; fn f(x: f16) -> f16 { return x * x + 1.0h; }";
    assert_eq!(run(half, &[2f64.powi(-6)]), [1.0]);
    assert!(run(half, &[256.0])[0].is_nan());
}

#[test]
fn only_a_choice_discards_an_undefined_value() {
    let is_tainted = |body| run(&format!("fn f(x: f32) -> f32 {{ {body} }}"), &[-1.0])[0].is_nan();
    assert!(is_tainted("return saturate(sqrt(x));"));
    assert!(is_tainted("return 0.0 * max(sqrt(x), 1.0);"));
    assert!(is_tainted("if sqrt(x) > 0.5 { return 1.0; } return 0.0;"));
    assert!(!is_tainted("return select(0.0, sqrt(x), x > 0.0);"));
    assert!(!is_tainted("let r = sqrt(x); if x < 0.0 { discard; } return r;"));
    assert!(!is_tainted("let r = sqrt(x); return select(r, 0.0, r != r);"));
}

#[test]
fn endless_vast_and_deep_functions_are_skipped() {
    let doubling =
        (0..40).map(|n| format!("fn g{}(x: f32) -> f32 {{ return g{n}(g{n}(x)); }}", n + 1));
    let chain = (0..200).map(|n| format!("fn g{}(x: f32) -> f32 {{ return g{n}(x); }}", n + 1));
    let cases = [
        (
            String::new(),
            "var r = x; for (var i = 3u; i >= 0u; i--) { r = x; } return r;",
            "endless",
        ),
        (String::new(), "var r = x; while r > -1.0 { r = r * 0.5; } return r;", "endless"),
        (String::new(), "var a: array<f32, 100000000>; a[u32(x)] = x; return a[1];", "too long"),
        (doubling.collect(), "return g40(x);", "too long"),
        (chain.collect(), "return g200(x);", "nested more than 128 deep"),
    ];
    for (others, body, reason) in cases {
        let text = format!(
            "fn g0(x: f32) -> f32 {{ return x * x; }} {others} fn f(x: f32) -> f32 {{ {body} }}"
        );
        let function = audited("a.wgsl", &text, Options::default());
        assert_eq!(function.verdict, Verdict::Skipped, "{body}");
        assert!(function.reason.as_ref().unwrap().contains(reason), "{:?}", function.reason);
    }
}
