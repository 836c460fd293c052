//! The report, end to end, on a scene small enough for a test. No test looks at a time's value.

use std::collections::HashMap;

use lightlab_report::records::{Against, CONTROL, Results};
use serde_json::Value;

use crate::common::gpu;
use crate::support::{Folder, fixture};

pub const TINY: &str = "
    image = { width = 48, height = 36 }
    lights = [{ kind = 'point', position = [2, 3, 4] }]
    materials.shiny = { specular = [0.8, 0.8, 0.8] }
    objects = [{ shape = 'sphere', material = 'shiny' }]
";

pub fn results(folder: &Folder, name: &str) -> Results {
    serde_json::from_str(&folder.read(&format!("{name}/results.json"))).unwrap()
}

pub fn csv_rows(folder: &Folder, name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(folder.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn with_no_adapter_every_study_runs_on_the_cpu() {
    let folder = Folder::new().with("tiny.toml", TINY);
    folder
        .run_without_adapter("report tiny.toml --quick")
        .expect(0, &["mesa-vulkan-drivers", "Parity holds"]);
    let (results, page) =
        (results(&folder, "reports/latest"), folder.read("reports/latest/index.html"));
    assert!(
        page.contains("mesa-vulkan-drivers") && results.rows.iter().all(|row| row.backend == "cpu")
    );
    for file in
        results.files.iter().filter(|file| !["index.html", "report.md"].contains(&file.as_str()))
    {
        assert!(
            page.contains(&format!("\"{file}\""))
                && folder.path("reports/latest").join(file).is_file(),
            "{file}"
        );
    }

    assert!(results.advice.iter().map(|it| &it.study).eq(&results.studies));
    for advice in &results.advice {
        let words = advice.text.split_whitespace().count();
        assert!(
            (8..=60).contains(&words) && !advice.text.contains("lacks the cases"),
            "{advice:?}"
        );
    }

    for study in ["shading-rate", "lighting-space", "exponent"] {
        assert!(results.files.iter().any(|file| file.starts_with(study) && file.ends_with(".svg")));
        let rows = csv_rows(&folder, &format!("reports/latest/{study}.csv"));
        for case in rows.chunk_by(|a, b| (&a["sweep"], &a["x"]) == (&b["sweep"], &b["x"])) {
            let (first, last) = (&case[0], &case[case.len() - 1]);
            assert_eq!(
                (&*first["ratio"], &*last["variant"], &last["flip_mean"]),
                ("1", CONTROL, &first["flip_mean"])
            );
        }
    }
    assert!(results.rows.iter().all(|row| row.ratio_low <= row.ratio
        && row.ratio <= row.ratio_high
        && row.median_ms > 0.0));

    let errors = |sweep: &str, variant: &str| -> Vec<f64> {
        results
            .rows
            .iter()
            .filter(|row| {
                ["shading-rate", "lighting-space", "exponent"].contains(&&*row.study)
                    && row.sweep == sweep
                    && row.variant.ends_with(variant)
            })
            .map(|row| row.max_error)
            .collect()
    };
    for falling in [
        errors("triangles", "=vertex"),
        errors("table-size", "=table"),
        errors("kernel-table-size", "=table"),
    ] {
        assert!(
            falling.is_sorted_by(|a, b| a > b)
                && falling[0] > 0.1
                && falling[falling.len() - 1] < 0.01,
            "{falling:?}"
        );
    }
    assert!(
        errors("stretch", "=object")[0] > 0.1
            && errors("objects", "=object").iter().all(|&error| error < 1e-3)
    );

    let blinn = |precision: &str| {
        results
            .precision
            .iter()
            .find(|row| row.formula == "blinn" && row.precision == precision)
            .unwrap()
            .p99_error
    };
    assert!(blinn("f32") < 1e-4 && blinn("f16") > 1e-2 && blinn("fixed8") > blinn("fixed16"));
    assert!(
        !folder.read("reports/latest/precision.csv").contains("_ms"),
        "emulation reports no time"
    );
    // One step of N·H below 1, to the 16th power, is 16 levels.
    let step = |variant: &str| {
        results
            .banding
            .iter()
            .find(|row| row.variant == variant && row.exponent == 16)
            .unwrap()
            .largest_step
            .round()
    };
    assert_eq!((step("multiply"), step("table")), (16.0, 1.0));
}

#[test]
fn times_are_labelled_and_a_users_text_stays_text_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let name = if cfg!(windows) { "=[x](y)&.toml" } else { "=<b>[x](y)|&.toml" };
    let folder = Folder::new().with(name, TINY);
    let printed = folder
        .run(&format!("report {name} --quick --study shading-rate --json -o out"))
        .expect(0, &[])
        .json();
    assert_eq!(
        printed,
        serde_json::from_str::<serde_json::Value>(&folder.read("out/results.json")).unwrap()
    );
    assert!(
        !folder.read("out/index.html").contains("<b>")
            && !folder.read("out/report.md").contains("[x](y)")
    );
    assert_eq!(csv_rows(&folder, "out/parity-frames.csv")[0]["scene"], format!("'{name}"));

    let software = gpu.adapter().software;
    let rows = csv_rows(&folder, "out/shading-rate.csv");
    assert!(rows.iter().any(|row| row["backend"] == "gpu"));
    assert!(rows.iter().all(|row| row["software_adapter"] == (software && row["backend"] == "gpu").to_string()));
    for file in ["index.html", "report.md", "shading-rate-triangles-ratio-gpu.svg"] {
        assert_eq!(
            folder.read(&format!("out/{file}")).contains("software adapter"),
            software,
            "{file}"
        );
    }
}

#[test]
fn a_software_gpu_runs_only_the_cases_of_a_rule() {
    let Some(gpu) = gpu() else { return };
    let folder = Folder::new().with("tiny.toml", TINY);
    folder.run("report tiny.toml --quick --study lighting-space -o out").expect(0, &[]);
    let rows = results(&folder, "out").rows;
    let count = |backend: &str, is_ruled: bool| {
        rows.iter().filter(|it| it.backend == backend && (it.sweep == "lights") == is_ruled).count()
    };
    let others = if gpu.adapter().software { 0 } else { count("cpu", false) };
    assert_eq!((count("gpu", true), count("gpu", false)), (count("cpu", true), others));
}

#[test]
fn a_software_gpu_samples_a_whole_report_and_judges_no_sweep_by_one_case() {
    let Some(gpu) = gpu() else { return };
    let folder = Folder::new().with("tiny.toml", TINY);
    folder.run("report tiny.toml --quick --set objects.0.segments=8 -o out").expect(0, &[]);
    let (results, software) = (results(&folder, "out"), gpu.adapter().software);
    let cases = |study: &str| {
        let own = results.rows.iter().filter(|row| row.study == study && row.backend == "gpu");
        own.filter(|row| row.variant == "control").count()
    };
    assert_eq!([cases("lighting-space") == 1, cases("fog") == 0], [software; 2]);
    let rule = results.rules.iter().find(|rule| rule.study == "lighting-space").unwrap();
    assert_eq!(rule.targets.contains_key("gpu"), !software);
}

#[test]
fn a_second_report_replaces_the_first_and_leaves_other_files() {
    let many_lights =
        TINY.replace("lights = [", &format!("lights = [{}", "{ kind = 'directional' },".repeat(8)));
    let folder = Folder::new().with("tiny.toml", many_lights).with("out/notes.csv", "mine");
    folder
        .run_without_adapter("report tiny.toml --quick --study shading-rate -o out")
        .expect(0, &[]);
    assert!(results(&folder, "out").notes.concat().contains("leaves out technique.shading=mixed"));
    folder.run_without_adapter("report tiny.toml --quick --study precision -o out").expect(0, &[]);
    assert!(
        !folder.path("out/shading-rate.csv").exists() && folder.path("out/precision.csv").exists()
    );
    assert_eq!(folder.read("out/notes.csv"), "mine");
}

#[test]
fn stored_results_still_open_whole() {
    for (name, version) in [
        ("version-1/results.json", 1),
        ("version-2/results.json", 2),
        ("version-2/compare.json", 2),
    ] {
        let results = lightlab_report::folder::read(&fixture(name)).unwrap();
        assert!(results.version == version && !results.rows.is_empty());
        let stored = std::fs::read_to_string(fixture(name)).unwrap();
        let (now, then) =
            (serde_json::to_value(results).unwrap(), serde_json::from_str(&stored).unwrap());
        assert!(holds_all_of(&now, &then), "{name}");
    }
}

#[test]
fn what_older_results_said_in_words_becomes_fields() {
    let results = lightlab_report::folder::read(&fixture("version-2/results.json")).unwrap();
    assert!(results.stand_ins["fog"].ends_with("takes the built-in colonnade."));
    assert!(
        results
            .rows
            .iter()
            .all(|row| (row.against_kind == Against::Itself) == (row.sweep == "modes"))
    );
    let reading = &results.readings[0];
    assert_eq!((reading.quantity_name(), &*reading.unit), ("Mean error", "levels of 255"));
}

/// Later versions add fields, and change none.
pub fn holds_all_of(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(_), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| holds_all_of(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len()
                && now.iter().zip(then).all(|(now, then)| holds_all_of(now, then))
        }
        _ => now == then,
    }
}
