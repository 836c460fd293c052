//! Results on disk: `regress`, `report --from`, and what a new report does to its folder.

use std::fs;
use std::process::{Command, Stdio};

use lightlab_report::records::{Results, Standing};

use crate::report::{TINY, csv_rows, results};
use crate::support::{Folder, fixture};

/// A folder whose `old` holds a small comparison.
fn compared() -> Folder {
    let folder = Folder::new().with("tiny.toml", TINY);
    folder
        .run("compare tiny.toml --vary technique.shading=fragment,vertex --budget 0 -o old")
        .expect(0, &[]);
    folder
}

fn edit(folder: &Folder, from: &str, to: &str, change: impl FnOnce(&mut Results)) {
    let mut results = results(folder, from);
    change(&mut results);
    fs::create_dir_all(folder.path(to)).unwrap();
    fs::write(folder.path(to).join("results.json"), serde_json::to_vec(&results).unwrap()).unwrap();
}

#[test]
fn regress_fails_on_a_slowdown_a_loss_or_a_missing_baseline() {
    let folder = compared();
    let old = results(&folder, "old");
    assert!(
        old.version == 2 && old.build.compiler.starts_with("rustc") && !old.machine.cpu.is_empty()
    );
    assert_eq!(folder.run("regress old old --json").expect(0, &[]).json()["compared"], 2);

    edit(&folder, "old", "slow", |new| new.rows[1].median_ms *= 1e6);
    folder.run("regress old slow").expect(1, &["Slower", "technique.shading=vertex on cpu"]);
    folder.run("regress slow old").expect(0, &["No regression"]);
    edit(&folder, "old", "moved", |new| new.machine.processor = "Another".into());
    folder.run("regress old moved").expect(0, &["warning: the machines differ"]);

    let compare = "compare tiny.toml --budget 0 -o new --vary technique.shading=fragment";
    folder.run(&format!("{compare},vertex --set objects.0.segments=6")).expect(0, &[]);
    folder
        .run("regress old new")
        .expect(1, &["Less accurate", "vertex on cpu: mean FLIP went from"]);
    folder.run(&format!("{compare},vertex,mixed")).expect(0, &[]);
    folder.run("regress old new").expect(1, &["No baseline", "technique.shading=mixed"]);
    folder.run("regress nowhere new").expect(2, &["no baseline", "nowhere"]);
}

