//! Uploads textures and tables, and makes samplers, each only once.

use std::collections::HashMap;

use bytemuck::cast_slice;
use lighting_core::num::pack;
use lighting_core::pipeline::cache::Cached;
use lighting_core::pipeline::table::Table;
use lighting_core::scene::{Map, Sampler, Texels, Texture};
use lighting_core::technique::{Filter, Wrap};
use wgpu::{AddressMode, FilterMode, MipmapFilterMode, TextureFormat, TextureUsages, TextureView};

use crate::Gpu;
use crate::resources::texture_descriptor;

/// One renderer's uploads. The plan keeps the tables alive, so an address identifies one.
#[derive(Default)]
pub struct Uploads {
    /// Holding these lets other renderers share them.
    pub pictures: Vec<Cached<Texture, TextureView>>,
    samplers: HashMap<Sampler, wgpu::Sampler>,
    tables: HashMap<Option<usize>, TextureView>,
}

impl Uploads {
    pub fn table(&mut self, gpu: &Gpu, table: Option<&Table>) -> TextureView {
        self.tables
            .entry(table.map(|table| std::ptr::from_ref(table).addr()))
            .or_insert_with(|| gpu.table_texture(table))
            .clone()
    }

    pub fn map(&mut self, gpu: &Gpu, map: &Map) -> (TextureView, wgpu::Sampler) {
        let has_levels = map.sampler.mip.is_some();
        let make = || upload(gpu, &map.texture, has_levels);
        let picture = gpu.uploads.textures.get(&map.texture, has_levels, make);
        self.pictures.push(picture.clone());
        let sampler = self.samplers.entry(map.sampler).or_insert_with(|| sampler(gpu, map.sampler));
        (TextureView::clone(&picture), sampler.clone())
    }
}

/// Wide texels are divided by their [scale](Texture::half_scale), which the shader undoes. An
/// adapter that filters only halves then keeps a range of 2^30 below the brightest.
fn upload(gpu: &Gpu, texture: &Texture, has_levels: bool) -> TextureView {
    let scale = texture.half_scale();
    let is_single = scale.is_some() && gpu.has_feature("float32-filterable");
    let format = if is_single { TextureFormat::Rgba32Float } else { TextureFormat::Rgba16Float };
    let scale = scale.unwrap_or(1.0);
    let scaled = |&[r, g, b, alpha]: &[f32; 4]| [r / scale, g / scale, b / scale, alpha];
    let levels = if has_levels { texture.levels() } else { &texture.levels()[..1] };
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let uploaded = gpu.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: levels.len() as u32,
        ..texture_descriptor(texture.size(), format, usage)
    });
    for (mip_level, level) in (0..).zip(levels) {
        let [width, height, start] = level.map(|integer| integer as u32);
        let range = start as usize..start as usize + width as usize * height as usize;
        let write = |bytes: &[u8]| {
            let bytes_per_row = Some((bytes.len() / height as usize) as u32);
            gpu.queue.write_texture(
                wgpu::TexelCopyTextureInfo { mip_level, ..uploaded.as_image_copy() },
                bytes,
                wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            )
        };
        match texture.texels() {
            Texels::Half(texels) => write(cast_slice(&texels[range])),
            Texels::Wide(texels) => {
                let texels = texels[range].iter().map(scaled);
                match is_single {
                    true => write(cast_slice(&texels.collect::<Vec<_>>())),
                    false => write(cast_slice(&texels.map(pack).collect::<Vec<_>>())),
                }
            }
        }
    }
    uploaded.create_view(&Default::default())
}

fn sampler(gpu: &Gpu, sampler: Sampler) -> wgpu::Sampler {
    let filter = |filter| match filter {
        Filter::Nearest => FilterMode::Nearest,
        Filter::Linear => FilterMode::Linear,
    };
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Mirror => AddressMode::MirrorRepeat,
        Wrap::Clamp => AddressMode::ClampToEdge,
        Wrap::Repeat => AddressMode::Repeat,
    });
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(sampler.magnify),
        min_filter: filter(sampler.minify),
        mipmap_filter: match sampler.mip {
            Some(Filter::Linear) => MipmapFilterMode::Linear,
            Some(Filter::Nearest) | None => MipmapFilterMode::Nearest,
        },
        ..Default::default()
    })
}
