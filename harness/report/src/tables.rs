//! Rows and readings as tables.

use lightlab_common::numbers::{count, plain};

use super::rows::{backend_label, grouped, ratio_text, short_name};
pub use super::table::Table;
use crate::decision::wording;
use crate::records::{self, Decision, PictureCheck, Reading, Results, Row};

const MEASURED: [&str; 6] =
    ["median (ms)", "ratio (95%)", "verdict", "FLIP on objects", "99.9% FLIP", "largest error"];

/// Where "verdict" stands among those.
const VERDICT: usize = 2;

fn is_wrong(row: &Row) -> bool {
    row.picture == PictureCheck::Wrong
}

fn ratio_of(row: &Row) -> String {
    let [ratio, low, high] = [row.ratio, row.ratio_low, row.ratio_high].map(ratio_text);
    format!("{ratio} ({low} to {high})")
}

fn measured(row: &Row) -> [String; 6] {
    [
        plain(row.median_ms),
        ratio_of(row),
        if is_wrong(row) { "FAIL: wrong picture" } else { row.verdict.name() }.into(),
        row.flip_covered.map_or("not measured".into(), plain),
        plain(row.flip_p999),
        plain(row.max_error),
    ]
}

pub fn of_sweep(rows: &[&Row]) -> Table {
    let cells = |row: &&Row| {
        let case = [plain(row.x), backend_label(row), short_name(row)];
        case.into_iter().chain(measured(row)).chain([count(row.rounds)]).collect()
    };
    let case = [rows.first().map_or("", |row| &row.axis), "backend", "variant"];
    Table::new(case.into_iter().chain(MEASURED).chain(["rounds"]), rows.iter().map(cells))
        .failing(case.len() + VERDICT, rows.iter().copied().map(is_wrong))
}

pub fn of_comparison(results: &Results) -> Table {
    let cells = |row: &Row| {
        let standing = results.decision.as_ref().map_or("", |decision| match () {
            () if decision.choice.as_ref() == Some(&row.variant) => "choice",
            () if decision.pareto.contains(&row.variant) => "on the front",
            () => "",
        });
        let [time, ratio, verdict, covered, _, largest] = measured(row);
        let looks = if row.looks_the_same { "the same" } else { "different" };
        let on_cpu = results.cpu_rows.iter().find(|own| own.variant == row.variant).map(ratio_of);
        let errors = [covered, looks.into(), plain(row.flip_mean), largest, standing.into()];
        [row.variant.clone(), time, ratio, verdict]
            .into_iter()
            .chain(on_cpu)
            .chain(errors)
            .collect()
    };
    let [time, ratio, verdict, covered, _, largest] = MEASURED;
    let on_cpu = (!results.cpu_rows.is_empty()).then_some("ratio on cpu");
    let errors = [covered, "looks", "FLIP overall", largest, "standing"];
    let header = ["variant", time, ratio, verdict].into_iter().chain(on_cpu).chain(errors);
    let rows = results.rows.iter().filter(|_| results.decision.is_some());
    let chosen = rows.clone().position(|row| Some(&*row.variant) == results.choice());
    let table = Table::new(header, rows.clone().map(cells));
    Table { chosen, ..table.failing(1 + VERDICT, rows.map(is_wrong)) }
}

/// What each target chose, and by which measure. Targets that did the same share a row.
pub fn of_decisions(decisions: &[Decision]) -> Table {
    let outcome = |decision: &Decision| {
        let choice = decision.choice.as_deref().map_or("none".into(), records::short_name);
        let cost = decision.chosen.as_ref().filter(|chosen| chosen.variant != decision.baseline);
        let cost = cost.and_then(|chosen| wording::cost(decision, chosen));
        [choice, wording::decided_by(decision), cost.unwrap_or("-".into())]
    };
    let cells = |alike: Vec<&Decision>| {
        let targets: Vec<_> = alike.iter().map(|decision| &*decision.target).collect();
        [targets.join(", ")].into_iter().chain(outcome(alike[0])).collect()
    };
    let rows = grouped(decisions, |decision| outcome(decision)).into_iter().map(cells);
    Table::new(["target", "choice", "decided by", "against the first variant, it"], rows)
}

pub fn of_readings(readings: &[&Reading]) -> Table {
    let cells = |reading: &&Reading| {
        vec![
            plain(reading.x),
            reading.variant.clone(),
            reading.quantity.clone(),
            plain(reading.value),
        ]
    };
    let axis = readings.first().map_or("", |reading| &reading.axis);
    Table::new([axis, "variant", "quantity", "value"], readings.iter().map(cells))
}
