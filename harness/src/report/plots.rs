//! The charts of timed rows.

use super::chart::{Chart, Point, Series};
use super::rows::{backend_label, by_backend, by_variant, challengers, short_name, work};
use crate::metrics::LOOKS_THE_SAME;
use crate::records::{CONTROL, Row};

/// The charts of one sweep. A single case makes no line, and gets none.
pub fn of_sweep(rows: &[&Row]) -> Vec<Chart> {
    if rows.iter().all(|row| row.x == rows[0].x) {
        return Vec::new();
    }
    let backends = by_backend(rows);
    let mut charts: Vec<_> = backends.iter().map(|rows| ratios(rows)).collect();
    // Where the baseline's work stays the same, a chart of absolute times would show only drift.
    let size = |row: &Row| (row.triangles, row.objects, row.lights);
    if rows.iter().any(|row| size(row) != size(rows[0])) {
        charts.extend(backends.iter().map(|rows| times(rows)));
    }
    if rows.iter().any(|row| row.flip_p999 > LOOKS_THE_SAME / 2.0) {
        let [percentile, mean] = errors(&backends[0]);
        charts.push(percentile);
        // A kernel's mean would only say how much of its picture the highlight fills.
        charts.extend(rows[0].triangles.is_some().then_some(mean));
    }
    charts
}

fn chart(
    rows: &[&Row],
    kind: &str,
    title: String,
    y_label: String,
    point: impl Fn(&Row) -> Point,
) -> Chart {
    let first = rows[0];
    let series = |(index, rows): (usize, &Vec<&Row>)| Series {
        name: short_name(rows[0]).into(),
        color: (rows[0].variant != CONTROL).then_some(index),
        points: rows.iter().map(|row| point(row)).collect(),
    };
    Chart {
        file: format!("{}-{}-{kind}-{}.svg", first.study, first.sweep, first.backend),
        title,
        subtitle: format!("{}; bars are 95% intervals", first.device),
        x_label: first.axis.clone(),
        y_label,
        logarithmic_y: false,
        series: by_variant(rows).iter().enumerate().map(series).collect(),
        guide: None,
        side_by_side: false,
    }
}

fn ratios(rows: &[&Row]) -> Chart {
    let title = format!("Relative cost of a {} on {}", work(rows[0]), backend_label(rows[0]));
    let label = format!("time over {}'s (×)", short_name(rows[0]));
    let point = |row: &Row| Point {
        x: row.x,
        y: row.ratio,
        interval: Some((row.ratio_low, row.ratio_high)),
    };
    let mut chart = chart(rows, "ratio", title, label, point);
    chart.series.remove(0);
    Chart { guide: Some(1.0), logarithmic_y: true, side_by_side: true, ..chart }
}

fn times(rows: &[&Row]) -> Chart {
    let title = format!("Time of a {} on {}", work(rows[0]), backend_label(rows[0]));
    let point = |row: &Row| Point {
        x: row.x,
        y: row.median_ms,
        interval: Some((row.median_low_ms, row.median_high_ms)),
    };
    Chart { logarithmic_y: true, ..chart(rows, "time", title, "median time (ms)".into(), point) }
}

fn errors(rows: &[&Row]) -> [Chart; 2] {
    let shown: Vec<_> = challengers(rows).iter().map(|rows| short_name(rows[0])).collect();
    let draw = |kind: &str, title: &str, value: fn(&Row) -> f64, guide: Option<f64>| {
        let title = format!("{title} of a {} on {}", work(rows[0]), rows[0].backend);
        let mut chart = chart(rows, kind, title, "FLIP (0 to 1)".into(), |row| Point {
            x: row.x,
            y: value(row),
            interval: None,
        });
        chart.series.retain(|series| shown.contains(&series.name.as_str()));
        let hint = if guide.is_some() { "; below the dashes it looks the same" } else { "" };
        Chart {
            subtitle: format!("against {} on the reference{hint}", short_name(rows[0])),
            guide,
            side_by_side: true,
            ..chart
        }
    };
    [
        draw("error", "99.9th-percentile error", |row| row.flip_p999, Some(LOOKS_THE_SAME)),
        draw("mean-error", "Mean error", |row| row.flip_mean, None),
    ]
}
