//! Tells the user how noisy a path-traced truth is, and what that hides.

use lightlab_common::numbers::{listed, plain};

use super::variants::Entry;
use crate::experiment::Judged;

/// A mean error this many times the noise's is the variant's own, however noisy the truth is.
const CLEAR: f64 = 3.0;

pub struct TruthNoise {
    /// The mean FLIP on objects, in the worst view.
    pub flip_covered: f64,
    /// Its size, and the variants whose error lies below it.
    pub note: String,
    /// Why a choice cannot be trusted, if the noise hides more than the user allows.
    pub caveat: Option<String>,
}

impl TruthNoise {
    /// `None` for a truth without noise.
    pub fn new(judged: &Judged, entries: &[Entry], max_error: Option<f64>) -> Option<Self> {
        let floors = || judged.views.iter().filter_map(|view| view.noise);
        let flip_covered = floors().map(|floor| floor.flip_covered).reduce(f64::max)?;
        let hidden = entries.iter().zip(&judged.variants).filter(|(_, it)| it.is_within_noise);
        let hidden: Vec<_> = hidden.map(|(entry, _)| entry.variant.name.clone()).collect();
        let mut note =
            format!("The truth's own noise is a mean FLIP of {} on objects.", plain(flip_covered));
        if !hidden.is_empty() {
            note += &format!(
                " That explains the mean error of {}, which counts as 0.",
                listed(&hidden)
            );
        }
        let (is_too_noisy, error) = match max_error {
            Some(budget) => (flip_covered > budget, "an error beyond the budget"),
            None => (floors().any(|floor| floor.is_visible()), "a visible error"),
        };
        let mut inexact = judged.variants[..entries.len()].iter().filter(|it| !it.is_exact);
        let matters = inexact.any(|it| it.quality.flip_covered < CLEAR * flip_covered);
        let caveat = (is_too_noisy && matters).then(|| {
    format!("The truth's noise could hide {error}, or pass for one; raise `pathtrace.samples` to be sure.")
});
        Some(Self { flip_covered, note, caveat })
    }
}
