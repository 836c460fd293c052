//! Shaders where engines keep them, and under the settings that they ship with.

use lightlab_check::audit::{self, Options, Report, Verdict};

use crate::support::{audited, only_finding};

/// The audit of these files, under the `lightlab.toml` among them.
fn project(files: &[(&str, &str)]) -> Report {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("lightlab.toml", "")].iter().chain(files) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    lightlab_check::project::project(folder.path().join("lightlab.toml")).unwrap()
}

fn verdicts(report: &Report) -> Vec<(&str, Verdict)> {
    report.functions.iter().map(|own| (&own.function[..], own.verdict)).collect()
}

#[test]
fn a_shader_is_found_wherever_it_lives_and_its_fault_is_at_its_line() {
    let files = [
        ("a.cpp", "// \"\nauto s = R\"glsl(\nfloat f(float x) { return 1.0 / x; }\n)glsl\";"),
        (
            "a.c",
            "char *s = \"#version 330\\n#define ONE 1.0\\n\"\n  \"float f(float x) { // its end\\n\"\n  \"\\treturn ONE / x; }\\n\\0\";",
        ),
        (
            "a.cc",
            "auto s = \"float f(float x) {\\n\"\n  \"float y = \" + std::to_string(gain) + \";\\n\"\n  \"return y / x; }\";",
        ),
        (
            "a.rs",
            "const Q: char = '\"';\nconst S: &str = r#\"\nfn f(x: f32) -> f32 { return 1.0 / x; }\"#;",
        ),
        (
            "b.rs",
            "fn s() -> String { format!(\"\nfn f(x: f32) -> f32 {{\nreturn {gain} / x; }}\") }",
        ),
        ("a.ron", "(name: \"a\",\n pixel: r#\"\nfloat f(float x) { return 1.0 / x; }\"#)"),
        ("a.py", "# it's\ns = \'\'\'\nfloat f(float x) { return 1.0 / x; }\'\'\'"),
        ("a.js", "const s = [\n'float f(float x) {',\n'  return 1.0 / x;',\n'}'].join('\\n');"),
        (
            "a.html",
            "<p>It's</p>\n<script type=\"x-shader/x-fragment\">\nfloat f(float x) { return 1.0 / x; }</script>",
        ),
        ("a.mat", "material { name : a }\nfragment {\nfloat f(float x) { return 1.0 / x; } }"),
        (
            "a.effect",
            "CCEffect %{ a: b }%\nCCProgram fs %{\nfloat f(float x) { return 1.0 / x; } }%",
        ),
        ("a.sc", "$input v_uv\n\nvec2 f(float x) { return v_uv / x; }"),
        ("a.frag", "cbuffer C { float3 k; };\n\nfloat3 f(float x) { return lerp(k, 1, 0.5) / x; }"),
        ("a.fx", "uniform vec3 k;\n\nvec3 f(float x) { return mix(k, vec3(1), 0.5) / x; }"),
        (
            "a.gdshader",
            "shader_type spatial;\nrender_mode unshaded; varying flat float v;\nvoid f(float x) { ALBEDO = NORMAL * PI * v / x; }",
        ),
    ];
    for (name, text) in files {
        let report = project(&[(name, text)]);
        assert_eq!(verdicts(&report), [("f", Verdict::Hazard)], "{name}: {report}");
        assert_eq!(only_finding(&report.functions[0]).line, 3, "{name}");
    }
    let hidden = project(&[
        ("a.cpp", "auto s = GLSL(void main() { gl_Position = p; });"),
        ("b.metal", ""),
        ("c.glsl", ""),
    ]);
    assert_eq!(verdicts(&hidden), [("a.cpp", Verdict::Skipped), ("b.metal", Verdict::Skipped)]);
}

#[test]
fn a_header_that_is_shared_with_cpp_is_read_as_its_shader_reads_it() {
    let header = "#ifdef ON_GPU\nfloat fall(float x) { return 1 / x; }\n#else\nfloat host(char *c) { return 1; }\n#endif";
    let shader =
        "#define ON_GPU\n#include \"shared.h\"\nfloat3 main(float x : X) { return fall(x + 1); }";
    let report = project(&[
        ("a.hlsl", shader),
        ("shared.h", header),
        ("host.h", "float other(float x) { return 1 / x; }"),
    ]);
    assert_eq!(verdicts(&report), [("main", Verdict::Proved), ("fall", Verdict::Hazard)]);
}

