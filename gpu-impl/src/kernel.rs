//! Runs the specular exponent alone in a compute pass, as a microbenchmark.

use lighting_core::pipeline::kernel::PowerJob;
use lighting_core::pipeline::table::Table;
use wgpu::{BindingResource, BufferUsages, ShaderStages};

use crate::cache::Layout;
use crate::resources::{INPUT_BINDING, OUTPUT_BINDING, SAMPLER_BINDING, dispatch, texture_binding};
use crate::shaders::{as_floats, exponent_constants};
use crate::{Error, Extent, Float, Gpu, Shaders, Timing};

/// Runs a [`PowerJob`].
pub struct PowerKernel {
    gpu: Gpu,
    layout: Layout,
    pipeline: wgpu::ComputePipeline,
    table: Option<Table>,
    /// The shininess, then the bases.
    input: Vec<f32>,
    memory: Memory,
    extent: Extent,
}

struct Memory {
    bindings: wgpu::BindGroup,
    sums: wgpu::Buffer,
}

impl Memory {
    fn new(gpu: &Gpu, layout: &Layout, table: Option<&Table>, input: &[f32]) -> Self {
        let sampler = table.is_some_and(Table::is_sampled).then(|| gpu.table_sampler());
        let (table, sums) = (gpu.table_texture(table), gpu.output_buffer(input.len() - 1));
        let input = gpu.buffer_of(input, BufferUsages::STORAGE);
        let mut resources = vec![
            BindingResource::TextureView(&table),
            input.as_entire_binding(),
            sums.as_entire_binding(),
        ];
        resources.extend(sampler.iter().map(BindingResource::Sampler));
        Self { bindings: gpu.bind(&layout.group, resources), sums }
    }
}

/// The kernel's WGSL, and the values of its overrides.
pub(crate) fn source(
    shaders: &Shaders,
    job: &PowerJob,
    float: Float,
) -> (String, Vec<(&'static str, f64)>) {
    // After the table, the bases and the sums.
    let sampler_binding = job.table().filter(Table::is_sampled).map(|_| 3);
    let mut constants = as_floats(&exponent_constants(&job.technique, job.shininess));
    constants.extend([("REPEATS", job.repeats.into()), ("STEP", PowerJob::STEP)]);
    (shaders.kernel(float, sampler_binding), constants)
}

impl PowerKernel {
    /// Its square is within the workgroups that every adapter allows along an axis.
    pub const LARGEST_SCALE: u32 = 128;

    pub fn new(gpu: &Gpu, job: &PowerJob, float: Float) -> Result<Self, Error> {
        gpu.guarded(|| {
            let table = job.table();
            let is_sampled = table.as_ref().is_some_and(Table::is_sampled);
            let table_binding = texture_binding(is_sampled, wgpu::TextureViewDimension::D2);
            let mut types = vec![table_binding, INPUT_BINDING, OUTPUT_BINDING];

            types.extend(is_sampled.then_some(SAMPLER_BINDING));
            let layout = gpu.layout(ShaderStages::COMPUTE, &types);
            let (source, constants) = source(&gpu.shaders, job, float);
            let pipeline = gpu.compute_pipeline(&source, &layout, &constants);

            let input = [&[job.shininess as f32], &job.bases[..]].concat();
            let memory = Memory::new(gpu, &layout, table.as_ref(), &input);
            let (gpu, extent) = (gpu.clone(), Extent::Scaled(1));
            Ok(Self { gpu, layout, pipeline, table, input, memory, extent })
        })
    }

    /// A larger extent computes every sum many times over.
    pub fn resize(&mut self, extent: Extent) {
        self.extent = extent;
    }

    /// Moves the buffers and the table to newly allocated memory.
    pub fn reallocate(&mut self) -> Result<(), Error> {
        let gpu = &self.gpu;
        self.memory = gpu.guarded(|| {
            let memory = Memory::new(gpu, &self.layout, self.table.as_ref(), &self.input);
            // The uploads would otherwise go with the next timed submission.
            gpu.submit_and_wait(gpu.encoder().finish()).map(|()| memory)
        })?;
        Ok(())
    }

    pub fn run(&self) -> Result<Timing, Error> {
        self.run_many(1)
    }

    /// All in one submission.
    pub fn run_many(&self, runs: u32) -> Result<Timing, Error> {
        let groups = match self.extent {
            Extent::Scaled(scale) => [(self.input.len() - 1).div_ceil(64) as u32, scale * scale],
            Extent::Empty => [1, 1],
        };
        self.gpu.guarded(|| {
            self.gpu.time(runs, |encoder, timestamps| {
                dispatch(encoder, &self.pipeline, &self.memory.bindings, groups, timestamps);
            })
        })
    }

    /// The sums of the last run.
    pub fn results(&self) -> Result<Vec<f32>, Error> {
        self.gpu.guarded(|| self.gpu.read_buffer(self.gpu.encoder(), &self.memory.sums))
    }
}
