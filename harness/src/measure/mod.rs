//! Timing variants against each other on a noisy machine.
//!
//! Every round runs every variant once, in a shuffled order, and yields one ratio for each. Drift
//! that is slower than a round cancels in the ratio, and a median ignores the bursts.

mod statistics;

use lighting_core::image::Image;
use serde::{Deserialize, Serialize};

use crate::backend::Backend;
use crate::error::Result;
pub use statistics::{Estimate, LEAST_SAMPLES};

/// How far from 1 a ratio's whole interval must lie to count. Two copies of one workload differ by
/// about this much, through where their memory happens to be.
pub const LEAST_DIFFERENCE: f64 = 0.02;

/// A shorter run is repeated until a sample lasts this long.
const LEAST_SAMPLE_MS: f64 = 4.0;

/// Something that can be run again and again, such as a frame.
pub trait Workload {
    fn run(&mut self) -> Result<Sample>;
    /// What a run makes. Call it after one.
    fn picture(&mut self) -> Result<Image>;
}

/// One run, in milliseconds.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The whole run.
    pub wall_ms: f64,
    /// The part of it spent on the host's per-object work.
    pub host_ms: Option<f64>,
    /// The rest of it, by the adapter's timestamps.
    pub timestamp_ms: Option<f64>,
}

impl From<gpu_impl::Timing> for Sample {
    fn from(timing: gpu_impl::Timing) -> Self {
        let gpu_impl::Timing { host_ms, wall_ms, timestamp_ms } = timing;
        Self { wall_ms: host_ms + wall_ms, host_ms: Some(host_ms), timestamp_ms }
    }
}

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
    pub rounds: usize,
    pub timer: Timer,
}

/// How many rounds to run: as many as fit the budget, within the range.
#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    pub least: usize,
    pub most: usize,
    pub budget_ms: f64,
}

/// Times the workloads against the first of them.
pub fn compare(
    backend: &Backend,
    workloads: &mut [Box<dyn Workload>],
    rounds: Rounds,
) -> Result<Vec<Measurement>> {
    let warm = workloads
        .iter_mut()
        .map(|workload| warm_up(workload.as_mut()))
        .collect::<Result<Vec<_>>>()?;
    let repeats = (LEAST_SAMPLE_MS / warm[0]).ceil().clamp(1.0, 100.0) as usize;
    let round_ms = warm.iter().sum::<f64>() * repeats as f64;
    let count = ((rounds.budget_ms / round_ms) as usize)
        .clamp(rounds.least.max(LEAST_SAMPLES), rounds.most);

    let mut random = fastrand::Rng::with_seed(0);
    let mut order: Vec<usize> = (0..workloads.len()).collect();
    let mut samples = vec![Vec::new(); workloads.len()];
    for _ in 0..count {
        random.shuffle(&mut order);
        for &index in &order {
            for _ in 0..repeats {
                samples[index].push(workloads[index].run()?);
            }
        }
    }
    summarize(backend, &samples, repeats)
}

/// Times one workload, run by run.
pub fn time(backend: &Backend, workload: &mut dyn Workload, runs: usize) -> Result<Measurement> {
    warm_up(workload)?;
    let samples = (0..runs).map(|_| workload.run()).collect::<Result<_>>()?;
    Ok(summarize(backend, &[samples], 1)?[0])
}

/// The first run compiles pipelines and touches memory. Returns the time of the second.
fn warm_up(workload: &mut dyn Workload) -> Result<f64> {
    workload.run()?;
    Ok(workload.run()?.wall_ms)
}

fn summarize(
    backend: &Backend,
    workloads: &[Vec<Sample>],
    repeats: usize,
) -> Result<Vec<Measurement>> {
    let timer = match backend {
        Backend::Gpu(gpu) => Timer::trusted(workloads, gpu.round_trip_ms()?),
        _ => Timer::WallClock,
    };
    let by_round = |samples: &Vec<Sample>| -> Vec<f64> {
        samples
            .chunks(repeats)
            .map(|runs| Estimate::of(runs.iter().map(|run| timer.read(run))).median)
            .collect()
    };
    let baseline = by_round(&workloads[0]);
    let measure = |samples: &Vec<Sample>| {
        let times = by_round(samples);
        let host: Option<Vec<f64>> = samples.iter().map(|sample| sample.host_ms).collect();
        Measurement {
            ratio: Estimate::of(times.iter().zip(&baseline).map(|(time, base)| time / base)),
            rounds: times.len(),
            ms: Estimate::of(times),
            host_ms: host.map(|host| Estimate::of(host).median),
            timer,
        }
    };
    Ok(workloads.iter().map(measure).collect())
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::rc::Rc;

    use super::*;

    /// A workload on a machine that gets ten times slower as it runs, and whose first run is slow.
    struct Drifting {
        cost: f64,
        runs: u32,
        clock: Rc<Cell<f64>>,
    }

    impl Workload for Drifting {
        fn run(&mut self) -> Result<Sample> {
            self.runs += 1;
            self.clock.set(self.clock.get() * 1.006);
            let wall_ms = self.cost * self.clock.get() + if self.runs == 1 { 500.0 } else { 0.0 };
            Ok(Sample { wall_ms, host_ms: None, timestamp_ms: None })
        }

        fn picture(&mut self) -> Result<Image> {
            Ok(Image::filled(1, 1, [0.0; 4]))
        }
    }

    #[test]
    fn ratios_survive_drift_and_a_slow_first_run() {
        let clock = Rc::new(Cell::new(1.0));
        let workload =
            |cost| Box::new(Drifting { cost, runs: 0, clock: clock.clone() }) as Box<dyn Workload>;
        let rounds = Rounds { least: 100, most: 100, budget_ms: 0.0 };
        let measured =
            compare(&Backend::cpu(), &mut [10.0, 9.0, 12.0, 10.0].map(workload), rounds).unwrap();
        let verdicts: Vec<_> = measured.iter().map(|m| Verdict::of(m.ratio, 1.0)).collect();
        assert_eq!(verdicts, [Verdict::Same, Verdict::Faster, Verdict::Slower, Verdict::Same]);
        approx::assert_abs_diff_eq!(measured[2].ratio.median, 1.2, epsilon = 0.01);
    }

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
