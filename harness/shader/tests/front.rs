//! The front ends, on small shaders written as engines write theirs.

use lightlab_ir::{Operation, Program, Site};
use lightlab_shader::front::{self, Compiled, Function, Settings};
use lightlab_shader::lower::Lowering;

/// Reads a folder of these files.
fn read_with(
    files: &[(&str, &str)],
    settings: impl Fn(&std::path::Path) -> Settings,
) -> Vec<Function> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    front::Project::new([folder.path()], &settings(folder.path())).load().unwrap()
}

fn read(files: &[(&str, &str)]) -> Vec<Function> {
    read_with(files, |_| Settings::default())
}

#[track_caller]
fn program<'a>(functions: &'a [Function], name: &str) -> &'a Compiled {
    let function = functions.iter().find(|function| function.name == name).unwrap();
    function.program.as_ref().unwrap_or_else(|skip| panic!("`{name}`: {skip}"))
}

#[track_caller]
fn reason(functions: &[Function], name: &str) -> String {
    let function = functions.iter().find(|function| function.name == name).unwrap();
    function.program.as_ref().unwrap_err().to_string()
}

fn lowered(function: &Compiled) -> Program {
    function.lower(Lowering::default(), |_| true).unwrap()
}

/// Each division and built-in call, as they are run, as `FILE:LINE:COLUMN TEXT`, and `half` if it is.
fn operations(function: &Compiled) -> Vec<String> {
    let program = lowered(function);
    let described = |(site, Site { location, operation, .. }): (u32, &Site)| {
        matches!(operation, Operation::BuiltIn(_) | Operation::Operator("division"))
            .then_some(())?;
        let (place, last) =
            (location.as_ref()?, program.nodes.iter().rfind(|node| node.site == site)?);
        let (file, half) = (
            place.file.path.file_name()?.display(),
            if last.format.is_half() { " half" } else { "" },
        );
        Some(format!("{file}:{}:{} {}{half}", place.line, place.column(), place.text()))
    };
    (0..).zip(program.sites.iter()).filter_map(described).collect()
}

