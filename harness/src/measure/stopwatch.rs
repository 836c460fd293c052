//! Interleaved rounds, until the intervals are narrow or the time is up.

use lightlab_common::error::Result;
use lightlab_report::records::Timer;
use lightlab_report::statistics::{
    Estimate, LEAST_DIFFERENCE, LEAST_SAMPLES, PRECISION, extra_samples,
};

use super::calibration::{self, Calibration, MOST_UNITS};
use super::timer::{self, trusted_timer};
use super::warm_up::{Pace, Sampling, use_shipped_format, warm_up};
use super::{AdapterTimes, Aim, Family, Measurement, Rounds};
use crate::backend::{Backend, Sample, Workload, median_of, on_the_clock};

/// A busy machine interrupts a long run more surely than a short one, so the calibration lasts as
/// long as the baseline, within this range.
const CALIBRATION_MS: (f64, f64) = (0.5, 10.0);

/// Like any short run it is repeated, though no more often than fills a sample.
const MOST_CALIBRATION_RUNS: u32 = 4;

/// Times workloads on one backend.
pub struct Stopwatch {
    calibration: Calibration,
    best_unit_ms: f64,
    pace: Pace,
    /// Of an adapter; other backends have only the wall clock.
    round_trip_ms: Option<f64>,
}

impl Stopwatch {
    pub fn new(backend: &Backend) -> Result<Self> {
        Self::with(calibration::on(backend)?, Pace::of(backend), round_trip_ms(backend)?)
    }

    pub(super) fn with(
        calibration: Calibration,
        pace: Pace,
        round_trip_ms: Option<f64>,
    ) -> Result<Self> {
        let mut stopwatch = Self { calibration, best_unit_ms: f64::INFINITY, pace, round_trip_ms };
        // Each run is sized by those before it, until its fixed cost no longer counts.
        for _ in 0..8 {
            stopwatch.calibrate(stopwatch.units_lasting(CALIBRATION_MS.1))?;
        }
        Ok(stopwatch)
    }

    /// Times the workloads against the first of them. The last is its control. Each must have run
    /// once, which compiles its pipelines.
    pub fn compare(
        &mut self,
        workloads: &mut [Box<dyn Workload>],
        rounds: Rounds,
        family: Family,
    ) -> Result<Vec<Measurement>> {
        let pace = if rounds.aim == Aim::Glance { self.pace.hurried() } else { self.pace };
        let sampling = warm_up(pace, workloads)?;
        let units =
            self.units_lasting(sampling.baseline_ms.clamp(CALIBRATION_MS.0, CALIBRATION_MS.1));
        let least = rounds.least.max(LEAST_SAMPLES) + extra_samples(family.variants);

        // The calibration takes its turn like any workload, and has the last index in these.
        let mut order: Vec<usize> = (0..=workloads.len()).collect();
        let mut samples = vec![Vec::new(); order.len()];
        let (mut random, mut spent_ms) = (fastrand::Rng::new(), 0.0);
        let (mut round, mut next_check) = (0, least);
        loop {
            random.shuffle(&mut order);
            for &index in &order {
                let sample = match workloads.get_mut(index) {
                    Some(workload) => {
                        // The intervals take the rounds to be independent, and they would not be if
                        // a workload kept the luck of one place in memory.
                        let (moved, moving) = on_the_clock(|| workload.reallocate());
                        spent_ms += moving.wall_ms;
                        moved.and_then(|()| workload.run_many(sampling.runs[index]))?
                    }
                    None => {
                        let runs = sampling.runs[0].min(MOST_CALIBRATION_RUNS);
                        median_of(runs, || self.calibrate(units))?
                    }
                };
                spent_ms += sample.spent_ms();
                samples[index].push(sample);
            }
            round += 1;
            let is_over = spent_ms >= rounds.budget_ms || round >= rounds.most;
            if round >= next_check || is_over && round >= least {
                let measured = self.summarize(&samples, &sampling, units, family);
                let mut ratios = measured.iter().map(|measured| measured.ratio);
                let is_enough = match rounds.aim {
                    Aim::Precision => ratios.all(is_narrow),
                    Aim::Verdict | Aim::Glance => ratios.rev().skip(1).all(is_settled),
                };
                if is_over || is_enough {
                    return Ok(measured);
                }
                // Each check is a chance to stop on a lucky interval, so there are few.
                next_check += next_check / 2;
            }
        }
    }

    /// Runs the calibration, and notes its best speed.
    fn calibrate(&mut self, units: u32) -> Result<Sample> {
        let sample = (self.calibration)(units)?;
        self.best_unit_ms = self.best_unit_ms.min(sample.wall_ms / f64::from(units));
        Ok(sample)
    }

