//! The page in a browser. These need Chromium, on the PATH or in `CHROMIUM`, so they run only with
//! `--ignored`.

use std::process::Command;

use lightlab_report::records::short_name;
use serde_json::{Value, json};

use crate::report::{TINY, results};
use crate::support::Folder;

/// Opens a copy of the page with no other file beside it, in a frame of this width, and returns what
/// `inspect-page.js` finds there.
fn inspect(page: &str, width: u32, is_dark: bool) -> Value {
    let frame = page.replace('&', "&amp;").replace('"', "&quot;");
    let script = include_str!("../fixtures/inspect-page.js");
    let host = format!(
        "<!DOCTYPE html><meta charset=utf-8><script>{script}</script>\
         <iframe width={width} height=740 onload='inspect(this)' srcdoc=\"{frame}\"></iframe>"
    );
    let folder = Folder::new().with("host.html", host);
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let output = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()))
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update", "--dump-dom"])
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--blink-settings=preferredColorScheme={}", u8::from(!is_dark)))
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path("host.html"))
        .output()
        .expect("Chromium is not installed");
    let dom = String::from_utf8(output.stdout).unwrap();
    let found = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    serde_json::from_str(
        found.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr))).0,
    )
    .unwrap()
}

/// On a small phone in the dark theme, and on a desk in the light one. Returns what the latter shows.
fn assert_works(page: &str) -> Value {
    assert_works_at(page, 360, true);
    assert_works_at(page, 1280, false)
}

fn assert_works_at(page: &str, width: u32, is_dark: bool) -> Value {
    let found = inspect(page, width, is_dark);
    let expected = json!({
        "isDark": [is_dark, is_dark],
        "namesStayInView": true,
        "mapsWithoutAScale": 0,
        "scrollsSideways": false,
        "brokenPictures": 0,
        "deadLinks": 0,
        "fetched": 0,
        "clippedLabels": 0,
        "injected": 0,
        "sortsUpThenDown": true,
        "dashesSortLast": true,
        "labelsFollowTheCut": true,
        "wipeShowsTheChosen": true,
        "wipeCut": "inset(0px 0px 0px 25%)",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key} in {found}");
    }
    assert!(found["leastChartText"].as_f64().unwrap() >= 8.5, "{found}");
    assert!(found["wordsBeforeAPicture"].as_u64().unwrap() <= 150, "{found}");
    found
}

#[test]
#[ignore = "needs Chromium"]
fn a_report_works_alone_on_a_phone() {
    let name = if cfg!(windows) { "a.toml" } else { "<marquee>.toml" };
    let folder = Folder::new().with(name, TINY);
    let studies = "--study shading-rate --study exponent --study compositing";
    folder.run_without_adapter(&format!("report {name} --quick {studies} -o out")).expect(0, &[]);
    let found = assert_works(&folder.read("out/index.html"));
    assert_eq!(found["firstSection"], "Light each vertex, or each pixel?");
    assert_eq!(found["verdicts"], 2);
}

#[test]
#[ignore = "needs Chromium"]
fn a_comparison_with_long_names_works_alone_on_a_phone() {
    let long = format!("<marquee>{}", "m".repeat(90));
    let folder = Folder::new().with("tiny.toml", format!("{TINY}\nmaterials.'{long}' = {{}}"));
    let vary = format!("--vary objects.0.material=shiny,{long} --vary objects.0.segments=64,8,16");
    folder.run(&format!("compare tiny.toml {vary} --budget 0 -o out")).expect(0, &[]);
    let found = assert_works(&folder.read("out/index.html"));
    let choice = short_name(results(&folder, "out").choice().unwrap());
    assert_eq!(found["wipeSides"], json!(["reference", format!("{choice} (the choice)")]));
    assert_eq!(found["chosenRows"], 1);
}
