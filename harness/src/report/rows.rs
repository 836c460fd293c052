//! Picking measured rows apart, and naming them.

use crate::records::{CONTROL, Row};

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

/// `vertex` for `technique.shading=vertex`.
pub fn short_name(row: &Row) -> &str {
    row.variant.rsplit('=').next().unwrap_or(&row.variant)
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
