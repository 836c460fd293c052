//! The advice follows the rows, keeps to its length, and comes first wherever it is shown.

use lightlab::{experiment, studies};
use lightlab_report::advice::{Advice, MOST_WORDS, Shows};
use lightlab_report::records::{FOLLOW_UP, PictureCheck, Results, Row};
use lightlab_report::rows::made_up;
use lightlab_report::statistics::Verdict;

use crate::report::{TINY, results};
use crate::support::Folder;

/// A hardware GPU's rows, from each one's variant, x, ratio and error.
fn rows(study: &str, sweep: &str, cases: &[(&str, f64, f64, f64)]) -> Vec<Row> {
    let row = |&(variant, x, ratio, error): &(&str, f64, f64, f64)| Row {
        study: study.into(),
        sweep: sweep.into(),
        software_adapter: false,
        ..made_up(variant, x, ratio, error)
    };
    cases.iter().map(row).collect()
}

fn advice(rows: Vec<Row>) -> String {
    let mut results = Results { studies: vec![rows[0].study.clone()], rows, ..Results::default() };
    experiment::interpret(&mut results, studies::ALL);
    results.advice.remove(0).text
}

/// Per-vertex lighting's ratio and error at 100, 1,000, … triangles.
fn vertex(cases: &[(f64, f64)]) -> Vec<Row> {
    let case = |(power, &(ratio, error)): (i32, &(f64, f64))| {
        ("technique.shading=vertex", 10f64.powi(power), ratio, error)
    };
    rows("shading-rate", "triangles", &(2..).zip(cases).map(case).collect::<Vec<_>>())
}

#[test]
fn advice_joins_cost_and_looks() {
    assert_eq!(
        advice(vertex(&[(0.4, 0.8), (0.5, 0.3), (0.8, 0.01), (1.3, 0.0)])),
        "Light per pixel. At this size, per-vertex looks wrong up to 1,000 triangles, and shows no \
         saving from 100,000. At 10,000, it looks right and saves 20% on this GPU."
    );
    assert!(advice(vertex(&[(0.4, 0.0), (0.5, 0.0)])).starts_with("Light per vertex."));
    assert!(advice(vertex(&[(1.4, 0.0)])).starts_with("Light per pixel."));
}

#[test]
fn no_difference_is_told_from_could_not_tell() {
    let mut rows = vertex(&[(1.0, 0.0)]);
    assert!(advice(rows.clone()).starts_with("Could not tell which is cheaper"));
    (rows[0].ratio_low, rows[0].ratio_high) = (0.99, 1.01);
    assert!(advice(rows.clone()).starts_with("It makes no difference."));
    rows[0].verdict = Verdict::Undecided;
    assert!(advice(rows).starts_with("Could not tell"));
}

#[test]
fn neither_a_software_adapter_nor_a_wrong_picture_earns_a_recommendation() {
    let changes: [fn(&mut Row); 2] =
        [|row| row.software_adapter = true, |row| row.picture = PictureCheck::Wrong];
    for change in changes {
        let mut rows = vertex(&[(0.4, 0.0)]);
        change(&mut rows[0]);
        assert!(advice(rows).starts_with("Could not tell"));
    }
}

#[test]
fn a_time_on_the_cpu_is_not_ranked_against_a_gpus() {
    let ambient = |backend: &str, cases: &[_]| {
        let rows = rows("ambient", "occlusion", cases).into_iter();
        rows.map(|row| Row { backend: backend.into(), ..row }).collect::<Vec<_>>()
    };
    let constant = ("constant", 1.0, 1.0, 0.5);
    let cpu = ambient("cpu", &[constant, ("map", 1.0, 1.6, 0.0), ("cosine", 1.0, 1.1, 0.0)]);
    let gpu = ambient("gpu", &[constant, ("cosine", 1.0, 4.0, 0.0)]);
    assert!(advice([cpu, gpu].concat()).starts_with("Under a sky, use cosine."));
}

