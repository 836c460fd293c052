//! The render targets of a frame (colour, depth and shadow maps), and reading the picture back.

use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::plan::{Blend, Plan};
use lighting_core::technique::OutlineKind;
use wgpu::{
    BufferUsages, LoadOp, Operations, StoreOp, TextureFormat, TextureUsages, TextureView,
    TextureViewDimension,
};

use super::pipeline::{BITS_FORMAT, DEPTH_FORMAT};
use super::resolve::Resolve;
use crate::queries::Timestamps;
use crate::resources::texture_descriptor;
use crate::{Error, Extent, Gpu};

/// What a shipped renderer lights into: 8 bytes a pixel, where an exact picture takes 16.
pub const SHIPPED_FORMAT: TextureFormat = TextureFormat::Rgba16Float;

/// The widest image, in strips of this many rows, stays within every adapter's buffer size.
const ROWS_A_COPY: u32 = 512;

pub struct Target {
    color: TextureView,
    depth: TextureView,
    resolve: Option<Resolve>,
    background: [f32; 4],
    /// What each view before the camera's own is drawn into.
    depth_targets: Vec<TextureView>,
    pub shadow_maps: Option<TextureView>,
    pub camera_depths: Option<TextureView>,
}

/// The most exact format that the adapter can draw the scene into.
pub fn exact_format(gpu: &Gpu, plan: &Plan) -> TextureFormat {
    match plan.variants.iter().any(|variant| variant.blend() >= Blend::Add) {
        false => BITS_FORMAT,
        true if gpu.has_feature("float32-blendable") => TextureFormat::Rgba32Float,
        true => TextureFormat::Rgba16Float,
    }
}

impl Target {
    /// The plan has a pixel for each sample, and `samples` of them along a side are averaged.
    pub fn new(
        gpu: &Gpu,
        plan: &Plan,
        samples: u32,
        format: TextureFormat,
        extent: Extent,
    ) -> Self {
        let scene = &plan.scene;
        let (size, shadow_size) = match extent {
            Extent::Scaled(scale) => {
                ([scene.width * scale, scene.height * scale], scene.technique.shadow_size)
            }
            Extent::Empty => ([1, 1], 1),
        };
        let view = |format, usage| {
            let usage = usage | TextureUsages::RENDER_ATTACHMENT;
            gpu.texture(size, format, usage).create_view(&Default::default())
        };

        let layers = plan.shadow_layers() as u32;
        let shadows = (layers > 0).then(|| {
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            let mut descriptor = texture_descriptor([shadow_size; 2], DEPTH_FORMAT, usage);
            descriptor.size.depth_or_array_layers = layers;
            // GL would take one layer for a plain texture, and six for a cube.
            descriptor.texture_binding_view_dimension = Some(TextureViewDimension::D2Array);
            gpu.device.create_texture(&descriptor)
        });
        let part = |dimension, base_array_layer, count| {
            let dimension = Some(dimension);
            let about = wgpu::TextureViewDescriptor {
                dimension,
                base_array_layer,
                array_layer_count: Some(count),
                ..Default::default()
            };
            shadows.as_ref().map(|texture| texture.create_view(&about))
        };
        let finds_outlines = scene.technique.outline == OutlineKind::Image;
        let camera_depths =
            finds_outlines.then(|| view(DEPTH_FORMAT, TextureUsages::TEXTURE_BINDING));
        let each_layer = (0..layers).filter_map(|layer| part(TextureViewDimension::D2, layer, 1));
        let is_resolved = samples > 1;
        let color = view(
            format,
            if is_resolved { TextureUsages::TEXTURE_BINDING } else { TextureUsages::COPY_SRC },
        );
        Self {
            resolve: is_resolved.then(|| Resolve::new(gpu, &color, samples)),
            color,
            depth: view(DEPTH_FORMAT, TextureUsages::empty()),
            background: scene.background_pixel(),
            depth_targets: each_layer.chain(camera_depths.clone()).collect(),
            shadow_maps: part(TextureViewDimension::D2Array, 0, layers),
            camera_depths,
        }
    }

    pub fn format(&self) -> TextureFormat {
        self.color.texture().format()
    }

    pub fn views(&self) -> usize {
        self.depth_targets.len() + 1
    }

    pub fn passes(&self) -> usize {
        self.views() + usize::from(self.resolve.is_some())
    }

    /// Records what follows the passes of the views.
    pub fn finish(&self, encoder: &mut wgpu::CommandEncoder, timestamps: Timestamps) {
        if let Some(resolve) = &self.resolve {
            resolve.record(encoder, timestamps.of_part(self.views(), self.passes()));
        }
    }

    /// Direct3D 12 takes a clear value as `f32`, which cannot hold 32 bits of an integer. So a target
    /// of bits is cleared to 0, and gets its background when it is read. Nothing is blended there, so
    /// a pixel's alpha is the fraction of its samples that were drawn.
    fn clear_color(&self) -> wgpu::Color {
        let color = if self.format() == BITS_FORMAT { [0.0; 4] } else { self.background };
        let [r, g, b, a] = color.map(f64::from);
        wgpu::Color { r, g, b, a }
    }

    /// Begins the pass of one view, which first clears its target. The camera's comes last.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        view: usize,
        timestamps: Timestamps,
    ) -> wgpu::RenderPass<'a> {
        let is_last = view == self.depth_targets.len();
        let color = is_last.then_some(Some(wgpu::RenderPassColorAttachment {
            view: &self.color,
            depth_slice: None,
            resolve_target: None,
            ops: Operations { load: LoadOp::Clear(self.clear_color()), store: StoreOp::Store },
        }));
        let store = if is_last { StoreOp::Discard } else { StoreOp::Store };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: color.as_slice(),
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: self.depth_targets.get(view).unwrap_or(&self.depth),
                depth_ops: Some(Operations { load: LoadOp::Clear(0.0), store }),
                stencil_ops: None,
            }),
            timestamp_writes: timestamps.of_part(view, self.passes()).render(),
            ..Default::default()
        })
    }

    pub fn read(&self, gpu: &Gpu) -> Result<Image, Error> {
        let texture = self.resolve.as_ref().map_or(&self.color, |it| &it.pixels).texture();
        let (width, height) = (texture.width(), texture.height());
        let is_half = self.format() == TextureFormat::Rgba16Float;
        let pixel_bytes = if is_half { 8 } else { 16 };
        let row_bytes = (width * pixel_bytes).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let mut pixels: Vec<[f32; 4]> = Vec::with_capacity(width as usize * height as usize);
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
            let strip: Vec<[f32; 4]> = if is_half {
                let halves: Vec<[u16; 4]> = gpu.read_staged(encoder, buffer)?;
                halves
                    .iter()
                    .map(|pixel| pixel.map(|bits| half::f16::from_bits(bits).into()))
                    .collect()
            } else {
                gpu.read_staged(encoder, buffer)?
            };
            for row in strip.chunks((row_bytes / pixel_bytes) as usize) {
                pixels.extend(&row[..width as usize]);
            }
        }
        if self.format() == BITS_FORMAT {
            for pixel in pixels.iter_mut().filter(|pixel| pixel[3] < 1.0) {
                *pixel = lighting_core::formulas::composite::over(*pixel, self.background);
            }
        }
        Ok(Image { width, height, pixels })
    }
}
