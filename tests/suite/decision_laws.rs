//! Laws that every decision of `report` and `compare` obeys: on random scenes, and on other people's
//! models. They are checked on the JSON and the files alone, with none of the code that decides.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::verdict_laws::random_scene;

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// One run of a command, with the `results.json` that it wrote.
struct Run<'a> {
    folder: &'a Folder,
    name: &'static str,
    results: Value,
}

impl<'a> Run<'a> {
    /// `gpus` is the value of `LIGHTLAB_GPUS`.
    fn of(folder: &'a Folder, name: &'static str, command: &str, gpus: &str) -> Self {
        folder.run_with(&format!("{command} -o {name}"), &[("LIGHTLAB_GPUS", gpus)]).expect(0, &[]);
        let results = serde_json::from_str(&folder.read(&format!("{name}/results.json"))).unwrap();
        let run = Self { folder, name, results };
        for decision in run.decisions().iter().filter(|decision| decision["target"] != "any") {
            run.figures_are_fields(decision);
            run.nothing_is_cheaper(decision);
        }
        run.advice_gives_only_those_figures();
        run.differences_are_explained();
        run.the_baseline_and_the_control_look_right();
        run
    }

    fn decisions(&self) -> &[Value] {
        list(&self.results["decisions"])
    }

    /// The records of a decision's case on one backend or GPU.
    fn case(&self, decision: &Value, on: &Value) -> Vec<&Value> {
        let all =
            ["rows", "cpu_rows", "costs"].into_iter().flat_map(|key| list(&self.results[key]));
        let is_own =
            |row: &&Value| ["study", "sweep", "x"].iter().all(|key| row[key] == decision[key]);
        let own = all.filter(is_own).filter(|row| row["variant"] != "control");
        own.filter(|row| row["backend"] == *on || row["gpu"] == *on).collect()
    }

    fn record(&self, decision: &Value, on: &Value, variant: &Value) -> &Value {
        self.case(decision, on).into_iter().find(|row| row["variant"] == *variant).unwrap()
    }

    /// Errors are those of the first backend.
    fn judged(&self, decision: &Value, variant: &Value) -> &Value {
        self.record(decision, &self.results["rows"][0]["backend"], variant)
    }

    /// Law 1.
    fn figures_are_fields(&self, decision: &Value) {
        for figures in
            [&decision["chosen"], &decision["runner_up"]].into_iter().filter(|it| !it.is_null())
        {
            if decision["error_measure"] == "mean FLIP on objects" {
                assert_eq!(
                    figures["error"],
                    self.judged(decision, &figures["variant"])["flip_covered"]
                );
            }
            if !figures["cost"].is_null() {
                let row = self.record(decision, &decision["measure"]["on"], &figures["variant"]);
                assert_eq!(figures["cost"]["ratio"], row["ratio"], "{decision}");
                assert_eq!(decision["measure"]["of"], *row.get("unit").unwrap_or(&json!("time")));
            }
        }
        assert_costs_are_among(text(&decision["reason"]), &[decision]);
    }

    /// Law 1, of the advice and the plot beside it.
    fn advice_gives_only_those_figures(&self) {
        let compared = [json!({ "study": "compare", "text": self.results["decision"]["reason"] })];
        let advice = if self.results["decision"].is_null() {
            list(&self.results["advice"])
        } else {
            &compared
        };
        for advice in advice {
            let own: Vec<_> =
                self.decisions().iter().filter(|it| it["study"] == advice["study"]).collect();
            let leads: Vec<_> =
                own.iter().copied().filter(|it| it["target"] == own[0]["target"]).collect();
            assert_costs_are_among(text(&advice["text"]), &leads);
            let Some(measure) =
                leads.first().map(|lead| &lead["measure"]).filter(|it| !it.is_null())
            else {
                continue;
            };
            let is_its_plot =
                |file: &&str| file.starts_with(text(&advice["study"])) && file.contains("-choice-");
            let file = list(&self.results["files"]).iter().map(text).find(is_its_plot).unwrap();
            let plot = self.folder.read(&format!("{}/{file}", self.name));
            let (axis, place) = (
                format!(">{} over", text(&measure["of"])),
                format!(" on {}<", text(&measure["on"])),
            );
            assert!(
                plot.contains(&axis) && (measure["on"] == "any" || plot.contains(&place)),
                "{file}"
            );
        }
    }

