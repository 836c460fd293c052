//! Warns of differences that FLIP cannot see, because a display clips both pictures to white there.

use lightlab_common::numbers::{count, listed, plain};

use super::judge::JudgedVariant;
use super::variants::Entry;

pub fn note(entries: &[Entry], judged: &[JudgedVariant]) -> Option<String> {
    let all = entries.iter().zip(judged);
    let hidden: Vec<_> =
        all.filter_map(|(entry, judged)| Some((entry, judged.above_white?))).collect();
    let (entry, brightest) = hidden.iter().max_by(|a, b| a.1.peak.total_cmp(&b.1.peak))?;
    let pixels = hidden.iter().map(|(_, it)| it.pixels).max()?;
    let who = match hidden.len() {
        ..=3 => listed(&hidden.iter().map(|(it, _)| it.variant.name.clone()).collect::<Vec<_>>()),
        many => format!("{many} variants"),
    };
    Some(format!(
        "FLIP cannot see a difference above white, and there is one in {who}: in up to {} pixels, at up to {} times white. \
         To count it, add --set image.exposure={}, or --set image.tone_map=reinhard.",
        count(pixels),
        plain(brightest.peak),
        brightest.exposure(entry.loaded.scene.view_transform),
    ))
}
