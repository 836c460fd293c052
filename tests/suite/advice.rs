//! The advice follows the rows, keeps to its length, and comes first wherever it is shown.

use lightlab::{experiment, studies};
use lightlab_report::advice::MOST_WORDS;
use lightlab_report::records::{Conditions, FOLLOW_UP, PictureCheck, Results};

use crate::decisions::{compile, timed};
use crate::report::{TINY, results};
use crate::support::Folder;

/// Adds a study's case at 1920×1080, from each variant's name, ratio and error, and its ratio on a GPU.
fn add(
    results: &mut Results,
    (study, sweep): (&str, &str),
    variants: &[(&str, f64, f64)],
    counts: &[f64],
) {
    let mut own = timed(variants);
    own.rows.iter_mut().for_each(|row| (row.study, row.sweep) = (study.into(), sweep.into()));
    compile(&mut own, "m1", counts);
    results.rows.extend(own.rows);
    results.costs.extend(own.costs);
    let (size, views) = (Some([1920, 1080]), 4);
    results.conditions.push(Conditions {
        study: study.into(),
        sweep: sweep.into(),
        size,
        views,
        ..Conditions::default()
    });
    if !results.studies.iter().any(|known| known == study) {
        results.studies.push(study.into());
    }
}

fn advice(mut results: Results) -> String {
    experiment::interpret(&mut results, studies::ALL);
    results.advice.remove(0).text
}

/// Per-vertex lighting's time, error and compiled cost.
fn vertex(time: f64, error: f64, count: f64) -> Results {
    let variants =
        [("technique.shading=fragment", 1.0, 0.0), ("technique.shading=vertex", time, error)];
    let mut results = Results::default();
    add(&mut results, ("shading-rate", "shipped"), &variants, &[1.0, count]);
    results
}

#[test]
fn advice_names_its_size_its_targets_and_its_figures() {
    assert_eq!(
        advice(vertex(0.4, 0.01, 0.5)),
        "At 1920×1080, use shading=vertex on cpu and m1. Against shading=fragment, it takes 60% less \
         time on cpu, and it looks the same from 4 views."
    );
    assert_eq!(
        advice(vertex(0.4, 0.8, 0.5)),
        "At 1920×1080, use shading=fragment on cpu and m1. The runner-up, shading=vertex, takes 60% less \
         time on cpu, but looks different."
    );
    assert_eq!(
        advice(vertex(1.0, 0.01, 0.5)),
        "At 1920×1080, use shading=fragment on cpu. The runner-up, shading=vertex, shows no measured \
         difference in time on cpu. The targets disagree: m1 chooses shading=vertex."
    );
}

#[test]
fn a_wrong_picture_withholds_the_advice() {
    let mut results = vertex(0.4, 0.0, 0.5);
    results.rows[1].picture = PictureCheck::Wrong;
    assert!(advice(results).starts_with("No choice can be made. A variant drew the wrong picture"));
}

#[test]
fn long_advice_loses_a_later_questions_figures_first() {
    let mut results = Results::default();
    let methods = [("technique.exponent=pow", 1.0, 0.0), ("technique.exponent=multiply", 0.8, 0.0)];
    add(&mut results, ("exponent", "shipped"), &methods, &[1.0, 1.2]);
    add(&mut results, ("exponent", "shipped-constant"), &methods, &[1.0, 0.9]);
    results.conditions[0].basis = "with specular=blinn and toon=filtered and clamp=none".into();
    let text = advice(results);
    assert!(
        text.split_whitespace().count() <= MOST_WORDS && text.contains("20% less time"),
        "{text}"
    );
    assert!(
        text.ends_with("For a constant one, at 1920×1080, use exponent=multiply on m1."),
        "{text}"
    );
}

/// The scene as it is, two shortcuts, and both together.
fn settings(results: &mut Results, error_together: f64) {
    let variants = [
        ("technique.shading=fragment technique.space=world", 1.0, 0.0),
        ("technique.shading=vertex", 0.6, 0.06),
        ("technique.space=object", 0.8, 0.06),
        ("technique.shading=vertex technique.space=object", 0.4, error_together),
    ];
    add(results, ("settings", FOLLOW_UP), &variants, &[]);
}

#[test]
fn shortcuts_are_shipped_together_only_if_they_look_the_same_together() {
    let ship = |error_together| {
        let mut results = Results::default();
        settings(&mut results, error_together);
        advice(results)
    };
    assert!(
        ship(0.09).contains("ship with shading=vertex and space=object on cpu. It takes 60% less")
    );
    assert!(ship(0.12).contains("ship with shading=vertex on cpu. It takes 40% less"));
}

#[test]
fn a_study_that_differs_from_the_settings_says_why() {
    let mut results = vertex(0.4, 0.8, 0.5);
    results.conditions[0].basis = "with toon=off".into();
    settings(&mut results, 0.09);
    let why =
        "The settings study has shading=vertex; they differ because this one judges with toon=off.";
    assert!(advice(results).ends_with(why));
}

#[test]
fn a_users_scene_opens_with_its_settings_in_every_format() {
    let folder = Folder::new().with("tiny.toml", TINY);
    let command = "report tiny.toml --quick --study shading-rate --study settings -o out";
    let printed = folder.run_without_adapter(command).expect(0, &[]).stdout;
    let results = results(&folder, "out");
    let [rate, ship] = ["shading-rate", "settings"].map(|it| results.advice_of(it).unwrap());
    assert!(ship.starts_with("At 48×36, ship "), "{ship}");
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
    assert!(results(&folder, "out").advice[0].text.contains("clipped to white"));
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
