//! Runs the specular exponent alone in a compute pass, as a microbenchmark.

use lighting_core::pipeline::kernel::PowerJob;
use wgpu::{BindingResource, BufferUsages, ShaderStages};

use crate::resources::{INPUT_BINDING, OUTPUT_BINDING, SAMPLER_BINDING, dispatch, texture_binding};
use crate::shaders::{as_floats, exponent_constants};
use crate::timing::Timer;
use crate::{Error, Float, Gpu, Timing};

/// Runs a [`PowerJob`].
pub struct PowerKernel {
    gpu: Gpu,
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    sums: wgpu::Buffer,
    count: usize,
    timer: Timer,
}

impl PowerKernel {
    pub fn new(gpu: &Gpu, job: &PowerJob, float: Float) -> Result<Self, Error> {
        gpu.guarded(|| {
            let table = job.table();
            let sampler =
                table.iter().find(|table| table.is_sampled()).map(|_| gpu.table_sampler());
            let table_binding = texture_binding(sampler.is_some(), wgpu::TextureViewDimension::D2);
            let mut types = vec![table_binding, INPUT_BINDING, OUTPUT_BINDING];
            let source = gpu.shaders.kernel(float, sampler.is_some().then_some(types.len()));
            types.extend(sampler.is_some().then_some(SAMPLER_BINDING));
            let layout = gpu.layout(ShaderStages::COMPUTE, &types);
            let mut constants =
                as_floats(&exponent_constants(&job.technique.into(), job.shininess));
            constants.extend([("REPEATS", job.repeats.into()), ("STEP", PowerJob::STEP)]);
            let pipeline = gpu.compute_pipeline(&source, &layout, &constants);

            let table = gpu.table_texture(table.as_ref());
            let input = [&[job.shininess as f32], &job.bases[..]].concat();
            let input = gpu.buffer_of(&input, BufferUsages::STORAGE);
            let count = job.bases.len();
            let sums = gpu.output_buffer(count);
            let mut resources = vec![
                BindingResource::TextureView(&table),
                input.as_entire_binding(),
                sums.as_entire_binding(),
            ];
            resources.extend(sampler.iter().map(BindingResource::Sampler));
            let bindings = gpu.bind(&layout.group, resources);
            Ok(Self { gpu: gpu.clone(), pipeline, bindings, sums, count, timer: Timer::new(gpu) })
        })
    }

    pub fn run(&self) -> Result<Timing, Error> {
        self.gpu.guarded(|| {
            self.timer.time(&self.gpu, |encoder, queries| {
                let timestamps = queries.map(|query_set| wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: Some(0),
                    end_of_pass_write_index: Some(1),
                });
                dispatch(encoder, &self.pipeline, &self.bindings, self.count, timestamps);
            })
        })
    }

    /// The sums of the last run.
    pub fn results(&self) -> Result<Vec<f32>, Error> {
        self.gpu.guarded(|| self.gpu.read_buffer(self.gpu.encoder(), &self.sums))
    }
}
