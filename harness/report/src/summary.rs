//! A study at a glance: each variant's cost on every target, as a small table and as bars.

use lightlab_common::files::slug;
use lightlab_common::numbers::plain;

use crate::axis::extent;
use crate::chart::{Chart, Form, Point, Series};
use crate::cost::judge::{Pair, pairs};
use crate::records::{Against, FOLLOW_UP, Results, Row};
use crate::rows::{amount, by_sweep, challengers, distinct, grouped, ratio_text, short_name, work};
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
fn ratios(results: &Results, costs: &[Pair], first: &Row, target: &Target) -> Vec<Estimate> {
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
        (low, high) if high - low < CLOSE => format!("{}×{doubt}", ratio_text(low.midpoint(high))),
        (low, high) => format!("{}–{}×{doubt}", ratio_text(low), ratio_text(high)),
    }
}

/// How to read the table, and the sizes that its rows are at.
pub fn legend(results: &Results) -> String {
    let sizes = results.setup.as_ref().and_then(|setup| {
        let ([width, height], sweeps) =
            (setup.ship_size?, format!("{}×{}", setup.width, setup.height));
        Some(format!(
            " What is “{SHIPPED}” is drawn at {width}×{height}, and the rest at {sweeps} or less."
        ))
    });
    format!(
        "Each cell is the variant's cost over its baseline's, from the least case to the greatest. A \
         “?” marks a difference that may be noise. A dash is a target that was not tried, or that \
         cannot rank the two.{}",
        sizes.unwrap_or_default()
    )
}

/// What the table calls a case that is judged at the shipping size.
const SHIPPED: &str = "as it ships";

/// Of one variant over a sweep: "the same only from 256 table entries".
fn looks(rows: &[&Row]) -> String {
    let mut cases = grouped(rows.iter().copied(), |row| row.x);
    cases.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
    let is_alike = |case: &Vec<&Row>| case.iter().all(|row| row.looks_the_same);
    let runs: Vec<_> = cases.chunk_by(|a, b| is_alike(a) == is_alike(b)).collect();
    let place = |case: &Vec<&Row>| {
        // A large count to two digits, since a sweep's steps are far coarser than that.
        let (count, step) = (case[0].x, 10f64.powf(case[0].x.log10().floor() - 1.0));
        amount(
            &case[0].axis,
            &plain(if count < 1e4 { count } else { (count / step).round() * step }),
        )
    };
    match runs[..] {
        _ if rows[0].against_kind == Against::Itself => "meant to differ".into(),
        [[only, ..]] => if is_alike(only) { "the same" } else { "different" }.into(),
        // One odd case is no threshold: multiplying fails only where the exponent is a fraction.
        [[odd], [first, _, _, ..]] if is_alike(first) => {
            format!("the same except at {}", place(odd))
        }
        [_, [first, ..]] if is_alike(first) => format!("the same only from {}", place(first)),
        [[.., last], _] => format!("the same only up to {}", place(last)),
        _ => "different in some cases".into(),
    }
}

/// A row for each variant of each sweep. One that a follow-up measures again is shown only there.
pub fn table(results: &Results, study: &str) -> Table {
    let (targets, costs) = (targets(results), pairs(&results.costs_of(study)));
    let sweeps = by_sweep(&results.rows_of(study));
    let ship_size = results.setup.as_ref().and_then(|setup| setup.ship_size);
    let follow_up = sweeps.iter().flatten().filter(|row| row.sweep == FOLLOW_UP);
    let is_superseded = |row: &Row| {
        row.sweep != FOLLOW_UP && follow_up.clone().any(|later| later.variant == row.variant)
    };
    let mut rows = Vec::new();
    for sweep in &sweeps {
        let first = sweep[0];
        let is_shipped =
            results.conditions_of(study, &first.sweep).is_some_and(|case| case.size == ship_size);
        let kernel = if first.triangles.is_none() { ", bare kernel" } else { "" };
        let is_one_case = |rows: &[&Row]| rows.iter().all(|row| row.x == rows[0].x);
        let alike =
            sweeps.iter().filter(|other| other[0].axis == first.axis && !is_one_case(other));
        let over = match alike.count() {
            _ if is_shipped => format!("{SHIPPED} {}", first.setting).trim_end().into(),
            _ if is_one_case(sweep) => first.sweep.clone(),
            1 => format!("over {}{kernel}", first.axis),
            _ if first.axis == first.sweep => format!("over {}{kernel}", first.axis),
            _ => format!("over {} ({})", first.axis, first.sweep),
        };
        for variant in challengers(sweep).into_iter().filter(|rows| !is_superseded(rows[0])) {
            let range = |target| range(&ratios(results, &costs, variant[0], target));
            let words = [short_name(variant[0]), looks(&variant)];
            let words = words.into_iter().chain(targets.iter().map(range));
            rows.push(words.chain([short_name(first), over.clone()]).collect());
        }
    }
    let header =
        ["variant", "looks"].into_iter().chain(targets.iter().map(|target| &*target.label));
    Table::new(header.chain(["baseline", "cases"]), rows)
}

/// One sweep's costs, as a group of bars for each target whose cost means something.
pub fn chart(results: &Results, study: &str, sweep: &str) -> Option<Chart> {
    let (mut rows, costs) = (results.rows_of(study), pairs(&results.costs_of(study)));
    rows.retain(|row| row.sweep == sweep);
    let (baseline, variants) = (rows.first()?, challengers(&rows));
    let mut targets = targets(results);
    let knows = |target: &Target| {
        variants.iter().any(|variant| !ratios(results, &costs, variant[0], target).is_empty())
    };
    targets.retain(|target| !target.is_software && knows(target));
    let series = |(index, variant): (usize, &Vec<&Row>)| {
        let bar = |(x, target): (usize, &Target)| {
            let ratios = ratios(results, &costs, variant[0], target);
            let (low, high) = extent(ratios.iter().flat_map(|ratio| [ratio.low, ratio.high]));
            let medians = ratios.iter().map(|ratio| ratio.median);
            let y = (!ratios.is_empty()).then(|| Estimate::of(medians).median)?;
            Some(Point { x: x as f64, y, interval: (high - low >= CLOSE).then_some((low, high)) })
        };
        let points = targets.iter().enumerate().filter_map(bar).collect();
        Series { name: short_name(variant[0]), color: Some(index), is_hollow: false, points }
    };
    let series: Vec<_> = variants.iter().enumerate().map(series).collect();
    let bars = || series.iter().flat_map(|series| &series.points);
    let mut subtitle = format!("the dashes are {}", short_name(baseline));
    if bars().any(|bar| bar.interval.is_some()) {
        subtitle += "; whiskers span the noise";
    }
    if bars().count() < series.len() * targets.len() {
        subtitle += "; no bar where a target cannot rank it";
    }
    (targets.len() > 1).then(|| Chart {
        file: slug(&format!("{study} {sweep} targets")) + ".svg",
        title: format!("Cost of a {} {}", work(baseline), baseline.setting).trim_end().into(),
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
