//! `compare` gives a true verdict, or none. No test looks at a time's value.

use serde_json::Value;

use crate::common::gpu;
use crate::support::Folder;

/// A pyramid on a floor.
const POST: &str = "v -3 0 -3\nv 3 0 -3\nv 3 0 3\nv -3 0 3\nf 4 3 2 1
v -0.6 0 -0.6\nv 0.6 0 -0.6\nv 0.6 0 0.6\nv -0.6 0 0.6\nv 0 2.5 0\nf 8 7 9\nf 7 6 9\nf 6 5 9\nf 5 8 9";

/// A coarse, shiny ball that covers a thirtieth of the picture.
const FAR: &str = "
    camera.position = [0, 0, 12]
    lights = [{ kind = 'directional', direction = [-1, -1, -1] }]
    materials.a = { specular = [1, 1, 1], diffuse = [0.5, 0.1, 0.1], shininess = 64 }
    objects = [{ shape = 'sphere', segments = 12, material = 'a' }]
";

const SMALL: &str = "--set image.width=160 --set image.height=120 --budget 0";

fn files() -> Folder {
    Folder::new().with("post.obj", POST).with("far.toml", FAR)
}

fn compare(folder: &Folder, arguments: &str) -> Value {
    folder.run(&format!("compare {arguments} {SMALL} --json")).expect(0, &[]).json()
}

#[track_caller]
pub fn row<'a>(answer: &'a Value, variant: &str) -> &'a Value {
    let is_it = |row: &&Value| row["variant"].as_str().unwrap().ends_with(variant);
    answer["rows"].as_array().unwrap().iter().find(is_it).unwrap()
}

pub fn error(answer: &Value, variant: &str) -> f64 {
    row(answer, variant)["flip_covered"].as_f64().unwrap()
}

#[track_caller]
fn assert_warns(answer: &Value, words: &[&str]) {
    let warnings = answer["warnings"].to_string();
    assert!(words.iter().all(|word| warnings.contains(word)), "no {words:?} in {warnings}");
}

#[test]
fn the_most_accurate_value_is_the_truth_wherever_it_is_listed() {
    let folder = files();
    for (scene, key, worst, best) in [
        ("post.obj --set lights.0.shadow=true", "technique.shadow_size", "32", "2048"),
        (
            "post.obj --set lights.0.shadow=true --set technique.shadow_size=32",
            "technique.shadow_filter",
            "one-tap",
            "pcf",
        ),
        ("far.toml", "objects.0.segments", "5", "40"),
        ("far.toml", "technique.specular", "phong", "ggx"),
    ] {
        let answer = compare(&folder, &format!("{scene} --vary {key}={worst},{best}"));
        assert_eq!(answer["choice"], format!("{key}={best}"), "{answer}");
        assert!(error(&answer, worst) > 10.0 * error(&answer, best), "{answer}");
    }
}

#[test]
fn a_key_that_only_changes_the_look_says_so() {
    let answer = compare(&files(), "far.toml --vary materials.a.shininess=8,64");
    assert_eq!(answer["choice"], "materials.a.shininess=8");
    assert!(answer["reason"].as_str().unwrap().contains("differ in look and not in accuracy"));
}

#[test]
fn the_background_does_not_dilute_an_error() {
    let answer =
        compare(&files(), "far.toml --vary technique.shading=fragment,vertex --max-error 0.02");
    assert_eq!(answer["choice"], "technique.shading=fragment");
    let coverage = answer["coverage"].as_f64().unwrap();
    // The ball is a disc of radius 12.1 pixels, less what its twelve sides cut off.
    assert!((0.021..0.024).contains(&coverage), "{coverage}");
    assert!(
        row(&answer, "vertex")["flip_mean"].as_f64().unwrap() < 0.02
            && error(&answer, "vertex") > 0.05
    );
}

