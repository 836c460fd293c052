//! The timing method, tried on this machine where the right answers are known.

use clap::Args;
use lighting_core::pipeline::image::Image;
use lightlab_assets::scenes;
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;
use lightlab_common::progress::Progress;
use lightlab_report::statistics::{Estimate, Verdict};
use serde_json::json;

use super::options::{BackendChoice, Overrides, build_warning, not_negative};
use super::outcome::{CHECK_FAILED, Outcome};
use crate::backend::{AdapterWork, Sample, Workload};
use crate::comparison::SECONDS_A_VARIANT;
use crate::measure::{Family, Rounds, Stopwatch, use_shipped_format};

const SLOWDOWN: f64 = 0.1;
/// Of every 20 runs, how many controls must come out the same, and how many slowdowns be found.
const WANTED: (usize, usize) = (19, 18);

#[derive(Args)]
pub struct Noise {
    /// The scene to time
    #[arg(default_value = scenes::DEFAULT)]
    scene: String,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    backend: BackendChoice,
    /// Comparisons to make
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=1000))]
    runs: u16,
    /// The most that one may take
    #[arg(long, value_name = "SECONDS", default_value_t = 3.0 * SECONDS_A_VARIANT, value_parser = not_negative, allow_negative_numbers = true)]
    budget: f64,
}

/// A real workload with all its noise, whose every time is stretched. Added work would be preempted
/// on a busy machine, and so be easier to find than it should.
struct Slowed(Box<dyn Workload>);

impl Workload for Slowed {
    fn run(&mut self) -> Result<Sample> {
        self.run_many(1)
    }

    fn run_many(&mut self, runs: u32) -> Result<Sample> {
        let Sample { wall_ms, host_ms, timestamp_ms, runs } = self.0.run_many(runs)?;
        let slow = |ms: f64| ms * (1.0 + SLOWDOWN);
        Ok(Sample {
            wall_ms: slow(wall_ms),
            host_ms: host_ms.map(slow),
            timestamp_ms: timestamp_ms.map(slow),
            runs,
        })
    }

    fn picture(&mut self) -> Result<Image> {
        self.0.picture()
    }

    fn reallocate(&mut self) -> Result<()> {
        self.0.reallocate()
    }

    fn on_adapter(&mut self) -> Option<&mut dyn AdapterWork> {
        self.0.on_adapter()
    }
}

impl Noise {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let scene = self.overrides.load(&self.scene)?.scene;
        let backend = self.backend.open(adapter)?;
        build_warning();
        let (runs, mut stopwatch) = (usize::from(self.runs), Stopwatch::new(&backend)?);
        let progress = Progress::new(runs);
        let (mut planted, mut controls, mut dominated) = (Vec::new(), Vec::new(), 0);
        for run in 1..=runs {
            progress.step(format!("run {run} of {runs}"), 1);
            let load = || backend.load(&scene).and_then(|mut frames| frames.run().map(|_| frames));
            let mut workloads = [load()?, Box::new(Slowed(load()?)), load()?];
            use_shipped_format(&mut workloads)?;
            let (rounds, family) = (Rounds::within(self.budget), Family::of(workloads.len()));
            let measured = stopwatch.compare(&mut workloads, rounds, family)?;
            dominated += usize::from(measured[0].overhead_dominates());
            planted.push(measured[1].ratio);
            controls.push(measured[2].ratio);
        }

        let same =
            controls.iter().filter(|&&ratio| Verdict::of(ratio, 1.0) == Verdict::Same).count();
        let held = controls.iter().filter(|ratio| (ratio.low..=ratio.high).contains(&1.0)).count();
        let is_found = |(ratio, control): &(&Estimate, &Estimate)| {
            Verdict::of(**ratio, control.median) == Verdict::Slower
        };
        let found = planted.iter().zip(&controls).filter(is_found).count();
        let passed =
            20 * same >= WANTED.0 * runs && 20 * found >= WANTED.1 * runs && dominated == 0;
        let medians =
            |ratios: &[Estimate]| ratios.iter().map(|ratio| ratio.median).collect::<Vec<_>>();
        let range = |ratios: &[Estimate]| {
            let mut medians = medians(ratios);
            medians.sort_by(f64::total_cmp);
            format!("{:.3}× to {:.3}×", medians[0], medians[runs - 1])
        };
        let text = format!(
            "On {} ({}):\nthe control was `same` in {same} of {runs} runs ({}), and its 95% interval \
             held 1 in {held}\na planted {}% slowdown was found in {found} of {runs} ({})\n{}\n",
            backend.name(),
            backend.device(),
            range(&controls),
            plain(100.0 * SLOWDOWN),
            range(&planted),
            if passed {
                "The timings can be trusted."
            } else if dominated > 0 {
                "FAILED: overhead dominates this frame's time. Try a larger image or more lights."
            } else {
                "FAILED: quieten the machine, or raise --budget."
            },
        );
        let json = json!({
            "passed": passed,
            "runs": runs,
            "control_same": same,
            "control_held": held,
            "slowdown_found": found,
            "control_ratios": medians(&controls),
            "slowdown_ratios": medians(&planted),
            "backend": backend.name(),
            "device": backend.device(),
            "software_adapter": backend.is_software_adapter(),
        });
        Ok(Outcome { text, json, status: if passed { 0 } else { CHECK_FAILED } })
    }
}
