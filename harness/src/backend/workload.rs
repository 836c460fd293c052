//! The interface through which frames and kernels are timed.

use std::time::Instant;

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

/// Times work that the CPU does by itself.
pub fn on_the_clock<T>(work: impl FnOnce() -> T) -> (T, Sample) {
    let start = Instant::now();
    let result = work();
    (
        result,
        Sample { wall_ms: start.elapsed().as_secs_f64() * 1e3, host_ms: None, timestamp_ms: None },
    )
}
