//! Runs the CPU renderer's specular exponent alone, as a microbenchmark.

use fearless_simd::Simd;
use lighting_core::num::Real;
use lighting_core::pipeline::kernel::PowerJob;
use lighting_core::pipeline::table::Table;
use rayon::prelude::*;

use crate::shade::power::raise;
use crate::shade::run::{BASE, Columns, LOBE, POSITION, RUN, Run, SPECULAR, each};
use crate::simd::{SimdLevel, Task};

/// Runs a [`PowerJob`] on every core.
#[derive(Clone)]
pub struct PowerKernel {
    level: SimdLevel,
    job: PowerJob,
    table: Option<Table>,
    results: Vec<f32>,
}

impl PowerKernel {
    pub fn new(level: SimdLevel, job: PowerJob) -> Self {
        Self { level, table: job.table(), results: vec![0.0; job.bases.len()], job }
    }

    pub fn run(&mut self) -> &[f32] {
        let (level, job, table) = (self.level, &self.job, self.table.as_ref());
        let runs = job.bases.par_chunks(RUN).zip(self.results.par_chunks_mut(RUN));
        runs.with_min_len(64).for_each_init(Columns::new, |columns, (bases, results)| {
            columns.0[POSITION][..bases.len()].copy_from_slice(bases);
            level.run(Powers { job, table, columns, count: bases.len() });
            results.copy_from_slice(&columns.0[SPECULAR][..bases.len()]);
        });
        &self.results
    }
}

struct Powers<'a> {
    job: &'a PowerJob,
    table: Option<&'a Table>,
    columns: &'a mut Columns,
    count: usize,
}

impl Task for Powers<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { job, table, columns, count } = self;
        let run = &mut Run { simd, columns, count };
        let like = run.zero();
        each!(at in run => run.set(SPECULAR, at, like));
        for repeat in 0..job.repeats {
            let scale = like.lit(1.0 - f64::from(repeat) * PowerJob::STEP);
            each!(at in run => run.set(BASE, at, run.get(POSITION, at) * scale));
            raise(run, job.technique.exponent, job.shininess, table);
            each!(at in run => run.set(SPECULAR, at, run.get(SPECULAR, at) + run.get(LOBE, at)));
        }
    }
}