    /// Law 2.
    fn nothing_is_cheaper(&self, decision: &Value) {
        let (rows, choice) = (self.case(decision, &decision["target"]), &decision["choice"]);
        let Some(chosen) = rows.iter().find(|row| row["variant"] == *choice) else { return };
        let is_a_still = decision["error_measure"] == "mean FLIP on objects";
        for row in rows
            .iter()
            .filter(|row| row["software_adapter"] != true && row["backend"] != "reference")
        {
            let judged = self.judged(decision, &row["variant"]);
            let budget = decision["max_error"].as_f64();
            let is_within = budget.map_or(judged["looks_the_same"] == true, |most| {
                number(&judged["flip_covered"]) <= most
            });
            let is_cheaper = match row.get("gpu") {
                None if row["verdict"] == "same" && chosen["variant"] == decision["baseline"] => {
                    false
                }
                None if chosen["verdict"] == "same" && row["variant"] == decision["baseline"] => {
                    false
                }
                None => number(&row["ratio_high"]) < 0.98 * number(&chosen["ratio_low"]),
                Some(_) => {
                    let is_alike = ["fetches", "triangles", "pixels", "shadow_texels"]
                        .iter()
                        .all(|key| row[key] == chosen[key]);
                    is_alike
                        && [row, chosen].iter().all(|it| it["loops"] == 0)
                        && number(&row["ratio"]) < 0.98 * number(&chosen["ratio"])
                }
            };
            assert!(!(is_a_still && is_within && is_cheaper), "{row} beats {decision}");
        }
    }

    /// Law 3, between studies.
    fn differences_are_explained(&self) {
        for own in self.decisions() {
            for other in self
                .decisions()
                .iter()
                .filter(|it| it["target"] == own["target"] && it["study"] != own["study"])
            {
                let mut settings = own["settings"].as_object().unwrap().iter();
                let differs = settings
                    .any(|(key, value)| other["settings"].get(key).is_some_and(|it| it != value));
                let says_why = [own, other]
                    .iter()
                    .any(|it| text(&it["reason"]).contains("they differ because"));
                assert!(!differs || says_why, "{own} and {other}");
            }
        }
    }

    /// Law 5.
    fn the_baseline_and_the_control_look_right(&self) {
        let rows = list(&self.results["rows"]);
        for (index, row) in
            rows.iter().enumerate().filter(|(_, row)| row["against_kind"] != "picture")
        {
            let is_first = index == 0 || rows[index - 1]["variant"] == "control";
            assert!(
                !(is_first || row["variant"] == "control") || row["looks_the_same"] == true,
                "{row}"
            );
        }
    }

    /// Each target's choice in one sweep, or in any, with whether a time had a say in it.
    fn choices(&self, study: &str, sweep: Option<&str>) -> Vec<(&str, &Value, bool)> {
        let is_wanted =
            |it: &&Value| it["study"] == study && sweep.is_none_or(|sweep| it["sweep"] == sweep);
        let own = self.decisions().iter().filter(is_wanted);
        own.map(|it| {
            let has_a_rival = it["within"].as_u64() > Some(1);
            let is_timed = it["gpu"].is_null() && has_a_rival || !list(&it["unranked"]).is_empty();
            (text(&it["target"]), &it["choice"], is_timed)
        })
        .collect()
    }
}

/// Each "N% less", "N% fewer", "N% more" and "N× the" must be one of the decisions' own ratios, and be
/// followed by their measure.
#[track_caller]
fn assert_costs_are_among(sentences: &str, decisions: &[&Value]) {
    let mut allowed = vec![
        "99% less time".to_owned(),
        "99% fewer cycles".into(),
        "99% fewer instructions".into(),
    ];
    for decision in decisions {
        for ratio in
            ["chosen", "runner_up"].iter().filter_map(|key| decision[key]["cost"]["ratio"].as_f64())
        {
            let what = text(&decision["measure"]["of"]);
            let word = if ratio > 1.0 {
                "more"
            } else if what == "time" {
                "less"
            } else {
                "fewer"
            };
            allowed.extend([
                format!("{:.0}% {word} {what}", 100.0 * (ratio - 1.0).abs()),
                format!("{ratio:.1}× the {what}"),
            ]);
        }
    }
    let words: Vec<_> = sentences.split(' ').collect();
    for three in words.windows(3).filter(|three| three[0].ends_with(['%', '×']) && three[1] != "of")
    {
        let claim = three.join(" ");
        assert!(allowed.iter().any(|own| claim.starts_with(own)), "{claim:?} in {sentences}");
    }
    assert!(!sentences.contains("saves"), "{sentences}");
}

