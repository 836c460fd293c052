//! Readies workloads for timing: runs them until their times settle, finds how many runs make a
//! sample, and on a hardware GPU enlarges them until the overhead no longer counts.

use gpu_impl::Extent;
use lightlab_common::error::Result;

use crate::backend::{Backend, Sample, Workload};

/// The device's time that is aimed for, over the overhead.
const WANTED_OVER_OVERHEAD: f64 = 20.0;

/// No batching or enlarging makes a submission longer. Windows resets a device after 2 s.
const LONGEST_SUBMISSION_MS: f64 = 100.0;

const MOST_RUNS: u32 = 256;

/// A time that is below the best by less than this factor is no sign of warming up.
const SETTLED: f64 = 0.98;

/// What differs between a hardware GPU and everything that runs on the CPU.
#[derive(Clone, Copy)]
pub struct Pace {
    /// A shorter run is repeated until a sample lasts this long.
    sample_ms: f64,
    /// Times have settled once so much work has brought no better one.
    settling_ms: f64,
    longest_warm_up_ms: f64,
    enlarges: bool,
}

impl Pace {
    pub const CPU: Self =
        Self { sample_ms: 2.0, settling_ms: 0.0, longest_warm_up_ms: 50.0, enlarges: false };
    /// A GPU raises its clocks in steps, under a load that lasts.
    pub const HARDWARE_GPU: Self =
        Self { sample_ms: 10.0, settling_ms: 150.0, longest_warm_up_ms: 2000.0, enlarges: true };

    pub fn of(backend: &Backend) -> Self {
        match backend {
            Backend::Gpu(gpu) if !gpu.adapter().software => Self::HARDWARE_GPU,
            _ => Self::CPU,
        }
    }

    /// A hardware GPU keeps its long samples, which spread the cost of a submission.
    pub fn hurried(self) -> Self {
        if self.enlarges { self } else { Self { sample_ms: self.sample_ms / 4.0, ..self } }
    }

    fn runs(self, run_ms: f64) -> u32 {
        ((self.sample_ms / run_ms).ceil() as u32).clamp(1, MOST_RUNS)
    }

    /// Runs a workload until its time stops falling. Returns its best sample.
    fn settle(self, workload: &mut dyn Workload, mut best: Sample) -> Result<Sample> {
        let (mut spent_ms, mut unimproved_ms) = (best.spent_ms(), 0.0);
        while spent_ms < self.longest_warm_up_ms && unimproved_ms <= self.settling_ms {
            let sample = workload.run_many(self.runs(best.wall_ms))?;
            spent_ms += sample.spent_ms();
            unimproved_ms += sample.spent_ms();
            if sample.wall_ms < SETTLED * best.wall_ms {
                (best, unimproved_ms) = (sample, 0.0);
            }
        }
        Ok(best)
    }
}

/// How the workloads are to be sampled.
pub struct Sampling {
    /// For each workload, the runs in a sample.
    pub runs: Vec<u32>,
    pub baseline_ms: f64,
    pub scale: u32,
    /// On an adapter, the baseline's best time with nothing to compute.
    pub overhead_ms: Option<f64>,
}

/// Makes each workload on an adapter draw as a shipped renderer does, and compiles it.
pub fn use_shipped_format(workloads: &mut [Box<dyn Workload>]) -> Result<()> {
    for workload in workloads {
        if let Some(work) = workload.on_adapter() {
            work.use_shipped_format()?;
            workload.run()?;
        }
    }
    Ok(())
}

/// The first workload is the baseline. Each must have run once, which compiles its pipelines.
pub fn warm_up(pace: Pace, workloads: &mut [Box<dyn Workload>]) -> Result<Sampling> {
    // One more is held for a moment whenever a workload is reallocated.
    let held = workloads.len() + 1;
    let each = workloads.iter_mut().filter_map(|workload| workload.on_adapter());
    let largest_scale = each.map(|work| work.largest_scale(held)).min().filter(|_| pace.enlarges);
    let mut scale = 1;
    loop {
        let (baseline, others) = workloads.split_first_mut().expect("there is a baseline");
        let first = baseline.run()?;
        let best = pace.settle(baseline.as_mut(), first)?;
        let runs = pace.runs(best.wall_ms);
        let overhead_ms = overhead_ms(baseline.as_mut(), runs, scale)?;

        // Another variant may be far slower than the baseline, which matters once work is added.
        let mut times = vec![best.wall_ms];
        for other in others {
            let adds_work = runs > 1 || pace.enlarges;
            times.push(if adds_work { best_ms(other.as_mut(), 1, 3)? } else { best.wall_ms });
        }
        let is_short = overhead_ms.is_some_and(|ms| best.device_ms() < WANTED_OVER_OVERHEAD * ms);
        let has_room = times.iter().all(|ms| 4.0 * ms <= LONGEST_SUBMISSION_MS);
        if !(is_short && has_room && largest_scale.is_some_and(|most| 2 * scale <= most)) {
            let within_limit = |ms: &f64| ((LONGEST_SUBMISSION_MS / ms) as u32).clamp(1, runs);
            let runs = times.iter().map(within_limit).collect();
            return Ok(Sampling { runs, baseline_ms: best.wall_ms, scale, overhead_ms });
        }
        scale *= 2;
        for work in workloads.iter_mut().filter_map(|workload| workload.on_adapter()) {
            work.resize(Extent::Scaled(scale))?;
        }
    }
}

/// The best of a few samples, since a busy machine only ever adds to a time.
fn best_ms(workload: &mut dyn Workload, runs: u32, samples: usize) -> Result<f64> {
    (0..samples).try_fold(f64::INFINITY, |best, _| Ok(best.min(workload.run_many(runs)?.wall_ms)))
}

/// `None` unless the work is on an adapter.
fn overhead_ms(workload: &mut dyn Workload, runs: u32, scale: u32) -> Result<Option<f64>> {
    let resize = |workload: &mut dyn Workload, extent| {
        workload.on_adapter().map(|work| work.resize(extent)).transpose()
    };
    if resize(workload, Extent::Empty)?.is_none() {
        return Ok(None);
    }
    let overhead_ms = best_ms(workload, runs, 5)?;
    resize(workload, Extent::Scaled(scale))?;
    Ok(Some(overhead_ms))
}
