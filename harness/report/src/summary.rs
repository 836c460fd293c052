//! A study at a glance: each variant's cost on every target, as a small table and as bars.

use lightlab_common::files::slug;

use crate::advice::Trial;
use crate::axis::extent;
use crate::chart::{Chart, Form, Point, Series};
use crate::cost::judge::{Pair, pairs};
use crate::records::{Against, Results};
use crate::rows::{by_sweep, distinct, work};
use crate::statistics::{Estimate, LEAST_DIFFERENCE, Verdict};
use crate::table::Table;

/// Something that a variant's cost is known on.
#[derive(Clone, PartialEq)]
pub struct Target {
    /// A backend's, or a compiled GPU's.
    pub name: String,
    pub label: String,
    pub is_software: bool,
}

/// The timed ones, then the compiled ones, and last a software adapter, which matters least.
pub fn targets(results: &Results) -> Vec<Target> {
    let target = |name: &str, kind: &str, is_software| Target {
        name: name.into(),
        label: format!("{name}{kind}"),
        is_software,
    };
    let timed = results.rows.iter().map(|row| match row.software_adapter {
        true => target(&row.backend, " (software adapter)", true),
        false => target(&row.backend, "", false),
    });
    // What is emulated has no timed rows.
    let emulated = (!results.banding.is_empty()).then(|| target("cpu", "", false));
    let compiled = results.costs.iter().map(|cost| target(&cost.gpu, " (compiled)", false));
    let mut targets = distinct(emulated.into_iter().chain(timed).chain(compiled));
    targets.sort_by_key(|target| target.is_software);
    targets
}

/// A variant's cost over its baseline's in each case of its sweep, unless the target cannot tell.
fn ratios(results: &Results, costs: &[Pair], trial: &Trial, target: &Target) -> Vec<Estimate> {
    let first = trial.row();
    let is_own = |sweep: &str, variant: &str, on: &str| {
        (sweep, variant, on) == (&*first.sweep, &*first.variant, &*target.name)
    };
    let timed = results.rows_of(&first.study).into_iter();
    let timed = timed.filter(|row| {
        is_own(&row.sweep, &row.variant, &row.backend) && row.verdict != Verdict::Undecided
    });
    let compiled = costs.iter().filter(|pair| {
        is_own(&pair.own.sweep, &pair.own.variant, &pair.own.gpu) && pair.doubt().is_none()
    });
    let timed = timed.map(|row| [row.ratio, row.ratio_low, row.ratio_high]);
    let all = timed.chain(compiled.map(|pair| [pair.own.ratio; 3]));
    all.map(|[median, low, high]| Estimate { median, low, high }).collect()
}

/// Two ratios this close print alike, or nearly.
const CLOSE: f64 = 0.015;

fn range(ratios: &[Estimate]) -> String {
    let is_noise = |ratio: &Estimate| {
        (ratio.median - 1.0).abs() > LEAST_DIFFERENCE && (ratio.low..=ratio.high).contains(&1.0)
    };
    let doubt = if ratios.iter().any(is_noise) { " ?" } else { "" };
    match extent(ratios.iter().map(|ratio| ratio.median)) {
        (low, high) if low > high => "-".into(),
        (low, high) if high - low < CLOSE => format!("{:.2}×{doubt}", low.midpoint(high)),
        (low, high) => format!("{low:.2}–{high:.2}×{doubt}"),
    }
}

pub const LEGEND: &str = "Each cell is the variant's cost over its baseline's, from the least case to \
the greatest. A “?” marks a difference that may be noise. \
A dash is a target that was not tried, or that cannot rank the two.";