#[test]
fn naga_oil_imports_are_followed_and_names_do_not_clash() {
    let functions = read(&[
        ("lib/maths.wgsl", "#define_import_path engine::maths\nconst K = 2.0;\nfn scale(x: f32) -> f32 { return x / K; }"),
        (
            "light.wgsl",
            "#import engine::{\n  maths as m,\n  maths::K as TWO,\n}\n#import engine::absent::unused\nconst K = 3.0;
fn scale(K: f32) -> f32 {\n#ifdef FAST\n  return K;\n#else\n  return sqrt(m::scale(K) * TWO);\n#endif\n}
#if LIGHTS > 2\nfn many() -> f32 { return f32(#{LIGHTS}) * K; }\n#endif",
        ),
    ]);
    let own = functions
        .iter()
        .rfind(|function| function.name == "scale")
        .unwrap()
        .program
        .as_ref()
        .unwrap();
    assert_eq!(operations(own), ["maths.wgsl:3:34 x / K", "light.wgsl:11:10 sqrt"]);
    assert_eq!(own.parameters[0].name, "K");
    assert_eq!(program(&functions, "many").assumed, ["LIGHTS=3"]);
}

#[test]
fn wesl_imports_and_conditions_are_followed() {
    let files = [
        ("pbr/src/types.wesl", "struct Light { @if(AREA) radius: f32, range: vec2<f32>, }"),
        ("maths/src/safe.wesl", "fn root(x: f32) -> f32 { return sqrt(x); }"),
        (
            "pbr/src/render/light.wesl",
            "import package::types::Light;\nimport maths::safe;
fn falloff(light: Light) -> f32 {\n@if(LINEAR)\nlet d = light.range.x;\n@elif(LOG) let d = log(light.range.x);
@else\nlet d = exp(light.range.x);\nreturn safe::root(d);\n}
fn area(light: super::super::types::Light) -> f32 { return light.radius; }",
        ),
    ];
    let functions = read(&files);
    assert_eq!(
        operations(program(&functions, "falloff")),
        ["light.wesl:8:9 exp", "safe.wesl:1:33 sqrt"]
    );
    assert_eq!(program(&functions, "area").assumed, ["AREA"]);
    let functions =
        read_with(&files, |_| Settings { defines: vec!["LOG".into()], ..Settings::default() });
    assert_eq!(operations(program(&functions, "falloff"))[0], "light.wesl:6:20 log");
}

#[test]
fn a_wgsl_function_that_does_not_compile_takes_only_its_callers() {
    let functions = read(&[
        ("common.wgsl", "const PI = 3.14159;\nfn saturate(x: f32) -> f32 { return x; }"),
        (
            "a.wgsl",
            "enable f16;\nfn lost() -> f32 { if true { return 1.0; }\nfn unknown() -> f32 { return shine; }
fn caller() -> f32 { return unknown(); }\nfn fine(x: f16) -> f16 { return saturate(x) / PI; }
@fragment fn main(@location(0) x: f32) -> @location(0) vec4f { return vec4f(x); }",
        ),
    ]);
    assert!(reason(&functions, "lost").contains("expected"));
    assert!(reason(&functions, "caller").contains("a.wgsl:3:30: `shine` is not declared"));
    let fine = program(&functions, "fine");
    assert!(fine.borrowed[0].ends_with("common.wgsl"));
    assert_eq!(
        lowered(fine).calls.len(),
        0,
        "the built-in `saturate` is not a neighbour's to replace"
    );
    assert_eq!(program(&functions, "main").parameters[0].name, "x");
}

#[test]
fn a_function_past_a_limit_is_refused_by_name() {
    let bodies = [
        (
            format!("{}x{}", "(".repeat(5000), ")".repeat(5000)),
            "nested deeper than the limit of 100",
        ),
        (format!("{}x", "x + ".repeat(50_000)), "limit of 2000"),
    ];
    for (body, words) in bodies {
        let wgsl = format!("fn vast(x: f32) -> f32 {{ return {body}; }}\nfn fine() {{}}");
        let glsl = format!("float vast(float x) {{ return {body}; }}\nvoid fine() {{}}");
        for file in [("a.wgsl", &wgsl[..]), ("a.glsl", &glsl)]
            .into_iter()
            .take(1 + usize::from(cfg!(feature = "glslang")))
        {
            let functions = read(&[file]);
            assert!(reason(&functions, "vast").contains(words));
            program(&functions, "fine");
        }
    }
}

#[cfg(feature = "glslang")]
mod glslang {
    use front::Passing;

    use super::*;

    #[test]
    fn every_dialect_of_glsl_is_read() {
        let heads = [
            (
                "varying vec2 uv; uniform sampler2D texture;",
                "gl_FragColor = texture2D(texture, uv) * f(uv.x);",
            ),
            ("#version 100\nprecision highp float; attribute vec4 p;", "gl_Position = p * f(p.x);"),
            (
                "#version 300 es\nprecision highp float; out vec4 c; uniform mat2 m;",
                "c = vec4(f(m[0].x));",
            ),
            (
                "#version 330 core\nstruct M { sampler2D map; float k; }; uniform M m; uniform samplerCube sky[2]; out vec4 c;",
                "c = texture(m.map, vec2(textureSize(m.map, 0))) * f(m.k) + texture(sky[1], vec3(1));",
            ),
            (
                "#version 450\nlayout(local_size_x = 8) in; layout(binding = 0) buffer B { float data[]; };",
                "float whole; data[gl_GlobalInvocationID.x] = f(modf(data[0], whole));",
            ),
            ("", "gl_FragColor = texture(iChannel0, iResolution.xy) * f(iTime);"),
        ];
        for (head, body) in heads {
            let text =
                format!("{head}\nfloat f(float x) {{ return 1.0 / x; }}\nvoid main() {{ {body} }}");
            let functions = read(&[("a.glsl", &text)]);
            let line = head.lines().count().max(1) + 1;
            assert_eq!(
                operations(program(&functions, "main")).pop(),
                Some(format!("a.glsl:{line}:31 /")),
                "{text}"
            );
        }
    }

    #[test]
    fn an_operation_keeps_its_place_and_its_precision() {
        let glsl = "precision mediump float;\nfloat K = 3.0;
float f(float a, highp float b, out float c, inout float d) {
  c = sqrt(a / d) / pow(a,\n    b / K);\n  return sqrt(sqrt(b) + 1.0);\n}";
        let hlsl = "static float K = 3.0;
half f(half a, float b, out half c, inout half d) : SV_Target {
  c = sqrt(a / d) / pow(a,\n    b / K);\n  return sqrt(sqrt(b) + 1.0);\n}";
        for (name, text) in [("a.frag", glsl), ("a.hlsl", &format!("\n{hlsl}"))] {
            let functions = read(&[(name, text)]);
            let program = program(&functions, "f");
            let expected = [
                "4:14 / half",
                "4:7 sqrt(a / d) half",
                "5:7 /",
                "4:21 pow",
                "4:19 /",
                "6:15 sqrt",
                "6:10 sqrt",
            ];
            let found = operations(program);
            let agrees = |(found, expected): (&String, &str)| {
                found.starts_with(&format!("{name}:{}", expected.trim_end_matches(" half")))
                    && found.ends_with("half") == expected.ends_with("half")
            };
            assert!(found.len() == 7 && found.iter().zip(expected).all(agrees), "{found:#?}");
            let parameters: Vec<_> =
                program.parameters.iter().map(|it| (it.passing, it.is_half)).collect();
            assert_eq!(
                parameters,
                [
                    (Passing::In, true),
                    (Passing::In, false),
                    (Passing::Out, true),
                    (Passing::InOut, true)
                ]
            );
            assert_eq!(lowered(program).inputs.len(), 3, "`K` never changes, and is no input");
        }
    }

    #[test]
    fn chunks_in_javascript_find_their_symbols_and_their_switches() {
        let functions = read(&[
            (
                "common.glsl.js",
                "// a ` in a comment\nexport default /* glsl */`\n#define PI 3.14159\n#ifndef saturate
#define saturate(a) clamp(a, 0.0, 1.0)\n#endif\nstruct Material {\n#ifdef USE_SHEEN\nfloat sheen;\n#endif\nfloat k; };
float pow2(float x) { return x * x; }\nvec3 pow2(vec3 x) { return broken; }\n`;",
            ),
            (
                "sheen.glsl.js",
                "const label = 'it`s';\nexport default `\n${ other }\n#if defined(USE_SHEEN) && LIGHTS > 0
uniform vec3 colors[LIGHTS];\nvec3 sheen(Material m) { return colors[0] * saturate(pow2(m.sheen)) / PI; }\n#endif`;",
            ),
            ("whole.js", "export const fragment = `\n#include <common>\nvoid main() { gl_FragColor = vec4(PI); }`;"),
        ]);
        let sheen = program(&functions, "sheen");
        assert_eq!(sheen.assumed, ["LIGHTS", "USE_SHEEN"]);
        assert!(sheen.borrowed.len() == 1 && sheen.borrowed[0].ends_with("common.glsl.js"));
        assert!(
            operations(sheen).contains(&"sheen.glsl.js:6:69 /".into()),
            "{:?}",
            operations(sheen)
        );
        assert!(program(&functions, "main").borrowed.is_empty());
    }

    #[test]
    fn headers_preludes_and_defines_reach_an_hlsl_header() {
        let files = [
            (
                "Effect.fx",
                "cbuffer P : register(b0) { float Power : packoffset(c0); };\n#include \"Lighting.fxh\"",
            ),
            (
                "Lighting.fxh",
                "#pragma once\n#include \"Lighting.fxh\"\n#include \"maths/root.h\"
float Lobe(float c, uniform int n) { return pow(Root(c), Power * SCALE) * Engine; }",
            ),
            ("maths/root.h", "float Root(float x) { return sqrt(x); }"),
            ("engine.txt", "float Engine;"),
            (
                "a.cginc",
                "sampler2D _MainTex;\nfixed4 tint(half2 uv) { return tex2D(_MainTex, uv); }",
            ),
        ];
        let functions = read_with(&files, |folder| Settings {
            defines: vec!["SCALE=2".into()],
            preludes: vec![folder.join("engine.txt")],
            ..Settings::default()
        });
        assert_eq!(operations(program(&functions, "Lobe"))[0], "root.h:1:30 sqrt(x)");
        program(&functions, "tint");
        assert!(
            reason(&read(&files), "Lobe").contains("Lighting.fxh:4:66: `SCALE` is not declared")
        );
    }

    #[test]
    fn a_glsl_function_that_does_not_compile_takes_only_its_callers() {
        let functions = read(&[(
            "a.glsl",
            "#include \"absent.glsl\"\nfloat lost() { if (true) { return 1.0; }\nfloat typed(Surface s) { return s.k; }
float wrong(vec3 v) { return v; }\nfloat caller() { return wrong(vec3(1)); }\nfloat fine(float x) { return x; }",
        )]);
        assert!(reason(&functions, "lost").contains("syntax error"));
        let typed = reason(&functions, "typed");
        assert!(
            typed.contains("a.glsl:3:13: `Surface` is not declared")
                && typed.contains("`absent.glsl` was not found"),
            "{typed}"
        );
        assert!(reason(&functions, "caller").contains("a.glsl:4:23"));
        program(&functions, "fine");
    }

    #[test]
    fn a_macro_that_would_fill_the_memory_is_refused() {
        let macros: String =
            (1..60).map(|n| format!("#define M{n} (M{0} + M{0})\n", n - 1)).collect();
        let nested = format!(
            "#define D(x) (x + x)\nfloat vast(float x) {{ return {}x{}; }}",
            "D(".repeat(60),
            ")".repeat(60)
        );
        for text in [format!("{macros}float vast(float M0) {{ return M59; }}"), nested] {
            let functions = read(&[("a.glsl", &format!("{text}\nvoid fine() {{}}"))]);
            assert!(reason(&functions, "vast").contains("limit"));
            program(&functions, "fine");
        }
    }
}

#[test]
fn a_choice_that_the_build_must_make_is_the_first_whose_headers_are_there() {
    let common = "#if defined(CONSOLE)\n#include \"secret.hlsl\"\n#elif defined(DESKTOP)\n#include \"desktop.hlsl\"
        #elif defined(BROWSER)\n#include \"browser.hlsl\"\n#else\n#error no platform\n#endif
        float own(float x) { return ROOT(x); }";
    let files = [
        ("common.hlsl", common),
        ("desktop.hlsl", "#define ROOT sqrt"),
        ("browser.hlsl", "#define ROOT log"),
        ("user.hlsl", "float borrower(float x) { return ROOT(x); }"),
    ];
    let roots = |function| {
        lowered(function).nodes.iter().filter(|node| node.op == lightlab_ir::Op::Sqrt).count()
    };
    let functions = read(&files);
    assert_eq!(program(&functions, "own").assumed, ["DESKTOP"]);
    assert_eq!(["own", "borrower"].map(|name| roots(program(&functions, name))), [1, 1]);
    let chosen =
        read_with(&files, |_| Settings { defines: vec!["BROWSER".into()], ..Settings::default() });
    assert_eq!((roots(program(&chosen, "own")), program(&chosen, "own").assumed.len()), (0, 0));
}

#[test]
fn a_neighbour_lends_what_its_macros_make_its_globals_and_its_extensions_but_hides_no_built_in() {
    let functions = read(&[
        ("base.hlsli", "#define MAKE(name) float name(float x) { return x * x; }\nMAKE(Square)"),
        ("made.hlsl", "float made(float x) { return Square(x); }"),
        ("state.glsl", "vec3 normal;\nuniform vec2 textureSize;"),
        (
            "types.glsl",
            "#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require\n#define small float16_t",
        ),
        (
            "a.glsl",
            "uniform sampler2D map; small all_three() { return small(normal.x + textureSize(map, 0).x); }",
        ),
    ]);
    assert_eq!(["made", "all_three"].map(|name| program(&functions, name).borrowed.len()), [1, 2]);
}

#[test]
fn a_dialects_uniforms_and_varyings_are_inputs() {
    let text =
        "uniform gain: f32;\nvarying depth: f32;\nfn f() -> f32 { return uniform.gain / depth; }";
    let functions = read(&[("a.wgsl", text), ("b.wgsl", "fn g() -> f32 { return uniform.lost; }")]);
    assert_eq!((functions.len(), lowered(program(&functions, "f")).inputs.len()), (2, 2));
    assert!(reason(&functions, "g").contains("`lost` is not declared"));
}
