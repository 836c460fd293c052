//! Render pipelines: one for each combination of choices, made when first needed.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

use lighting_core::model::Model;
use lighting_core::technique::{
    FogDistance, FogMode, LightKind, Shading, Space, Specular, Spot, Viewer,
};
use wgpu::{BufferBindingType, ShaderStages, TextureFormat};

use super::uniforms::{ROWS_A_LIGHT, Row};
use crate::Gpu;
use crate::resources::{Layout, READ_ONLY, TABLE_BINDING, buffer_binding};
use crate::shaders::{Constant, as_floats, exponent_constants};

pub const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// The size of uniform binding that every adapter has. More lights go in a storage buffer.
const UNIFORM_BYTES: usize = 16_384;

pub fn lights_fit_a_uniform(lights: usize) -> bool {
    lights * ROWS_A_LIGHT * size_of::<Row>() <= UNIFORM_BYTES
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    shading: Shading,
    lights: usize,
    clockwise: bool,
    constants: Vec<Constant>,
}

impl Key {
    fn of(model: &Model) -> Self {
        let technique = model.technique;
        let fog_mode = model.fog.map(|fog| fog.mode);
        let flags = [
            ("OBJECT_SPACE", technique.space == Space::Object),
            ("PHONG", technique.specular == Specular::Phong),
            ("INFINITE_VIEWER", technique.viewer == Viewer::Infinite),
            ("SPOT_LINEAR", technique.spot == Spot::Linear),
            ("SPOT_HARD", technique.spot == Spot::Hard),
            ("FOG", fog_mode.is_some()),
            ("FOG_SQUARED", fog_mode == Some(FogMode::ExponentialSquared)),
            ("FOG_LINEAR", fog_mode == Some(FogMode::Linear)),
            ("FOG_TABLE", model.fog_table.is_some()),
            ("FOG_PER_PIXEL", technique.fog_distance == FogDistance::Fragment),
            ("FOG_PLANAR", technique.fog_distance == FogDistance::Planar),
        ];
        let first_point =
            model.lights.partition_point(|light| light.kind == LightKind::Directional);
        let first_spot = model.lights.partition_point(|light| light.kind != LightKind::Spot);
        let mut constants = exponent_constants(technique, model.material.shininess);
        constants.extend(flags.map(|(name, on)| (name, u32::from(on))));
        constants.extend([("FIRST_POINT", first_point as u32), ("FIRST_SPOT", first_spot as u32)]);
        Self {
            shading: technique.shading,
            lights: model.lights.len(),
            clockwise: model.draw.clockwise,
            constants,
        }
    }
}

#[derive(Default)]
pub struct PipelineCache {
    /// For lights in a storage buffer, and in a uniform.
    layouts: [OnceLock<Layout>; 2],
    pipelines: Mutex<HashMap<Key, wgpu::RenderPipeline>>,
}

impl PipelineCache {
    pub fn layout(&self, gpu: &Gpu, lights: usize) -> &Layout {
        let in_uniform = lights_fit_a_uniform(lights);
        self.layouts[usize::from(in_uniform)].get_or_init(|| {
            let bindings = [
                TABLE_BINDING,
                TABLE_BINDING,
                buffer_binding(BufferBindingType::Uniform, false),
                buffer_binding(BufferBindingType::Uniform, true),
                buffer_binding(
                    if in_uniform { BufferBindingType::Uniform } else { READ_ONLY },
                    true,
                ),
            ];
            gpu.layout(ShaderStages::VERTEX_FRAGMENT, &bindings)
        })
    }

    pub fn get(&self, gpu: &Gpu, model: &Model) -> wgpu::RenderPipeline {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        pipelines.entry(Key::of(model)).or_insert_with_key(|key| self.create(gpu, key)).clone()
    }

    fn create(&self, gpu: &Gpu, key: &Key) -> wgpu::RenderPipeline {
        let module = &gpu.module(&gpu.shaders.frame(
            key.shading,
            key.lights,
            lights_fit_a_uniform(key.lights),
        ));
        let constants = &as_floats(&key.constants);
        let options = wgpu::PipelineCompilationOptions { constants, ..Default::default() };
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&self.layout(gpu, key.lights).pipeline),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: options.clone(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: size_of::<[[f32; 3]; 2]>() as u64,
                    step_mode: wgpu::VertexStepMode::Vertex,
                    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3],
                })],
            },
            primitive: wgpu::PrimitiveState {
                front_face: if key.clockwise { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw },
                cull_mode: Some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: options,
                targets: &[Some(COLOR_FORMAT.into())],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
