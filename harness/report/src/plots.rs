//! The charts of timed rows and of readings.

use lightlab_common::files::slug;

use super::chart::{Chart, Evidence, Point, Series, WHISKERS};
use super::rows::{backend_label, by_backend, by_variant, grouped, judged, short_name, work};
use crate::perception::LOOKS_THE_SAME;
use crate::records::{self, Against, CONTROL, Reading, Row};
use crate::section::Emphasis;
use crate::trade_off;

/// The charts of one sweep. A single case makes no line, and gets cost against error instead.
pub fn of_sweep(rows: &[&Row], emphasis: Option<Emphasis>) -> Vec<Chart> {
    let (mut backends, shows_crossing) = (by_backend(rows), emphasis == Some(Emphasis::Crossing));
    // A software adapter may have run only one case of the sweep.
    let is_series = |rows: &[&Row]| rows.iter().any(|row| row.x != rows[0].x);
    backends.retain(|own| is_series(own) == is_series(rows) || !own[0].software_adapter);
    if rows.iter().all(|row| row.x == rows[0].x && row.against_kind != Against::Itself) {
        return backends.iter().filter_map(|rows| trade_off::of_times(rows)).collect();
    }
    let mut charts: Vec<_> = backends.iter().map(|rows| ratios(rows)).collect();
    // Where the baseline's time hardly changes, a chart of absolute times would show only drift.
    let size = |row: &Row| (row.triangles, row.objects, row.lights);
    let grows = |rows: &Vec<&Row>| {
        let baseline = &by_variant(rows)[0];
        let (first, last) = (baseline[0], baseline[baseline.len() - 1]);
        size(first) != size(last) && last.median_ms > 1.5 * first.median_ms
    };
    if shows_crossing || backends.iter().any(grows) {
        charts.extend(backends.iter().map(|rows| times(rows)));
    }
    if judged(&backends[0]).iter().flatten().any(|row| row.flip_p999 > LOOKS_THE_SAME / 5.0) {
        let [percentile, mean] = errors(&backends[0]);
        charts.push(percentile);
        // The mean ranks variants that all look wrong. A kernel's would only say how much of its
        // picture the highlight fills.
        let all_differ =
            judged(&backends[0]).iter().flatten().all(|row| row.flip_p999 >= LOOKS_THE_SAME);
        let tells_more = shows_crossing || all_differ && rows[0].triangles.is_some();
        charts.extend(tells_more.then_some(mean));
    }
    charts
}

fn file(row: &Row, kind: &str) -> String {
    slug(&format!("{} {} {kind} {}", row.study, row.sweep, row.backend)) + ".svg"
}

fn chart(
    rows: &[&Row],
    kind: &str,
    title: String,
    y_label: String,
    point: impl Fn(&Row) -> Point,
) -> Chart {
    let series = |(index, rows): (usize, &Vec<&Row>)| Series {
        name: short_name(rows[0]),
        color: (rows[0].variant != CONTROL).then_some(index),
        is_hollow: false,
        points: rows.iter().map(|row| point(row)).collect(),
    };
    Chart {
        file: file(rows[0], kind),
        title,
        subtitle: WHISKERS.into(),
        x_label: rows[0].axis.clone(),
        y_label,
        series: by_variant(rows).iter().enumerate().map(series).collect(),
        ..Chart::default()
    }
}

fn ratios(rows: &[&Row]) -> Chart {
    let title = format!("Relative cost of a {} on {}", work(rows[0]), backend_label(rows[0]));
    let point = |row: &Row| Point {
        x: row.x,
        y: row.ratio,
        interval: Some((row.ratio_low, row.ratio_high)),
    };
    let mut chart = chart(rows, "ratio", title, "time over the baseline's (×)".into(), point);
    let subtitle = format!("the dashes are {}; {}", chart.series.remove(0).name, chart.subtitle);
    Chart {
        shows: Some(Evidence::Cost),
        subtitle,
        guide: Some(1.0),
        logarithmic_y: true,
        side_by_side: true,
        ..chart
    }
}

fn times(rows: &[&Row]) -> Chart {
    let title = format!("Time of a {} on {}", work(rows[0]), backend_label(rows[0]));
    let point = |row: &Row| Point {
        x: row.x,
        y: row.median_ms,
        interval: Some((row.median_low_ms, row.median_high_ms)),
    };
    let mut chart = chart(rows, "time", title, "median time (ms)".into(), point);
    chart.series.retain(|series| series.name != CONTROL);
    Chart { logarithmic_y: true, ..chart }
}

fn errors(rows: &[&Row]) -> [Chart; 2] {
    let shown: Vec<_> = judged(rows).iter().map(|rows| short_name(rows[0])).collect();
    let against = match rows[0].against_kind {
        Against::First => format!("{} on the reference", short_name(rows[0])),
        Against::Itself | Against::Picture => rows[0].against.clone(),
    };
    let draw = |kind: &str, title: &str, value: fn(&Row) -> f64, guide: Option<f64>| {
        let title = format!("{title}, of a {} on {}", work(rows[0]), rows[0].backend);
        let point = |row: &Row| Point { x: row.x, y: value(row), interval: None };
        let mut chart = chart(rows, kind, title, "FLIP (0 to 1)".into(), point);
        chart.series.retain(|series| shown.contains(&series.name));
        let hint = if guide.is_some() { "; above the dashes it looks different" } else { "" };
        Chart {
            shows: guide.map(|_| Evidence::Error),
            subtitle: format!("against {against}{hint}"),
            guide,
            side_by_side: true,
            ..chart
        }
    };
    [
        draw("error", "99.9th-percentile error", |row| row.flip_p999, Some(LOOKS_THE_SAME)),
        draw("mean-error", "Mean FLIP on objects", Row::budgeted_error, None),
    ]
}

/// A chart for each quantity of one sweep.
pub fn of_readings(readings: &[&Reading]) -> Vec<Chart> {
    let chart = |readings: &Vec<&Reading>| {
        let Reading { study, sweep, axis, unit, .. } = readings[0];
        let series = |(index, line): (usize, &Vec<&&Reading>)| {
            let points = line.iter().map(|reading| (reading.x, reading.value));
            Series::without_intervals(&records::short_name(&line[0].variant), Some(index), points)
        };
        let name = readings[0].quantity_name();
        let values = || readings.iter().map(|reading| reading.value);
        let (least, most) = (values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max));
        Chart {
            logarithmic_y: least > 0.0 && most > 1000.0 * least,
            file: slug(&format!("{study} {sweep} {name}")).to_lowercase() + ".svg",
            title: format!("{name}, over {axis}"),
            x_label: axis.clone(),
            y_label: unit.clone(),
            series: grouped(readings, |reading| &reading.variant)
                .iter()
                .enumerate()
                .map(series)
                .collect(),
            side_by_side: true,
            ..Chart::default()
        }
    };
    grouped(readings.iter().copied(), |reading| &reading.quantity).iter().map(chart).collect()
}
