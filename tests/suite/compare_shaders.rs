//! `compare --shader`: the user's own function, on an adapter and through the evaluator.

use std::sync::Arc;

use lighting_core::scene::{Scene, Signature};
use lightlab::backend::Backend;
use lightlab_shader::front::{Project, Settings};
use lightlab_shader::response::{Evaluation, Response};
use lightlab_truth::legal::Expected;
use serde_json::Value;

use crate::common::gpu;
use crate::compare::{column, errors};
use crate::support::{Folder, Ran, assert_agrees, map, scene};

const GOLD: &str = "
    image = { width = 48, height = 36 }
    technique.specular = 'ggx'
    lights = [{ kind = 'directional', direction = [-1, -1, -1] }]
    materials.gold = { diffuse = [1, 0.77, 0.34], metallic = 1, roughness = 0.4 }
    objects = [{ shape = 'sphere', material = 'gold' }]
";

const RESPONSE: &str = "fn light_response(n: vec3f, l: vec3f, v: vec3f, diffuse: vec3f, \
    specular: vec3f, shininess: f32) -> vec3f";
const BRDF: &str = "fn brdf(n: vec3f, l: vec3f, v: vec3f, base_color: vec3f, metallic: f32, \
    roughness: f32) -> vec3f";

fn template(name: &str) -> String {
    Folder::new().run(&format!("compare --shader-template {name}")).expect(0, &[]).stdout
}

fn gold() -> Folder {
    Folder::new().with("gold.toml", GOLD)
}

fn compare(folder: &Folder, options: &str) -> Ran {
    folder.run(&format!("compare gold.toml --budget 0 --json {options}"))
}

fn on_reference(folder: &Folder, options: &str) -> Value {
    compare(folder, &format!("--backend reference {options}")).expect(0, &[]).json()
}

/// The warnings that name a file.
fn warnings_of(answer: &Value, file: &str) -> Vec<String> {
    let all = answer["warnings"].as_array().unwrap().iter().map(|text| text.as_str().unwrap());
    all.filter(|text| text.starts_with(file)).map(String::from).collect()
}

/// Gold that a map makes part paint and of uneven roughness, under every kind of light.
fn worn_gold(settings: &str) -> Scene {
    let lights = "lights = [
        { kind = 'directional', direction = [-1, -1, -1], shadow = true },
        { kind = 'point', position = [-2, 1, 3], color = [0.5, 0.6, 0.9], ambient = [0.1, 0, 0] },
        { kind = 'spot', position = [0, -3, 2], direction = [0, 3, -2] },";
    let text = GOLD.replace("lights = [{ kind = 'directional', direction = [-1, -1, -1] }", lights);
    let mut scene = scene(&text, settings);
    let texels = [[0.0, 1.0, 0.0, 1.0], [0.0, 0.5, 1.0, 1.0], [0.0, 0.7, 0.4, 1.0], [1.0; 4]];
    let material = &mut scene.materials[scene.objects[0].material];
    material.maps.metallic_roughness = Some(map(2, &texels));
    material.maps.diffuse = Some(map(1, &[[0.9, 0.4, 0.3, 1.0], [0.3, 0.8, 1.0, 1.0]]));
    scene
}

fn lit_by(scene: &Scene, signature: Signature, wgsl: &str, evaluation: Evaluation) -> Scene {
    let folder = Folder::new().with("mine.wgsl", wgsl);
    let read = Response::read(
        &folder.path("mine.wgsl"),
        &Project::new([folder.path("mine.wgsl")], &Settings::default()),
        signature,
        evaluation,
    );
    let mut scene = scene.clone();
    scene.custom_lighting = Some(Arc::new(read.unwrap().unwrap().evaluator.unwrap()));
    scene
}

#[test]
fn each_template_draws_as_its_built_in_lobe_does() {
    for (signature, drawn, built_in) in [
        (Signature::Brdf, "ggx", "ggx"),
        (Signature::Brdf, "blinn", "ggx"),
        (Signature::LightResponse, "blinn", "blinn"),
    ] {
        let [drawn, built_in] =
            [drawn, built_in].map(|lobe| worn_gold(&format!("technique.specular={lobe}")));
        let own = lit_by(&drawn, signature, &template(signature.name()), Evaluation::Exact);
        let [own, built_in] =
            [own, built_in].map(|scene| Backend::Reference.render(&scene).unwrap());
        let largest = built_in.errors(&own).fold(0.0, f32::max);
        assert!(largest < 1e-6, "{signature:?}: {largest}");
    }
}