#[test]
fn long_advice_loses_whole_sentences_and_never_its_caveat() {
    let sentence = |word: &str| format!("{}.", [word; 25].join(" "));
    let long = Advice::new(["a", "b", "c"].map(sentence).join(" "), Shows::Pictures);
    assert_eq!(long.text(None), ["a", "b"].map(sentence).join(" "));
    assert_eq!(long.text(Some(&sentence("z"))), ["a", "z"].map(sentence).join(" "));
    assert!((50..75).contains(&MOST_WORDS));
}

#[test]
fn shortcuts_are_shipped_together_only_if_they_look_the_same_together() {
    let (given, vertex, object) = (
        "technique.shading=fragment technique.space=world",
        "technique.shading=vertex",
        "technique.space=object",
    );
    let ship = |error_together| {
        let alone = [(given, 1.0, 1.0, 0.0), (vertex, 1.0, 0.5, 0.06), (object, 1.0, 0.8, 0.06)];
        let both = format!("{vertex} {object}");
        let together = [alone[0], (&both, 1.0, 0.4, error_together)];
        advice([rows("settings", "alone", &alone), rows("settings", FOLLOW_UP, &together)].concat())
    };
    assert!(ship(0.09).starts_with("Ship with shading=vertex and space=object. That saves 60%"));
    let apart = ship(0.12);
    assert!(apart.starts_with("Ship with shading=vertex. That saves 50%"), "{apart}");
    assert!(apart.ends_with("Keep space=world."), "{apart}");
}

#[test]
fn a_users_scene_opens_with_its_settings_in_every_format() {
    let folder = Folder::new().with("tiny.toml", TINY);
    let command = "report tiny.toml --quick --study shading-rate --study settings -o out";
    let printed = folder.run_without_adapter(command).expect(0, &[]).stdout;
    let results = results(&folder, "out");
    let [rate, ship] = ["shading-rate", "settings"].map(|it| results.advice_of(it).unwrap());
    assert!(ship.starts_with("Ship ") && ship.contains("48×36"), "{ship}");
    assert!(printed.starts_with(&format!("Which settings to ship?\n  {ship}\n")), "{printed}");

    let markdown = folder.read("out/report.md");
    let (opening, rest) = markdown.split_once("![").unwrap();
    assert!(opening.contains(ship) && opening.split_whitespace().count() <= 150, "{opening}");
    assert!(rest.split_once("## Rules of thumb").unwrap().0.contains(rate));
    for (term, explanation) in [("FLIP", "*FLIP* scores"), ("control", "*The control* is")] {
        let first = markdown.split("\n## ").find(|section| section.contains(term)).unwrap();
        assert!(first.contains(explanation), "{first}");
    }
    assert!(folder.read("out/shading-rate-triangles-ratio-cpu.svg").contains(">shading-rate: "));
}

#[test]
fn a_report_refuses_an_empty_view_and_warns_of_a_blank_one() {
    let folder = Folder::new().with("tiny.toml", TINY);
    let report = |set: &str| {
        folder.run_without_adapter(&format!("report tiny.toml --quick --study settings {set}"))
    };
    report("--set camera.target=0,0,900").expect(2, &["nothing to study", "The view is empty"]);
    report("--set materials.shiny.emissive=9,9,9 -o out").expect(0, &[]);
    assert!(results(&folder, "out").notes.iter().any(|note| note.contains("clipped to white")));
}

#[test]
fn empty_background_hides_no_error_from_a_study() {
    let folder = Folder::new().with("tiny.toml", TINY);
    let speck = "--set image.width=320 --set image.height=240 --set camera.position=0,0,80 \
                 --set objects.0.segments=6";
    let command = format!("report tiny.toml {speck} --quick --study settings -o out");
    folder.run_without_adapter(&command).expect(0, &[]);
    let rows = results(&folder, "out").rows;
    let vertex = rows.iter().find(|row| row.variant == "technique.shading=vertex").unwrap();
    assert!(
        rows[0].looks_the_same && vertex.flip_p999 < 0.1 && !vertex.looks_the_same,
        "{vertex:?}"
    );
}
