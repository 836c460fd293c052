//! The bare exponent kernel as a workload. Its input is one highlight, so its output is a picture.

use gpu_impl::{Extent, Float, Gpu};
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::kernel::PowerJob;
use lighting_core::pipeline::table::FilterError;
use lighting_core::technique::{Exponent, Technique};
use lightlab_common::error::{Error, Result};
use lightlab_truth::legal::table_errors;

use super::picture_check::VISIBLE;
use crate::backend::{AdapterWork, Backend, Sample, Workload, on_the_clock};

const SIDE: u32 = 384;

/// Powers for each element of a timed run.
pub const REPEATS: u32 = 16;

/// N·H at `radius` from the centre of a highlight that has faded away at radius 1.
pub fn highlight_base(shininess: f64, radius: f64) -> f64 {
    (radius * 3.5 / shininess.sqrt()).min(std::f64::consts::FRAC_PI_2).cos()
}

/// A pixel's distance from the centre of a square picture, as 1 at the middle of its sides.
fn radius(side: u32, pixel: u32) -> f64 {
    let from_centre = |index: u32| (2.0 * f64::from(index) + 1.0) / f64::from(side) - 1.0;
    from_centre(pixel % side).hypot(from_centre(pixel / side))
}

pub fn radii(side: u32) -> impl Iterator<Item = f64> {
    (0..side * side).map(move |pixel| radius(side, pixel))
}

/// Every pixel's value, for values that depend only on the radius: an eighth of them are computed.
fn by_symmetry(value: impl Fn(usize) -> f32) -> Vec<f32> {
    const HALF: usize = SIDE as usize / 2;
    let wedge: Vec<Vec<f32>> =
        (0..HALF).map(|y| (0..=y).map(|x| value(y * SIDE as usize + x)).collect()).collect();
    let folded = || (0..HALF).chain((0..HALF).rev());
    let wedge = &wedge;
    folded().flat_map(|y| folded().map(move |x| wedge[x.max(y)][x.min(y)])).collect()
}

fn bases(shininess: f64) -> Vec<f32> {
    by_symmetry(|pixel| highlight_base(shininess, radius(SIDE, pixel as u32)) as f32)
}

fn grey(values: impl IntoIterator<Item = f32>) -> Image {
    Image {
        width: SIDE,
        height: SIDE,
        pixels: values.into_iter().map(|v| [v, v, v, 1.0]).collect(),
    }
}

/// The exponent stage alone, over one highlight.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub technique: Technique,
    pub shininess: f64,
    /// Only an adapter that has f16 can run anything but single precision.
    pub float: Float,
}

impl Kernel {
    pub(super) fn job(&self, repeats: u32) -> PowerJob {
        let Self { technique, shininess, .. } = *self;
        PowerJob { technique, shininess, bases: bases(shininess), repeats }
    }

    /// The exact highlight.
    pub fn truth(&self) -> Image {
        let exact = |base| f64::from(base).powf(self.shininess) as f32;
        grey(bases(self.shininess).into_iter().map(exact))
    }

    /// What a timed run must leave, by this technique in `f64`.
    pub fn sums(&self) -> Image {
        self.sums_with(None)
    }

    fn sums_with(&self, error: Option<FilterError>) -> Image {
        let job = self.job(REPEATS);
        let table = job.table();
        let power = |base: f64| match (&table, self.technique.exponent) {
            (Some(table), _) => table.lookup_with_error(base, error),
            (None, Exponent::Multiply) => base.powi(self.shininess.round() as i32),
            (None, _) => base.powf(self.shininess),
        };
        let sum = |&base: &f32| {
            let term = |repeat| power(f64::from(base) * (1.0 - f64::from(repeat) * PowerJob::STEP));
            (0..REPEATS).map(term).sum::<f64>() as f32
        };
        grey(by_symmetry(|pixel| sum(&job.bases[pixel])))
    }

    /// The exponent multiplies the few roundings of a base. An adapter's sampler errs besides.
    pub fn is_right(&self, backend: &Backend, sums: &Image, actual: &Image) -> bool {
        let rounding = if self.float == Float::F32 { f32::EPSILON } else { 0.5f32.powi(10) };
        let tolerance = VISIBLE + (2.0 * self.shininess as f32 + 4.0) * rounding;
        let [least, most] = match (backend, self.technique.exponent) {
            (Backend::Gpu(_), Exponent::TableSampled) => {
                table_errors().map(|error| self.sums_with(Some(error)))
            }
            _ => [sums.clone(), sums.clone()],
        };
        let bounds = least.pixels.iter().zip(&most.pixels);
        actual.pixels.iter().zip(bounds).all(|(actual, (least, most))| {
            let margin = tolerance * most[0].max(1.0);
            (least[0] - margin..=most[0] + margin).contains(&actual[0])
        })
    }

    pub fn workload(&self, backend: &Backend) -> Result<Box<dyn Workload>> {
        let (timed, once) = (self.job(REPEATS), self.job(1));
        match backend {
            Backend::Cpu(level) => Ok(Box::new(OnCpu(
                [timed, once].map(|job| cpu_impl::PowerKernel::new(*level, job)),
            ))),
            Backend::Gpu(gpu) => {
                let timed = gpu_impl::PowerKernel::new(gpu, &timed, self.float)?;
                Ok(Box::new(OnGpu { timed, once, gpu: gpu.clone(), float: self.float }))
            }
            _ => Err(Error::new(format_args!("{} has no kernel to time", backend.name()))),
        }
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

    fn timed_output(&mut self) -> Result<Option<Image>> {
        Ok(Some(grey(self.0[0].run().iter().copied())))
    }

    fn reallocate(&mut self) -> Result<()> {
        self.0[0] = self.0[0].clone();
        Ok(())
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

    fn timed_output(&mut self) -> Result<Option<Image>> {
        Ok(Some(grey(self.timed.results()?)))
    }

    fn run_many(&mut self, runs: u32) -> Result<Sample> {
        Ok(self.timed.run_many(runs)?.into())
    }

    fn reallocate(&mut self) -> Result<()> {
        Ok(self.timed.reallocate()?)
    }

    fn on_adapter(&mut self) -> Option<&mut dyn AdapterWork> {
        Some(self)
    }
}

impl AdapterWork for OnGpu {
    fn use_shipped_format(&mut self) -> Result<()> {
        Ok(())
    }

    fn resize(&mut self, extent: Extent) -> Result<()> {
        self.timed.resize(extent);
        Ok(())
    }

    fn largest_scale(&self, _: usize) -> u32 {
        gpu_impl::PowerKernel::LARGEST_SCALE
    }
}
