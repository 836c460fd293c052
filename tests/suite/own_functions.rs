//! `check --identify`, `equiv` and `furnace` as commands: their exit statuses, JSON and files.

use crate::support::Folder;

const OLD: &str = "float weight(float VoH) { return pow(clamp(1.0 - VoH, 0.0, 1.0), 5.0); }";
const NEW: &str =
    "fn weight(v_dot_h: f32) -> f32 { return exp2((-5.55473 * v_dot_h - 6.98316) * v_dot_h); }";
const MATTE: &str = "fn matte(n: vec3f, l: vec3f, v: vec3f, albedo: vec3f) -> vec3f { return albedo / 3.14159265; }";

#[test]
fn check_needs_no_adapter_unless_one_is_asked_for() {
    let source = "float D_GGX(float a, float NoH) { float k = a / (1.0 - NoH * NoH * (1.0 - a * a)); return k * k / 3.14159265; }";
    let folder = Folder::new().with("a.glsl", source);
    let mapped = "check a.glsl --map D_GGX=ggx_distribution";
    folder.run_without_adapter(mapped).expect(0, &["HAZARD", "alpha in 0.002..1", "no adapter"]);
    folder.run_without_adapter(&format!("{mapped} --adapter vulkan")).expect(3, &[]);
    folder.run_without_adapter("check a.glsl").expect(2, &["--identify"]);
    folder
        .run_without_adapter("check . --identify --strict")
        .expect(1, &["this is ggx_distribution\n"]);
    let found = folder.run_without_adapter("check a.glsl --identify --json").expect(0, &[]).json();
    assert_eq!(found["functions"][0]["formula"], "ggx_distribution");
}

#[test]
fn equiv_gives_its_verdict_its_input_and_a_plot() {
    let folder =
        Folder::new().with("old.glsl", OLD).with("new.wgsl", NEW).with("matte.wgsl", MATTE);
    let run = |arguments: &str| folder.run_without_adapter(&format!("equiv {arguments}"));
    let function = run("old.glsl new.wgsl --json").expect(1, &[]).json()["functions"][0].take();
    let cosine = function["input"]["VoH"][0].as_f64().unwrap();
    let error = ((1.0 - cosine).powi(5) - ((-5.55473 * cosine - 6.98316) * cosine).exp2()).abs();
    assert!(
        function["verdict"] == "differs"
            && (function["max_error"].as_f64().unwrap() - error).abs() < 1e-6
    );
    assert!(folder.read(function["plot"].as_str().unwrap()).contains(">VoH<"));

    run("old.glsl new.wgsl --within 0.004").expect(0, &["CLOSE", "wrote"]);
    run("old.glsl old.glsl --range nothing=0..1")
        .expect(0, &["SAME", "no input is named `nothing`"]);
    run("old.glsl matte.wgsl").expect(2, &["--map"]);
    run("old.glsl matte.wgsl --map weight=matte --json").expect(2, &["\"skipped\""]);
    run("old.glsl new.wgsl --map weight=wait").expect(2, &["in the new", "did you mean `weight`"]);
    run("old.glsl").expect(2, &["two paths"]);
    run("--since HEAD old.glsl").expect(2, &["git"]);
}

#[test]
#[cfg(target_os = "linux")]
fn equiv_shows_what_each_form_costs() {
    let folder = Folder::new()
        .with("old.wgsl", "fn f(x: f32) -> f32 { return pow(x, 2.5) * exp2(x); }")
        .with("new.wgsl", "fn f(x: f32) -> f32 { return x * x; }");
    folder
        .run("equiv old.wgsl new.wgsl --gpu rdna2")
        .expect(1, &["static estimates", "rdna2 (", "instruction"]);
    let json = folder.run("equiv old.wgsl new.wgsl --gpu rdna2 --json").json();
    let [old, new] = ["old", "new"]
        .map(|side| json["functions"][0]["cost"][side][0]["instructions"].as_u64().unwrap());
    assert!(0 < new && new < old, "{json}");
}

#[test]
fn furnace_writes_its_table_and_plots_and_overwrites_only_its_own() {
    let folder = Folder::new()
        .with("a.wgsl", MATTE)
        .with("old.glsl", OLD)
        .with("mine/furnace-matte.csv", "mine");
    let run = |arguments: &str| folder.run_without_adapter(&format!("furnace {arguments}"));
    let function =
        run("a.wgsl --range albedo=0.2..0.8 --json").expect(0, &[]).json()["functions"][0].take();
    let albedos =
        ["min_albedo", "max_albedo"].map(|key| (100.0 * function[key].as_f64().unwrap()).round());
    assert!(albedos == [20.0, 80.0] && function["reciprocal"] == true, "{function}");
    let files: Vec<_> = function["files"]
        .as_array()
        .unwrap()
        .iter()
        .map(|path| folder.read(path.as_str().unwrap()))
        .collect();
    assert!(
        files[0].starts_with("function,n_dot_v,")
            && files[1].contains("albedo 0.8")
            && files[2].contains("30°")
    );

    run("a.wgsl --range albedo=0..1.5").expect(1, &["gains energy", "albedo = 1.5"]);
    run("a.wgsl -o mine").expect(2, &["would be lost"]);
    assert_eq!(folder.read("mine/furnace-matte.csv"), "mine");
    run("old.glsl --json").expect(2, &["\"skipped\"", "unit vectors"]);
}
