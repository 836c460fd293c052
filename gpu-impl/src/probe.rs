//! Runs one WGSL function over a buffer of inputs. Inputs never become literals, which a compiler
//! would fold or refuse.

use lighting_core::formulas::registry::{Formula, Type};
use wgpu::{BufferUsages, ShaderStages};

use crate::cache::Layout;
use crate::resources::{INPUT_BINDING, OUTPUT_BINDING, dispatch};
use crate::{Error, Float, Gpu};

/// Keeps a dispatch within every adapter's limits.
const CASES_A_DISPATCH: usize = 1 << 20;

pub struct Probe {
    gpu: Gpu,
    /// The floats in one list of arguments.
    width: usize,
    layout: Layout,
    pipeline: wgpu::ComputePipeline,
}

impl Probe {
    /// The shipped WGSL for a formula.
    pub fn new(gpu: &Gpu, formula: Formula, float: Float) -> Result<Self, Error> {
        Self::of_source(gpu, &gpu.shaders.formulas(float), formula.name(), formula, float)
    }

    /// `source` has no entry point, and its `function` has the formula's signature.
    pub fn of_source(
        gpu: &Gpu,
        source: &str,
        function: &str,
        formula: Formula,
        float: Float,
    ) -> Result<Self, Error> {
        let parameters: Vec<_> = formula.parameters().iter().map(|&(_, kind)| kind).collect();
        Self::of_signature(gpu, source, function, (&parameters, formula.result()), float)
    }

    /// As [`Self::of_source`], for a function with any parameters and result.
    pub fn of_signature(
        gpu: &Gpu,
        source: &str,
        function: &str,
        (parameters, result): (&[Type], Type),
        float: Float,
    ) -> Result<Self, Error> {
        let width = parameters.iter().map(|kind| kind.width()).sum();
        gpu.guarded(|| {
            let layout = gpu.layout(ShaderStages::COMPUTE, &[INPUT_BINDING, OUTPUT_BINDING]);
            let source = format!("{source}\n{}", entry_point(function, parameters, result, float));
            let pipeline = gpu.compute_pipeline(&source, &layout, &[]);
            Ok(Self { gpu: gpu.clone(), width, layout, pipeline })
        })
    }

    /// The result for each of the flattened argument lists in `inputs`, padded with zeros.
    /// The shader may read `lightlab_input[0]` for a zero that its compiler cannot fold.
    pub fn evaluate(&self, inputs: &[f32]) -> Result<Vec<[f32; 4]>, Error> {
        let (gpu, width) = (&self.gpu, self.width);
        let mut results = Vec::with_capacity(inputs.len() / width);
        for inputs in inputs.chunks(CASES_A_DISPATCH * width) {
            let count = inputs.len() / width;
            results.extend(gpu.guarded(|| {
                let input = gpu.buffer_of(&[&[0.0], inputs].concat(), BufferUsages::STORAGE);
                let output = gpu.output_buffer(4 * count);
                let resources = vec![input.as_entire_binding(), output.as_entire_binding()];
                let mut encoder = gpu.encoder();
                dispatch(
                    &mut encoder,
                    &self.pipeline,
                    &gpu.bind(&self.layout.group, resources),
                    [count.div_ceil(64) as u32, 1],
                    Default::default(),
                );
                gpu.read_buffer::<[f32; 4]>(encoder, &output)
            })?);
        }
        Ok(results)
    }
}

fn entry_point(function: &str, parameters: &[Type], result: Type, float: Float) -> String {
    let scalar = if float == Float::F16 { "f16" } else { "f32" };
    let mut offset = 0..;
    let argument = |&kind: &Type| {
        let scalar = if kind == Type::Uint { "u32" } else { scalar };
        let parts = offset.by_ref().take(kind.width());
        let parts: Vec<_> =
            parts.map(|at| format!("{scalar}(lightlab_input[first + {at}u])")).collect();
        match kind.width() {
            1 => parts.concat(),
            width => format!("vec{width}({})", parts.join(", ")),
        }
    };
    let arguments = parameters.iter().map(argument).collect::<Vec<_>>().join(", ");
    let width = offset.start;
    let (result_type, padding) = (result.wgsl(), ", 0.0".repeat(4 - result.width()));
    format!(
        "@group(0) @binding(0) var<storage, read> lightlab_input: array<f32>;
         @group(0) @binding(1) var<storage, read_write> lightlab_output: array<vec4f>;
         @compute @workgroup_size(64)
         fn lightlab_probe(@builtin(global_invocation_id) id: vec3u) {{
             if id.x < arrayLength(&lightlab_output) {{
                 let first = 1u + id.x * {width}u;
                 lightlab_output[id.x] = vec4f({result_type}({function}({arguments})){padding});
             }}
         }}"
    )
}