    /// By the best speed seen, since a busy machine makes even one unit seem long. A power of two,
    /// so that most runs on a machine choose the same.
    fn units_lasting(&self, ms: f64) -> u32 {
        (0.7 * ms / self.best_unit_ms).clamp(1.0, MOST_UNITS.into()).log2().ceil().exp2() as u32
    }

    fn summarize(
        &self,
        samples: &[Vec<Sample>],
        sampling: &Sampling,
        units: u32,
        family: Family,
    ) -> Vec<Measurement> {
        let (workloads, calibration) = samples.split_at(samples.len() - 1);
        let timer = timer_for(workloads, self.round_trip_ms);
        let fixed = times(&calibration[0], timer_for(calibration, self.round_trip_ms));
        let baseline = times(&workloads[0], timer);
        let measure = |(index, samples): (usize, &Vec<Sample>)| {
            let own = times(samples, timer);
            let over = |others: &[f64], scale: f64, intervals| {
                let ratios = own.iter().zip(others).map(|(time, other)| scale * time / other);
                Estimate::among(ratios, intervals)
            };
            let is_control = index + 1 == workloads.len();
            Measurement {
                ratio: over(
                    &baseline,
                    1.0,
                    if is_control { family.controls } else { family.variants },
                ),
                calibrated: Some(over(&fixed, units.into(), 1)),
                ..alone(samples, &workloads[0], sampling, timer)
            }
        };
        workloads.iter().enumerate().map(measure).collect()
    }
}

/// Times one workload as it is loaded, for so many samples.
pub fn time(
    backend: &Backend,
    mut workload: Box<dyn Workload>,
    count: usize,
) -> Result<Measurement> {
    workload.run()?;
    let workloads = &mut [workload];
    use_shipped_format(workloads)?;
    let sampling = warm_up(Pace::of(backend), workloads)?;
    // Only a submission's cost needs spreading over many runs.
    let runs = if sampling.overhead_ms.is_some() { sampling.runs[0] } else { 1 };
    let samples = [(0..count).map(|_| workloads[0].run_many(runs)).collect::<Result<Vec<_>>>()?];
    Ok(alone(&samples[0], &samples[0], &sampling, timer_for(&samples, round_trip_ms(backend)?)))
}

fn round_trip_ms(backend: &Backend) -> Result<Option<f64>> {
    let Backend::Gpu(gpu) = backend else { return Ok(None) };
    Ok(Some(gpu.round_trip_ms()?))
}

fn timer_for(workloads: &[Vec<Sample>], round_trip_ms: Option<f64>) -> Timer {
    round_trip_ms.map_or(Timer::WallClock, |ms| trusted_timer(workloads, ms))
}

fn times(samples: &[Sample], timer: Timer) -> Vec<f64> {
    samples.iter().map(|sample| timer::read(timer, sample)).collect()
}

fn alone(
    samples: &[Sample],
    baseline: &[Sample],
    sampling: &Sampling,
    timer: Timer,
) -> Measurement {
    let host: Option<Vec<f64>> = samples.iter().map(|sample| sample.host_ms).collect();
    let adapter = sampling.overhead_ms.map(|overhead_ms| AdapterTimes {
        device_ms: Estimate::of(samples.iter().map(|sample| timer::device_ms(timer, sample)))
            .median,
        overhead_ms,
        // The overhead is a best time, so it is compared with the baseline's best.
        overhead_dominates: sampling.baseline_ms < 2.0 * overhead_ms
            || baseline.iter().any(|sample| sample.wall_ms < 2.0 * overhead_ms),
        runs_a_submission: samples[0].runs,
    });
    Measurement {
        ms: Estimate::of(times(samples, timer)),
        host_ms: host.map(|host| Estimate::of(host).median),
        ratio: Estimate { median: 1.0, low: 1.0, high: 1.0 },
        calibrated: None,
        rounds: samples.len(),
        timer,
        scale: sampling.scale,
        adapter,
    }
}

/// A large difference need only be known to a twentieth of itself.
pub(super) fn is_narrow(ratio: Estimate) -> bool {
    (ratio.high / ratio.low).ln() / 2.0 <= PRECISION.max(ratio.median.ln().abs() / 20.0)
}

/// Whether the interval is at most half as wide as would just decide the verdict. To stop as soon as
/// it is decided would favour lucky intervals. A ratio on the very threshold is never decided.
fn is_settled(ratio: Estimate) -> bool {
    let from_threshold = (ratio.median.ln().abs() - LEAST_DIFFERENCE).abs();
    (ratio.high / ratio.low).ln() <= from_threshold.max(PRECISION / 2.0)
}
