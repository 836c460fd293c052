//! Timing variants against each other on a noisy machine.
//!
//! Every round runs every variant once, in a shuffled order, and yields one ratio for each. Drift
//! that is slower than a round cancels in the ratio, and a median ignores the bursts.

mod calibration;
mod statistics;
mod stopwatch;

use serde::{Deserialize, Serialize};
pub use statistics::{Estimate, LEAST_SAMPLES};
pub use stopwatch::{Stopwatch, time};

use crate::backend::Sample;

/// How far from 1 a ratio's whole interval must lie to count. Two copies of one workload differ by
/// about this much, through where their memory happens to be.
pub const LEAST_DIFFERENCE: f64 = 0.02;

/// Sampling ends once every ratio is known to within this.
pub const PRECISION: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Timer {
    /// Timestamp queries for the pass, plus the wall clock for the host's work.
    Timestamps,
    WallClock,
}

impl Timer {
    /// Timestamps if, for every workload, they account for what the wall clock saw. A driver may
    /// stamp only a part of its work, and a different part for each workload.
    pub fn trusted(workloads: &[Vec<Sample>], round_trip_ms: f64) -> Self {
        let agrees = |samples: &Vec<Sample>| {
            let device_ms = |sample: &Sample| sample.wall_ms - sample.host_ms.unwrap_or(0.0);
            let stamps: Option<Vec<f64>> =
                samples.iter().map(|s| s.timestamp_ms.filter(|&ms| ms > 0.0)).collect();
            stamps.is_some_and(|stamps| {
                let (stamped, wall) = (
                    Estimate::of(stamps).median,
                    Estimate::of(samples.iter().map(device_ms)).median,
                );
                (0.95 * wall - 2.0 * round_trip_ms..=1.02 * wall).contains(&stamped)
            })
        };
        if workloads.iter().all(agrees) { Self::Timestamps } else { Self::WallClock }
    }

    fn read(self, sample: &Sample) -> f64 {
        match (self, sample.timestamp_ms) {
            (Self::Timestamps, Some(ms)) => ms + sample.host_ms.unwrap_or(0.0),
            _ => sample.wall_ms,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Timestamps => "timestamps",
            Self::WallClock => "wall clock",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Faster,
    Same,
    Slower,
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

    pub fn name(self) -> &'static str {
        ["faster", "same", "slower"][self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub ms: Estimate,
    pub host_ms: Option<f64>,
    /// The time over the first workload's.
    pub ratio: Estimate,
    /// The time over that of one unit of the calibration workload, in the same rounds.
    pub calibrated: Option<Estimate>,
    pub rounds: usize,
    pub timer: Timer,
}

/// Sampling has at least `least` rounds, and ends at `most` or once the budget is spent.
#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    pub least: usize,
    pub most: usize,
    pub budget_ms: f64,
}

impl Rounds {
    /// For a comparison that stands alone, and so can take its time.
    pub fn within(seconds: f64) -> Self {
        Self { least: 12, most: 100_000, budget_ms: 1e3 * seconds }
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
    fn timestamps_are_used_only_where_they_agree_with_the_wall_clock() {
        let runs =
            |timestamp_ms| vec![Sample { wall_ms: 11.0, host_ms: Some(1.0), timestamp_ms }; 6];
        assert_eq!(Timer::trusted(&[runs(Some(9.9)), runs(Some(9.6))], 0.01), Timer::Timestamps);
        assert_eq!(Timer::trusted(&[runs(Some(9.0))], 0.5), Timer::Timestamps);
        for wrong in [None, Some(0.02), Some(8.0), Some(-3.0), Some(20.0)] {
            assert_eq!(Timer::trusted(&[runs(Some(9.9)), runs(wrong)], 0.01), Timer::WallClock);
        }
    }
}
