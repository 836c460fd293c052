//! The colour and depth textures of a frame.

use lighting_core::image::Image;
use lighting_core::scene::Scene;
use wgpu::{BufferUsages, LoadOp, Operations, StoreOp, TextureUsages};

use super::pipeline::{COLOR_FORMAT, DEPTH_FORMAT};
use crate::{Error, Gpu};

/// The widest image, in strips of this many rows, stays within every adapter's buffer size.
const ROWS_A_COPY: u32 = 512;

pub struct Target {
    color: wgpu::TextureView,
    depth: wgpu::TextureView,
    background: wgpu::Color,
}

impl Target {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Self {
        let view = |format, usage| {
            let usage = usage | TextureUsages::RENDER_ATTACHMENT;
            gpu.texture([scene.width, scene.height], format, usage).create_view(&Default::default())
        };
        let [r, g, b, a] = scene.background_pixel().map(|channel| channel.to_bits().into());
        Self {
            color: view(COLOR_FORMAT, TextureUsages::COPY_SRC),
            depth: view(DEPTH_FORMAT, TextureUsages::empty()),
            background: wgpu::Color { r, g, b, a },
        }
    }

    /// Begins a pass that first clears the target.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        queries: Option<&wgpu::QuerySet>,
    ) -> wgpu::RenderPass<'a> {
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                depth_slice: None,
                resolve_target: None,
                ops: Operations { load: LoadOp::Clear(self.background), store: StoreOp::Store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(Operations { load: LoadOp::Clear(0.0), store: StoreOp::Discard }),
                stencil_ops: None,
            }),
            timestamp_writes: queries.map(|query_set| wgpu::RenderPassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            }),
            ..Default::default()
        })
    }

    pub fn read(&self, gpu: &Gpu) -> Result<Image, Error> {
        let texture = self.color.texture();
        let (width, height) = (texture.width(), texture.height());
        let pixel_bytes = size_of::<[f32; 4]>() as u32;
        let row_bytes = (width * pixel_bytes).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let mut pixels = Vec::with_capacity(width as usize * height as usize);
        for top in (0..height).step_by(ROWS_A_COPY as usize) {
            let rows = ROWS_A_COPY.min(height - top);
            let buffer = &gpu.buffer((row_bytes * rows) as usize, BufferUsages::MAP_READ);
            let layout = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(row_bytes),
                ..Default::default()
            };
            let mut encoder = gpu.encoder();
            encoder.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: 0, y: top, z: 0 },
                    ..texture.as_image_copy()
                },
                wgpu::TexelCopyBufferInfo { buffer, layout },
                wgpu::Extent3d { height: rows, ..texture.size() },
            );
            let strip: Vec<[f32; 4]> = gpu.read_staged(encoder, buffer)?;
            for row in strip.chunks((row_bytes / pixel_bytes) as usize) {
                pixels.extend(&row[..width as usize]);
            }
        }
        Ok(Image { width, height, pixels })
    }
}
