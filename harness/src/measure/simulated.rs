//! Tests of the timing method on simulated machines, where the right answers are known.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use gpu_impl::Extent;
use lighting_core::pipeline::image::Image;
use lightlab_common::error::Result;
use lightlab_report::statistics::{Estimate, Verdict};

use super::stopwatch::is_narrow;
use super::warm_up::Pace;
use super::{Aim, Family, Measurement, Rounds, Stopwatch};
use crate::backend::{AdapterWork, Sample, Workload};

/// How slow a machine is at each run.
type Slowness = Rc<RefCell<dyn FnMut() -> f64>>;

/// Work on a CPU, which is slower by up to `placement` according to where its memory lies.
struct Work {
    cost: f64,
    slowness: Slowness,
    placement: f64,
    luck: f64,
    moves: bool,
}

impl Workload for Work {
    fn run(&mut self) -> Result<Sample> {
        Ok(Sample::of(
            self.cost * self.slowness.borrow_mut()() * (1.0 + self.placement * self.luck),
        ))
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(Image::filled(1, 1, [0.0; 4]))
    }

    fn reallocate(&mut self) -> Result<()> {
        self.luck = if self.moves { fastrand::f64() } else { self.luck };
        Ok(())
    }
}

struct Machine {
    slowness: Slowness,
    placement: f64,
    /// Whether reallocating moves a workload.
    moves: bool,
}

impl Machine {
    fn new(slowness: impl FnMut() -> f64 + 'static) -> Self {
        fastrand::seed(1);
        Self { slowness: Rc::new(RefCell::new(slowness)), placement: 0.0, moves: true }
    }

    fn noisy(spread: f64) -> Self {
        Self::new(move || 1.0 + spread * fastrand::f64())
    }

    fn compare(&self, costs: &[f64], rounds: Rounds) -> Vec<Measurement> {
        let &Self { ref slowness, placement, moves } = self;
        let work = |&cost| {
            let (slowness, luck) = (slowness.clone(), fastrand::f64());
            Box::new(Work { cost, slowness, placement, luck, moves }) as _
        };
        let mut workloads: Vec<Box<dyn Workload>> = costs.iter().map(work).collect();
        let slowness = slowness.clone();
        let calibration =
            Box::new(move |units| Ok(Sample::of(0.1 * f64::from(units) * slowness.borrow_mut()())));
        let mut stopwatch = Stopwatch::with(calibration, Pace::CPU, None).unwrap();
        stopwatch.compare(&mut workloads, rounds, Family::of(costs.len())).unwrap()
    }
}

fn exactly(rounds: usize) -> Rounds {
    Rounds { least: rounds, most: rounds, budget_ms: 0.0, aim: Aim::Precision }
}

fn holds_one(ratio: Estimate) -> bool {
    (ratio.low..=ratio.high).contains(&1.0)
}

#[test]
fn ratios_survive_drift() {
    let mut slowness = 1.0;
    let tenfold_drift = Machine::new(move || {
        slowness *= 1.005;
        slowness
    });
    let measured = tenfold_drift.compare(&[10.0, 9.0, 12.0, 10.0], exactly(100));
    let verdicts: Vec<_> = measured.iter().map(|m| Verdict::of(m.ratio, 1.0)).collect();
    assert_eq!(verdicts, [Verdict::Same, Verdict::Faster, Verdict::Slower, Verdict::Same]);
    approx::assert_abs_diff_eq!(measured[2].ratio.median, 1.2, epsilon = 0.015);
}

#[test]
fn sampling_ends_when_the_interval_is_narrow_or_the_time_is_up() {
    let rounds = |budget_ms| Rounds { least: 9, most: 100_000, budget_ms, aim: Aim::Precision };
    let second = |spread, budget| Machine::noisy(spread).compare(&[10.0; 2], rounds(budget))[1];
    assert_eq!(second(0.001, 1e9).rounds, 9);

    let patient = second(0.5, 1e9);
    assert!((500..20_000).contains(&patient.rounds) && is_narrow(patient.ratio), "{patient:?}");
    let hurried = second(0.5, 1000.0);
    assert!((20..45).contains(&hurried.rounds) && !is_narrow(hurried.ratio), "{hurried:?}");
}

