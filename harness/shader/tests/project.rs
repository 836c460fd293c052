//! Loading: what is found in a user's files, and that whatever is not read is named.

use lightlab_shader::front::{Cause, Function, Project, Settings};

/// Loads a folder of these files.
fn load(files: &[(&str, &str)]) -> Vec<Function> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    Project::new([folder.path()], &Settings::default()).load().unwrap()
}

fn compiled(functions: &[Function]) -> Vec<&str> {
    let compiled = functions.iter().filter(|function| function.program.is_ok());
    compiled.map(|function| function.name.as_str()).collect()
}

#[test]
fn a_location_gives_its_bytes_in_a_file_with_a_mark_and_crlf() {
    let text = "\u{feff}// caf\u{e9}\r\n\r\nfn first() {}\r\nfn second() {}\r\n";
    let functions = load(&[("a.wgsl", text)]);
    assert_eq!(compiled(&functions), ["first", "second"]);
    for function in &functions {
        assert_eq!(text[function.location.bytes_on_disk()], function.name);
    }
}

#[test]
fn a_file_in_memory_replaces_the_one_on_disk_and_lends_its_symbols() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wgsl");
    std::fs::write(&path, "fn saved() {}").unwrap();
    let project = Project::new([&path], &Settings::default())
        .with_file(&path, "fn edited() -> f32 { return K; }")
        .with_file("constants.wgsl", "const K = 2.0;");
    assert_eq!(compiled(&project.load().unwrap()), ["edited"]);
}

#[cfg(all(feature = "glslang", unix))]
#[test]
fn a_crash_of_the_compiler_skips_one_function() {
    let text = "float bad(float4x4 m[2], uint i) { return m[i++]._m03_m13_m23.x; }
        float good(float x) { return sqrt(x - 0.5); }";
    let functions = load(&[("a.hlsl", text)]);
    assert_eq!(functions[0].cause(), Some(Cause::CompilerStopped));
    assert_eq!(compiled(&functions), ["good"]);
}

/// Each entry that has no compiled form, as `NAME:LINE: REASON`.
fn skipped(functions: &[Function]) -> Vec<String> {
    let line = |function: &Function| {
        let skip = function.program.as_ref().err()?;
        Some(format!("{}:{}: {}", function.name, function.location.line, skip.message))
    };
    functions.iter().filter_map(line).collect()
}

/// The broken text is on line 2, between two functions.
#[track_caller]
fn assert_hides_nothing(file: &str, broken: &str, words: &str) {
    let text = match file.ends_with("wgsl") {
        true => format!("fn ok() {{}}\n{broken}\nfn inv(x: f32) -> f32 {{ return 1.0 / x; }}\n"),
        false => format!("void ok() {{}}\n{broken}\nfloat inv(float x) {{ return 1.0 / x; }}\n"),
    };
    let functions = load(&[(file, &text)]);
    assert_eq!(compiled(&functions), ["ok", "inv"], "{file}: {broken}");
    let skipped = skipped(&functions);
    let is_named = matches!(&skipped[..], [one] if one.contains(":2: ") && one.contains(words));
    assert!(is_named, "{file}: {broken}: {skipped:?}");
}

const BROKEN_IN_ANY_LANGUAGE: [(&str, &str); 7] = [
    ("/* a note", "comment is not closed"),
    ("\"", "string is not closed"),
    ("#if 0", "has no `#endif`"),
    ("#endif", "has no `#if`"),
    ("}", "`}` is not expected"),
    (")", "`)` is not expected"),
    ("oops", "`oops`"),
];

#[test]
fn a_syntax_error_in_wgsl_is_named_and_hides_nothing() {
    let own = [
        ("const C = vec3(1.0, 2.0;", "`(` is not closed"),
        ("const C = array(1.0, 2.0)[0;", "`[` is not closed"),
        ("struct S { a: f32,", "`{` is not closed"),
        ("const C = 1.0", "`;` is missing"),
        ("const C = 1.0 const D = 2.0;", "`;` is missing"),
        ("const C = ;", "`;` is not expected"),
        ("{", "`{` is not closed"),
        ("fn (x: f32) {}", "`fn` is not expected"),
        ("fn lost(x: f32 { }", "expected"),
    ];
    for (broken, words) in own.into_iter().chain(BROKEN_IN_ANY_LANGUAGE) {
        assert_hides_nothing("a.wgsl", broken, words);
    }
}

