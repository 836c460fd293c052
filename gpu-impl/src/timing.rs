//! Times many runs of some work in one submission, by two clocks, so that the caller can see
//! whether they agree.

use std::time::Instant;

use crate::queries::{Queries, Timestamps};
use crate::{Error, Gpu};

/// The mean frame or kernel run of one submission, in milliseconds.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// Preparing and recording the work, by the wall clock.
    pub host_ms: f64,
    /// From submitting it until it was done, by the wall clock.
    pub wall_ms: f64,
    /// The passes, by timestamp queries, if the adapter has them. It can be zero or negative.
    pub timestamp_ms: Option<f64>,
    /// How many runs the submission held.
    pub runs: u32,
}

/// How much work one timed run gives the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// The picture, with each side this many times as long.
    Scaled(u32),
    /// The same commands with nothing to compute. Their time is the overhead.
    Empty,
}

fn ms_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

impl Gpu {
    /// Records the work `runs` times, submits it once, and waits for it.
    pub(crate) fn time(
        &self,
        runs: u32,
        mut record: impl FnMut(&mut wgpu::CommandEncoder, Timestamps),
    ) -> Result<Timing, Error> {
        let timestamps = Timestamps::new(self.queries.as_ref());
        let start = Instant::now();
        let mut encoder = self.encoder();
        for run in 0..runs as usize {
            record(&mut encoder, timestamps.of_part(run, runs as usize));
        }
        let commands = encoder.finish();
        let host_ms = ms_since(start);

        let start = Instant::now();
        self.submit_and_wait(commands)?;
        let wall_ms = ms_since(start);
        let stamped = self.queries.as_ref().map(|queries| self.read_ms(queries)).transpose()?;
        let mean = |ms: f64| ms / f64::from(runs);
        Ok(Timing {
            host_ms: mean(host_ms),
            wall_ms: mean(wall_ms),
            timestamp_ms: stamped.map(mean),
            runs,
        })
    }

    fn read_ms(&self, queries: &Queries) -> Result<f64, Error> {
        let mut encoder = self.encoder();
        encoder.resolve_query_set(&queries.set, 0..2, &queries.ticks, 0);
        let ticks: Vec<i64> = self.read_buffer(encoder, &queries.ticks)?;
        let nanoseconds =
            ticks[1].wrapping_sub(ticks[0]) as f64 * f64::from(self.queue.get_timestamp_period());
        Ok(nanoseconds / 1e6)
    }

    /// How long it takes to submit no work and learn that it is done. The wall clock always
    /// includes this, and timestamps never do.
    pub fn round_trip_ms(&self) -> Result<f64, Error> {
        self.guarded(|| {
            let round_trip = |_| {
                let (commands, start) = (self.encoder().finish(), Instant::now());
                self.submit_and_wait(commands).map(|()| ms_since(start))
            };
            let mut times = (0..9).map(round_trip).collect::<Result<Vec<_>, Error>>()?;
            times.sort_by(f64::total_cmp);
            Ok(times[times.len() / 2])
        })
    }
}
