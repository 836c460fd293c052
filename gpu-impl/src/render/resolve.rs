//! The last pass of a supersampled frame, which averages the samples of each pixel.

use std::sync::PoisonError;

use wgpu::{TextureFormat, TextureSampleType, TextureUsages, TextureView};

use super::pipeline::BITS_FORMAT;
use crate::Gpu;
use crate::cache::Layout;
use crate::queries::Timestamps;

pub struct Resolve {
    pub pixels: TextureView,
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
}

impl Resolve {
    /// `side` counts the samples along a side of a pixel.
    pub fn new(gpu: &Gpu, samples: &TextureView, side: u32) -> Self {
        let (texture, format) = (samples.texture(), samples.texture().format());
        let mut cache = gpu.pipelines.resolves.lock().unwrap_or_else(PoisonError::into_inner);
        let (layout, pipeline) =
            cache.entry((side, format)).or_insert_with(|| create(gpu, side, format));
        let size = [texture.width(), texture.height()].map(|samples| samples.div_ceil(side));
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        Self {
            pixels: gpu.texture(size, format, usage).create_view(&Default::default()),
            pipeline: pipeline.clone(),
            bindings: gpu.bind(&layout.group, vec![wgpu::BindingResource::TextureView(samples)]),
        }
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, timestamps: Timestamps) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.pixels,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations::default(),
            })],
            timestamp_writes: timestamps.render(),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.draw(0..3, 0..1);
    }
}

fn create(gpu: &Gpu, side: u32, format: TextureFormat) -> (Layout, wgpu::RenderPipeline) {
    let (stored, sample_type) = match format {
        BITS_FORMAT => ("<u32>", TextureSampleType::Uint),
        _ => ("<f32>", TextureSampleType::Float { filterable: false }),
    };
    let module = &gpu.module(&include_str!("../../shaders/resolve.wgsl").replace("<f32>", stored));
    let view_dimension = wgpu::TextureViewDimension::D2;
    let binding = wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false };
    let layout = gpu.layout(wgpu::ShaderStages::FRAGMENT, &[binding]);
    let constants = &[("SAMPLES", f64::from(side))];
    let options = || wgpu::PipelineCompilationOptions { constants, ..Default::default() };
    let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout.pipeline),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: options(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: options(),
            targets: &[Some(format.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    (layout, pipeline)
}
