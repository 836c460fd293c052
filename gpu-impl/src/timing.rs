//! Timing one pass by two clocks, so that the caller can see whether they agree.

use std::time::Instant;

use wgpu::BufferUsages;

use crate::{Error, Gpu};

/// One frame or kernel run, in milliseconds.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// Preparing and recording the work, by the wall clock.
    pub host_ms: f64,
    /// From submitting it until it was done, by the wall clock.
    pub wall_ms: f64,
    /// The pass, by timestamp queries, if the adapter has them. It can be zero or negative.
    pub timestamp_ms: Option<f64>,
}

pub struct Timer {
    queries: Option<(wgpu::QuerySet, wgpu::Buffer)>,
}

fn ms_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Self {
        let queries = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let set =
                wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
            let ticks = gpu.buffer(16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
            (gpu.device.create_query_set(&set), ticks)
        });
        Self { queries }
    }

    /// Times `record`, which writes the set's two timestamps around its pass, and then its work.
    pub fn time(
        &self,
        gpu: &Gpu,
        record: impl FnOnce(&mut wgpu::CommandEncoder, Option<&wgpu::QuerySet>),
    ) -> Result<Timing, Error> {
        let start = Instant::now();
        let mut encoder = gpu.encoder();
        record(&mut encoder, self.queries.as_ref().map(|(set, _)| set));
        let commands = encoder.finish();
        let host_ms = ms_since(start);

        let start = Instant::now();
        gpu.submit_and_wait(commands)?;
        let wall_ms = ms_since(start);
        Ok(Timing { host_ms, wall_ms, timestamp_ms: self.read(gpu)? })
    }

    fn read(&self, gpu: &Gpu) -> Result<Option<f64>, Error> {
        let Some((set, buffer)) = &self.queries else { return Ok(None) };
        let mut encoder = gpu.encoder();
        encoder.resolve_query_set(set, 0..2, buffer, 0);
        let ticks: Vec<i64> = gpu.read_buffer(encoder, buffer)?;
        let nanoseconds =
            ticks[1].wrapping_sub(ticks[0]) as f64 * f64::from(gpu.queue.get_timestamp_period());
        Ok(Some(nanoseconds / 1e6))
    }
}

impl Gpu {
    /// How long it takes to submit no work and learn that it is done. The wall clock always
    /// includes this, and timestamps never do.
    pub fn round_trip_ms(&self) -> Result<f64, Error> {
        self.guarded(|| {
            let timer = Timer { queries: None };
            let times = (0..9).map(|_| Ok(timer.time(self, |_, _| {})?.wall_ms));
            let mut times = times.collect::<Result<Vec<_>, Error>>()?;
            times.sort_by(f64::total_cmp);
            Ok(times[times.len() / 2])
        })
    }
}
