//! What a device has made and keeps for reuse: layouts and render pipelines, so that each is
//! compiled once, and the uploads of meshes and textures, so that renderers share them.

use std::collections::HashMap;
use std::sync::Mutex;

use lighting_core::pipeline::cache::WeakCache;
use lighting_core::pipeline::plan::Blend;
use lighting_core::scene::{Mesh, Texture};
use wgpu::{BindingType, TextureFormat};

use crate::shaders::Constant;

/// The winding of the triangles that are drawn, or `None` for all.
pub type Winding = Option<wgpu::FrontFace>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub generated: String,
    /// The user's own WGSL.
    pub response: Option<String>,
    pub constants: Vec<Constant>,
    pub attributes: Vec<wgpu::VertexFormat>,
    pub winding: Winding,
    pub blend: Blend,
    pub writes_depth: bool,
    /// `None` in a depth-only pass.
    pub format: Option<TextureFormat>,
}

#[derive(Default)]
pub struct PipelineCache {
    pub layouts: Mutex<HashMap<Vec<BindingType>, Layout>>,
    pub pipelines: Mutex<HashMap<Key, wgpu::RenderPipeline>>,
    /// Keyed by the samples along a side of a pixel, and the target's format.
    pub resolves: Mutex<HashMap<(u32, TextureFormat), (Layout, wgpu::RenderPipeline)>>,
}

#[derive(Clone)]
pub struct Layout {
    pub group: wgpu::BindGroupLayout,
    pub pipeline: wgpu::PipelineLayout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Attribute {
    Position,
    Normal,
    Tangent,
    Uv(usize),
    Color,
    Occlusion,
}

/// Each upload lives as long as a renderer that uses it.
#[derive(Default)]
pub struct UploadCache {
    /// Keyed by the attribute; `None` is the indices.
    pub buffers: WeakCache<Mesh, Option<Attribute>, wgpu::Buffer>,
    /// Keyed by whether it has mip levels.
    pub textures: WeakCache<Texture, bool, wgpu::TextureView>,
}
