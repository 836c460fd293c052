//! Picking measured rows apart, and naming them.

use crate::records::{self, AGAINST_FIRST, Against, CONTROL, Row, Timer};
use crate::statistics::{Estimate, Verdict};

/// The items grouped by a key, in the order in which the keys first appear.
pub fn grouped<T, K: PartialEq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<Vec<T>> {
    let mut groups: Vec<Vec<T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| key(&group[0]) == key(&item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

/// Each item once, in order.
pub fn distinct<T: Clone + PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    grouped(items, T::clone).into_iter().map(|mut same| same.remove(0)).collect()
}

pub fn by_sweep<'a>(rows: &[&'a Row]) -> Vec<Vec<&'a Row>> {
    grouped(rows.iter().copied(), |row| &row.sweep)
}

pub fn by_backend<'a>(rows: &[&'a Row]) -> Vec<Vec<&'a Row>> {
    grouped(rows.iter().copied(), |row| &row.backend)
}

/// The first is the baseline.
pub fn by_variant<'a>(rows: &[&'a Row]) -> Vec<Vec<&'a Row>> {
    grouped(rows.iter().copied(), |row| &row.variant)
}

/// Each variant's rows, without the baseline and the control.
pub fn challengers<'a>(rows: &[&'a Row]) -> Vec<Vec<&'a Row>> {
    by_variant(rows).into_iter().skip(1).filter(|rows| rows[0].variant != CONTROL).collect()
}

/// Each variant's rows, if its error says anything about the variant.
pub fn judged<'a>(rows: &[&'a Row]) -> Vec<Vec<&'a Row>> {
    match rows.first().map(|row| row.against_kind) {
        Some(Against::Itself) | None => Vec::new(),
        Some(Against::First) => challengers(rows),
        Some(Against::Picture) => {
            by_variant(rows).into_iter().filter(|rows| rows[0].variant != CONTROL).collect()
        }
    }
}

pub fn short_name(row: &Row) -> String {
    records::short_name(&row.variant)
}

pub fn case_name(study: &str, sweep: &str, x: f64) -> String {
    if sweep.is_empty() { study.into() } else { format!("{study}, {sweep} = {x}") }
}

/// A place on an axis: "8 lights" if the axis is a plural, and else "shininess 8".
pub fn amount(axis: &str, value: &str) -> String {
    match axis.strip_suffix('s').filter(|singular| !singular.ends_with('s')) {
        None => format!("{axis} {value}"),
        Some(singular) if value == "1" => format!("1 {singular}"),
        Some(_) => format!("{value} {axis}"),
    }
}

/// To two decimals, unless that would make it seem free.
pub fn ratio_text(ratio: f64) -> String {
    if ratio < 0.01 { format!("{:.4}", ratio.max(1e-4)) } else { format!("{ratio:.2}") }
}

pub fn ratio_range(rows: &[&Row]) -> String {
    range_of_ratios(rows.iter().map(|row| row.ratio))
}

pub fn range_of_ratios(ratios: impl Iterator<Item = f64> + Clone) -> String {
    let (least, most) = (
        ratio_text(ratios.clone().fold(f64::INFINITY, f64::min)) + "×",
        ratio_text(ratios.fold(0.0, f64::max)) + "×",
    );
    if least == most { least } else { format!("{least} to {most}") }
}

/// The backend, as it must be named wherever its times appear.
pub fn backend_label(row: &Row) -> String {
    format!("{}{}", row.backend, if row.software_adapter { " (software adapter)" } else { "" })
}

/// [`work`], with what the row's sweep holds fixed.
pub fn work_and_setting(row: &Row) -> String {
    format!("{} {}", work(row), row.setting).trim_end().into()
}

/// What a row's time is the time of.
pub fn work(row: &Row) -> &'static str {
    if row.triangles.is_some() { "frame" } else { "bare kernel" }
}

/// For tests of what is made of rows: one whose ratio is known to within 0.05.
pub fn made_up(variant: &str, x: f64, ratio: f64, error: f64) -> Row {
    let interval = Estimate { median: ratio, low: ratio - 0.05, high: ratio + 0.05 };
    Row {
        study: "example".into(),
        sweep: "triangles".into(),
        axis: "triangles".into(),
        setting: String::new(),
        x,
        backend: "gpu".into(),
        variant: variant.into(),
        median_ms: ratio,
        median_low_ms: interval.low,
        median_high_ms: interval.high,
        host_ms: None,
        device_ms: None,
        overhead_ms: None,
        timed_scale: 1,
        ratio,
        ratio_low: interval.low,
        ratio_high: interval.high,
        verdict: Verdict::of(interval, 1.0),
        flip_mean: error,
        flip_p999: error,
        max_error: error,
        pixels: 10_000,
        triangles: Some(x as usize),
        vertices: None,
        objects: None,
        lights: None,
        rounds: 9,
        timer: Timer::WallClock,
        device: String::new(),
        software_adapter: true,
        against: AGAINST_FIRST.into(),
        against_kind: Against::First,
        flip_covered: Some(error),
        looks_the_same: crate::perception::looks_the_same(error, 0),
        picture: records::PictureCheck::Right,
        calibration_ms: Some(1.0),
        calibration_low_ms: Some(0.95),
        calibration_high_ms: Some(1.05),
    }
}