#[test]
fn rounds_go_where_a_verdict_hangs_on_them_and_bring_few_wrong_ones() {
    let machine = Machine { placement: 0.04, ..Machine::noisy(0.1) };
    let rounds = Rounds { least: 15, most: 300, budget_ms: 1e9, aim: Aim::Verdict };
    let trials = |cost| -> Vec<_> {
        (0..200).map(|_| machine.compare(&[10.0, cost, 10.0], rounds)[1]).collect()
    };
    let count =
        |cost, test: fn(&Measurement) -> bool| trials(cost).into_iter().filter(test).count();
    assert!(count(15.0, |it| it.rounds == 15) >= 195);
    // At this noise the median trial needs about 100 rounds to settle a gain of 4%.
    assert!(count(9.6, |it| it.rounds > 50) > 100);
    assert!(count(9.6, |it| it.ratio.high < 0.98) >= 190);
    assert!(count(10.0, |it| it.ratio.low >= 0.98) >= 190);
    // Just short of a gain that counts.
    assert!(count(9.81, |it| it.ratio.high < 0.98) <= 5);
}

#[test]
fn a_calibrated_time_follows_the_work_and_not_the_load() {
    for (load, cost, expected) in [(1.0, 4.0, 40.0), (2.0, 4.0, 40.0), (1.0, 8.0, 80.0)] {
        let measured = Machine::new(move || load).compare(&[cost], exactly(9))[0];
        approx::assert_abs_diff_eq!(measured.calibrated.unwrap().median, expected, epsilon = 1e-9);
    }
}

#[test]
fn controls_hold_one_in_95_of_100_cases_only_if_their_memory_moves() {
    let held = |moves| {
        let machine = Machine { placement: 0.04, moves, ..Machine::noisy(0.06) };
        let until_narrow = Rounds { least: 9, most: 60, budget_ms: 1e9, aim: Aim::Precision };
        (0..2000).filter(|_| holds_one(machine.compare(&[10.0; 2], until_narrow)[1].ratio)).count()
    };
    let (moving, fixed) = (held(true), held(false));
    assert!((1880..1980).contains(&moving) && fixed < 1500, "{moving} and {fixed} of 2000");
}

#[test]
fn of_64_equal_variants_none_is_called_different_in_19_of_20_runs() {
    // So noisy that the margin of 2% is no help.
    let machine = Machine { placement: 0.2, ..Machine::noisy(3.0) };
    let is_fooled = |_: &usize| {
        let measured = machine.compare(&[10.0; 65], exactly(30));
        !measured[..64].iter().all(|variant| holds_one(variant.ratio))
    };
    let fooled = (0..400).filter(is_fooled).count();
    assert!((1..=20).contains(&fooled), "{fooled} of 400");
}

#[test]
fn a_slowdown_of_a_tenth_is_still_found_among_64_variants() {
    let mut costs = [10.0; 65];
    costs[7] = 11.0;
    let machine = Machine { placement: 0.04, ..Machine::noisy(0.06) };
    let measured = machine.compare(&costs, Rounds::within(60.0));
    let is_different = |&index: &usize| Verdict::of(measured[index].ratio, 1.0) != Verdict::Same;
    assert_eq!((0..65).filter(is_different).collect::<Vec<_>>(), [7]);
}

/// A GPU whose clocks rise in four steps, one for each 100 ms of work.
#[derive(Default)]
struct Card {
    busy_ms: Cell<f64>,
    longest_submission_ms: Cell<f64>,
}

const HOST_MS: f64 = 0.05;
const ROUND_TRIP_MS: f64 = 0.2;