#[test]
fn a_material_s_range_holds_unless_the_user_gives_one() {
    let unity = "Shader \"A\" { Properties { _K (\"K\", Range(LOW, 4)) = 1 } SubShader { CGPROGRAM\nfloat _K; float f() { return 1 / _K; }\nENDCG } }";
    let godot = "shader_type spatial; uniform float _K : hint_range(LOW, 4.0, 0.1) = 1.0; float f() { return 1.0 / _K; }";
    for (file, text) in [("a.shader", unity), ("a.gdshader", godot)] {
        let verdict =
            |low: &str, options| audited(file, &text.replace("LOW", low), options).verdict;
        assert_eq!(verdict("1.0 / 2.0", Options::default()), Verdict::Proved, "{file}");
        assert_eq!(verdict("-0.5", Options::default()), Verdict::Hazard, "{file}");
        assert_eq!(
            verdict("0.5", Options::default().range("_K", 0.0, 1.0)),
            Verdict::Hazard,
            "{file}"
        );
    }
}

#[test]
fn only_the_sets_that_ship_are_audited() {
    let text = "float f(float x) {\n#if defined(CONSOLE)\nreturn log(x);\n#elif QUALITY > 1\nreturn 1.0 / x;\n#endif\nreturn x; }\n\
        #ifdef CONSOLE\nfloat g(float x) { return 1.0 / x; }\n#endif";
    let under =
        |sets: &str| project(&[("a.glsl", text), ("lightlab.toml", &format!("[sets]\n{sets}"))]);
    assert_eq!(verdicts(&under("phone = ['QUALITY=0']")), [("f", Verdict::Proved)]);
    let both = under("phone = ['QUALITY=0']\ndesktop = ['QUALITY=2']");
    assert_eq!(verdicts(&both), [("f", Verdict::Hazard)]);
    assert_eq!(only_finding(&both.functions[0]).defines, ["QUALITY=2"]);
    assert_eq!(
        under("").functions.iter().map(|own| own.findings.len()).collect::<Vec<_>>(),
        [2, 1]
    );
}

#[test]
fn half_has_the_width_that_its_target_gives_it() {
    let text = "half g(half x) { return x * 1000; } float g(float x) { return 1 / x; } half f(half x) { return g(g(x)); }";
    assert_eq!(audited("a.hlsl", text, Options::default()).verdict, Verdict::Hazard);
    assert_eq!(
        audited("a.hlsl", text, Options::default().define("half=float")).verdict,
        Verdict::Proved
    );
}

#[test]
fn a_substitution_replaces_words_and_heads_in_its_own_files() {
    let toml = "[substitutions]\n'<<gain>>' = '2.0'\n'over(a, b)' = '((a) / (b))'\n[substitutions.'*.wgsl']\nreal = 'f32'";
    let glsl = "float real(float leftover) { return over(<<gain>>,\n max(leftover, 1.0)); }\nfloat g(float x) { return over(1.0, x); }";
    let report = project(&[
        ("lightlab.toml", toml),
        ("a.glsl", glsl),
        ("b.wgsl", "fn h(x: real) -> real { return x * <<gain>>; }"),
    ]);
    assert_eq!(
        verdicts(&report),
        [("real", Verdict::Proved), ("g", Verdict::Hazard), ("h", Verdict::Proved)]
    );
    assert_eq!(only_finding(&report.functions[1]).line, 3);
}

#[test]
fn a_name_that_a_macro_pastes_together_is_still_its_header_s() {
    let header = "#define TERM(n) term_##n\nfloat term_a(float x) { return 1.0 / x; }";
    let near = "float term_a(float x) { return x; }";
    let report = project(&[
        ("a.glsl", "#include \"z.glsl\"\nfloat f(float x) { return TERM(a)(x); }"),
        ("b.glsl", near),
        ("z.glsl", header),
    ]);
    assert_eq!(verdicts(&report)[0], ("f", Verdict::Hazard));
    let long: String = (0..200)
        .map(|index| format!("float f{}(float x) {{ return f{index}(x); }}\n", index + 1))
        .collect();
    let report = audit::source(
        "a.glsl",
        &format!("float f0(float x) {{ return 1.0 / x; }}\n{long}"),
        &Options::default().function("f100"),
    );
    assert_eq!(only_finding(&report.unwrap().functions[0]).line, 1);
}