#[test]
fn results_that_cannot_be_read_are_named() {
    let folder = compared()
        .with("cut/results.json", r#"{"version": 2, "rows": ["#)
        .with("later/results.json", r#"{"version": 99}"#);
    folder.run("regress old cut").expect(2, &["cut", "is not lightlab's results"]);
    folder.run("report --from old later").expect(2, &["format version 99"]);
    folder.run("report --from nowhere").expect(2, &["has no results.json"]);
    folder.run("report --from old --quick").expect(2, &["--quick"]);
    assert!(!folder.path("reports").exists());
}

#[test]
fn version_1_is_redrawn_and_serves_as_a_baseline() {
    let folder = Folder::new()
        .with("old/results.json", fs::read(fixture("version-1/results.json")).unwrap());
    folder.run("report --from old -o new").expect(0, &["pictures cannot be read"]);
    assert!(folder.read("new/index.html").contains("Rules of thumb"));
    let new = results(&folder, "new");
    assert!(new.advice.iter().map(|it| &it.study).eq(&new.studies));
    folder.run("regress old new").expect(0, &["no calibration"]);
}

#[test]
fn a_redrawn_report_is_the_same_and_a_compact_one_holds_jpegs() {
    let folder = compared();
    folder.run("report --from old -o new").expect(0, &["choose technique.shading=fragment on cpu"]);
    for file in ["index.html", "report.md", "compare.csv", "results.json"] {
        assert!(
            folder.read(&format!("old/{file}")) == folder.read(&format!("new/{file}")),
            "{file}"
        );
    }
    folder.run("report --from new --compact -o new").expect(0, &[]);
    assert!(
        folder.path("new/compare-vertex.jpg").exists()
            && !folder.path("new/compare-vertex.png").exists()
    );
    assert!(
        folder.read("new/index.html").contains("data:image/jpeg")
            && folder.read("new/report.md").contains("reduced JPEG")
    );
}

#[test]
fn split_studies_join_and_machines_stand_side_by_side() {
    let folder = Folder::new().with("tiny.toml", TINY);
    for study in ["exponent", "shading-rate"] {
        folder
            .run_without_adapter(&format!("report tiny.toml --quick --study {study} -o {study}"))
            .expect(0, &[]);
    }
    edit(&folder, "exponent", "far", |far| {
        far.machine.processor = "<Far & away>".into();
        for row in far.rows.iter_mut().filter(|row| row.variant.ends_with("=table")) {
            (row.ratio, row.ratio_low, row.ratio_high, row.verdict) =
                (0.5, 0.4, 0.6, lightlab_report::statistics::Verdict::Faster);
        }
    });
    folder.run("report --from exponent shading-rate far -o all").expect(0, &["Machine B"]);

    let all = results(&folder, "all");
    assert_eq!(all.runs().map(|run| run.studies.len()).collect::<Vec<_>>(), [2, 1]);
    let table = all.others[0].rules.iter().find(|rule| rule.rule == "A table beats pow").unwrap();
    assert_eq!(table.verdict, Standing::Holds);
    let rows = csv_rows(&folder, "all/exponent.csv");
    assert_eq!(2 * rows.iter().filter(|row| row["machine"] == "Machine B").count(), rows.len());
    let page = folder.read("all/index.html");
    for part in [
        "&lt;Far &amp; away&gt;",
        "id=\"exponent-shininess-ratio-cpu-a.svg\"",
        "href=\"#exponent-shininess-ratio-cpu-b.svg\"",
    ] {
        assert!(page.contains(part), "{part}");
    }
    folder.run("regress all shading-rate").expect(0, &["leave out exponent"]);
}

#[test]
fn no_file_of_anyone_elses_is_removed_replaced_or_read() {
    let folder =
        compared().with("old/notes.txt", "mine").with("old/compare-vertex.png", "retouched");
    let folder = folder.with("site/index.html", "mine").with("data/results.json", "[1]");
    fs::copy(folder.path("old/compare-fragment.png"), folder.path("private.png")).unwrap();
    edit(&folder, "old", "old", |old| {
        old.files.extend(["notes.txt".into(), "../tiny.toml".into()]);
        old.pictures[0].file = "../private.png".into();
    });
    folder.run("report --from old -o copy").expect(0, &["pictures cannot be read"]);
    assert!(!folder.read("copy/results.json").contains("private"));

    let compare = "compare tiny.toml --vary technique.shading=fragment,mixed --budget 0 -o";
    folder.run(&format!("{compare} old")).expect(0, &[]);
    assert!(!folder.path("old/compare-vertex-flip.png").exists());
    assert_eq!(
        [folder.read("old/notes.txt"), folder.read("old/compare-vertex.png")],
        ["mine", "retouched"]
    );
    folder.run(&format!("{compare} site")).expect(2, &["index.html", "would be lost"]);
    folder.run(&format!("{compare} data")).expect(2, &["results.json", "would be lost"]);
    assert_eq!([folder.read("site/index.html"), folder.read("data/results.json")], ["mine", "[1]"]);
}

#[test]
fn an_interrupted_run_keeps_its_finished_studies_and_the_last_report() {
    let folder = compared();
    let before = ["old/index.html", "old/results.json"].map(|file| folder.read(file));
    let mut run = Command::new(env!("CARGO_BIN_EXE_lightlab"))
        .args(["report", "tiny.toml", "--quick", "-o", "old"])
        .env("WGPU_BACKEND", "none")
        .current_dir(folder.path(""))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !folder.path("old/unfinished/results.json").exists() {
        assert!(run.try_wait().unwrap().is_none(), "the run ended, and saved no study");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    run.kill().and_then(|()| run.wait()).unwrap();

    assert!(before == ["old/index.html", "old/results.json"].map(|file| folder.read(file)));
    let saved = folder.run("report --from old/unfinished -o saved --json").expect(0, &[]);
    assert!(saved.json()["studies"][0] == "shading-rate" && saved.stderr.is_empty());
    folder
        .run_without_adapter("report tiny.toml --quick --study compositing -o old")
        .expect(0, &[]);
    assert!(!folder.path("old/unfinished/results.json").exists());
}