/// A row for each variant of each sweep.
pub fn table(results: &Results, study: &str) -> Table {
    let (targets, costs) = (targets(results), pairs(&results.costs_of(study)));
    let sweeps = by_sweep(&results.rows_of(study));
    let names_cases = sweeps.len() > 1;
    let mut rows = Vec::new();
    for sweep in &sweeps {
        let (first, trials) = (sweep[0], Trial::each(results, study, &sweep[0].sweep));
        let kernel = if first.triangles.is_none() { ", bare kernel" } else { "" };
        let over = match sweeps.iter().filter(|other| other[0].axis == first.axis).count() {
            _ if sweep.iter().all(|row| row.x == first.x) => first.sweep.clone(),
            1 => format!("over {}{kernel}", first.axis),
            _ if first.axis == first.sweep => format!("over {}{kernel}", first.axis),
            _ => format!("over {} ({})", first.axis, first.sweep),
        };
        for trial in trials.iter().skip(1) {
            let looks = match first.against_kind {
                Against::Itself => "meant to differ".into(),
                Against::First | Against::Picture => trial.looks().replacen("looks ", "", 1),
            };
            let range = |target| range(&ratios(results, &costs, trial, target));
            let case = names_cases.then(|| over.clone());
            let words = [trial.name(), trials[0].name()].into_iter().chain(case).chain([looks]);
            rows.push(words.chain(targets.iter().map(range)).collect());
        }
    }
    let header = ["variant", "baseline"].into_iter().chain(names_cases.then_some("cases"));
    Table::new(header.chain(["looks"]).chain(targets.iter().map(|it| &*it.label)), rows)
}

/// One sweep's costs, as a group of bars for each target whose cost means something.
pub fn chart(results: &Results, study: &str, sweep: &str) -> Option<Chart> {
    let (trials, costs) = (Trial::each(results, study, sweep), pairs(&results.costs_of(study)));
    let (baseline, trials) = trials.split_first()?;
    let mut targets = targets(results);
    let knows =
        |target: &Target| trials.iter().any(|it| !ratios(results, &costs, it, target).is_empty());
    targets.retain(|target| !target.is_software && knows(target));
    let series = |(index, trial): (usize, &Trial)| {
        let bar = |(x, target): (usize, &Target)| {
            let ratios = ratios(results, &costs, trial, target);
            let (low, high) = extent(ratios.iter().flat_map(|ratio| [ratio.low, ratio.high]));
            let medians = ratios.iter().map(|ratio| ratio.median);
            let y = (!ratios.is_empty()).then(|| Estimate::of(medians).median)?;
            Some(Point { x: x as f64, y, interval: (high - low >= CLOSE).then_some((low, high)) })
        };
        let points = targets.iter().enumerate().filter_map(bar).collect();
        Series { name: trial.name(), color: Some(index), points }
    };
    let series: Vec<_> = trials.iter().enumerate().map(series).collect();
    let bars = || series.iter().flat_map(|series| &series.points);
    let mut subtitle = format!("the dashes are {}", baseline.name());
    if bars().any(|bar| bar.interval.is_some()) {
        subtitle += "; whiskers span all cases and their noise";
    }
    if bars().count() < series.len() * targets.len() {
        subtitle += "; no bar where a target cannot rank it";
    }
    (!targets.is_empty()).then(|| Chart {
        file: slug(&format!("{study} {sweep} targets")) + ".svg",
        title: format!("Cost of a {}", work(baseline.row())),
        subtitle,
        y_label: "cost over the baseline's (×)".into(),
        series,
        guide: Some(1.0),
        form: Form::Bars,
        categories: targets.into_iter().map(|target| target.label).collect(),
        ..Chart::default()
    })
}

#[test]
fn a_range_marks_a_difference_that_may_be_noise() {
    let ratio = |median, low, high| Estimate { median, low, high };
    let (sure, level) = (ratio(0.5, 0.4, 0.6), ratio(1.01, 0.9, 1.1));
    assert_eq!(range(&[sure, level]), "0.50–1.01×");
    assert_eq!([range(&[ratio(0.7, 0.2, 3.0)]), range(&[])], ["0.70× ?", "-"]);
}
