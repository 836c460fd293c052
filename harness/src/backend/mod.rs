//! One interface over everything that can draw a scene or evaluate a formula.

mod fallback;
mod frames;
mod render;
mod workload;

use cpu_impl::SimdLevel;
use frames::Frames;
use gpu_impl::{Float, Gpu, Probe};
use lighting_core::formulas::registry::Formula;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::{Error, Result};
pub use render::{Drawn, draw};
pub use workload::{AdapterWork, Sample, Workload, median_of, on_the_clock};

#[derive(Clone)]
pub enum Backend {
    Reference,
    Cpu(SimdLevel),
    Gpu(Gpu),
    Raytrace,
    Radiosity,
    Pathtrace,
}

impl Backend {
    /// The CPU renderer at its best instruction set.
    pub fn cpu() -> Self {
        Self::Cpu(SimdLevel::best())
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Cpu(_) => "cpu",
            Self::Gpu(_) => "gpu",
            Self::Raytrace => "raytrace",
            Self::Radiosity => "radiosity",
            Self::Pathtrace => "pathtrace",
        }
    }

    /// What does the work. It says "software" for an adapter that runs on the CPU.
    pub fn device(&self) -> String {
        match self {
            Self::Reference => "scalar f64".into(),
            Self::Cpu(level) => {
                format!("{}, {} threads", level.name(), rayon::current_num_threads())
            }
            Self::Gpu(gpu) => gpu.adapter().label(),
            Self::Raytrace | Self::Radiosity | Self::Pathtrace => {
                format!("scalar f64, {} threads", rayon::current_num_threads())
            }
        }
    }

    /// A warning for each part of the scene that this backend leaves out or cannot hold.
    pub fn ignored(&self, scene: &Scene) -> Vec<String> {
        match self {
            Self::Raytrace => lightlab_truth::ignored_by_raytrace(scene),
            Self::Radiosity => lightlab_truth::ignored_by_radiosity(scene),
            Self::Pathtrace => lightlab_truth::ignored_by_pathtrace(scene),
            Self::Reference | Self::Cpu(_) => lightlab_truth::ignored_by_rasterisers(scene),
            Self::Gpu(gpu) => {
                let lost = self.choose(scene).map(|chosen| gpu.lost_range(&chosen.scene));
                [lightlab_truth::ignored_by_rasterisers(scene), lost.unwrap_or_default()].concat()
            }
        }
    }

    /// A warning for each way in which [`Self::truth`] shows another scene than a rasteriser.
    pub fn differences(&self, scene: &Scene) -> Vec<String> {
        match self {
            Self::Raytrace => lightlab_truth::differences_of_raytrace(scene),
            Self::Radiosity => lightlab_truth::differences_of_radiosity(scene),
            Self::Pathtrace => lightlab_truth::differences_of_pathtrace(scene),
            Self::Reference | Self::Cpu(_) | Self::Gpu(_) => Vec::new(),
        }
    }

    /// Whether it follows light through the scene, and does not rasterise it.
    pub fn is_traced(&self) -> bool {
        matches!(self, Self::Raytrace | Self::Radiosity | Self::Pathtrace)
    }

    pub fn is_software_adapter(&self) -> bool {
        matches!(self, Self::Gpu(gpu) if gpu.adapter().software)
    }

    /// Whether its times are those of something that could ship, and so can rank variants.
    pub fn is_a_target(&self) -> bool {
        !self.is_software_adapter() && !matches!(self, Self::Reference)
    }

    /// Loads the scene, so that each run of the result is one whole frame.
    pub fn load(&self, scene: &Scene) -> Result<Box<dyn Workload>> {
        let scene = &*self.choose(scene)?.scene;
        Ok(match self {
            Self::Reference => Box::new(Frames::reference(scene)),
            Self::Cpu(level) => Box::new(cpu_impl::Renderer::new(*level, scene)?),
            Self::Gpu(gpu) => Box::new(gpu_impl::Renderer::new(gpu, scene)?),
            Self::Raytrace => Box::new(Frames::raytrace(scene)?),
            Self::Radiosity => Box::new(Frames::radiosity(scene)),
            Self::Pathtrace => Box::new(Frames::pathtrace(scene)?),
        })
    }

    pub fn render(&self, scene: &Scene) -> Result<Image> {
        let mut frames = self.load(scene)?;
        frames.run()?;
        frames.picture()
    }

    /// The formula's result for each of the flattened argument lists in `inputs`.
    pub fn evaluate(&self, formula: Formula, inputs: &[f32]) -> Result<Vec<[f32; 4]>> {
        Ok(match self {
            Self::Raytrace | Self::Radiosity | Self::Pathtrace => {
                return Err(Error::new(format_args!(
                    "--backend {} only draws scenes; use reference, cpu or gpu",
                    self.name()
                )));
            }
            Self::Reference => {
                let exact = |input| formula.run(input, |value| value).map(|value| value as f32);
                inputs.chunks_exact(formula.input_width()).map(exact).collect()
            }
            Self::Cpu(level) => cpu_impl::evaluate(*level, formula, inputs),
            Self::Gpu(gpu) => Probe::new(gpu, formula, Float::F32)?.evaluate(inputs)?,
        })
    }
}