struct Frame {
    card: Rc<Card>,
    /// At scale 1 and full clocks.
    device_ms: f64,
    extent: Extent,
}

impl Workload for Frame {
    fn run(&mut self) -> Result<Sample> {
        self.run_many(1)
    }

    fn run_many(&mut self, runs: u32) -> Result<Sample> {
        let Card { busy_ms, longest_submission_ms: longest } = &*self.card;
        let slowness = 4.0 - (busy_ms.get() / 100.0).floor().min(3.0);
        let scale = if let Extent::Scaled(scale) = self.extent { scale } else { 0 };
        let device_ms = 0.002 + self.device_ms * f64::from(scale * scale) * slowness;
        let count = f64::from(runs);
        busy_ms.set(busy_ms.get() + count * device_ms);
        longest.set(longest.get().max(count * device_ms));
        let wall_ms = HOST_MS + device_ms + ROUND_TRIP_MS / count;
        Ok(Sample { wall_ms, host_ms: Some(HOST_MS), timestamp_ms: Some(device_ms), runs })
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(Image::filled(1, 1, [0.0; 4]))
    }

    fn on_adapter(&mut self) -> Option<&mut dyn AdapterWork> {
        Some(self)
    }
}

impl AdapterWork for Frame {
    fn use_shipped_format(&mut self) -> Result<()> {
        Ok(())
    }

    fn resize(&mut self, extent: Extent) -> Result<()> {
        self.extent = extent;
        Ok(())
    }

    fn largest_scale(&self, _: usize) -> u32 {
        20
    }
}

/// The measurements, and the longest submission.
fn on_a_card(device_ms: &[f64]) -> (Vec<Measurement>, f64) {
    let card = Rc::<Card>::default();
    let frame = |&device_ms| {
        Box::new(Frame { card: card.clone(), device_ms, extent: Extent::Scaled(1) }) as _
    };
    let mut frames: Vec<Box<dyn Workload>> = device_ms.iter().map(frame).collect();
    let calibration = Box::new(|units| Ok(Sample::of(0.1 * f64::from(units))));
    let mut stopwatch =
        Stopwatch::with(calibration, Pace::HARDWARE_GPU, Some(ROUND_TRIP_MS)).unwrap();
    let measured = stopwatch.compare(&mut frames, exactly(9), Family::of(device_ms.len()));
    (measured.unwrap(), card.longest_submission_ms.get())
}

#[test]
fn a_fast_card_is_warmed_up_and_given_twenty_times_its_overhead() {
    let (measured, _) = on_a_card(&[0.04, 0.06, 0.04]);
    let (first, adapter) = (measured[0], measured[0].adapter.unwrap());
    assert_eq!((first.scale, adapter.runs_a_submission, adapter.overhead_dominates), (8, 4, false));
    assert!(adapter.device_ms >= 20.0 * adapter.overhead_ms, "{first:?}");
    // Even the slowest round had full clocks.
    approx::assert_abs_diff_eq!(first.ms.high, HOST_MS + 0.002 + 64.0 * 0.04, epsilon = 1e-9);
    approx::assert_abs_diff_eq!(adapter.device_ms, first.ms.median - HOST_MS, epsilon = 1e-9);
    approx::assert_abs_diff_eq!(measured[1].ratio.median, 1.5, epsilon = 0.02);
}

#[test]
fn a_variant_far_slower_than_the_baseline_stays_clear_of_the_watchdog() {
    let (measured, longest_ms) = on_a_card(&[0.04, 10.0, 0.04]);
    assert!(longest_ms <= 100.0, "{longest_ms}");
    assert_eq!(measured[0].scale, 2);
}

#[test]
fn overhead_dominates_where_no_size_outweighs_it() {
    let (measured, _) = on_a_card(&[1e-4, 2e-4, 1e-4]);
    assert!(measured.iter().all(|it| it.scale == 16 && it.overhead_dominates()), "{measured:?}");
}
