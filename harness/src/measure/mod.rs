//! Timing variants against each other on a noisy machine.
//!
//! Every round runs every variant once, in new memory and in a shuffled order, and yields one ratio
//! for each. Drift that is slower than a round cancels in the ratio, and a median ignores the bursts.
//!
//! `warm_up` decides how much work a sample holds, `stopwatch` runs the rounds, and `timer` chooses
//! the clock that is read.

mod calibration;
#[cfg(test)]
mod simulated;
mod stopwatch;
mod timer;
mod warm_up;

use lightlab_report::records::Timer;
use lightlab_report::statistics::Estimate;
pub use stopwatch::{Stopwatch, time};
pub use warm_up::use_shipped_format;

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
    /// Each side of the timed picture was this many times the scene's.
    pub scale: u32,
    pub adapter: Option<AdapterTimes>,
}

/// What only work on an adapter has.
#[derive(Clone, Copy, Debug)]
pub struct AdapterTimes {
    /// The time without the host's part.
    pub device_ms: f64,
    /// The first workload's time when it has nothing to compute.
    pub overhead_ms: f64,
    /// Whether that is most of its time, so that the times say nothing about the shaders.
    pub overhead_dominates: bool,
    pub runs_a_submission: u32,
}

impl Measurement {
    pub fn overhead_dominates(&self) -> bool {
        self.adapter.is_some_and(|adapter| adapter.overhead_dominates)
    }
}

/// Sampling has at least `least` rounds, and ends at `most` or once the budget is spent.
#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    pub least: usize,
    pub most: usize,
    pub budget_ms: f64,
    pub aim: Aim,
}

/// What the rounds are for, and so when there have been enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Every ratio, the control's too, as a figure.
    Precision,
    /// On which side of the least difference that counts each variant lies.
    Verdict,
    /// The same, with short samples on the CPU.
    Glance,
}

impl Rounds {
    /// For a comparison that stands alone, and so can take its time.
    pub fn within(seconds: f64) -> Self {
        Self { least: 12, most: 100_000, budget_ms: 1e3 * seconds, aim: Aim::Precision }
    }
}

/// How many ratios a comparison gives, over all of its batches. The variants' intervals hold
/// together in 95% of comparisons, and so do the controls'.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// Without the baseline.
    pub variants: usize,
    pub controls: usize,
}

impl Family {
    /// Of a baseline, variants and a control that are all timed together.
    pub fn of(workloads: usize) -> Self {
        Self { variants: workloads.saturating_sub(2), controls: 1 }
    }
}
