//! `lightlab cost`, under the AMD compiler that every Mesa has.
//!
//! The right values are counts that the instruction set fixes, and no version of a compiler.
#![cfg(target_os = "linux")]

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use lightlab::cost::Compilers;
use serde_json::Value;

use crate::support::Folder;

const LIGHTLAB: &str = env!("CARGO_BIN_EXE_lightlab");

const WGSL: &str = "
enable f16;
struct Light { position: vec3f, range: f32, is_on: bool, turn: mat3x3f }
struct Frame { gain: f32, count: u32 }
@group(3) @binding(7) var<uniform> frame: Frame;
@group(0) @binding(0) var table: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;
var<private> total: f32;
var<workgroup> tile: array<f32, 64>;
override scale: f32;
fn same(x: vec3f) -> vec3f { return x; }
fn product(a: f32, b: f32) -> f32 { return a * b; }
fn products(a: vec4f, b: vec4f) -> vec4f { return a * b; }
fn half_products(a: vec4h, b: vec4h) -> vec4h { return a * b; }
fn power(x: f32) -> f32 { return pow(x, 32.5); }
fn squarings(x: f32) -> f32 { var y = x * x; y *= y; y *= y; y *= y; return y * y; }
fn member(light: Light) -> f32 { return light.range * light.position.x; }
fn pointer(color: ptr<function, vec3f>, k: f32) { *color *= k; }
fn global(x: f32) { total *= x; }
fn gained(x: f32) -> f32 { return x * frame.gain; }
fn scaled(x: f32) -> f32 { return x + scale; }
fn looked_up(x: f32) -> f32 { return textureSample(table, bilinear, vec2(x, 0.5)).x; }
fn given(map: texture_2d<f32>, at: vec2i) -> vec4f { return textureLoad(map, at, 0) * textureLoad(map, at.yx, 0); }
fn looped(x: f32) -> f32 { var y = x; for (var i = 0u; i < frame.count; i++) { y = y * y + x; } return y; }
fn in_tile(i: u32, x: f32) -> f32 { tile[i] = x; workgroupBarrier(); return tile[63u - i]; }
fn broken() -> f32 { return missing; }
";

fn row<'a>(report: &'a Value, function: &str) -> &'a Value {
    let mut rows = report["rows"].as_array().unwrap().iter();
    rows.find(|row| row["function"] == function).unwrap_or_else(|| panic!("{function}: {report:#}"))
}

#[test]
fn a_function_costs_its_own_instructions_whatever_its_inputs() {
    let folder = Folder::new().with("a.wgsl", WGSL);
    let report = folder.run("cost a.wgsl --gpu rdna2 --json").expect(0, &[]).json();
    let figure = |function, name: &str| row(&report, function)[name].as_u64().unwrap();
    let exact = [
        ("same", 0),
        ("product", 1),
        ("products", 4),
        ("power", 3),
        ("squarings", 5),
        ("member", 1),
        ("pointer", 3),
        ("global", 1),
        ("scaled", 1),
    ];
    assert_eq!(exact.map(|(name, _)| (name, figure(name, "instructions"))), exact);
    // A wave of 64 takes two cycles for each operation on 32 lanes.
    assert_eq!(["same", "products", "squarings"].map(|it| figure(it, "cycles")), [0, 8, 10]);
    assert!(figure("half_products", "instructions") > 0 && figure("in_tile", "instructions") > 0);
    assert!(figure("gained", "instructions") > 1, "reading a buffer is the function's own work");
    assert!(figure("products", "registers") >= 8 && figure("products", "occupancy") > 0);
    assert_eq!(["power", "looked_up", "given"].map(|it| figure(it, "fetches")), [0, 1, 2]);
    assert_eq!(["squarings", "looped"].map(|it| figure(it, "loops")), [0, 1]);
    assert!(row(&report, "same")["compiler"].as_str().unwrap().contains("Mesa"));
    assert_eq!(report["skipped"].as_array().unwrap().len(), 1);
    assert_eq!(report["skipped"][0]["function"], "broken");
}