#[test]
fn parity_passes_a_users_function_on_the_gpu_and_catches_one_percent() {
    let Some(gpu) = gpu().map(Backend::Gpu) else { return };
    for (signature, settings, term) in [
        (Signature::Brdf, "", "* lobe;"),
        (
            Signature::LightResponse,
            "technique.specular=blinn technique.passes=per-light",
            "* lobe,",
        ),
    ] {
        let (plain, wgsl) = (worn_gold(settings), template(signature.name()));
        assert_agrees(&gpu, &lit_by(&plain, signature, &wgsl, Evaluation::F32));

        let plain = scene(GOLD, settings);
        let off = wgsl.replace(term, &format!("* 1.01 {term}"));
        let [right, off] =
            [wgsl, off].map(|wgsl| lit_by(&plain, signature, &wgsl, Evaluation::F32));
        let (frame, precision) = (gpu.render(&off).unwrap(), gpu.raster_precision().unwrap());
        assert!(
            Expected::new(&right).unwrap().compare(&frame, precision).counts.shading_faults > 0
        );
    }
}

#[test]
fn a_light_response_is_given_the_colours_of_metal_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let scene = worn_gold("technique.specular=blinn");
    let own = lit_by(&scene, Signature::LightResponse, &template(""), Evaluation::F32);
    let gpu = Backend::Gpu(gpu);
    crate::support::assert_shows(&gpu, &scene, &gpu.render(&own).unwrap());
}

#[test]
fn the_users_names_never_meet_ours_on_the_gpu() {
    if gpu().is_none() {
        return;
    }
    let own_names = format!(
        "const PI = 0.5; struct Light {{ c: vec3f }} var<private> surface: Light;
        fn if_facing(x: f32) -> f32 {{ return x * PI; }}
        fn brdf() -> f32 {{ var users = modf(2.5); return users.whole; }}
        {RESPONSE} {{
            surface.c += specular * if_facing(blinn(n, l, v, shininess)) * brdf();
            return surface.c + diffuse * diffuse_lambert(n, l);
        }}"
    );
    let folder = gold()
        .with("mine.wgsl", own_names)
        .with("beside.wgsl", "fn blinn(n: vec3f, l: vec3f, v: vec3f, s: f32) -> f32 { return s; }");
    let options = "--set technique.specular=blinn --shader mine.wgsl";
    let answer = compare(&folder, options).expect(0, &[]).json();
    assert_eq!(column(&answer, "picture"), ["right"; 3]);
    assert!(errors(&answer)[1] < 1e-3, "{answer:#}");
}

#[test]
fn every_language_is_drawn_on_the_gpu_with_its_includes_and_defines() {
    if gpu().is_none() {
        return;
    }
    let glsl = "#include <lambert.glsl>
        vec3 brdf(float color) { return vec3(1.0 / color); }
        mediump vec3 brdf(in vec3 N, vec3 L, vec3 V, mediump vec3 color, float metal, float rough) {
            return lambert(color) * GAIN;
        }";
    let hlsl = "float3 brdf(float3 n, float3 l, float3 v, float3 color, float m, float r) {
        return color * GAIN / ENGINE_PI; }";
    let folder = gold()
        .with("a/mine.wgsl", format!("{BRDF} {{ return base_color * GAIN / PI; }}"))
        .with("b/mine.glsl", glsl)
        .with("c/mine.hlsl", hlsl)
        .with("lib/lambert.glsl", "vec3 lambert(vec3 color) { return color / 3.14159265; }")
        .with("engine.hlsl", "static const float ENGINE_PI = 3.14159265;");
    let shaders = "--shader a/mine.wgsl --shader b/mine.glsl --shader c/mine.hlsl";
    let options = format!("{shaders} -I lib -D GAIN=0.5 --prelude engine.hlsl --truth b/mine.glsl");
    let answer = compare(&folder, &options).expect(0, &[]).json();
    assert_eq!(column(&answer, "picture"), ["right"; 5]);
    assert_eq!(warnings_of(&answer, "b/mine.glsl"), [""; 0]);
    let errors = errors(&answer);
    assert!(errors[0] > 0.01 && errors[1..4].iter().all(|&error| error < 1e-3), "{errors:?}");
}