#[test]
fn a_variants_error_is_its_worst_views() {
    // The first camera sees only the ball's unlit side.
    let hidden = "far.toml --set lights.0.direction=0,0,1 --set ambient=1,1,1 --vary technique.shading=fragment,vertex";
    let folder = files();
    let [one, four] = [1, 4].map(|views| compare(&folder, &format!("{hidden} --views {views}")));
    assert!(
        row(&one, "vertex")["looks_the_same"] == true
            && row(&four, "vertex")["looks_the_same"] == false
    );
    assert!(error(&four, "vertex") > 5.0 * error(&one, "vertex"));
    assert!(folder.read("reports/compare/report.md").contains("120° around the target"));
}

#[test]
fn a_bare_model_is_seen_from_several_views() {
    let folder = files();
    let shadows = "post.obj --set lights.0.shadow=true --vary technique.shadow_size=2048,128";
    let [several, one] =
        ["", "--views 1 -o one"].map(|views| compare(&folder, &format!("{shadows} {views}")));
    assert_eq!((&several["views"], &one["views"]), (&4.into(), &1.into()));
    assert!(error(&several, "128") > error(&one, "128"));
}

#[test]
fn a_comparison_that_shows_nothing_makes_no_choice() {
    let folder = files();
    let shading = "--vary technique.shading=fragment,vertex";
    for (arguments, words) in [
        (
            "post.obj --vary technique.shadow_size=2048,32".to_owned(),
            ["no light casts a shadow", "lights.0.shadow=true"],
        ),
        (
            format!("far.toml {shading} --vary technique.fog_distance=fragment,planar"),
            ["it has no fog", "fog.density"],
        ),
        (
            "far.toml --vary technique.table_size=16,256".into(),
            ["nothing is read from a table", "exponent=table"],
        ),
        (
            "far.toml --vary materials.a.ior=1.2,1.6".into(),
            ["changes no pixel", "Vary another key"],
        ),
        (
            format!("far.toml {shading} --set camera.target=0,0,20"),
            ["The view is empty", "camera.target"],
        ),
        (
            format!("far.toml {shading} --set materials.a.emissive=9,9,9"),
            ["clipped to white", "dim the lights"],
        ),
        (
            format!("far.toml {shading} --set ambient=0,0,0 --set lights.0.color=0,0,0"),
            ["is black", "Add a light"],
        ),
    ] {
        let answer = compare(&folder, &arguments);
        assert!(answer["choice"].is_null(), "{arguments}");
        assert_warns(&answer, &words);
    }
}

#[test]
fn a_traced_truth_shadows_the_lights_that_the_variants_do() {
    let folder = files();
    let traced = "post.obj --truth raytrace --views 1";
    let answer = compare(
        &folder,
        &format!("{traced} --set lights.0.shadow=true --vary technique.shadow_size=128,2048"),
    );
    assert!(
        error(&answer, "2048") < 0.003 && error(&answer, "128") > 2.0 * error(&answer, "2048"),
        "{answer}"
    );
    let answer = compare(&folder, &format!("{traced} --vary lights.0.shadow=false,true"));
    assert!(error(&answer, "false") > 5.0 * error(&answer, "true"), "{answer}");
    let mirror = compare(
        &folder,
        "far.toml --truth raytrace --set materials.a.reflectivity=0.5 --vary technique.shading=fragment,vertex",
    );
    assert_warns(&mirror, &["also draws mirror images", "none does in the truth"]);
}

#[test]
fn a_tracing_backend_is_its_own_truth() {
    let answer = compare(&files(), "mirrors --backend raytrace --vary raytrace.depth=0,3");
    assert_eq!(
        (answer["choice"].as_str(), error(&answer, "depth=3")),
        (Some("raytrace.depth=3"), 0.0)
    );
}

#[test]
fn a_variant_that_cannot_keep_a_normal_map_is_drawn_without_it() {
    let answer =
        compare(&files(), "bricks --vary technique.shading=fragment,mixed,vertex --max-error 0.02");
    assert_warns(
        &answer,
        &["shading=vertex cannot be drawn", "without normal maps", "The truth keeps"],
    );
    assert_eq!(answer["choice"], "technique.shading=fragment");
    assert!(error(&answer, "mixed") > 0.02, "{answer}");
}

