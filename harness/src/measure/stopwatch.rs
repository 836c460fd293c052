//! Interleaved rounds, until the intervals are narrow or the time is up.

use lightlab_common::error::Result;
use lightlab_report::records::Timer;
use lightlab_report::statistics::{Estimate, LEAST_SAMPLES, PRECISION};

use super::calibration::{self, Calibration, MOST_UNITS};
use super::timer::{self, trusted_timer};
use super::{Measurement, Rounds};
use crate::backend::{Backend, Sample, Workload};

/// A shorter run is repeated until a sample lasts this long.
const LEAST_SAMPLE_MS: f64 = 2.0;

/// A busy machine interrupts a long run more surely than a short one, so the calibration lasts as
/// long as the baseline, within this range.
const CALIBRATION_MS: (f64, f64) = (0.5, 10.0);

/// Times workloads on one backend.
pub struct Stopwatch {
    calibration: Calibration,
    best_unit_ms: f64,
    /// Of an adapter; other backends have only the wall clock.
    round_trip_ms: Option<f64>,
}

impl Stopwatch {
    pub fn new(backend: &Backend) -> Result<Self> {
        Self::with(calibration::on(backend)?, round_trip_ms(backend)?)
    }

    fn with(calibration: Calibration, round_trip_ms: Option<f64>) -> Result<Self> {
        let mut stopwatch = Self { calibration, best_unit_ms: f64::INFINITY, round_trip_ms };
        // Each run is sized by those before it, until its fixed cost no longer counts.
        for _ in 0..8 {
            stopwatch.calibrate(stopwatch.units_lasting(CALIBRATION_MS.1))?;
        }
        Ok(stopwatch)
    }