#[test]
fn a_nan_that_the_gpu_draws_in_any_view_is_refused_with_its_line() {
    if gpu().is_none() {
        return;
    }
    let wgsl = format!("{BRDF} {{\nreturn base_color * sqrt(v.z); }}");
    let folder = gold().with("mine.wgsl", wgsl);
    compare(&folder, "--shader mine.wgsl").expect(0, &["mine.wgsl:2: `sqrt`"]);
    compare(&folder, "--shader mine.wgsl --views 2")
        .expect(2, &["mine.wgsl:2: `sqrt`", "shader=mine.wgsl gives NaN at pixel"]);
}

#[test]
fn wgsls_own_f16_is_drawn_by_a_gpu_that_has_it() {
    let Some(gpu) = gpu() else { return };
    let wgsl = "enable f16;
        fn brdf(n: vec3h, l: vec3h, v: vec3h, color: vec3h, metallic: f16, roughness: f16) -> vec3h {
            return color * roughness;
        }";
    let ran = compare(&gold().with("mine.wgsl", wgsl), "--shader mine.wgsl");
    match gpu.adapter().f16 {
        true => assert_eq!(column(&ran.expect(0, &[]).json(), "picture"), ["right"; 3]),
        false => drop(ran.expect(2, &["this adapter lacks"])),
    }
}

#[test]
fn a_light_response_that_only_a_gpu_can_run_is_drawn_unchecked() {
    if gpu().is_none() {
        return;
    }
    let folder = gold().with("mine.wgsl", format!("{RESPONSE} {{ return abs(dpdx(n)); }}"));
    let answer = compare(&folder, "--shader mine.wgsl").expect(0, &["is not checked"]).json();
    assert_eq!(column(&answer, "picture"), ["right", "unchecked", "right"]);
    compare(&folder, "--shader mine.wgsl --backend reference")
        .expect(2, &["derivative `dpdx(n).x`"]);
}

#[test]
fn with_no_adapter_the_reference_draws_a_shader_and_it_can_be_the_truth() {
    let folder = gold()
        .with("new.wgsl", template("brdf"))
        .with("old.wgsl", format!("{BRDF} {{ return base_color / PI; }}"));
    let run = |options| {
        folder.run_without_adapter(&format!("compare gold.toml --budget 0 --json {options}"))
    };
    let answer = run("--shader new.wgsl --shader old.wgsl").expect(0, &[]).json();
    assert_eq!(column(&answer, "backend"), ["reference"; 4]);
    assert!(errors(&answer)[1] < 1e-4 && errors(&answer)[2] > 0.01, "{answer:#}");
    assert_eq!(warnings_of(&answer, "new.wgsl"), [""; 0]);

    let answer = run("--shader old.wgsl --truth shader=old.wgsl").expect(0, &[]).json();
    assert_eq!(answer["choice"], "shader=old.wgsl");
    let answer = run("--vary technique.specular=ggx,blinn --truth new.wgsl").expect(0, &[]).json();
    assert!(errors(&answer)[0] < 1e-3 && errors(&answer)[1] > 1e-3, "{answer:#}");
    run("--shader new.wgsl --backend gpu").expect(3, &[]);
}

#[test]
fn emulated_f16_shows_the_digits_that_a_textbook_ggx_loses() {
    let textbook = format!(
        "{BRDF} {{
            let square = pow(roughness, 4.0);
            let n_dot_h = dot(n, blinn_half_vector(l, v));
            let base = n_dot_h * n_dot_h * (square - 1.0) + 1.0;
            return base_color * square / (4.0 * PI * base * base);
        }}"
    );
    let folder = gold().with("mine.wgsl", textbook);
    let options = "--shader mine.wgsl --truth mine.wgsl --precision f16";
    let answer = on_reference(&folder, &format!("{options} --set materials.gold.roughness=0.1"));
    assert_eq!(
        column(&answer, "variant")[1..3],
        ["shader=mine.wgsl", "shader=mine.wgsl precision=f16"]
    );
    let largest = |row: usize| column(&answer, "flip_p999")[row].as_f64().unwrap();
    assert!(largest(1) < 1e-3 && largest(2) > 20.0 * largest(1), "{answer:#}");
    assert!(warnings_of(&answer, "mine.wgsl:5").iter().any(|text| text.contains("precision=f16")));
    compare(&folder, &format!("{options} --backend cpu")).expect(2, &["--backend cpu"]);
}

