//! The one function that decides, on made-up rows.

use lightlab_report::cost_row::{CostRow, Unit};
use lightlab_report::decision::{Contest, decide, decide_each, wording};
use lightlab_report::records::{CONTROL, Conditions, Decision, PictureCheck, Results, Row};
use lightlab_report::rows::made_up;
use lightlab_report::trade_off;

use crate::compiled_cost::cost_of;

/// Rows on `cpu`, from each variant's name, ratio and error.
pub fn timed(variants: &[(&str, f64, f64)]) -> Results {
    let row = |&(name, ratio, error): &(&str, f64, f64)| Row {
        backend: "cpu".into(),
        software_adapter: false,
        ..made_up(name, 1.0, ratio, error)
    };
    let conditions =
        Conditions { study: "example".into(), sweep: "triangles".into(), ..Conditions::default() };
    Results {
        rows: variants.iter().map(row).collect(),
        conditions: vec![conditions],
        ..Results::default()
    }
}

pub fn compile(results: &mut Results, gpu: &str, ratios: &[f64]) {
    let costs = results.rows.iter().zip(ratios).map(|(row, &ratio)| cost_of(row, gpu, ratio));
    results.costs.extend(costs.map(|row| CostRow { unit: Unit::Instructions, ..row }));
}

fn contest(results: &Results) -> Contest<'_> {
    Contest::of_case(results, "example", "triangles", None).unwrap()
}

fn within(budget: f64, results: &Results, target: &str) -> Decision {
    let mut contest = contest(results);
    contest.conditions.max_error = Some(budget);
    decide(&contest, target)
}

fn ladder() -> Results {
    timed(&[
        ("exact", 1.0, 0.001),
        ("dear", 1.5, 0.02),
        ("close", 0.62, 0.01),
        ("rough", 0.6, 0.05),
        ("crude", 0.2, 0.3),
        (CONTROL, 0.1, 0.0),
    ])
}

#[test]
fn the_cheapest_within_the_budget_is_chosen() {
    let choice = |budget| within(budget, &ladder(), "cpu").choice;
    assert_eq!(
        [0.3, 0.02, 0.005].map(|budget| choice(budget).unwrap()),
        ["crude", "close", "exact"]
    );
    assert_eq!(choice(0.0), None);
    assert_eq!(decide(&contest(&ladder()), "cpu").pareto, ["crude", "rough", "close", "exact"]);
}

#[test]
fn a_tie_goes_to_the_more_accurate_and_is_said() {
    let tie = within(0.1, &ladder(), "cpu");
    assert!(tie.reason.contains("time on cpu cannot tell it from rough."), "{}", tie.reason);
    assert_eq!((tie.choice.unwrap(), tie.tied), ("close".into(), vec!["rough".into()]));
    let near = timed(&[("exact", 1.0, 0.001), ("rough", 0.96, 0.05)]);
    assert_eq!(within(0.1, &near, "cpu").choice.unwrap(), "exact");
}

#[test]
fn a_negligible_difference_in_error_breaks_no_tie() {
    let mut results = timed(&[("table", 1.0, 0.015_986), ("pow", 1.0, 0.016)]);
    results.conditions[0].departures = vec![1, 0];
    let decided = within(0.02, &results, "cpu");
    assert_eq!(decided.choice.unwrap(), "pow");
    assert!(decided.reason.contains("from table, so either would do"), "{}", decided.reason);
}

#[test]
fn the_opening_says_if_the_choice_or_everything_looks_different() {
    let opening = |budget, results: &Results| {
        within(budget, results, "cpu").reason.split(". ").next().unwrap().to_owned()
    };
    assert!(opening(0.3, &ladder()).contains("visibly different"));
    assert_eq!(opening(0.02, &ladder()), "Choose close on cpu");
    let all_wrong = timed(&[("small", 1.0, 0.4), ("large", 2.0, 0.2)]);
    assert_eq!(opening(0.3, &all_wrong), "Nothing tried looks the same as the truth");
    let none = decide(&contest(&all_wrong), "cpu");
    assert!(none.choice.is_none() && none.reason.starts_with("Nothing tried looks the same"));
    assert_eq!(none.runner_up.unwrap().variant, "large");
}