    /// Times the workloads against the first of them.
    pub fn compare(
        &mut self,
        workloads: &mut [Box<dyn Workload>],
        rounds: Rounds,
    ) -> Result<Vec<Measurement>> {
        let warm = workloads.iter_mut().map(|workload| warm_up(workload.as_mut()));
        let baseline_ms = warm.collect::<Result<Vec<_>>>()?[0];
        let repeats = (LEAST_SAMPLE_MS / baseline_ms).ceil().clamp(1.0, 100.0) as usize;
        let units = self.units_lasting(baseline_ms.clamp(CALIBRATION_MS.0, CALIBRATION_MS.1));

        // The calibration takes its turn like any workload, and has the last index in these.
        let mut order: Vec<usize> = (0..=workloads.len()).collect();
        let mut samples = vec![Vec::new(); order.len()];
        let (mut random, mut spent_ms) = (fastrand::Rng::new(), 0.0);
        let (mut round, mut next_check) = (0, rounds.least.max(LEAST_SAMPLES));
        loop {
            random.shuffle(&mut order);
            for &index in &order {
                for _ in 0..repeats {
                    let sample = match workloads.get_mut(index) {
                        Some(workload) => workload.run()?,
                        None => self.calibrate(units)?,
                    };
                    spent_ms += sample.wall_ms;
                    samples[index].push(sample);
                }
            }
            round += 1;
            let is_over = spent_ms >= rounds.budget_ms || round >= rounds.most;
            if round >= next_check || is_over && round >= rounds.least.max(LEAST_SAMPLES) {
                let measured = self.summarize(&samples, repeats, units);
                if is_over || measured.iter().all(|measured| is_narrow(measured.ratio)) {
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

    fn summarize(&self, samples: &[Vec<Sample>], repeats: usize, units: u32) -> Vec<Measurement> {
        let (workloads, calibration) = samples.split_at(samples.len() - 1);
        let timer = timer_for(workloads, self.round_trip_ms);
        let fixed = by_round(&calibration[0], repeats, timer_for(calibration, self.round_trip_ms));
        let baseline = by_round(&workloads[0], repeats, timer);
        let measure = |samples: &Vec<Sample>| {
            let times = by_round(samples, repeats, timer);
            let over = |others: &[f64], scale: f64| {
                Estimate::of(times.iter().zip(others).map(|(time, other)| scale * time / other))
            };
            Measurement {
                ratio: over(&baseline, 1.0),
                calibrated: Some(over(&fixed, units.into())),
                ..alone(samples, repeats, timer)
            }
        };
        workloads.iter().map(measure).collect()
    }
}

/// Times one workload, run by run.
pub fn time(backend: &Backend, workload: &mut dyn Workload, runs: usize) -> Result<Measurement> {
    warm_up(workload)?;
    let samples = [(0..runs).map(|_| workload.run()).collect::<Result<Vec<_>>>()?];
    Ok(alone(&samples[0], 1, timer_for(&samples, round_trip_ms(backend)?)))
}

/// The first run compiles pipelines and touches memory. Returns the time of the second.
fn warm_up(workload: &mut dyn Workload) -> Result<f64> {
    workload.run()?;
    Ok(workload.run()?.wall_ms)
}

fn round_trip_ms(backend: &Backend) -> Result<Option<f64>> {
    let Backend::Gpu(gpu) = backend else { return Ok(None) };
    Ok(Some(gpu.round_trip_ms()?))
}

fn timer_for(workloads: &[Vec<Sample>], round_trip_ms: Option<f64>) -> Timer {
    round_trip_ms.map_or(Timer::WallClock, |ms| trusted_timer(workloads, ms))
}

fn by_round(samples: &[Sample], repeats: usize, timer: Timer) -> Vec<f64> {
    let median =
        |runs: &[Sample]| Estimate::of(runs.iter().map(|run| timer::read(timer, run))).median;
    samples.chunks(repeats).map(median).collect()
}

fn alone(samples: &[Sample], repeats: usize, timer: Timer) -> Measurement {
    let host: Option<Vec<f64>> = samples.iter().map(|sample| sample.host_ms).collect();
    Measurement {
        ms: Estimate::of(by_round(samples, repeats, timer)),
        host_ms: host.map(|host| Estimate::of(host).median),
        ratio: Estimate { median: 1.0, low: 1.0, high: 1.0 },
        calibrated: None,
        rounds: samples.len() / repeats,
        timer,
    }
}

/// A large difference need only be known to a twentieth of itself.
fn is_narrow(ratio: Estimate) -> bool {
    (ratio.high / ratio.low).ln() / 2.0 <= PRECISION.max(ratio.median.ln().abs() / 20.0)
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use lighting_core::pipeline::image::Image;
    use lightlab_report::statistics::Verdict;

    use super::*;

    /// How slow a made-up machine is at each run.
    type Machine = Rc<RefCell<dyn FnMut() -> f64>>;

    struct Work {
        cost: f64,
        is_warm: bool,
        machine: Machine,
    }

    fn sample(wall_ms: f64) -> Result<Sample> {
        Ok(Sample { wall_ms, host_ms: None, timestamp_ms: None })
    }

    impl Workload for Work {
        fn run(&mut self) -> Result<Sample> {
            let compiling = if std::mem::replace(&mut self.is_warm, true) { 0.0 } else { 500.0 };
            sample(self.cost * self.machine.borrow_mut()() + compiling)
        }

        fn picture(&mut self) -> Result<Image> {
            Ok(Image::filled(1, 1, [0.0; 4]))
        }
    }

    fn compare(
        machine: impl FnMut() -> f64 + 'static,
        costs: &[f64],
        rounds: Rounds,
    ) -> Vec<Measurement> {
        fastrand::seed(1);
        let machine: Machine = Rc::new(RefCell::new(machine));
        let work = |&cost| Box::new(Work { cost, is_warm: false, machine: machine.clone() }) as _;
        let mut workloads: Vec<Box<dyn Workload>> = costs.iter().map(work).collect();
        let calibration =
            Box::new(move |units| sample(0.1 * f64::from(units) * machine.borrow_mut()()));
        Stopwatch::with(calibration, None).unwrap().compare(&mut workloads, rounds).unwrap()
    }

    fn noise(spread: f64) -> impl FnMut() -> f64 {
        let mut random = fastrand::Rng::with_seed(1);
        move || 1.0 + spread * random.f64()
    }

    #[test]
    fn ratios_survive_drift_and_a_slow_first_run() {
        let mut slowness = 1.0;
        let tenfold_drift = move || {
            slowness *= 1.005;
            slowness
        };
        let rounds = Rounds { least: 100, most: 100, budget_ms: 0.0 };
        let measured = compare(tenfold_drift, &[10.0, 9.0, 12.0, 10.0], rounds);
        let verdicts: Vec<_> = measured.iter().map(|m| Verdict::of(m.ratio, 1.0)).collect();
        assert_eq!(verdicts, [Verdict::Same, Verdict::Faster, Verdict::Slower, Verdict::Same]);
        approx::assert_abs_diff_eq!(measured[2].ratio.median, 1.2, epsilon = 0.015);
    }

    #[test]
    fn sampling_ends_when_the_interval_is_narrow_or_the_time_is_up() {
        let rounds = |budget_ms| Rounds { least: 9, most: 100_000, budget_ms };
        let second = |spread, budget_ms| compare(noise(spread), &[10.0; 2], rounds(budget_ms))[1];
        assert_eq!(second(0.001, 1e9).rounds, 9);

        let patient = second(0.5, 1e9);
        assert!((500..20_000).contains(&patient.rounds) && is_narrow(patient.ratio), "{patient:?}");
        let hurried = second(0.5, 1000.0);
        assert!((20..45).contains(&hurried.rounds) && !is_narrow(hurried.ratio), "{hurried:?}");
    }

    #[test]
    fn a_calibrated_time_follows_the_work_and_not_the_load() {
        let rounds = Rounds { least: 9, most: 9, budget_ms: 0.0 };
        let units = |load: f64, cost| compare(move || load, &[cost], rounds)[0].calibrated.unwrap();
        for (load, cost, expected) in [(1.0, 4.0, 40.0), (2.0, 4.0, 40.0), (1.0, 8.0, 80.0)] {
            approx::assert_abs_diff_eq!(units(load, cost).median, expected, epsilon = 1e-9);
        }
    }
}