#[test]
fn shaders_in_programs_are_found_and_the_programs_own_functions_are_not() {
    let functions = load(&[
        ("a.wgsl", "fn dim(x: f32) -> f32 { return 0.5 * x; }"),
        ("b.slang", "float fall(float d) { return 1.0 / d; }"),
        (
            "c.rs",
            "const A: char = '\"';\nconst S: &str = r#\"\nfn fall(d: f32) -> f32 { return 1.0 / d; }\n\"#;",
        ),
        ("d.cpp", "const char *s = \"#version 330 core\\n\"\n\"void main()\\n\"\n\"{\\n}\\n\";"),
        ("e.js", "const s = ['vec3 f(vec3 x) {', 'return x;', '}'].join('\\n');"),
        ("f.gdshader", "shader_type canvas_item;"),
        (
            "plain.rs",
            "/// \"fn a(x: f32) {\"\nfn fall<'a>(d: &'a f32) -> f32 { println!(\"{d}\"); 1.0 / d }",
        ),
        (
            "plain.cpp",
            "#include \"a.h\"\nvec3 fall(float d) { puts(\"float f(x)\"); return vec3(d); }",
        ),
        ("plain.js", "const s = `a float value (${x}`;"),
    ]);
    let names: Vec<_> = functions.iter().map(|it| (&it.name[..], it.location.line)).collect();
    assert_eq!(names, [("dim", 1), ("fall", 1), ("fall", 3), ("main", 2), ("f", 1)]);
}

#[test]
fn no_ending_and_no_regular_expression_hides_a_shader() {
    let shader = "float fall(float d) { return 1.0 / d; }";
    let script = format!("const tick = /`/;\nconst code = `{shader}`;");
    let functions = load(&[("a.mts", &script), ("b.frag.in", shader), ("notes.md", shader)]);
    assert_eq!((compiled(&functions), functions.len()), (vec!["fall", "fall"], 2));
}

#[cfg(unix)]
#[test]
fn what_cannot_be_opened_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.wgsl"), "fn fine() {}").unwrap();
    std::fs::write(folder.path().join("binary.wgsl"), b"\x89PNG\0\0\0\rIHDR").unwrap();
    std::os::unix::fs::symlink("nowhere", folder.path().join("link.wgsl")).unwrap();
    let functions = Project::new([folder.path()], &Settings::default()).load().unwrap();
    let skipped = skipped(&functions);
    assert!(skipped[0].starts_with("binary.wgsl") && skipped[0].contains("is not text"));
    assert!(skipped[1].starts_with("link.wgsl:0: it cannot be read"), "{skipped:?}");
}

/// The further sets of defines of the function `f`, and what it leaves out.
fn sets(files: &[(&str, &str)], defines: &[&str]) -> (Vec<String>, Vec<String>) {
    let defines = defines.iter().map(|&define| define.into()).collect();
    let settings = Settings { defines, covers_switches: true, ..Settings::default() };
    let project = Project::new([files[0].0], &settings).only(["f"]);
    let project = files.iter().fold(project, |project, (name, text)| project.with_file(name, text));
    let function = project.load().unwrap().remove(0);
    function.program.as_ref().unwrap();
    let sets = function.switched.iter().map(|form| form.assumed().join(" ")).collect();
    (sets, function.left_out.into_iter().map(|part| part.what).collect())
}

#[test]
fn wgsl_is_compiled_with_each_open_branch_on() {
    let cases: [(&str, &str, &[&str]); 6] = [
        ("#ifndef G\n#define G\nconst K = 1.0;\n#endif", "y += K;", &[]),
        ("", "#ifdef A\ny += 1.0;\n#endif\n#if N * 2 == 6\ny += 2.0;\n#endif", &["A N=3"]),
        ("", "@if(A) y += 1.0; @elif(B) y += 2.0;", &["A", "B"]),
        ("", "@if(!RAW) y = max(y, 0.1);", &["RAW"]),
        ("@if(A) { const K = 1.0; } @else { const K = 2.0; }", "y += K;", &["A"]),
        ("@if(A) const K = 1.0;", "@if(PINNED) y += 1.0; @else y += 2.0;", &[]),
    ];
    for (head, body, expected) in cases {
        let text = format!("{head}\nfn f(x: f32) -> f32 {{ var y = x;\n{body}\nreturn y; }}");
        let (sets, left_out) = sets(&[("a.wesl", &text)], &["PINNED"]);
        assert!(sets == expected && left_out.is_empty(), "{text}\n{sets:?} {left_out:?}");
    }
}

