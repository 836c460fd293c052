//! The bare exponent kernel as a workload. Its input is one highlight, so its output is a picture.

use gpu_impl::{Float, Gpu};
use lighting_core::image::Image;
use lighting_core::kernel::PowerJob;

use super::case::Variant;
use crate::backend::{Backend, on_the_clock};
use crate::error::{Error, Result};
use crate::measure::{Sample, Workload};

const SIDE: u32 = 384;

/// Powers for each element of a timed run.
pub const REPEATS: u32 = 16;

/// N·H at `radius` from the centre of a highlight that has faded away at radius 1.
pub fn highlight_base(shininess: f64, radius: f64) -> f64 {
    (radius * 3.5 / shininess.sqrt()).min(std::f64::consts::FRAC_PI_2).cos()
}

/// Each pixel's distance from the centre of a square picture, as 1 at the middle of its sides.
pub fn radii(side: u32) -> impl Iterator<Item = f64> {
    let from_centre = move |index: u32| (2.0 * f64::from(index) + 1.0) / f64::from(side) - 1.0;
    (0..side * side).map(move |pixel| from_centre(pixel % side).hypot(from_centre(pixel / side)))
}

fn bases(shininess: f64) -> Vec<f32> {
    radii(SIDE).map(|radius| highlight_base(shininess, radius) as f32).collect()
}

fn grey(values: impl IntoIterator<Item = f32>) -> Image {
    Image {
        width: SIDE,
        height: SIDE,
        pixels: values.into_iter().map(|v| [v, v, v, 1.0]).collect(),
    }
}

pub fn truth(shininess: f64) -> Image {
    grey(bases(shininess).into_iter().map(|base| f64::from(base).powf(shininess) as f32))
}

pub fn workload(backend: &Backend, variant: &Variant, shininess: f64) -> Result<Box<dyn Workload>> {
    let timed = PowerJob {
        technique: variant.technique,
        shininess,
        bases: bases(shininess),
        repeats: REPEATS,
    };
    let once = PowerJob { repeats: 1, ..timed.clone() };
    match backend {
        Backend::Cpu(level) => {
            Ok(Box::new(OnCpu([timed, once].map(|job| cpu_impl::PowerKernel::new(*level, job)))))
        }
        Backend::Gpu(gpu) => {
            let timed = gpu_impl::PowerKernel::new(gpu, &timed, variant.float)?;
            Ok(Box::new(OnGpu { timed, once, gpu: gpu.clone(), float: variant.float }))
        }
        _ => Err(Error::new("only cpu and gpu have a kernel to time")),
    }
}

/// The timed kernel, and the one that makes the picture.
struct OnCpu([cpu_impl::PowerKernel; 2]);

impl Workload for OnCpu {
    fn run(&mut self) -> Result<Sample> {
        Ok(on_the_clock(|| self.0[0].run()).1)
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(grey(self.0[1].run().iter().copied()))
    }
}

struct OnGpu {
    timed: gpu_impl::PowerKernel,
    once: PowerJob,
    gpu: Gpu,
    float: Float,
}

impl Workload for OnGpu {
    fn run(&mut self) -> Result<Sample> {
        Ok(self.timed.run()?.into())
    }

    fn picture(&mut self) -> Result<Image> {
        let kernel = gpu_impl::PowerKernel::new(&self.gpu, &self.once, self.float)?;
        kernel.run()?;
        Ok(grey(kernel.results()?))
    }
}
