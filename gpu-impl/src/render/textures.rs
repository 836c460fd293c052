//! Uploads textures and tables, and makes samplers, each only once.

use std::collections::HashMap;
use std::sync::Arc;

use lighting_core::pipeline::exhaustive::{Filter, Wrap};
use lighting_core::pipeline::table::Table;
use lighting_core::scene::{Map, Sampler, Texture};
use wgpu::{AddressMode, FilterMode, MipmapFilterMode, TextureFormat, TextureUsages, TextureView};

use crate::Gpu;
use crate::resources::texture_descriptor;

/// The plan keeps everything alive, so an address identifies it.
#[derive(Default)]
pub struct Uploads {
    pictures: HashMap<(*const Texture, bool), TextureView>,
    samplers: HashMap<Sampler, wgpu::Sampler>,
    tables: HashMap<Option<*const Table>, TextureView>,
}

impl Uploads {
    pub fn table(&mut self, gpu: &Gpu, table: Option<&Table>) -> TextureView {
        self.tables
            .entry(table.map(std::ptr::from_ref))
            .or_insert_with(|| gpu.table_texture(table))
            .clone()
    }

    pub fn map(&mut self, gpu: &Gpu, map: &Map) -> (TextureView, wgpu::Sampler) {
        let has_levels = map.sampler.mip.is_some();
        let picture = self.pictures.entry((Arc::as_ptr(&map.texture), has_levels));
        let picture = picture.or_insert_with(|| upload(gpu, &map.texture, has_levels));
        let sampler = self.samplers.entry(map.sampler).or_insert_with(|| sampler(gpu, map.sampler));
        (picture.clone(), sampler.clone())
    }
}

fn upload(gpu: &Gpu, texture: &Texture, has_levels: bool) -> TextureView {
    let levels = if has_levels { texture.levels() } else { &texture.levels()[..1] };
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let uploaded = gpu.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: levels.len() as u32,
        ..texture_descriptor(texture.size(), TextureFormat::Rgba16Float, usage)
    });
    for (mip_level, level) in (0..).zip(levels) {
        let [width, height, start] = level.map(|integer| integer as u32);
        let texels = &texture.texels()[start as usize..][..width as usize * height as usize];
        let bytes_per_row = Some(width * size_of_val(&texels[0]) as u32);
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..uploaded.as_image_copy() },
            bytemuck::cast_slice(texels),
            wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
            wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        );
    }
    uploaded.create_view(&Default::default())
}

fn sampler(gpu: &Gpu, sampler: Sampler) -> wgpu::Sampler {
    let filter = |filter| match Filter::from(filter) {
        Filter::Nearest => FilterMode::Nearest,
        Filter::Linear => FilterMode::Linear,
    };
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match Wrap::from(wrap) {
        Wrap::Mirror => AddressMode::MirrorRepeat,
        Wrap::Clamp => AddressMode::ClampToEdge,
        Wrap::Repeat => AddressMode::Repeat,
    });
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(sampler.magnify),
        min_filter: filter(sampler.minify),
        mipmap_filter: match sampler.mip.map(Filter::from) {
            Some(Filter::Linear) => MipmapFilterMode::Linear,
            Some(Filter::Nearest) | None => MipmapFilterMode::Nearest,
        },
        ..Default::default()
    })
}
