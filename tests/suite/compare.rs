//! `compare` and `noise`, as a user runs them. No test looks at a time's value.

use serde_json::{Value, json};

use crate::common::gpu;
use crate::report::{TINY, csv_rows};
use crate::support::{Folder, Ran};

fn tiny() -> Folder {
    Folder::new().with("tiny.toml", TINY)
}

fn compare(folder: &Folder, options: &str) -> Ran {
    folder.run(&format!("compare tiny.toml --budget 0 {options}"))
}

fn answer(folder: &Folder, options: &str) -> Value {
    compare(folder, &format!("{options} --json")).expect(0, &[]).json()
}

pub fn column(answer: &Value, field: &str) -> Vec<Value> {
    answer["rows"].as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

pub fn errors(answer: &Value) -> Vec<f64> {
    column(answer, "flip_mean").iter().map(|error| error.as_f64().unwrap()).collect()
}

#[test]
fn every_combination_gets_a_row_and_the_choice_keeps_to_the_budget() {
    let folder = tiny();
    let vary = "--vary technique.shading=fragment,vertex --vary objects.0.segments=32,6";
    let answer = answer(&folder, &format!("{vary} --max-error 0.001"));
    let name =
        |shading, segments| format!("technique.shading={shading} objects.0.segments={segments}");
    let names = [
        name("fragment", 32),
        name("fragment", 6),
        name("vertex", 32),
        name("vertex", 6),
        "control".into(),
    ];
    assert_eq!(column(&answer, "variant"), names);
    assert_eq!(column(&answer, "picture"), ["right"; 5]);
    assert_eq!(column(&answer, "triangles"), [960, 24, 960, 24, 960]);
    assert_eq!(answer["choice"], names[0]);
    assert_eq!(answer["pareto"].as_array().unwrap().last().unwrap(), &names[0]);

    let rows = csv_rows(&folder, "reports/compare/compare.csv");
    for field in [
        "backend",
        "variant",
        "median_ms",
        "ratio",
        "ratio_low",
        "ratio_high",
        "verdict",
        "flip_mean",
    ] {
        assert!(
            rows.len() == 5 && rows[4].contains_key(field) && !answer["rows"][4][field].is_null(),
            "{field}"
        );
    }
    let chart = folder.read("reports/compare/compare-choice-cpu.svg");
    assert!(chart.contains("the ring is the choice"));
    assert_eq!(chart.contains("Pareto"), answer["pareto"].as_array().unwrap().len() > 1);
    assert!(
        folder.read("reports/compare/report.md").contains(&format!("choose {} on cpu.", names[0]))
    );
}

#[test]
fn a_shortcut_that_comes_first_is_not_the_truth() {
    let folder = tiny();
    let errors = |options: &str| {
        errors(&answer(&folder, &format!("--vary technique.shading=vertex,fragment {options}")))
    };
    let (default, first) = (errors(""), errors("--truth first"));
    assert!(default[0] > 0.002 && default[1] < 5e-4, "{default:?}");
    assert!(first[0] < 5e-4 && first[1] > 0.002, "{first:?}");

    folder.run("render tiny.toml --backend reference -o truth.exr").expect(0, &[]);
    assert_eq!(errors("--truth truth.exr"), default);
    assert_eq!(errors("--truth technique.shading=fragment"), default);
    compare(&folder, "--vary ambient=[0,0,0] --truth truth.exr --set image.width=50")
        .expect(2, &["--ship-size 48x36"]);
}

#[test]
fn the_ray_tracer_as_truth_sees_a_shadow_that_is_missing() {
    let floor =
        "--set objects.1.shape=plane --set objects.1.scale=4 --set objects.1.translate=0,-1,0";
    let options =
        format!("{floor} --set camera.position=-3,3,3 --vary lights.0.shadow=false,true --truth");
    let folder = tiny();
    let error = |truth: &str| errors(&answer(&folder, &format!("{options} {truth}")))[0];
    assert!(error("first") < 1e-3 && error("raytrace") > 0.01);
    assert!(error("radiosity --set radiosity.patch_size=2") > 0.01);
}

#[test]
fn nothing_is_chosen_if_nothing_is_within_the_budget() {
    let answer = answer(&tiny(), "--vary technique.shading=vertex,mixed --max-error 0.00001");
    assert_eq!(answer["choice"], json!(null));
    assert!(
        answer["reason"].as_str().unwrap().contains("The most accurate is technique.shading=mixed")
    );
}

#[test]
fn drawing_less_costs_accuracy() {
    let folder = tiny();
    for less in ["image.width=48,24", "lights.0.color=[1,1,1],[0,0,0]"] {
        let answer = answer(&folder, &format!("--vary {less}"));
        assert!(errors(&answer)[1] > 0.01, "{answer}");
        assert_eq!(answer["choice"], answer["rows"][0]["variant"]);
    }
}

#[test]
fn a_combination_without_a_meaning_is_left_out_aloud() {
    let options = "--vary technique.specular=blinn,ggx --vary technique.exponent=pow,table --json";
    let ran = compare(&tiny(), options)
        .expect(0, &["technique.specular=ggx technique.exponent=table is left out"]);
    assert_eq!(column(&ran.json(), "variant").len(), 4);
}

#[test]
fn a_fallback_does_not_overrule_a_varied_key() {
    let folder = Folder::new().with(
        "tiny.toml",
        format!("{TINY}\ntechniques = [{{ name = 'cheap', shading = 'vertex' }}]"),
    );
    let errors = errors(&answer(&folder, "--vary technique.shading=fragment,vertex"));
    assert!(errors[0] < 5e-4 && errors[1] > 0.002, "{errors:?}");
}

#[test]
fn a_users_shader_is_one_more_variant_on_the_gpu() {
    if gpu().is_none() {
        return;
    }
    // A part of a constant vector, on which naga fails in a module with overrides.
    const SPLATTED: &str = "let one = vec3f(1.0); let whole = vec4f(one, one.x); return whole.w *";
    let template = Folder::new().run("compare --shader-template").expect(0, &[]).stdout;
    let folder = tiny()
        .with("mine.wgsl", template.replace("    return", SPLATTED))
        .with("matt.wgsl", template.replace(" + specular * lobe", ""))
        .with("typo.wgsl", template.replace("dot(n, l)", "dot(n, light)"))
        .with("other.wgsl", template.replace(", shininess: f32", ", shininess: f32, more: f32"));
    let answer = answer(&folder, "--shader mine.wgsl --shader matt.wgsl");
    assert_eq!(
        column(&answer, "variant"),
        ["built-in", "shader=mine.wgsl", "shader=matt.wgsl", "control"]
    );
    assert_eq!(column(&answer, "backend"), ["gpu"; 4]);
    assert_eq!(column(&answer, "picture"), ["right"; 4]);
    let errors = errors(&answer);
    assert!((errors[1] - errors[0]).abs() < 1e-4 && errors[2] > errors[0] + 0.005, "{errors:?}");
    assert_ne!(answer["choice"], "shader=matt.wgsl");

    compare(&folder, "--shader typo.wgsl").expect(2, &["typo.wgsl:11", "light"]);
    compare(&folder, "--shader other.wgsl").expect(2, &["must define `fn light_response(n: vec3f"]);
    compare(&folder, "--shader none.wgsl").expect(2, &["none.wgsl"]);
    compare(&folder, "--shader mine.wgsl --backend cpu").expect(2, &["runs on gpu"]);
    compare(&folder, "--shader mine.wgsl --set technique.shading=vertex")
        .expect(2, &["at each pixel"]);
}

#[test]
fn bad_options_are_refused_and_write_nothing() {
    let folder = tiny();
    let many = (0..17).map(|value| (value + 8).to_string()).collect::<Vec<_>>().join(",");
    let too_many = format!("--vary image.width={many} --vary image.height={many}");
    for (options, words) in [
        ("", "--vary"),
        ("--vary technique.shading", "KEY=A,B"),
        ("--vary technique.shading=vertex,", "a value is empty"),
        ("--vary technique.shadng=vertex,mixed", "did you mean"),
        ("--vary technique.shading=vertex,fragmnt", "fragmnt"),
        ("--vary camera.fov=30 --vary camera.fov=40", "twice"),
        ("--vary camera.fov=30 --max-error -1", "0 or more"),
        ("--vary camera.fov=30 --max-error nan", "0 or more"),
        ("--vary camera.fov=30 --truth raytrce", "expected reference"),
        ("--vary camera.fov=30 --truth none.png", "none.png"),
        (
            "--vary image.width=8190,8191,8192 --vary image.height=8190,8191,8192",
            "540,000,000 pixels",
        ),
        (&too_many, "256 variants"),
    ] {
        compare(&folder, options).expect(2, &[words]);
    }
    folder
        .run_without_adapter("compare tiny.toml --vary camera.fov=30 --backend gpu")
        .expect(3, &[]);
    assert!(!folder.path("reports").exists());
}

#[test]
fn a_users_names_stay_text_in_every_file() {
    let names = ["<i>&\u{1}", "[x](http://y)"];
    let materials =
        "materials.\"<i>&\\u0001\" = {}\nmaterials.'[x](http://y)' = { diffuse = [1, 0, 0] }";
    let folder = Folder::new().with("tiny.toml", format!("{TINY}\n{materials}"));
    compare(&folder, &format!("--vary objects.0.material={} -o out", names.join(",")))
        .expect(0, &[]);
    for file in ["index.html", "compare-choice-cpu.svg", "report.md"] {
        let text = folder.read(&format!("out/{file}"));
        assert!(text.contains("&lt;i&gt;&amp;") && !text.contains("<i>"), "{file}");
    }
    assert!(!folder.read("out/compare-choice-cpu.svg").contains('\u{1}'));
    assert!(folder.read("out/report.md").contains(r"\[x\](http\://y)"));
    for file in std::fs::read_dir(folder.path("out")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c)), "{name}");
    }
}

#[test]
fn noise_counts_its_runs() {
    let ran = tiny().run("noise tiny.toml --runs 3 --budget 0 --json");
    let counts = ran.json();
    let is_trusted = counts["control_same"] == 3 && counts["slowdown_found"] == 3;
    assert_eq!((ran.status == 0, &counts["passed"]), (is_trusted, &json!(is_trusted)));
    assert_eq!(counts["slowdown_ratios"].as_array().unwrap().len(), 3);
}