#[test]
fn a_skip_s_reason_is_in_the_user_s_terms() {
    let cases = [
        ("a.glsl", "float f(float x) {\nreturn x + ; }", "a.glsl:2:12: syntax error at `;`"),
        ("a.hlsl", "float f(float x) {\nreturn (x; }", "a.hlsl:2:10: syntax error at `;`"),
        (
            "a.glsl",
            "vec3 f(vec3 a, vec2 b) {\nreturn a * b; }",
            "a.glsl:2:10: `*` does not take operands of these types",
        ),
        (
            "a.glsl",
            "float f(sampler2D map) {\nreturn textureSize(map).x; }",
            "a.glsl:2:1: no form of `textureSize` takes these arguments",
        ),
        (
            "a.wgsl",
            "fn f(a: vec3f, b: vec2f) -> vec3f {\nreturn a * b; }",
            "a.wgsl:2:8: the operator does not take operands of these types",
        ),
    ];
    for (file, text, reason) in cases {
        let found = audited(file, text, Options::default()).reason.unwrap();
        let words = |text: &str| {
            text.split_once(": ").map(|(place, words)| (place[..8].to_owned(), words.to_owned()))
        };
        assert_eq!(words(&found), words(reason), "{found}");
    }
}

#[test]
fn what_a_program_pastes_in_is_none_of_the_shader_s_own_names() {
    let finding = |body: &str| {
        audited("a.js", &format!("`float f(float x) {{ return {body}; }}`"), Options::default())
            .verdict
    };
    assert_eq!(finding("sqrt(${x})"), Verdict::Pass);
    assert_eq!(finding("sqrt(${c.one} - ${c.two})"), Verdict::Hazard);
    assert_eq!(finding("sqrt(${n + 1}.0 - ${n - 1}.0)"), Verdict::Hazard);
    assert_eq!(finding("sqrt(${n} - ${n})"), Verdict::Pass);
}

#[test]
fn what_the_version_decides_is_not_guessed_in_silence() {
    let text = "#ifdef GL_ES\n#define K 0.0\n#else\n#define K 2.0\n#endif\nfloat f(float x) { return sqrt(x - K); }";
    assert_eq!(audited("a.glsl", text, Options::default()).verdict, Verdict::Pass);
    assert_eq!(
        audited("a.glsl", &format!("#version 330\n{text}"), Options::default()).verdict,
        Verdict::Hazard
    );
    assert_eq!(
        audited("a.glsl", &format!("#version 330\n{text}"), Options::default().define("GL_ES"))
            .verdict,
        Verdict::Proved
    );
    let own = "#version 120\nmat2 inverse(mat2 m) { return m; } float f(mat2 m) { return inverse(m)[0].x; }";
    assert_eq!(audited("a.glsl", own, Options::default()).verdict, Verdict::Proved);
}

#[test]
fn the_bits_of_a_float_are_no_small_integer() {
    let text =
        "ByteAddressBuffer raw; float f(uint at) { return sqrt(0.5 - raw.Load<float>(at)); }";
    assert_eq!(audited("a.hlsl", text, Options::default()).verdict, Verdict::Hazard);
}

#[test]
fn a_header_for_several_languages_is_told_which_and_hides_no_built_in() {
    let header = "#if TARGET_GLSL\n#define real3 vec3\n#else\n#define real3 float3\n#endif";
    let glsl = "#include \"both.inc\"\nreal3 f(vec3 x) { return x; }";
    let other = "#define fmod(a, b) (a)\nfloat3 unused;";
    let report = project(&[
        ("a.glsl", glsl),
        ("b.hlsl", "float g(float x) { return fmod(1, x); }"),
        ("both.inc", header),
        ("c.hlsl", other),
    ]);
    assert_eq!(verdicts(&report), [("f", Verdict::Proved), ("g", Verdict::Hazard)]);
    assert_eq!(report.functions[0].assumed, ["TARGET_GLSL"]);
}
