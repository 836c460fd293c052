//! Timing variants against each other on a noisy machine.
//!
//! Every round runs every variant once, in a shuffled order, and yields one ratio for each. Drift
//! that is slower than a round cancels in the ratio, and a median ignores the bursts.

mod calibration;

mod stopwatch;
mod timer;

use lightlab_report::records::Timer;
use lightlab_report::statistics::Estimate;
pub use stopwatch::{Stopwatch, time};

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
