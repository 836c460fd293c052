//! The interface through which frames and kernels are timed.

use std::time::Instant;

use gpu_impl::Extent;
use lighting_core::pipeline::image::Image;
use lightlab_common::error::Result;

/// Something that can be run again and again, such as a frame.
pub trait Workload {
    fn run(&mut self) -> Result<Sample>;
    /// The picture that the last run drew.
    fn picture(&mut self) -> Result<Image>;
    /// What the last timed run left, where that is not the picture itself.
    fn timed_output(&mut self) -> Result<Option<Image>> {
        Ok(None)
    }
    /// A typical one of so many runs. An adapter gets them all in one submission.
    fn run_many(&mut self, runs: u32) -> Result<Sample> {
        median_of(runs, || self.run())
    }
    /// Moves the working memory elsewhere, ready to be timed. Where it lies changes a time by a few
    /// percent, for as long as it stays there.
    fn reallocate(&mut self) -> Result<()> {
        Ok(())
    }
    fn on_adapter(&mut self) -> Option<&mut dyn AdapterWork> {
        None
    }
}

/// What timing may change about work on an adapter. Its picture is no longer exact after that.
pub trait AdapterWork {
    /// Draws into a target like a shipped renderer's, if the work has a target.
    fn use_shipped_format(&mut self) -> Result<()>;
    fn resize(&mut self, extent: Extent) -> Result<()>;
    /// The most by which each side may grow, if the device must hold so many workloads at once.
    fn largest_scale(&self, workloads: usize) -> u32;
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
    /// How many runs were made for this sample.
    pub runs: u32,
}

impl Sample {
    /// One run by the wall clock alone.
    pub fn of(wall_ms: f64) -> Self {
        Self { wall_ms, host_ms: None, timestamp_ms: None, runs: 1 }
    }

    /// What is not the host's, by the wall clock.
    pub fn device_ms(&self) -> f64 {
        self.wall_ms - self.host_ms.unwrap_or(0.0)
    }

    pub fn spent_ms(&self) -> f64 {
        self.wall_ms * f64::from(self.runs)
    }
}

/// The middle one of so many runs, or the faster of the middle two.
pub fn median_of(runs: u32, mut run: impl FnMut() -> Result<Sample>) -> Result<Sample> {
    let mut samples = (0..runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
    samples.sort_by(|a, b| a.wall_ms.total_cmp(&b.wall_ms));
    Ok(Sample { runs, ..samples[(samples.len() - 1) / 2] })
}

impl From<gpu_impl::Timing> for Sample {
    fn from(timing: gpu_impl::Timing) -> Self {
        let gpu_impl::Timing { host_ms, wall_ms, timestamp_ms, runs } = timing;
        Self { wall_ms: host_ms + wall_ms, host_ms: Some(host_ms), timestamp_ms, runs }
    }
}

/// Times work that the CPU does by itself.
pub fn on_the_clock<T>(work: impl FnOnce() -> T) -> (T, Sample) {
    let start = Instant::now();
    let result = work();
    (result, Sample::of(start.elapsed().as_secs_f64() * 1e3))
}