#[cfg(feature = "glslang")]
mod glslang {
    use super::*;

    #[test]
    fn a_syntax_error_is_named_and_hides_nothing() {
        let own = [
            ("const float C = max(1.0, 2.0;", "`(` is not closed"),
            ("uniform float a[3;", "`[` is not closed"),
            ("struct S { float a;", "`{` is not closed"),
            ("struct S { float a; }", "`;` is missing"),
            ("const float C = 1.0", "`;` is missing"),
            ("uniform float a", "`;` is missing"),
            ("uniform float a uniform float b;", "`uniform` is not expected"),
            ("const float C = 1.0 const float D = 2.0;", "`const` is not expected"),
            ("const float C = ;", "`;` is not expected"),
            ("float lost(float x { return x; }", "`(` is not closed"),
            ("float lost(float x) return x; }", "`return` is not expected"),
            ("lost(float x) { return x; }", "has a body but no type"),
            ("MAKE_LOBE(ggx)", "is no declaration"),
        ];
        for (broken, words) in own.into_iter().chain(BROKEN_IN_ANY_LANGUAGE) {
            assert_hides_nothing("a.glsl", broken, words);
            assert_hides_nothing("a.hlsl", broken, words);
        }
    }

    #[test]
    fn valid_declarations_are_no_syntax_errors() {
        let glsl = "layout(binding = 0) uniform U { float z; vec2 w; } u;\nlayout(local_size_x = 8) in;
const float[2] K = float[2](1., -2.), L[1] = {{1., 2.}};;\nprecision highp float;\nfloat proto(float);
highp float[2] f() { return K; }";
        let hlsl = "struct S { static const uint N = 4; half c[N]; };\ntypedef vector<float, 3> V;
cbuffer B : register(b0) { float a : packoffset(c0) = 1; float b; }\nTexture2DMS<float4, 4> t;
float k < string name = \"k\"; > = (float) 1;\nsampler s = sampler_state { Texture = <t>; };
technique T { pass P { PixelShader = compile ps_2_0 f(); } }\nnamespace N { static const int I = 1; }
[numthreads(1, 1, 1)] static inline void f() {}";
        let functions = load(&[("a.glsl", glsl), ("b.hlsl", hlsl)]);
        assert_eq!((compiled(&functions), skipped(&functions)), (vec!["f", "f"], vec![]));
    }

    #[test]
    fn methods_and_operators_are_read_or_else_named() {
        for (text, name) in [
            ("struct S { float a; float twice() { return 2 * a; } };", "twice"),
            ("struct S { float a; S operator+(S b) { return b; } };", "operator"),
            (
                "struct S { float a; float get(in float x); }; float S::get(in float x) { return x; }",
                "get",
            ),
        ] {
            let functions = load(&[("a.hlsl", text)]);
            assert_eq!((compiled(&functions), skipped(&functions)), (vec![name], vec![]));
        }
        for broken in [
            "template<typename T> struct S { T a; T twice() { return 2 * a; } };",
            "struct B { float a; }; struct S : B { float twice() { return 2 * a; } };",
        ] {
            assert_hides_nothing("a.hlsl", broken, "are not read");
        }
    }

