//! Each rule of thumb can go each way, and a study with a rule needs no file but its own.

use lightlab::{experiment, studies};
use lightlab_report::output::{Output, Target};
use lightlab_report::records::Standing::{self, Fails, Holds, Undecided};
use lightlab_report::records::{Answer, BandingRow, PictureCheck, Results, Row, RuleVerdict};
use lightlab_report::rows::made_up;

/// The study and the sweep of each rule.
const WHERE: [(&str, &str); 10] = [
    ("shading-rate", "triangles"),
    ("lighting-space", "lights"),
    ("specular", "lights"),
    ("specular", "viewer"),
    ("precision", ""),
    ("exponent", "shininess"),
    ("fog", "fov"),
    ("fog", "fov"),
    ("normal-mapping", "lights"),
    ("ambient", "hemisphere"),
];

fn verdicts(results: &Results) -> Vec<RuleVerdict> {
    let mut results = results.clone();
    experiment::interpret(&mut results, studies::ALL);
    results.rules
}

/// A rule's verdict on made-up cases of one variant, each an x, a ratio and an error.
fn judged(rule: usize, variant: &str, cases: &[(f64, f64, f64)]) -> Results {
    let row = |&(x, ratio, error): &(f64, f64, f64)| Row {
        study: WHERE[rule].0.into(),
        sweep: WHERE[rule].1.into(),
        ..made_up(&format!("technique.{variant}"), x, ratio, error)
    };
    Results { rows: cases.iter().map(row).collect(), ..Results::default() }
}

fn verdict(rule: usize, variant: &str, cases: &[(f64, f64, f64)]) -> Standing {
    verdicts(&judged(rule, variant, cases))[rule].verdict
}

#[test]
fn every_rule_about_cost_can_go_each_way() {
    let rules = [
        (0, "shading=vertex", 0.5, 2.0),
        (1, "space=eye", 0.5, 2.0),
        (2, "specular=phong", 2.0, 0.5),
        (5, "exponent=table", 0.5, 2.0),
        (7, "fog_distance=vertex", 0.5, 2.0),
        (8, "normal_mapping=tangent", 0.5, 2.0),
    ];
    for (rule, variant, gain, loss) in rules {
        let at = |ratio| verdict(rule, variant, &[(1.0, ratio, 0.0), (8.0, ratio, 0.0)]);
        assert_eq!([gain, loss, 1.0].map(at), [Holds, Fails, Undecided], "{variant}");
    }
    assert_eq!(verdict(7, "fog_distance=vertex", &[(20.0, 1.0, 0.0), (45.0, 0.5, 0.4)]), Fails);
}

#[test]
fn an_answer_says_how_a_rule_holds_or_fails() {
    let answer = |cases: &[(f64, f64)]| {
        let cases: Vec<_> = cases.iter().map(|&(ratio, error)| (ratio, ratio, error)).collect();
        let rule = verdicts(&judged(5, "exponent=table", &cases)).remove(5);
        (rule.answers["gpu"], rule.targets["gpu"])
    };
    // Each ratio is known to within 0.05.
    let [gain, unsure, level, loss] = [0.5, 1.0, 1.04, 2.0].map(|ratio| (ratio, 0.0));
    assert_eq!(answer(&[gain, unsure]), (Answer::Yes, Holds));
    assert_eq!(answer(&[gain, (0.6, 0.5)]), (Answer::YesButLooksDifferent, Holds));
    assert_eq!(answer(&[gain, gain, level]), (Answer::OnlySometimes, Fails));
    assert_eq!(answer(&[level]), (Answer::NoGain, Fails));
    assert_eq!(answer(&[loss]), (Answer::No, Fails));
    assert_eq!(answer(&[unsure]), (Answer::CouldNotTell, Undecided));
    assert_eq!(answer(&[unsure, unsure, loss]), (Answer::CouldNotTell, Undecided));
}

