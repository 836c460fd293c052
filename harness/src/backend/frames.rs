//! Each backend's frames as a workload that can be timed.

use gpu_impl::Extent;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_truth::pathtrace::PathTracer;
use lightlab_truth::radiosity::Solution;
use lightlab_truth::raytrace::Tracer;
use lightlab_truth::{ProgressMode, reference};

use super::workload::{AdapterWork, Sample, Workload, on_the_clock};

pub struct Frames {
    draw: Box<dyn Fn() -> Result<Image>>,
    image: Image,
}

impl Frames {
    /// Each run of `draw` is one frame.
    pub fn of(draw: impl Fn() -> Result<Image> + 'static) -> Self {
        Self { draw: Box::new(draw), image: Image::filled(0, 0, [0.0; 4]) }
    }

    pub fn reference(scene: &Scene) -> Self {
        let scene = scene.clone();
        Self::of(move || Ok(reference::render(&scene)?))
    }

    /// The BVH is built once, as a rasteriser loads its meshes once.
    pub fn raytrace(scene: &Scene) -> Result<Self> {
        let tracer = Tracer::new(scene)?;
        Ok(Self::of(move || Ok(tracer.draw(&ProgressMode::hidden()).image)))
    }

    pub fn pathtrace(scene: &Scene) -> Result<Self> {
        let tracer = PathTracer::new(scene)?;
        Ok(Self::of(move || Ok(tracer.draw(&ProgressMode::hidden()).image)))
    }

    /// Each frame solves the scene anew.
    pub fn radiosity(scene: &Scene) -> Self {
        let (scene, progress) = (scene.clone(), ProgressMode::hidden());
        Self::of(move || Ok(Solution::new(&scene, &progress)?.image(&progress)))
    }
}

impl Workload for Frames {
    fn run(&mut self) -> Result<Sample> {
        let (image, sample) = on_the_clock(&self.draw);
        self.image = image?;
        Ok(sample)
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(self.image.clone())
    }
}

impl Workload for cpu_impl::Renderer {
    fn run(&mut self) -> Result<Sample> {
        let (setup, sample) = on_the_clock(|| self.draw());
        Ok(Sample { host_ms: Some(setup.as_secs_f64() * 1e3), ..sample })
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(self.image().clone())
    }

    fn reallocate(&mut self) -> Result<()> {
        Self::reallocate(self);
        Ok(())
    }
}

impl Workload for gpu_impl::Renderer {
    fn run(&mut self) -> Result<Sample> {
        Ok(self.draw()?.into())
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(self.image()?)
    }

    fn run_many(&mut self, runs: u32) -> Result<Sample> {
        Ok(self.draw_many(runs)?.into())
    }

    fn reallocate(&mut self) -> Result<()> {
        Ok(Self::reallocate(self)?)
    }

    fn on_adapter(&mut self) -> Option<&mut dyn AdapterWork> {
        Some(self)
    }
}

impl AdapterWork for gpu_impl::Renderer {
    fn use_shipped_format(&mut self) -> Result<()> {
        Ok(Self::use_shipped_format(self)?)
    }

    fn resize(&mut self, extent: Extent) -> Result<()> {
        Ok(Self::resize(self, extent)?)
    }

    fn largest_scale(&self, workloads: usize) -> u32 {
        Self::largest_scale(self, workloads)
    }
}