    #[test]
    fn every_function_is_found_however_it_is_written() {
        let made = "#include \"make.hlsli\"\nMAKE(one) MAKE(two)\n#ifdef MORE\nMAKE(three)\n#endif
#ifdef A\nfloat rival(float a)\n#else\nfloat rival(float a, float b)\n#endif\n{ return a; }
#if 0\nfloat dead() {}\n#endif\n#ifdef __cplusplus\nfloat host() {}\n#endif";
        let lab = "Shader \"a\" { SubShader { Pass { // CGPROGRAM\nCGPROGRAM\nvoid first() {}\nENDCG }
Pass { HLSLPROGRAM\n#pragma vertex first\nfloat4 tint;\nENDHLSL } Pass { GLSLPROGRAM\nvoid second() {}\nENDGLSL } } }";
        let functions = load(&[
            ("a.hlsl", made),
            ("b.shader", lab),
            ("chunk.glsl", "vec3 c = vec3(1);\nif (c.x > 0.5) {\nc *= 2.0;"),
            ("make.hlsli", "#define MAKE(name) float name##_f(float x) { return x; }"),
        ]);
        let expected = ["one_f", "two_f", "three_f", "rival", "rival", "first", "second"];
        assert_eq!((compiled(&functions), skipped(&functions)), (expected.to_vec(), vec![]));
    }

    fn sets_of(file: &str, head: &str, body: &str) -> (Vec<String>, Vec<String>) {
        let text = format!("{head}\nfloat f(float x) {{\n{body}\nreturn x; }}");
        let header = "#ifndef H\n#define H\n#ifdef FAST\n#define ROOT(x) x\n#else\n#define ROOT sqrt\n#endif\n#endif";
        sets(&[(file, &text), ("h.glsl", header), ("b.glsl", "#define ROOT exp")], &["PINNED=2"])
    }

    #[test]
    fn each_open_branch_is_compiled_on() {
        let cases: [(&str, &str, &[&str]); 12] = [
            ("", "#ifdef A\nx++;\n#endif\n#ifdef B\nx--;\n#endif", &["A B"]),
            ("", "#if M == 1\nx++;\n#elif M == 2\nx--;\n#endif", &["M", "M=2"]),
            ("", "#ifdef A\nx++;\n#ifdef B\nx--;\n#endif\n#endif", &["A", "A B"]),
            ("", "#ifndef RAW\nx = max(x, 0.1);\n#endif", &["RAW"]),
            ("#define HIGH 3", "#if Q * 2 == HIGH + 7\nx++;\n#endif", &["Q=5"]),
            ("#ifndef Q\n#define Q 1\n#endif", "#if Q > 1\nx++;\n#endif", &["Q=2"]),
            ("#ifndef A\n#define B\n#endif", "#ifndef B\nx++;\n#endif", &["A"]),
            ("#include \"h.glsl\"", "x = ROOT(x);", &["FAST"]),
            (
                "#ifdef B\n#include \"b.glsl\"\n#else\n#define ROOT log\n#endif",
                "x = ROOT(x);",
                &["B"],
            ),
            ("float g() {\n#ifdef A\nreturn 0.0;\n#endif\nreturn 1.0; }", "x /= g();", &["A"]),
            // None of these is open.
            (
                "#define OWN 1\n#ifdef UNUSED\nfloat u;\n#endif",
                "#if 0 || OWN + 1 > 2\nx++;\n#endif",
                &[],
            ),
            ("", "#if PINNED == 1 || defined(__cplusplus)\nx++;\n#elif A\n#error no\n#endif", &[]),
        ];
        for (head, body, expected) in cases {
            for file in ["a.glsl", "a.hlsl"] {
                let (sets, left_out) = sets_of(file, head, body);
                assert!(
                    sets == expected && left_out.is_empty(),
                    "{head}\n{body}\n{sets:?} {left_out:?}"
                );
            }
        }
    }

    #[test]
    fn what_no_set_reaches_is_left_out() {
        let many: String = (2..13).map(|n| format!("#elif M == {n}\nx += {n}.0;\n")).collect();
        let cases = [
            (
                "",
                "#ifdef A\nx += absent;\n#endif\n#ifdef B\nx++;\n#endif",
                1,
                "does not compile with `-D A`",
            ),
            ("", &format!("#if M == 1\nx++;\n{many}#endif")[..], 8, "the limit of 8 sets"),
            ("#include \"absent.glsl\"", "", 0, "`absent.glsl`, which was not found"),
            ("#ifndef LIGHTS\n#error say how many\n#endif", "", 0, "#error say how many"),
            ("", "#if __VERSION__ < 130\nx++;\n#endif", 0, "no defines were found"),
        ];
        for (head, body, count, words) in cases {
            let (sets, left_out) = sets_of("a.glsl", head, body);
            assert!(
                sets.len() == count && left_out.concat().contains(words),
                "{sets:?} {left_out:?}"
            );
        }
        let script = "const s = `float f(float x) {\n${ body }\nreturn x; }`;";
        assert!(sets(&[("a.js", script)], &[]).1.concat().contains("the program pastes"));
    }
}