#[test]
fn the_special_function_unit_counts_where_it_is_the_busier() {
    let repeated = |step: &str| format!("{{ var a = x; {} return a; }}", step.repeat(64));
    let (cosines, sums) = (repeated("a = cos(a);"), repeated("a = a * x + x;"));
    let shader = format!("fn cosines(x: f32) -> f32 {cosines} fn sums(x: f32) -> f32 {sums}");
    let report = Folder::new().with("a.wgsl", shader).run("cost a.wgsl --gpu rdna2 --json");
    let report = report.expect(0, &[]).json();
    // That unit takes eight cycles for a wave of 64, and the other two.
    assert_eq!(["cosines", "sums"].map(|name| &row(&report, name)["cycles"]), [512, 128]);
}

#[test]
fn a_compiler_that_ignores_mediump_is_said_to() {
    let function = |ty: &str| {
        format!("{ty} of_{ty}({ty} a, {ty} b, {ty} c, {ty} d) {{ return (a * b + c) * d + a; }}")
    };
    let folder = Folder::new().with("a.hlsl", function("float4") + &function("min16float4"));
    let report = folder.run("cost a.hlsl --gpu rdna2 --json").expect(0, &[]).json();
    let [full, low] = ["of_float4", "of_min16float4"].map(|name| row(&report, name));
    assert!(full["mediump_bits"].is_null() && low["mediump_bits"] == 32, "{report}");
    assert_eq!([&full["instructions"], &low["instructions"]], [8, 8]);
    folder.run("cost a.hlsl --gpu rdna2").expect(0, &["`mediump` and `half` in 32 bits"]);
}

#[test]
fn the_wrapper_shares_no_operation_with_a_function_in_half_precision() {
    let function = |name| format!("fn of_{name}(x: vec4h) -> vec4h {{ return {name}(x); }}");
    let names = ["sqrt", "inverseSqrt", "exp2", "log2", "floor", "fract"];
    let shader = "enable f16;".to_owned() + &names.map(function).concat();
    let report = Folder::new().with("a.wgsl", shader).run("cost a.wgsl --gpu rdna2 --json");
    for row in report.expect(0, &[]).json()["rows"].as_array().unwrap() {
        assert!(row["instructions"].as_u64() >= Some(4), "{row}");
    }
}

#[test]
fn the_text_says_what_the_figures_are_and_leave_out() {
    let folder = Folder::new().with("a.wgsl", WGSL);
    let words = ["static estimates", "Mesa", "1 texture fetch", "repeats of 1 loop", "counts once"];
    let plain = folder.run("cost a.wgsl --gpu gcn --function looked_up --function looped");
    assert!(!plain.expect(0, &words).stdout.contains("s_endpgm"));
    folder
        .run("cost a.wgsl --gpu rdna3 --function power --isa")
        .expect(0, &["v_log_f32", "v_exp_f32"]);
}

#[test]
fn every_language_costs_the_same() {
    let folder = Folder::new()
        .with("a.glsl", "void f(vec3 n, vec3 l, out float d) { d = pow(dot(n, l), K); }")
        .with("a.hlsl", "float f(float3 n, float3 l) { return pow(dot(n, l), K); }")
        .with("a.wgsl", "fn f(n: vec3f, l: vec3f) -> f32 { return pow(dot(n, l), 8.5); }");
    let report =
        folder.run("cost . -D K=8.5 --range n=-1..1 --gpu rdna2 --json").expect(0, &[]).json();
    let rows = report["rows"].as_array().unwrap();
    assert_eq!(rows.iter().map(|row| &row["instructions"]).collect::<Vec<_>>(), [6, 6, 6]);
}

#[test]
fn glsl_keeps_its_textures_and_its_arrays_of_uniforms() {
    let shader = "#version 330\nuniform sampler2D map; uniform vec4 lights[200]; uniform int which;
        in vec2 uv; out vec4 color;
        void main() { color = lights[which] * texture(map, uv) + texture(map, uv.yx); }";
    let folder = Folder::new().with("a.frag", shader);
    let report = folder.run("cost a.frag --gpu rdna2 --json").expect(0, &[]).json();
    let main = row(&report, "main");
    assert_eq!(main["fetches"], 2);
    assert!(main["instructions"].as_u64().unwrap() < 40, "the array was copied: {main}");
}