#[test]
fn every_rule_about_looks_can_go_each_way() {
    let viewer = |error| verdict(3, "viewer=infinite", &[(45.0, 1.0, error), (90.0, 1.0, 0.9)]);
    assert_eq!([0.05, 0.3].map(viewer), [Holds, Fails]);
    let planar = |wide| verdict(6, "fog_distance=planar", &[(20.0, 1.0, 0.02), (110.0, 1.0, wide)]);
    assert_eq!([0.3, 0.05].map(planar), [Holds, Fails]);
    let hemisphere = |error| {
        let mut results = judged(9, "hemisphere=cosine", &[(1.0, 1.0, error)]);
        results.rows.extend(judged(9, "hemisphere=sine", &[(1.0, 1.0, 0.05)]).rows);
        verdicts(&results)[9].verdict
    };
    assert_eq!([0.3, 0.01, 0.07].map(hemisphere), [Holds, Fails, Undecided]);
    let bands_from = |first: u32| {
        let row = |exponent| BandingRow {
            variant: "multiply".into(),
            exponent,
            levels: 0,
            largest_step: 0.0,
            flip_mean: 0.0,
            flip_p999: f64::from(exponent >= first),
            max_error: 0.0,
        };
        verdicts(&Results { banding: [8, 16, 32, 64].map(row).into(), ..Results::default() })[4]
            .verdict
    };
    assert_eq!([32, 16, 64].map(bands_from), [Holds, Fails, Fails]);
}

#[test]
fn no_rows_a_wrong_picture_or_backends_at_odds_leave_a_rule_undecided() {
    let blank = verdicts(&Results::default());
    assert!(blank.iter().all(|rule| rule.verdict == Undecided && rule.plots.is_empty()));
    let mut results = judged(1, "space=eye", &[(8.0, 0.5, 0.0)]);
    let mut odd = results.clone();
    odd.rows.push(Row {
        backend: "cpu".into(),
        software_adapter: false,
        ..judged(1, "space=eye", &[(8.0, 2.0, 0.0)]).rows.remove(0)
    });
    assert_eq!(verdicts(&odd)[1].verdict, Fails, "a software adapter has no say");
    odd.rows.iter_mut().for_each(|row| row.software_adapter = false);
    results.rows[0].picture = PictureCheck::Wrong;
    assert_eq!([results, odd].map(|results| verdicts(&results)[1].verdict), [Undecided; 2]);
}

#[test]
fn a_study_that_the_report_has_never_met_gets_its_answer_rule_and_chart() {
    let folder = crate::support::Folder::new();
    let studies = vec![crate::example_study::STUDY];
    let loaded = lightlab_assets::load::scene_text(crate::report::TINY, &[]).unwrap();
    let job = experiment::Job {
        shipping: experiment::Shipping::new(loaded.clone(), &Default::default(), None).unwrap(),
        loaded,
        studies: studies.clone(),
        are_named: true,
        effort: experiment::Effort::Quick,
        parity: lightlab::parity::Plan { subjects: Vec::new(), seed: 0, cases: 1000 },
        gpu: None,
        compilers: None,
        notes: Vec::new(),
        overrides: Vec::new(),
    };
    let (mut results, pictures) = experiment::run(job, |_, _| Ok(())).unwrap();
    experiment::interpret(&mut results, &studies);
    let output = Output::claim(Target::Named(folder.path("out")), &["table-bits"]).unwrap();
    lightlab_report::write(output, &mut results, pictures).unwrap();

    let page = folder.read("out/report.md");
    for part in [
        "How many bits",
        "**At 48×36, use table_bits=32 on cpu.",
        "the same only from 8 bits",
        "*table* looks the highlight up.",
        "| Two bits are enough | no  |",
        "(table-bits-bits-error-cpu.svg)",
        "table-bits.csv",
    ] {
        assert!(page.contains(part), "no {part:?} in {page}");
    }
}
