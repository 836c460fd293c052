//! Laws that `compare` obeys on any scene: on random ones, and on other people's models.

use std::fmt::Write;

use serde_json::Value;

use crate::support::Folder;
use crate::verdicts::{error, row};

/// Keys with a more accurate end, and what makes a scene use each.
const KEYS: [(&str, [&str; 3], &str); 4] = [
    ("technique.shading", ["vertex", "mixed", "fragment"], ""),
    ("technique.shadow_size", ["32", "128", "512"], "--set lights.0.shadow=true"),
    ("technique.specular", ["phong", "blinn", "ggx"], ""),
    (
        "technique.table_size",
        ["4", "16", "256"],
        "--set technique.specular=blinn --set technique.exponent=table",
    ),
];

/// Checks the laws for one key. Returns whether the comparison showed enough for a choice.
fn obeys_the_laws(
    folder: &Folder,
    scene: &str,
    (key, values, needs): (&str, [&str; 3], &str),
) -> bool {
    let compare = |order: [usize; 3], width: u32, options: &str| -> Value {
        let list = order.map(|index| values[index]).join(",");
        let size = format!("--set image.width={width} --set image.height=60");
        let arguments = format!(
            "compare {scene} {needs} {size} --vary {key}={list} {options} --budget 0 --json"
        );
        folder.run(&arguments).expect(0, &[]).json()
    };
    let named = values.map(|value| format!("={value}"));
    let [forward, backward] =
        [[0, 1, 2], [2, 0, 1]].map(|order| compare(order, 80, "--max-error 0"));
    for (value, field) in named.iter().flat_map(|value| {
        ["flip_mean", "flip_covered", "max_error", "looks_the_same"].map(|field| (value, field))
    }) {
        assert_eq!(
            row(&forward, value)[field],
            row(&backward, value)[field],
            "order: {scene} {key}{value} {field}"
        );
    }

    let is_shown = !forward["reason"].as_str().unwrap().starts_with("No choice");
    // A table's truth is the formula, which is not among the values.
    if is_shown && key != "technique.table_size" {
        assert!(
            !forward["choice"].is_null() && row(&forward, &named[2])["looks_the_same"] == true,
            "truth: {scene} {forward}"
        );
    }

    // A wider image has the same subject, unless a model's own camera had cut it off.
    let [narrow, wide] = [80, 400].map(|width| compare([0, 1, 2], width, "--views 1"));
    let covered =
        |answer: &Value, width: f64| (answer["coverage"].as_f64().unwrap() * width * 60.0).round();
    for value in named.iter().filter(|_| covered(&narrow, 80.0) == covered(&wide, 400.0)) {
        let (was, is) = (error(&narrow, value), error(&wide, value));
        assert!(
            (was - is).abs() <= 1e-3 + 0.01 * was,
            "background: {scene} {key}{value} {was} {is}"
        );
        assert!(
            row(&narrow, value)["looks_the_same"] == true
                || row(&wide, value)["looks_the_same"] == false,
            "background: {scene} {key}{value}"
        );
    }
    is_shown
}

/// A few shapes over a floor, under one or two lights. The camera frames them all.
pub fn random_scene(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text =
        "materials.floor = {}\n[[objects]]\nshape = 'plane'\nmaterial = 'floor'\nscale = 2\n"
            .to_owned();
    for index in 0..random.usize(1..4) {
        let [red, green, x, z, y] = std::array::from_fn(|_| random.f64());
        let (shape, segments) =
            (random.choice(["sphere", "torus", "box"]).unwrap(), random.u32(5..24));
        let map = random
            .choice(["", "diffuse_map = 'builtin:checker'", "height_map = 'builtin:checker'"])
            .unwrap();
        let shininess = random.u32(4..200);
        writeln!(text, "[materials.m{index}]\ndiffuse = [{red}, {green}, 0.3]\nspecular = [0.6, 0.6, 0.6]\nshininess = {shininess}\n{map}").unwrap();
        writeln!(text, "[[objects]]\nshape = '{shape}'\nsegments = {segments}\nmaterial = 'm{index}'\nscale = 0.6\ntranslate = [{x}, {}, {z}]", y + 0.5).unwrap();
    }
    for kind in ["directional", "point"].into_iter().take(random.usize(1..3)) {
        let [x, z] = std::array::from_fn(|_| 4.0 * random.f64() - 2.0);
        let aim = if kind == "point" {
            format!("position = [{x}, 4, {z}]")
        } else {
            format!("direction = [{x}, -2, {z}]")
        };
        writeln!(text, "[[lights]]\nkind = '{kind}'\ncolor = [0.5, 0.5, 0.5]\n{aim}").unwrap();
    }
    text
}

/// `LIGHTLAB_SOAK` multiplies the count.
#[test]
fn random_scenes_obey_the_laws() {
    let count =
        KEYS.len() * std::env::var("LIGHTLAB_SOAK").map_or(1, |times| times.parse().unwrap());
    let obeys = |&seed: &usize| {
        obeys_the_laws(
            &Folder::new().with("a.toml", random_scene(seed as u64)),
            "a.toml",
            KEYS[seed % KEYS.len()],
        )
    };
    let shown = (0..count).filter(obeys).count();
    assert!(4 * shown >= 3 * count, "only {shown} of {count} scenes showed anything");
}

#[test]
#[ignore = "needs LIGHTLAB_MODEL_LIST, a file with one model's path on each line"]
fn listed_models_obey_the_laws() {
    let list = std::fs::read_to_string(std::env::var("LIGHTLAB_MODEL_LIST").unwrap()).unwrap();
    let (folder, mut shown, mut count) = (Folder::new(), 0, 0);
    for (index, model) in list.lines().enumerate() {
        for key in [KEYS[0], KEYS[1 + index % 3]] {
            shown += usize::from(obeys_the_laws(&folder, model, key));
            count += 1;
        }
    }
    println!("{count} comparisons, of which {shown} showed enough for a choice");
    assert!(2 * shown > count);
}