/// On how many targets two runs agree, of how many. They must wherever no time had a say.
#[track_caller]
fn agreement(a: &[(&str, &Value, bool)], b: &[(&str, &Value, bool)]) -> [usize; 2] {
    let mut same = 0;
    for (target, choice, is_timed) in a {
        let (_, other, is_other_timed) = b.iter().find(|other| other.0 == *target).unwrap();
        assert!(
            choice == other || *is_timed || *is_other_timed,
            "on {target}: {choice} and {other}"
        );
        same += usize::from(choice == other);
    }
    [same, a.len()]
}

/// Laws 3 and 5, at a small size. Returns on how many targets `report` and `compare` agree, of how many.
fn one_question_has_one_answer(folder: &Folder, scene: &str, gpus: &str) -> [usize; 2] {
    let studies = "--study specular --study settings --quick";
    let report = Run::of(folder, "studies", &format!("report {scene} {studies}"), gpus);
    let lobes = "--vary technique.specular=ggx,blinn,phong --budget 1";
    let compare = Run::of(folder, "lobes", &format!("compare {scene} {lobes}"), gpus);

    for template in ["brdf", "light_response"] {
        let file = folder.run(&format!("compare --shader-template {template}")).stdout;
        std::fs::write(folder.path("template.wgsl"), file).unwrap();
        let shader = "--shader template.wgsl --backend reference --ship-size 96x54 --budget 0";
        let scene = scene.split(" --ship-size").next().unwrap();
        let run = Run::of(folder, "template", &format!("compare {scene} {shader}"), "none");
        assert_eq!(run.results["rows"][1]["looks_the_same"], true, "{template} on {scene}");
    }

    let mut answers = report.choices("specular", Some("lobes"));
    // The study may try a roughness map too, and takes another scene for one without highlights.
    let is_its_own = report.results["stand_ins"]["specular"].is_null();
    answers.retain(|(_, choice, _)| is_its_own && !text(choice).contains("roughness_map"));
    agreement(&answers, &compare.choices("compare", None))
}

/// Law 4. Returns whether the answer that the reports lead with is the same, and the counts of targets.
fn the_default_answer_is_the_full_one(
    folder: &Folder,
    scene: &str,
    gpus: &str,
) -> (bool, [usize; 2]) {
    let default = Run::of(folder, "default", &format!("report {scene} --study settings"), gpus);
    let full = Run::of(folder, "full", &format!("report {scene} --study settings --full"), gpus);
    let [own, others] = [&default, &full].map(|run| run.choices("settings", None));
    println!(
        "{scene}\n  {}\n  {}",
        default.results["advice"][0]["text"], full.results["advice"][0]["text"]
    );
    (own[0].1 == others[0].1, agreement(&own, &others))
}

const A_GPU: &str = if cfg!(target_os = "linux") { "rdna2" } else { "none" };

/// `LIGHTLAB_SOAK` multiplies the count.
#[test]
fn random_scenes_obey_the_laws() {
    let count = 3 * std::env::var("LIGHTLAB_SOAK").map_or(1, |times| times.parse().unwrap());
    for seed in 0..count {
        let folder = Folder::new().with("a.toml", random_scene(seed));
        let scene = "a.toml --set image.width=64 --set image.height=48 --ship-size 128x72";
        assert!(one_question_has_one_answer(&folder, scene, A_GPU)[1] > 0);
        if seed % 3 == 0 {
            the_default_answer_is_the_full_one(&folder, scene, A_GPU);
        }
    }
}

#[test]
fn every_study_obeys_the_laws() {
    let folder = Folder::new().with("a.toml", random_scene(5));
    let command =
        "report a.toml --set image.width=48 --set image.height=36 --ship-size 64x36 --quick";
    let run = Run::of(&folder, "out", command, "none");
    for study in list(&run.results["studies"]) {
        assert!(run.decisions().iter().any(|decision| decision["study"] == *study), "{study}");
    }
}

#[test]
#[ignore = "needs LIGHTLAB_MODEL_LIST, a file with one model's path on each line"]
fn listed_models_are_decided_by_the_laws() {
    let models = std::fs::read_to_string(std::env::var("LIGHTLAB_MODEL_LIST").unwrap()).unwrap();
    let gpus = std::env::var("LIGHTLAB_GPUS").unwrap_or(A_GPU.into());
    let (mut same, mut count) = (0, 0);
    for model in models.lines() {
        let folder = Folder::new();
        let commands =
            one_question_has_one_answer(&folder, &format!("{model} --ship-size 480x270"), &gpus);
        let (is_same, efforts) = the_default_answer_is_the_full_one(&folder, model, &gpus);
        println!("  report and compare: {commands:?}; default and full: {is_same}, {efforts:?}");
        (same, count) = (same + usize::from(is_same), count + 1);
    }
    assert!(10 * same >= 9 * count, "the default answer is the full one on {same} of {count}");
}
