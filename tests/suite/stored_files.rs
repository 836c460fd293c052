//! A `lightlab.toml` and a `cost --json` that the first release wrote still open, whole.

use std::fs;

use serde_json::{Value, json};

use crate::report::holds_all_of;
use crate::support::{Folder, Ran, fixture};

/// Audits the stored project under this text of its `lightlab.toml`.
fn audit(config: &str) -> Ran {
    let mut folder = Folder::new().with("lightlab.toml", config);
    for name in [
        "shaders/lamp.wgsl",
        "shaders/light.glsl",
        "tools/engine.glsl",
        "unlisted/stray.wgsl",
        "vendor/falloff.h",
    ] {
        folder = folder.with(name, fs::read(fixture("version-1/project").join(name)).unwrap());
    }
    folder.run("audit --json")
}

fn stored_config() -> String {
    fs::read_to_string(fixture("version-1/project/lightlab.toml")).unwrap()
}

/// Each function's name, verdict and ranges.
fn verdicts(ran: &Ran) -> Vec<[Value; 3]> {
    let summary =
        |function: &Value| ["function", "verdict", "ranges"].map(|key| function[key].clone());
    ran.json()["functions"].as_array().unwrap().iter().map(summary).collect()
}

#[test]
fn every_key_of_a_stored_lightlab_toml_takes_effect() {
    let config = stored_config();
    let ran = audit(&config).expect(0, &["not yet reviewed"]);
    assert_eq!(ran.json()["warnings"], json!([]));
    let whole = verdicts(&ran);
    let in_words: Vec<_> = whole.iter().map(|[name, verdict, _]| json!([name, verdict])).collect();
    let expected = json!([
        ["reach", "proved"],
        ["glare", "hazard"],
        ["rim", "hazard"],
        ["lobe", "proved"],
        ["window", "proved"],
        ["slope", "hazard"],
    ]);
    assert_eq!(json!(in_words), expected);

    for key in [
        "paths",
        "include",
        "defines",
        "preludes",
        "precision",
        "\"light.range\"",
        "roughness",
        "\"window:a\"",
    ] {
        let ran = audit(&config.replace(&format!("\n{key} = "), &format!("\n# {key} = ")));
        assert!(ran.status != 0 || verdicts(&ran) != whole, "`{key}` has no effect");
    }
    audit(&config.replace("version = 1", "version = 99")).expect(2, &["version 99"]);
}

#[test]
fn every_key_of_a_stored_accept_narrows_it() {
    let config = stored_config();
    for (stored, other) in [
        ("file = \"shaders/lamp.wgsl\"", "file = \"shaders/light.glsl\""),
        ("function = \"glare\"", "function = \"reach\""),
        ("kind = \"overflow\"", "kind = \"undefined\""),
        ("operation = \"multiplication\"", "operation = \"sqrt\""),
        ("luminance * 64.0", "luminance * 32.0"),
    ] {
        assert_eq!(audit(&config.replace(stored, other)).status, 1, "{other}");
    }
}

#[test]
fn a_stored_cost_file_opens_whole_and_serves_as_a_baseline() {
    let path = fixture("version-1/cost.json");
    let text = fs::read_to_string(&path).unwrap();
    let stored: Value = serde_json::from_str(&text).unwrap();
    let report = lightlab::cost::Report::read(&path).unwrap().unwrap();
    assert_eq!((report.rows.len(), report.skipped.len()), (6, 1));
    assert!(holds_all_of(&json!(report), &stored));

    let mut new = stored.clone();
    new["skipped"] = json!([]);
    let folder = Folder::new().with("old.json", text).with("same.json", new.to_string());
    folder.run("regress old.json same.json").expect(0, &["No regression in 6 records"]);
    new["rows"][0]["instructions"] = json!(stored["rows"][0]["instructions"].as_u64().unwrap() + 1);
    folder
        .with("more.json", new.to_string())
        .run("regress old.json more.json")
        .expect(1, &["reach"]);
}
