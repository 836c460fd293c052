//! A fixed workload that measures the adapter's speed. It shares no shader with lightlab, so
//! changes to lightlab cannot affect it.

use wgpu::ShaderStages;

use crate::resources::{OUTPUT_BINDING, dispatch};
use crate::{Error, Gpu, Timing};

/// Workgroups in one unit of work.
const GROUPS: u32 = 64;

/// Changing this makes every saved result incomparable.
const SOURCE: &str = "
@group(0) @binding(0) var<storage, read_write> out: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    var value = vec4f(f32(id.x), f32(id.y), 3.0, 4.0);
    for (var turn = 0; turn < 16; turn++) {
        value = value.yzwx * inverseSqrt(dot(value, value)) + 0.25;
    }
    // Every unit must do the arithmetic, since no compiler can prove the value positive. Only one
    // stores it.
    if id.y == 0u || value.x < 0.0 {
        out[id.x] = value.x;
    }
}";

pub struct Calibration {
    gpu: Gpu,
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
}

impl Calibration {
    /// The most workgroups along an axis that every adapter allows, as a power of two.
    pub const MOST_UNITS: u32 = 1 << 15;

    pub fn new(gpu: &Gpu) -> Result<Self, Error> {
        gpu.guarded(|| {
            let layout = gpu.layout(ShaderStages::COMPUTE, &[OUTPUT_BINDING]);
            let out = gpu.output_buffer(64 * GROUPS as usize);
            Ok(Self {
                gpu: gpu.clone(),
                pipeline: gpu.compute_pipeline(SOURCE, &layout, &[]),
                bindings: gpu.bind(&layout.group, vec![out.as_entire_binding()]),
            })
        })
    }

    pub fn run(&self, units: u32) -> Result<Timing, Error> {
        self.gpu.guarded(|| {
            self.gpu.time(1, |encoder, timestamps| {
                dispatch(encoder, &self.pipeline, &self.bindings, [GROUPS, units], timestamps);
            })
        })
    }
}
