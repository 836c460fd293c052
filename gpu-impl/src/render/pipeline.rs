//! Render pipelines: one for each combination of choices, made when first needed.

use std::sync::PoisonError;

use lighting_core::pipeline::plan::{Blend, Pass, Plan, ShaderVariant};
use wgpu::{BufferBindingType, ShaderStages, TextureFormat, TextureViewDimension};

use super::bindings::Textures;
use super::choices;
use super::source::{Output, generated, response};
use super::uniforms::lights_fit_a_uniform;
use crate::Gpu;
use crate::cache::{Attribute, Key, Layout, PipelineCache, Winding};
use crate::resources::{
    INPUT_BINDING, READ_ONLY, SAMPLER_BINDING, TABLE_BINDING, buffer_binding, texture_binding,
};

pub const BITS_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

impl PipelineCache {
    pub fn layout(&self, gpu: &Gpu, plan: &Plan, variant: &ShaderVariant) -> Layout {
        let (textures, uniform) = (Textures::of(plan, variant), BufferBindingType::Uniform);
        let mut types = vec![
            texture_binding(textures.has_table_sampler, TextureViewDimension::D2),
            TABLE_BINDING,
            buffer_binding(uniform, false),
            buffer_binding(uniform, true),
            buffer_binding(
                if lights_fit_a_uniform(variant.lights.len()) { uniform } else { READ_ONLY },
                true,
            ),
            buffer_binding(uniform, false),
        ];

        types.extend(
            [texture_binding(true, TextureViewDimension::D2), SAMPLER_BINDING]
                .repeat(textures.maps.len()),
        );
        types.extend(
            textures.has_shadows.then(|| texture_binding(false, TextureViewDimension::D2Array)),
        );
        types.extend(textures.has_camera_depth.then_some(TABLE_BINDING));
        types.extend(textures.has_table_sampler.then_some(SAMPLER_BINDING));
        types.extend((variant.listed_lights > 0).then_some(INPUT_BINDING));
        let mut layouts = self.layouts.lock().unwrap_or_else(PoisonError::into_inner);
        layouts
            .entry(types)
            .or_insert_with_key(|types| gpu.layout(ShaderStages::VERTEX_FRAGMENT, types))
            .clone()
    }

    pub fn get(
        &self,
        gpu: &Gpu,
        (plan, variant): (&Plan, &ShaderVariant),
        winding: Winding,
        format: TextureFormat,
        writes_depth: bool,
    ) -> wgpu::RenderPipeline {
        let output = match format {
            _ if writes_depth => Output::Depth,
            BITS_FORMAT => Output::Bits,
            _ => Output::Floats,
        };
        let key = Key {
            response: response(plan),
            generated: generated(plan, variant, output),
            constants: choices::overrides(plan, variant),
            attributes: Attribute::read_by(variant).map(Attribute::format).collect(),
            winding,
            blend: variant.blend(),
            writes_depth,
            format: (variant.pass != Pass::Depth).then_some(format),
        };
        let layout = self.layout(gpu, plan, variant);
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        pipelines.entry(key).or_insert_with_key(|key| create(gpu, key, &layout)).clone()
    }
}

fn create(gpu: &Gpu, key: &Key, layout: &Layout) -> wgpu::RenderPipeline {
    let response = key.response.as_deref().unwrap_or_default();
    let frame = gpu.shaders.frame(&key.generated, &key.constants);
    let module = &gpu.module(&format!("{response}\n{frame}"));
    let attribute =
        |(shader_location, &format)| [wgpu::VertexAttribute { format, offset: 0, shader_location }];
    let attributes: Vec<_> = (0..).zip(&key.attributes).map(attribute).collect();
    let buffers = attributes.iter().map(|attributes| {
        let array_stride = attributes[0].format.size();
        Some(wgpu::VertexBufferLayout {
            array_stride,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes,
        })
    });
    // An added pass has alpha 0, for which `over` is a sum.
    let is_blended = key.blend >= Blend::Add;
    let blend = is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    let target = key.format.map(|format| Some(wgpu::ColorTargetState { blend, ..format.into() }));
    let has_fragment_stage = target.is_some() || key.blend == Blend::Cutout || key.writes_depth;
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&layout.pipeline),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &buffers.collect::<Vec<_>>(),
        },
        primitive: wgpu::PrimitiveState {
            front_face: key.winding.unwrap_or_default(),
            cull_mode: key.winding.map(|_| wgpu::Face::Back),
            ..Default::default()
        },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(!is_blended),
            depth_compare: Some(match key.blend {
                Blend::Add => wgpu::CompareFunction::Equal,
                _ => wgpu::CompareFunction::Greater,
            }),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: has_fragment_stage.then_some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: target.as_slice(),
        }),
        multiview_mask: None,
        cache: None,
    })
}
