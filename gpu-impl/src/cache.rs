//! The layouts and render pipelines that a device has made, kept so that each is compiled once.

use std::collections::HashMap;
use std::sync::Mutex;

use lighting_core::pipeline::plan::Blend;
use wgpu::{BindingType, TextureFormat};

use crate::shaders::Constant;

/// The winding of the triangles that are drawn, or `None` for all.
pub type Winding = Option<wgpu::FrontFace>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub generated: String,
    pub constants: Vec<Constant>,
    pub attributes: Vec<wgpu::VertexFormat>,
    pub winding: Winding,
    pub blend: Blend,
    /// `None` in a depth-only pass.
    pub format: Option<TextureFormat>,
}

#[derive(Default)]
pub struct PipelineCache {
    pub layouts: Mutex<HashMap<Vec<BindingType>, Layout>>,
    pub pipelines: Mutex<HashMap<Key, wgpu::RenderPipeline>>,
}

#[derive(Clone)]
pub struct Layout {
    pub group: wgpu::BindGroupLayout,
    pub pipeline: wgpu::PipelineLayout,
}