#[test]
fn a_hazard_is_a_warning_with_its_line_if_a_frame_can_show_it() {
    let warnings = |signature: &str, body: &str| {
        let folder = gold().with("mine.wgsl", format!("{signature} {{\nreturn {body}; }}"));
        warnings_of(&on_reference(&folder, "--shader mine.wgsl"), "mine.wgsl:2")
    };
    let hidden = warnings(RESPONSE, "specular * saturate(pow(dot(reflect(-l, n), v), shininess))");
    assert!(hidden.len() == 2 && hidden.iter().all(|text| text.contains("pow")), "{hidden:?}");
    assert!(hidden[1].contains("in the picture"));

    let renamed = "fn brdf(a: vec3f, b: vec3f, c: vec3f, d: vec3f, e: f32, f: f32) -> vec3f";
    for (signature, body, is_hazard) in [
        (BRDF, "base_color / roughness * sqrt(dot(n, l))", false),
        (BRDF, "base_color / metallic", true),
        (BRDF, "base_color * sqrt(dot(n, l) * dot(n, v))", true),
        (renamed, "d / f * inverseSqrt(dot(a, a)) * sqrt(dot(a, b))", false),
        (renamed, "d * sqrt(dot(b, c) + 0.9)", true),
    ] {
        let found = warnings(signature, body);
        assert_eq!(!found.is_empty(), is_hazard, "{body}: {found:?}");
    }
}

#[test]
fn what_a_shader_is_not_given_is_said() {
    let swapped = BRDF.replace("metallic: f32, roughness", "roughness: f32, metallic");
    let folder = gold()
        .with("swapped.wgsl", format!("{swapped} {{ return base_color * SCALE; }}"))
        .with("beside.wgsl", "const SCALE = 0.3;")
        .with("response.wgsl", template(""));
    let classic = "--set objects.0.material=plain --set materials.plain.shininess=8 \
        --set technique.specular=blinn --set lights.0.specular=1,0,0";
    compare(&folder, &format!("--backend reference --shader swapped.wgsl {classic}")).expect(
        0,
        &[
            "given metallic as `roughness`",
            "from beside.wgsl",
            "not GGX",
            "`plain` has no",
            "each light's `color` for its `specular`",
        ],
    );
    compare(&folder, "--backend reference --shader response.wgsl --set technique.specular=ggx")
        .expect(0, &["given F0"]);
}

#[test]
fn a_function_that_cannot_be_drawn_is_refused_with_the_cause() {
    let wgsl = |global: &str, body: &str| format!("{global}\n{BRDF} {{ {body} }}");
    let glsl = "uniform float gain;
        vec3 brdf(vec3 n, vec3 l, vec3 v, vec3 c, float m, float r) { return c * gain; }";
    let texture = "@group(0) @binding(0) var table: texture_2d<f32>;";
    for (name, text, cause) in [
        ("a.glsl", glsl.into(), "reads `gain`"),
        ("a.wgsl", wgsl(texture, "return textureLoad(table, vec2i(), 0).rgb;"), "reads `table`"),
        ("a.wgsl", wgsl(texture, "_ = textureDimensions(table); return n;"), "reads `table`"),
        ("a.wgsl", wgsl("", "var x = n; loop { x = x * l + v; } return x;"), "endless"),
        (
            "a.wgsl",
            wgsl("", "var x = 1.0; while x > metallic { x *= 0.9; } return n * x;"),
            "a loop",
        ),
        ("a.wgsl", "fn other() {}".into(), "or `fn brdf(n: vec3f"),
        ("a.wgsl", "fn brdf(n: vec3f) -> vec3f { return n; }".into(), "must define `fn brdf("),
    ] {
        let options = format!("--backend reference --shader {name}");
        compare(&gold().with(name, text), &options).expect(2, &[name, cause]);
    }
}
