//! Medians, with intervals that assume nothing about the shape of the noise.

use serde::{Deserialize, Serialize};

/// The fewest samples whose extremes hold the median with 95% confidence.
pub const LEAST_SAMPLES: usize = 6;

/// How many more samples it takes for so many intervals to hold together.
pub fn extra_samples(intervals: usize) -> usize {
    intervals.next_power_of_two().ilog2() as usize
}

/// A median with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Estimate {
    /// The interval is the sign test's: between two order statistics. With fewer than
    /// [`LEAST_SAMPLES`] it is only the range. There must be at least one sample.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Self {
        Self::among(samples, 1)
    }

    /// One of so many intervals, which all hold together 95% of the time, however they depend on
    /// each other (Bonferroni). It needs [`extra_samples`].
    pub fn among(samples: impl IntoIterator<Item = f64>, intervals: usize) -> Self {
        let mut sorted: Vec<f64> = samples.into_iter().collect();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len();
        let outside = samples_outside(count, 0.025 / intervals.max(1) as f64);
        Self {
            median: (sorted[(count - 1) / 2] + sorted[count / 2]) / 2.0,
            low: sorted[outside],
            high: sorted[count - 1 - outside],
        }
    }
}

/// The greatest `k` for which at most `k` of `count` fair coins show heads with no more than this
/// probability.
fn samples_outside(count: usize, probability: f64) -> usize {
    // In logarithms, because 2^−count underflows.
    let mut log_term = -(count as f64) * std::f64::consts::LN_2;
    let mut tail = 0.0;
    let within = (0..count).take_while(|&heads| {
        tail += log_term.exp();
        log_term += ((count - heads) as f64 / (heads + 1) as f64).ln();
        tail <= probability
    });
    within.count().saturating_sub(1)
}

/// How far from 1 a ratio's whole interval must lie to count. Two equal shaders may differ by about
/// this much, through where their code and tables happen to lie.
pub const LEAST_DIFFERENCE: f64 = 0.02;

/// Sampling ends once every ratio is known to within this.
pub const PRECISION: f64 = 0.01;

/// How a variant's time compares with the baseline's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Faster,
    Same,
    Slower,
    /// Overhead is most of the time, so that no verdict can be given.
    Undecided,
}

impl Verdict {
    /// A difference must also go beyond the control's median ratio: what the baseline's own copy
    /// shows is luck, and no merit of a variant.
    pub fn of(ratio: Estimate, control: f64) -> Self {
        match ratio {
            _ if ratio.high < control.min(1.0 - LEAST_DIFFERENCE) => Self::Faster,
            _ if ratio.low > control.max(1.0 + LEAST_DIFFERENCE) => Self::Slower,
            _ => Self::Same,
        }
    }

    /// A count has no noise, but a difference too small to count in a time does not count in it either.
    pub fn of_a_count(ratio: f64) -> Self {
        Self::of(Estimate { median: ratio, low: ratio, high: ratio }, 1.0)
    }

    pub fn is_different(self) -> bool {
        matches!(self, Self::Faster | Self::Slower)
    }

    pub fn name(self) -> &'static str {
        ["faster", "same", "slower", "undecided"][self as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_that_the_control_shows_too_does_not_count() {
        let ratio = Estimate { median: 0.94, low: 0.92, high: 0.96 };
        assert_eq!(
            [1.0, 0.93, 1.1].map(|control| Verdict::of(ratio, control)),
            [Verdict::Faster, Verdict::Same, Verdict::Faster]
        );
    }

    #[test]
    fn ranks_match_the_sign_test_tables() {
        for (count, low, high) in [(6, 1, 6), (9, 2, 8), (15, 4, 12), (20, 6, 15), (100, 40, 61)] {
            let estimate = Estimate::of((1..=count).rev().map(f64::from));
            let median = f64::from(count + 1) / 2.0;
            assert_eq!(estimate, Estimate { median, low: low.into(), high: high.into() });
        }
    }

    #[test]
    fn the_least_samples_are_enough_for_any_number_of_intervals() {
        for intervals in 1..=256 {
            let count = LEAST_SAMPLES + extra_samples(intervals);
            let range_misses = 2.0 * 0.5f64.powi(count as i32);
            assert!(range_misses * intervals as f64 <= 0.05, "{intervals}");
        }
        // Of 100 fair coins, at most 32 show heads with probability 0.000204, and 33 with 0.000437.
        let estimate = Estimate::among((1..=100).map(f64::from), 63);
        assert_eq!((estimate.low, estimate.high), (33.0, 68.0));
    }

    #[test]
    fn intervals_hold_the_median_of_skewed_noise() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut trial = || Estimate::of((0..17).map(|_| -random.f64().ln()));
        let held =
            (0..4000).map(|_| trial()).filter(|e| (e.low..=e.high).contains(&2f64.ln())).count();
        // With 17 samples the exact coverage is 95.1%.
        assert!((3760..3850).contains(&held), "{held} of 4000");
    }
}
