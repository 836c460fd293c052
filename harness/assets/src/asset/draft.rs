//! A model's material as its reader describes it, with image files in place of textures. The images
//! are decoded, and packed into the channels that the renderer expects, only if the material is
//! drawn.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3};
use lighting_core::scene::{Map, Material, Sampler, Texture};
use lighting_core::technique::AlphaMode;
use lightlab_common::error::Result;

use crate::textures::{Encoding, ImageFile, Textures};

/// The role of an image in a material.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Diffuse,
    Specular,
    Emissive,
    MetallicRoughness,
    Occlusion,
    Normal,
    /// A normal map or a height map: exporters use the one keyword for both.
    Bump,
    /// Packed into the diffuse map's alpha.
    Opacity,
    /// Roughness and metallic images are packed into one map.
    Roughness,
    Metallic,
}

/// The channel that holds a scalar map.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
}

pub struct MapRequest {
    pub slot: Slot,
    pub picture: Arc<ImageFile>,
    pub sampler: Sampler,
    pub uv_set: usize,
    pub transform: DAffine2,
    pub channel: Option<Channel>,
    /// Multiplies the slopes of a bump map.
    pub strength: f64,
}

impl MapRequest {
    pub fn new(slot: Slot, picture: Arc<ImageFile>) -> Self {
        let (sampler, transform) = (Sampler::default(), DAffine2::IDENTITY);
        Self { slot, picture, sampler, uv_set: 0, transform, channel: None, strength: 1.0 }
    }

    fn map(&self, texture: Arc<Texture>) -> Map {
        let mut map = Map::new(texture);
        (map.sampler, map.uv_set, map.transform) = (self.sampler, self.uv_set, self.transform);
        map
    }
}

#[derive(Default)]
pub struct Draft {
    pub material: Material,
    pub maps: Vec<MapRequest>,
}

impl Draft {
    /// Exporters of OBJ and FBX leave a colour black when they mean the map to replace it.
    pub fn whiten_under_maps(&mut self) {
        for request in &self.maps {
            let color = match request.slot {
                Slot::Diffuse => &mut self.material.diffuse,
                Slot::Specular => &mut self.material.specular,
                Slot::Emissive => &mut self.material.emissive,
                _ => continue,
            };
            if *color == DVec3::ZERO {
                *color = DVec3::ONE;
            }
        }
    }
}

pub fn finish(drafts: &[Draft], textures: &mut Textures) -> Result<Vec<Material>> {
    let wanted = |request: &MapRequest| match request.slot {
        Slot::Diffuse | Slot::Specular | Slot::Emissive => {
            (request.picture.clone(), Encoding::Srgb)
        }
        _ => (request.picture.clone(), Encoding::Linear),
    };
    let wanted: Vec<_> = drafts.iter().flat_map(|draft| &draft.maps).map(wanted).collect();
    let decoded = textures.decode(&wanted)?;
    let (mut decoded, mut packer) = (decoded.iter(), Packer { textures, made: HashMap::new() });
    let finish = |draft: &Draft| {
        let maps: Vec<_> = draft.maps.iter().zip(&mut decoded).collect();
        let material = with_maps(draft.material.clone(), &maps, &mut packer)?;
        material.validate()?;
        Ok(material)
    };
    drafts.iter().map(finish).collect()
}

