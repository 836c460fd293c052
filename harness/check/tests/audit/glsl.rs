//! What differs in GLSL and HLSL: unset variables, `out` parameters, `mediump` and `smoothstep`.

use lightlab_check::audit::{Kind, Options, Verdict};
use lightlab_ir::Arithmetic::Strict;

use crate::support::{audited, lowered, only_finding, options, outputs};

#[test]
fn out_parameters_matrices_and_fallthrough_give_their_values() {
    let text = "void split(float x, out float whole, inout float sum) { whole = floor(x); sum += x; x = 0.0; }
        vec2 f(float x, int k, out float rest) {
            float whole, sum = 1.0;
            split(x, whole, sum);
            switch (k) { case 0: sum += 10.0; case 1: sum += 100.0; break; default: sum = 0.0; }
            rest = mod(x, 1.0);
            return inverse(mat2(2.0, 0.0, x, 1.0)) * vec2(sum, whole);
        }";
    let program = lowered("a.glsl", text, "f");
    assert_eq!(outputs(&program, &[2.5, 0.0], Strict), [54.25, 2.0, 0.5]);
    assert_eq!(outputs(&program, &[2.5, 1.0], Strict), [49.25, 2.0, 0.5]);
    assert_eq!(outputs(&program, &[2.5, 7.0], Strict), [-2.5, 2.0, 0.5]);
}

#[test]
fn a_variable_that_is_not_set_on_every_path_is_undefined() {
    let text = "float f(float x) {\n float s;\n if (x > 0.5) s = x;\n return s;\n}";
    for file in ["a.glsl", "a.hlsl"] {
        let function = audited(file, text, Options::default());
        let finding = only_finding(&function);
        assert_eq!((&*finding.message, finding.line), ("`s` is read before it is set", 4));
        assert_eq!(audited(file, text, options("x=0.6..1")).verdict, Verdict::Proved);
    }
    let unwritten =
        "bool f(float x, out float t) { if (x < 0.5) return false; t = x; return true; }";
    assert_eq!(audited("a.glsl", unwritten, Options::default()).verdict, Verdict::Proved);
}

#[test]
fn a_variable_is_blamed_once_on_the_read_that_finds_it_unset() {
    let text = "vec2 f(float x) {\n vec2 s, t = vec2(0);\n if (x > 0.5) { s = vec2(x); t = s; }\n t += s;\n return s + t;\n}";
    assert_eq!(only_finding(&audited("a.glsl", text, Options::default())).line, 4);
}

#[test]
fn a_variable_that_each_mode_sets_is_unset_only_on_a_guess() {
    let rank = |condition: &str| {
        let text = format!("float f(int mode) {{ float s; if ({condition}) s = 1.0; return s; }}");
        only_finding(&audited("a.glsl", &text, Options::default())).render(false)
    };
    assert!(rank("mode == 0 || mode == 1").starts_with("note"));
    assert!(rank("mode > 1").starts_with("error"));
}

#[test]
fn reversed_smoothstep_is_undefined_in_glsl_alone() {
    let text = "float f(float x) { return smoothstep(1.0, 0.0, x); }";
    assert_eq!(only_finding(&audited("a.glsl", text, Options::default())).operation, "smoothstep");
    assert_eq!(audited("a.hlsl", text, Options::default()).verdict, Verdict::Proved);
    let text = "fn f(x: f32) -> f32 { return smoothstep(1.0, 0.0, x); }";
    assert_eq!(audited("a.wgsl", text, Options::default()).verdict, Verdict::Proved);
}

#[test]
fn mediump_and_half_overflow_where_highp_does_not() {
    let audit = |file, text: &str| audited(file, text, options("x=0..300"));
    let glsl = "precision mediump float;\nfloat f(float x) { return x * x; }";
    let hlsl = "half f(half x) { return x * x; }";
    // mediump is only promised to reach 16,384.
    for (function, most) in [(audit("a.frag", glsl), 120.0), (audit("a.hlsl", hlsl), 250.0)] {
        assert_eq!(only_finding(&function).kind, Kind::Overflow);
        assert_eq!(function.safe_ranges[0].high, most);
    }
    assert_eq!(audit("a.frag", &glsl.replace("mediump", "highp")).verdict, Verdict::Proved);
}

#[test]
fn a_fault_in_main_reaches_its_output() {
    let text = "#version 330 core\nin vec3 normal;\nuniform vec3 lightDir;\nout vec4 color;
        void f() { color = vec4(pow(dot(normal, lightDir), 8.0)); }";
    assert_eq!(only_finding(&audited("a.frag", text, Options::default())).line, 5);
}
