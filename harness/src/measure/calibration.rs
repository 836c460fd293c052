//! Fixed work, timed in every round, that tells a slower program from a busier machine.

use std::hint::black_box;

use lightlab_common::error::Result;
use rayon::prelude::*;

use crate::backend::{Backend, Sample, on_the_clock};

pub const MOST_UNITS: u32 = gpu_impl::Calibration::MOST_UNITS;

/// Runs so many units of the fixed work.
pub type Calibration = Box<dyn FnMut(u32) -> Result<Sample>>;

pub fn on(backend: &Backend) -> Result<Calibration> {
    if let Backend::Gpu(gpu) = backend {
        let calibration = gpu_impl::Calibration::new(gpu)?;
        return Ok(Box::new(move |units| Ok(calibration.run(units)?.into())));
    }
    Ok(Box::new(|units| Ok(on_the_clock(|| on_every_core(units)).1)))
}

/// Short vector loops over a small buffer, as in shading, but with none of the renderer's code: a
/// slowdown there must not cancel. Changing this makes every saved result incomparable.
fn on_every_core(units: u32) {
    const TASKS_A_UNIT: u32 = 4;
    (0..units * TASKS_A_UNIT).into_par_iter().with_max_len(8).for_each(|task| {
        let mut values = [task as f32; 1024];
        for _ in 0..128 {
            for value in black_box(&mut values) {
                *value = (*value * 0.5 + 0.25) * 0.75 + 0.125;
            }
        }
    });
}