#[test]
fn a_scene_has_a_row_for_each_stage_and_needs_no_adapter() {
    let folder = Folder::new().with("wall.toml", crate::support::WALL);
    let stages = |shading: &str| {
        let set = format!("--set lights.0.kind=point --set technique.shading={shading}");
        let ran = folder.run_without_adapter(&format!("cost wall.toml {set} --gpu rdna2 --json"));
        let rows = ran.expect(0, &[]).json()["rows"].clone();
        assert_eq!([&rows[0]["stage"], &rows[1]["stage"]], ["vertex", "fragment"]);
        assert!((500..=33 * 33).contains(&rows[1]["invocations"].as_u64().unwrap()));
        [0, 1].map(|index| rows[index]["instructions"].as_u64().unwrap())
    };
    let (per_pixel, per_vertex) = (stages("fragment"), stages("vertex"));
    assert!(per_vertex[0] > per_pixel[0] && per_vertex[1] < per_pixel[1]);
}

#[test]
fn list_names_the_gpus() {
    let ran = Folder::new().run_with("list --json", &[("LIGHTLAB_GPUS", "gcn,rdna2,rdna3")]);
    let gpus = ran.expect(0, &[]).json()["gpus"].clone();
    assert_eq!([0, 1, 2].map(|index| gpus[index]["name"].clone()), ["gcn", "rdna2", "rdna3"]);
}

#[test]
fn bad_input_and_a_missing_compiler_are_named() {
    let folder = Folder::new().with("a.wgsl", WGSL).with("empty.wgsl", "").with("no.json", "");
    folder.run("cost a.wgsl --gpu rnda2").expect(2, &["did you mean `rdna2`"]);
    folder.run("cost a.wgsl --function powr").expect(2, &["did you mean `power`"]);
    folder.run("cost galery").expect(2, &["did you mean `gallery`"]);
    folder.run("cost gallery a.wgsl").expect(2, &["one scene"]);
    folder.run("cost empty.wgsl --gpu rdna2").expect(0, &["there is no function"]);
    let ran = folder.run("cost a.wgsl --function broken --gpu rdna2 --json").expect(2, &[]);
    assert!(ran.json()["skipped"][0]["reason"].as_str().unwrap().contains("missing"));

    let bare = [("VK_DRIVER_FILES", "no.json"), ("LIGHTLAB_MESA", "."), ("LIGHTLAB_GPUS", "amd")];
    for arguments in ["cost a.wgsl", "cost gallery --gpu nvidia"] {
        folder
            .run_with(arguments, &bare)
            .expect(3, &["mesa-vulkan-drivers", "scripts/unpack-mesa"]);
    }
    assert_eq!(folder.run_with("list --json", &bare).json()["gpus"], serde_json::json!([]));
}

/// The reasons that two functions are skipped for, if the worker does this once it has a job.
fn under_a_worker_that(fails: &str) -> Vec<String> {
    let hello = r#"lightlab answers: {"Ok":{"name":"none","compiler":"none"}}"#;
    let folder = Folder::new()
        .with("a.wgsl", "fn f(x: f32) -> f32 { return x; } fn g(x: f32) -> f32 { return -x; }")
        .with("worker", format!("#!/bin/sh\necho '{hello}'\nread job\n{fails}\n"));
    std::fs::set_permissions(folder.path("worker"), PermissionsExt::from_mode(0o755)).unwrap();
    // Another test's child can hold the new script open for a moment, which keeps it from running.
    let find = |_| Compilers::find(folder.path("worker"), &["installed"]).ok();
    let compilers = (0..1000).find_map(find).unwrap().time_limit(Duration::from_millis(300));
    let report = compilers.file(folder.path("a.wgsl"), &[]).unwrap();
    assert!(report.rows.is_empty());
    report.skipped.into_iter().map(|skipped| skipped.reason).collect()
}

#[test]
fn a_compiler_that_crashes_or_hangs_is_a_message() {
    let crash = "the compiler crashed (exit status: 134), after printing: assertion failed";
    assert_eq!(under_a_worker_that("echo assertion failed >&2; exit 134"), [crash; 2]);
    assert_eq!(under_a_worker_that("read never"), ["the compiler took over 0.3 s"; 2]);
}

#[test]
fn the_library_gives_what_the_command_gives() {
    let folder = Folder::new().with("a.glsl", "float f(float x) { return x * K; }");
    let compilers = Compilers::find(LIGHTLAB, &["rdna2"]).unwrap();
    let instructions = |define| {
        compilers.file(folder.path("a.glsl"), &[define]).unwrap().rows[0].figures.instructions
    };
    assert_eq!(["K=1.0", "K=3.0"].map(instructions), [Some(0), Some(1)]);
}
