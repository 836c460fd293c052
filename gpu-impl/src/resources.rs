//! Making buffers, textures and bindings, and reading them back.

use bytemuck::cast_slice;
use lighting_core::pipeline::table::Table;
use wgpu::{
    BindingType, BufferBindingType, BufferUsages, TextureFormat, TextureUsages,
    TextureViewDimension,
};

use crate::cache::Layout;
use crate::queries::Timestamps;
use crate::{Error, Gpu};

/// What an output holds before a shader writes it: a NaN, which no comparison accepts.
const UNWRITTEN: u32 = 0x7fc0_dead;

pub const TABLE_BINDING: BindingType = texture_binding(false, TextureViewDimension::D2);
pub const SAMPLER_BINDING: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
pub const INPUT_BINDING: BindingType = buffer_binding(READ_ONLY, false);
pub const OUTPUT_BINDING: BindingType =
    buffer_binding(BufferBindingType::Storage { read_only: false }, false);
pub const READ_ONLY: BufferBindingType = BufferBindingType::Storage { read_only: true };

pub const fn buffer_binding(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset, min_binding_size: None }
}

pub const fn texture_binding(
    filterable: bool,
    view_dimension: TextureViewDimension,
) -> BindingType {
    let sample_type = wgpu::TextureSampleType::Float { filterable };
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

/// Of a 2D texture with one level and one layer.
pub fn texture_descriptor(
    size: [u32; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

impl Gpu {
    pub(crate) fn buffer(&self, size: usize, usage: BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: size as u64,
            usage: usage | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    pub(crate) fn buffer_of<T: bytemuck::Pod>(
        &self,
        data: &[T],
        usage: BufferUsages,
    ) -> wgpu::Buffer {
        let buffer = self.buffer(size_of_val(data), usage);
        self.queue.write_buffer(&buffer, 0, cast_slice(data));
        buffer
    }

    pub(crate) fn output_buffer(&self, floats: usize) -> wgpu::Buffer {
        self.buffer_of(&vec![UNWRITTEN; floats], BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub(crate) fn texture(
        &self,
        size: [u32; 2],
        format: TextureFormat,
        usage: TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&texture_descriptor(size, format, usage))
    }

    /// The table as a texture; without one, a blank that keeps the layout the same.
    pub(crate) fn table_texture(&self, table: Option<&Table>) -> wgpu::TextureView {
        let halves: Vec<u16>;
        let (size, format, bytes): (_, _, &[u8]) = match table {
            Some(table) if table.is_square() => (
                [table.size(), table.rows()],
                TextureFormat::Rgba32Float,
                cast_slice(table.floats()),
            ),
            Some(table) if table.is_sampled() => {
                halves =
                    table.entries().map(|entry| half::f16::from_f32(entry).to_bits()).collect();
                ([table.size(), 1], TextureFormat::R16Float, cast_slice(&halves))
            }
            Some(table) => {
                ([table.size(), 1], TextureFormat::Rg32Float, cast_slice(table.floats()))
            }
            None => ([1, 1], TextureFormat::Rg32Float, &[0; 8]),
        };
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let texture = self.texture(size, format, usage);
        let bytes_per_row = Some(bytes.len() as u32 / size[1]);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        self.queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size());
        texture.create_view(&Default::default())
    }

    /// Filters linearly, and clamps to the edge.
    pub(crate) fn table_sampler(&self) -> wgpu::Sampler {
        self.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        })
    }

    /// One group, whose bindings are numbered in order.
    pub(crate) fn layout(&self, visibility: wgpu::ShaderStages, types: &[BindingType]) -> Layout {
        let entry =
            |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
        let entries = &(0..).zip(types).map(entry).collect::<Vec<_>>();
        let group = self
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let pipeline = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&group)],
            ..Default::default()
        });
        Layout { group, pipeline }
    }

    pub(crate) fn bind(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: Vec<wgpu::BindingResource>,
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries = &(0..).zip(resources).map(entry).collect::<Vec<_>>();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }

    pub(crate) fn module(&self, source: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
    }

    /// A pipeline for the source's only entry point.
    pub(crate) fn compute_pipeline(
        &self,
        source: &str,
        layout: &Layout,
        constants: &[(&str, f64)],
    ) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: Some(&layout.pipeline),
            module: &self.module(source),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                constants,
                ..Default::default()
            },
            cache: None,
        })
    }

    /// Submits the encoder's work, then returns what the buffer holds.
    pub(crate) fn read_buffer<T: bytemuck::Pod>(
        &self,
        mut encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
    ) -> Result<Vec<T>, Error> {
        let staging = self.buffer(buffer.size() as usize, BufferUsages::MAP_READ);
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, buffer.size());
        self.read_staged(encoder, &staging)
    }

    pub(crate) fn read_staged<T: bytemuck::Pod>(
        &self,
        encoder: wgpu::CommandEncoder,
        staging: &wgpu::Buffer,
    ) -> Result<Vec<T>, Error> {
        self.queue.submit([encoder.finish()]);
        // A failed mapping shows below, as a buffer that is not mapped.
        staging.map_async(wgpu::MapMode::Read, .., drop);
        self.wait()?;
        Ok(bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).map_err(Error::device)?))
    }
}

/// Records one compute pass of so many workgroups, across and down.
pub fn dispatch(
    encoder: &mut wgpu::CommandEncoder,
    pipeline: &wgpu::ComputePipeline,
    bindings: &wgpu::BindGroup,
    [across, down]: [u32; 2],
    timestamps: Timestamps,
) {
    let timestamp_writes = timestamps.compute();
    let mut pass =
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, bindings, &[]);
    pass.dispatch_workgroups(across, down, 1);
}