#[test]
fn an_adapters_own_rounding_rejects_no_variant_on_the_gpu() {
    if gpu().is_some() {
        let answer = compare(
            &files(),
            "bricks --backend gpu --vary technique.space=world,eye --max-error 0",
        );
        assert!(
            !answer["choice"].is_null() && row(&answer, "eye")["looks_the_same"] == true,
            "{answer}"
        );
    }
}

#[test]
fn more_variants_than_a_batch_holds_each_get_their_own_row() {
    let sizes: Vec<_> = (2..21).map(|step| (step * step).to_string()).collect();
    let answer = compare(
        &files(),
        &format!(
            "far.toml --set technique.exponent=table --vary technique.table_size={}",
            sizes.join(",")
        ),
    );
    let rows = answer["rows"].as_array().unwrap();
    assert!(
        rows.len() == sizes.len() + 1
            && rows[0]["ratio"] == 1.0
            && rows[sizes.len()]["variant"] == "control"
    );
    assert!(
        error(&answer, "=4") > error(&answer, "=100")
            && error(&answer, "=100") > error(&answer, "=400")
    );
}

#[test]
fn a_result_records_what_was_run_and_regress_warns_of_any_difference() {
    let folder = files();
    let first = "post.obj --views 1 --vary ambient=[0.3,0.3,0.3],[0,0,0]";
    compare(&folder, &format!("{first} -o a"));
    let command = "lightlab compare post.obj --views 1 --vary ";
    assert!(["a/index.html", "a/report.md"].iter().all(|page| folder.read(page).contains(command)));
    for (change, warning) in [
        ("--set lights.0.color=1,1,0.9", "the overrides differ"),
        ("--truth raytrace", "the truths differ"),
    ] {
        compare(&folder, &format!("{first} {change} -o b"));
        assert!(folder.run("regress a b").stderr.contains(warning), "{change}");
    }
    compare(&folder, &format!("{first} -o b"));
    assert!(!folder.run("regress a b").stderr.contains("differ"));
    let folder = folder.with("post.obj", POST.replace("2.5", "2.4"));
    compare(&folder, &format!("{first} -o b"));
    assert!(folder.run("regress a b").stderr.contains("files have changed"));
}

#[test]
fn a_merged_baseline_lends_each_comparison_its_own_run() {
    let folder = files();
    let runs = [
        "far.toml --vary technique.shading=fragment,vertex",
        "far.toml --vary technique.shading=fragment,vertex --set objects.0.segments=30",
        "far.toml --vary objects.0.segments=8,16",
    ];
    for (index, run) in runs.iter().enumerate() {
        compare(&folder, &format!("{run} -o {index}"));
    }
    folder.run("report --from 0 1 2 -o all").expect(0, &[]);
    for index in 0..runs.len() {
        let found = folder.run(&format!("regress all {index} --json")).expect(0, &[]).json();
        assert!(found["compared"] == 2 && found["warnings"] == Value::Array(Vec::new()), "{found}");
    }
}

#[test]
fn no_picture_of_the_users_is_overwritten() {
    let folder = files().with("out/compare-truth.png", "mine").with("site/fog-notes.png", "mine");
    let vary = format!("far.toml --vary technique.shading=vertex,fragment {SMALL}");
    folder
        .run(&format!("compare {vary} -o out"))
        .expect(2, &["compare-truth.png", "would be lost"]);
    folder.run("report far.toml --study fog -o site").expect(2, &["fog-notes.png"]);
    assert_eq!(folder.read("out/compare-truth.png"), "mine");

    folder.run(&format!("compare {vary} -o old")).expect(0, &[]);
    folder
        .run(&format!("compare {vary} --truth old/compare-truth.png -o old"))
        .expect(2, &["is an input"]);
}