fn with_maps(
    mut material: Material,
    decoded: &[(&MapRequest, &Arc<Texture>)],
    packer: &mut Packer,
) -> Result<Material> {
    let find = |slot| decoded.iter().rfind(|(request, _)| request.slot == slot).copied();
    let map = |slot| find(slot).map(|(request, texture)| request.map(texture.clone()));
    let value = |slot| find(slot).map(|(r, texture)| (texture, r.channel.unwrap_or(Channel::Red)));
    let maps = &mut material.maps;
    (maps.diffuse, maps.specular) = (map(Slot::Diffuse), map(Slot::Specular));
    (maps.emissive, maps.occlusion) = (map(Slot::Emissive), map(Slot::Occlusion));
    (maps.normal, maps.metallic_roughness) = (map(Slot::Normal), map(Slot::MetallicRoughness));

    for &(request, texture) in decoded.iter().filter(|(request, _)| request.slot == Slot::Bump) {
        if request.channel.is_none() && holds_normals(texture) {
            maps.normal = Some(request.map(texture.clone()));
            material.normal_scale = request.strength;
        } else {
            maps.height = Some(request.map(match request.channel {
                None | Some(Channel::Red) => texture.clone(),
                Some(channel) => packer.pack([Some((texture, channel)), None, None, None])?,
            }));
            material.bump_height = Material::default().bump_height * request.strength;
        }
    }
    if let Some((request, _)) = find(Slot::Roughness).or(find(Slot::Metallic)) {
        let packed = packer.pack([None, value(Slot::Roughness), value(Slot::Metallic), None])?;
        maps.metallic_roughness = Some(request.map(packed));
    }
    if let Some((request, texture)) = find(Slot::Opacity) {
        let has_alpha = texture.mean()[3] < 1.0;
        let channel =
            request.channel.unwrap_or(if has_alpha { Channel::Alpha } else { Channel::Red });
        let diffuse = find(Slot::Diffuse);
        let color = |channel| diffuse.map(|(_, texture)| (texture, channel));
        let [red, green, blue] = [Channel::Red, Channel::Green, Channel::Blue].map(color);
        let packed = packer.pack([red, green, blue, Some((texture, channel))])?;
        if material.alpha == AlphaMode::Opaque {
            material.alpha = if is_cut_out(&packed) { AlphaMode::Mask } else { AlphaMode::Blend };
        }
        maps.diffuse = Some(diffuse.map_or(request, |(request, _)| request).map(packed));
    }
    Ok(material)
}

/// Tangent-space normals average to about (½, ½, 1). Heights are grey.
fn holds_normals(texture: &Texture) -> bool {
    let [red, green, blue, _] = texture.mean();
    blue - red.min(green) > 0.1 && blue > 0.6
}

/// Whether alpha is partial only along edges, as in a leaf. Judged on a grid of samples.
fn is_cut_out(texture: &Texture) -> bool {
    const SAMPLES: u32 = 64;
    let [width, height] = texture.size();
    let alpha =
        |at| texture.texel(at % SAMPLES * width / SAMPLES, at / SAMPLES * height / SAMPLES)[3];
    let partial = (0..SAMPLES * SAMPLES).map(alpha).filter(|alpha| (0.05..0.95).contains(alpha));
    partial.count() < (SAMPLES * SAMPLES / 10) as usize
}

/// For each channel of a new texture, where it comes from. Without a source it is 1.
type Sources<T> = [Option<(T, Channel)>; 4];

/// Makes textures from the channels of others, each combination once.
struct Packer<'a> {
    textures: &'a mut Textures,
    made: HashMap<Sources<*const Texture>, Arc<Texture>>,
}

impl Packer<'_> {
    fn pack(&mut self, sources: Sources<&Arc<Texture>>) -> Result<Arc<Texture>> {
        let key = sources.map(|source| source.map(|(texture, at)| (Arc::as_ptr(texture), at)));
        if let Some(made) = self.made.get(&key) {
            return Ok(made.clone());
        }
        let sizes = sources.iter().flatten().map(|(texture, _)| texture.size());
        let [width, height] = sizes.max_by_key(|[width, height]| width * height).unwrap_or([1, 1]);
        self.textures.reserve((width * height) as usize)?;
        let texel = |at: u32| {
            sources.map(|source| {
                source.map_or(1.0, |(texture, channel)| {
                    let [across, down] = texture.size();
                    texture.texel(at % width * across / width, at / width * down / height)
                        [channel as usize]
                })
            })
        };
        let texture = Arc::new(Texture::new(width, height, (0..width * height).map(texel))?);
        self.made.insert(key, texture.clone());
        Ok(texture)
    }
}

/// A UV transform as in glTF: v runs down the image, so a counter-clockwise rotation has a negative
/// angle.
pub fn uv_transform(scale: DVec2, radians: f64, offset: DVec2) -> DAffine2 {
    DAffine2::from_scale_angle_translation(scale, -radians, offset)
}
