//! The `parity` command's options and output.

use std::path::PathBuf;

use clap::Args;
use lightlab_common::error::Result;
use lightlab_common::files::{self, Destination};
use lightlab_common::progress::Progress;
use serde_json::json;

use super::options::{Limits, Overrides, optional_gpu};
use super::outcome::{CHECK_FAILED, NO_ADAPTER, Outcome};
use crate::parity::{Plan, Subject};

#[derive(Args)]
pub struct Parity {
    /// The scene whose frames to compare [default: every built-in one, under every technique]
    scene: Option<String>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    limits: Limits,
    /// Generated cases for each formula
    #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = clap::value_parser!(u32).range(1000..=1_000_000))]
    cases: u32,
    /// The same seed draws the same cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Leave out the gpu backend
    #[arg(long)]
    cpu_only: bool,
    /// Where a failed frame's expected, actual and difference images go
    #[arg(short, long, value_name = "DIR", default_value = "reports/latest")]
    output: PathBuf,
}

impl Parity {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let subjects = match &self.scene {
            Some(scene) => vec![Subject::of(&self.overrides.load(scene)?)],
            None => Subject::built_in(true, &self.overrides.assignments)?,
        };
        let gpu = match &self.limits.lowered[..] {
            _ if self.cpu_only => None,
            [] => optional_gpu(adapter)?.0,
            lowered => Some(gpu_impl::Gpu::open_within(adapter, lowered)?),
        };
        let plan = Plan { subjects, seed: self.seed, cases: self.cases as usize };
        let (parity, images) = plan.run(gpu.as_ref(), &Progress::new(plan.steps()))?;
        let destination = |name: &str| {
            let is_png = |bytes: &[u8]| bytes.starts_with(b"\x89PNG");
            Destination::only_over(self.output.join(name), "a failed frame's image", is_png)
        };
        files::write_all(images.iter().map(|image| (destination(&image.name), &image.bytes[..])))?;

        let adapter = gpu.as_ref().map(|gpu| crate::experiment::adapter_record(gpu.adapter()));
        let heading = adapter.as_ref().map_or("not checked".into(), |adapter| {
            format!("{} ({})", adapter.label, adapter.driver)
        });
        let mut text = format!("gpu: {heading}\n{}", lightlab_report::parity::text(&parity));
        text.extend(
            images
                .iter()
                .map(|image| format!("wrote {}\n", self.output.join(&image.name).display())),
        );
        let status = match parity.passed() {
            false => CHECK_FAILED,
            true if gpu.is_none() && !self.cpu_only => NO_ADAPTER,
            true => 0,
        };
        let json = json!({
            "passed": parity.passed(),
            "adapter": adapter,
            "seed": parity.seed,
            "formulas": parity.formulas,
            "frames": parity.frames,
        });
        Ok(Outcome { text, json, status })
    }
}