#[test]
fn the_truth_is_never_rejected_and_nothing_shown_or_drawn_wrong_is_chosen() {
    let mut results = ladder();
    results.conditions[0].exact = vec!["exact".into()];
    assert_eq!(within(0.0, &results, "cpu").choice.unwrap(), "exact");
    results.rows[4].picture = PictureCheck::Wrong;
    let decided = within(1.0, &results, "cpu");
    assert_eq!((&*decided.choice.unwrap(), &*decided.pareto[0]), ("close", "rough"));
    results.conditions[0].obstacles.push("The view is empty.".into());
    assert_eq!(within(1.0, &results, "cpu").choice, None);
}

#[test]
fn a_count_decides_nothing_that_it_leaves_out_and_the_next_measure_is_named() {
    type Change = fn(&mut CostRow);
    let changes: [(Change, &str); 7] = [
        (|row| row.fetches = Some(60), "memory"),
        (|row| row.fetches = None, "does not say"),
        (|row| row.loops = Some(1), "loop"),
        (|row| row.shadow_texels = Some(9), "shadow passes"),
        (|row| row.triangles = Some(9), "rasterisation"),
        (|row| row.pixels = 9, "rasterisation"),
        (|row| row.is_emulated = true, "emulated precision"),
    ];
    let mut results = timed(&[("plain", 1.0, 0.0), ("other", 0.5, 0.0)]);
    compile(&mut results, "a", &[1.0, 1.5]);
    assert_eq!(decide(&contest(&results), "a").choice.unwrap(), "plain");
    for (change, cause) in changes {
        let mut results = results.clone();
        change(&mut results.costs[1]);
        let decided = decide(&contest(&results), "a");
        assert_eq!(decided.choice.as_deref(), Some("other"), "{cause}");
        let said = [cause, "time on cpu decides", "50% less time on cpu"];
        assert!(said.iter().all(|words| decided.reason.contains(words)), "{}", decided.reason);
        let plot = trade_off::of_decision(&contest(&results), &decided).unwrap();
        assert!(plot.title.ends_with("on cpu") && plot.chosen == Some((0.5, 0.0)));
    }
}

#[test]
fn a_stand_in_never_overrules_the_targets_own_measure() {
    let mut results = timed(&[("exact", 1.0, 0.001), ("cheap", 1.4, 0.01), ("table", 1.2, 0.03)]);
    compile(&mut results, "a", &[1.0, 0.8, 0.7]);
    results.costs[2].fetches = Some(60);
    assert_ne!(within(0.1, &results, "a").choice.unwrap(), "exact");
    results.rows[2] = timed(&[("table", 3.0, 0.03)]).rows.remove(0);
    let decided = within(0.1, &results, "a");
    assert_eq!(decided.choice.as_deref(), Some("cheap"));
    assert!(
        decided.reason.contains("20% fewer instructions on a") && !decided.reason.contains("save")
    );
    let plot = trade_off::of_decision(&contest(&results), &decided).unwrap();
    assert!(plot.series.iter().all(|series| series.name != "table"), "a count ranks no table");
}

#[test]
fn neither_an_interpreters_time_nor_a_software_adapters_decides() {
    for (backend, software_adapter) in [("reference", false), ("gpu", true)] {
        let mut results = timed(&[("plain", 1.0, 0.0), ("other", 0.5, 0.0)]);
        for row in &mut results.rows {
            (row.backend, row.software_adapter) = (backend.into(), software_adapter);
        }
        let alone = decide_each(&contest(&results)).remove(0);
        assert!(alone.reason.contains("error alone decides") && !alone.reason.contains("cheapest"));
        assert_eq!(alone.choice.unwrap(), "plain");
        compile(&mut results, "a", &[1.0, 1.2]);
        compile(&mut results, "b", &[1.0, 0.9]);
        compile(&mut results, "c", &[1.0, 0.8]);
        let all = decide_each(&contest(&results));
        assert!(all.iter().map(|decision| &decision.target).eq(["b", "a", "c"]));
    }
}

#[test]
fn a_decision_names_its_target_and_those_that_disagree() {
    let mut results = timed(&[("fragment", 1.0, 0.0), ("mixed", 1.3, 0.01)]);
    for gpu in ["a", "b", "c"] {
        compile(&mut results, gpu, &[1.0, 0.7]);
    }
    let text = wording::comparison(&decide_each(&contest(&results)));
    assert!(text.starts_with("Choose fragment on cpu."), "{text}");
    assert!(text.ends_with("The targets disagree: all 3 compiled GPUs choose mixed."), "{text}");
    results.conditions[0].target = Some("b".into());
    let text = wording::comparison(&decide_each(&contest(&results)));
    assert!(
        text.starts_with("Choose mixed on b.") && text.ends_with("cpu chooses fragment."),
        "{text}"
    );
}
