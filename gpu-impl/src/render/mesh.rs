//! Meshes on the device, with a vertex buffer for each attribute that a shader variant reads.

use std::collections::HashMap;

use lighting_core::pipeline::plan::{Pass, ShaderVariant, Varying};
use lighting_core::scene::Mesh;
use wgpu::{BufferUsages, VertexFormat};

use crate::Gpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    Position,
    Normal,
    Tangent,
    Uv(usize),
    Color,
    Occlusion,
}

impl Attribute {
    /// The attributes that a variant reads, in the order of their locations and buffer slots.
    pub fn read_by(variant: &ShaderVariant) -> impl Iterator<Item = Self> {
        let has_uvs = |set| variant.varyings.contains(&Varying::Uv(set));
        let all = [
            (Self::Position, true),
            (Self::Normal, variant.pass != Pass::Depth),
            (Self::Tangent, variant.needs_tangents()),
            (Self::Uv(0), has_uvs(0)),
            (Self::Uv(1), has_uvs(1)),
            (Self::Color, variant.has_colors),
            (Self::Occlusion, variant.has_occlusion),
        ];
        all.into_iter().filter_map(|(attribute, is_read)| is_read.then_some(attribute))
    }

    pub fn format(self) -> VertexFormat {
        match self {
            Self::Occlusion => VertexFormat::Float32,
            Self::Uv(_) => VertexFormat::Float32x2,
            Self::Position | Self::Normal => VertexFormat::Float32x3,
            Self::Tangent | Self::Color => VertexFormat::Float32x4,
        }
    }

    /// Its WGSL type, and the statement that stores it, with a dollar sign for the input's name.
    pub fn wgsl(self) -> (&'static str, &'static str) {
        match self {
            Self::Position => ("vec3f", "at.position = $"),
            Self::Normal => ("vec3f", "at.normal = $"),
            Self::Tangent => ("vec4f", "at.tangent = $"),
            Self::Uv(0) => ("vec2f", "at.uv = vec4f($, at.uv.zw)"),
            Self::Uv(_) => ("vec2f", "at.uv = vec4f(at.uv.xy, $)"),
            Self::Color => ("vec4f", "at.tint = $"),
            Self::Occlusion => ("f32", "at.occlusion = $"),
        }
    }

    fn floats(self, mesh: &Mesh) -> Vec<f32> {
        let count = mesh.positions().len();
        match self {
            Self::Position => mesh.positions().iter().flat_map(|value| value.to_array()).collect(),
            Self::Normal => mesh.normals().iter().flat_map(|value| value.to_array()).collect(),
            Self::Tangent => {
                (0..count).flat_map(|vertex| mesh.tangent(vertex).to_array()).collect()
            }
            Self::Uv(set) => match mesh.uvs(set) {
                Some(uvs) => uvs.iter().flat_map(|value| value.to_array()).collect(),
                None => vec![0.0; 2 * count],
            },
            Self::Color => {
                mesh.colors().into_iter().flatten().flat_map(|value| value.to_array()).collect()
            }
            Self::Occlusion => mesh.occlusion().unwrap_or_default().into(),
        }
    }
}

pub struct MeshBuffers {
    attributes: HashMap<Attribute, wgpu::Buffer>,
    indices: wgpu::Buffer,
    pub index_count: u32,
}

impl MeshBuffers {
    pub fn new(gpu: &Gpu, mesh: &Mesh, variants: &[&ShaderVariant]) -> Self {
        let mut attributes = HashMap::new();
        for attribute in variants.iter().flat_map(|variant| Attribute::read_by(variant)) {
            let upload = || gpu.buffer_of(&attribute.floats(mesh), BufferUsages::VERTEX);
            attributes.entry(attribute).or_insert_with(upload);
        }
        Self {
            attributes,
            indices: gpu.buffer_of(mesh.triangles(), BufferUsages::INDEX),
            index_count: 3 * mesh.triangles().len() as u32,
        }
    }

    pub fn bind(&self, variant: &ShaderVariant, pass: &mut wgpu::RenderPass) {
        for (slot, attribute) in (0..).zip(Attribute::read_by(variant)) {
            pass.set_vertex_buffer(slot, self.attributes[&attribute].slice(..));
        }
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
    }
}
