//! Numbers, inputs and verdicts in the words that every report uses.

use itertools::Itertools;

use super::message::{Note, Place};

/// A number in the fewest characters that give it exactly.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size != 0.0 && !(1e-4..1e10).contains(&size) {
        format!("{value:e}")
    } else {
        format!("{}", value + 0.0)
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// One part bare, and several in brackets.
pub fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    match &parts.into_iter().collect_vec()[..] {
        [only] => only.clone(),
        all => format!("({})", all.join(", ")),
    }
}

/// A scalar or a vector.
pub fn value(components: &[f64]) -> String {
    tuple(components.iter().copied().map(number))
}

/// The first few items with commas between them, and a count of the rest.
pub fn first_few(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown}, and {more} more in the JSON"),
    }
}

/// Such as `roughness = 0.5, n = (0, 0, 1)`.
pub fn assignments<'a>(
    input: impl IntoIterator<Item = &'a (String, Vec<f64>)>,
    most: usize,
) -> String {
    let each =
        input.into_iter().map(|(name, components)| format!("{name} = {}", value(components)));
    let text = first_few(each, most);
    if text.is_empty() { "any input".into() } else { text }
}

/// The first line of a function's entry in `check --identify`, `equiv` and `furnace`.
pub fn heading(verdict: &str, function: &str, place: &Place, headline: &str) -> String {
    format!("{:<8}{function} ({place}): {headline}\n", verdict.to_uppercase())
}

/// The lines under a heading.
pub fn indented(notes: &[Note]) -> String {
    notes.iter().map(|Note { name, text }| format!("    {name:<8} {text}\n")).join("")
}
