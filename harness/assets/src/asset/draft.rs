//! A model's material as its reader describes it, with image files in place of textures. The images
//! are decoded, and packed into the channels that the renderer expects, only if the material is
//! drawn.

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
    SpecularWeight,
    Transmission,
    /// F0 in the colour, and in alpha what multiplies the glossiness, which is 1 − roughness.
    SpecularGlossiness,
}

/// The channel that holds a scalar map.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
}

#[derive(Clone)]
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

#[derive(Clone, Default)]
pub struct Draft {
    pub material: Material,
    pub maps: Vec<MapRequest>,
}

impl Draft {
    /// Accounts for a map that cannot be read, and returns a warning if that changes a factor.
    ///
    /// Exporters set a factor to 1 and let the map decide. By itself, that factor would make the
    /// whole surface glow white, or turn it all to metal.
    pub fn leave_out(&mut self, slot: Slot) -> Option<String> {
        let material = &mut self.material;
        let change = match slot {
            Slot::Emissive if material.emissive != DVec3::ZERO => {
                material.emissive = DVec3::ZERO;
                "emits no light, since its emissive"
            }
            Slot::MetallicRoughness | Slot::Metallic if material.metallic == 1.0 => {
                material.metallic = 0.0;
                "is not drawn as metal, since its metallic"
            }
            Slot::SpecularGlossiness if material.f0 == DVec3::ONE => {
                material.f0 = Material::default().f0;
                "is not drawn as metal, since its specular-glossiness"
            }
            _ => return None,
        };
        Some(format!("material `{}` {change} map is left out", material.name))
    }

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
        Slot::Diffuse | Slot::Specular | Slot::SpecularGlossiness | Slot::Emissive => {
            (request.picture.clone(), Encoding::Srgb)
        }
        _ => (request.picture.clone(), Encoding::Linear),
    };
    let wanted: Vec<_> = drafts.iter().flat_map(|draft| &draft.maps).map(wanted).collect();
    let decoded = textures.decode(&wanted)?;
    let mut decoded = decoded.iter();
    let finish = |draft: &Draft| {
        let maps: Vec<_> = draft.maps.iter().zip(&mut decoded).collect();
        let material = with_maps(draft.material.clone(), &maps, textures)?;
        material.validate()?;
        Ok(material)
    };
    drafts.iter().map(finish).collect()
}

fn with_maps(
    mut material: Material,
    decoded: &[(&MapRequest, &Arc<Texture>)],
    textures: &mut Textures,
) -> Result<Material> {
    let find = |slot| decoded.iter().rfind(|(request, _)| request.slot == slot).copied();
    let map = |slot| find(slot).map(|(request, texture)| request.map(texture.clone()));
    let value =
        |slot| find(slot).map(|(r, texture)| (texture, r.channel.unwrap_or(Channel::Red) as usize));
    let maps = &mut material.maps;
    (maps.diffuse, maps.specular) = (map(Slot::Diffuse), map(Slot::Specular));
    (maps.emissive, maps.occlusion) = (map(Slot::Emissive), map(Slot::Occlusion));
    (maps.normal, maps.metallic_roughness) = (map(Slot::Normal), map(Slot::MetallicRoughness));
    maps.specular_weight = map(Slot::SpecularWeight);
    maps.specular_transmission = map(Slot::Transmission);
    if let Some((request, texture)) = find(Slot::SpecularGlossiness) {
        let glossiness = 1.0 - material.roughness.replace(1.0).unwrap_or(0.0);
        let roughness = textures.roughness_from_gloss(texture, glossiness as f32)?;
        maps.specular = Some(request.map(texture.clone()));
        maps.metallic_roughness = Some(request.map(roughness));
    }

    for &(request, texture) in decoded.iter().filter(|(request, _)| request.slot == Slot::Bump) {
        if request.channel.is_none() && holds_normals(texture) {
            maps.normal = Some(request.map(texture.clone()));
            material.normal_scale = request.strength;
        } else {
            maps.height = Some(request.map(match request.channel {
                None | Some(Channel::Red) => texture.clone(),
                Some(channel) => {
                    textures.pack([Some((texture, channel as usize)), None, None, None])?
                }
            }));
            material.bump_height = Material::default().bump_height * request.strength;
        }
    }
    if let Some((request, _)) = find(Slot::Roughness).or(find(Slot::Metallic)) {
        let packed = textures.pack([None, value(Slot::Roughness), value(Slot::Metallic), None])?;
        maps.metallic_roughness = Some(request.map(packed));
    }
    if let Some((request, texture)) = find(Slot::Opacity) {
        let has_alpha = texture.mean()[3] < 1.0;
        let channel =
            request.channel.unwrap_or(if has_alpha { Channel::Alpha } else { Channel::Red });
        let diffuse = find(Slot::Diffuse);
        let color = |channel| diffuse.map(|(_, texture)| (texture, channel));
        let [red, green, blue] = [0, 1, 2].map(color);
        let packed = textures.pack([red, green, blue, Some((texture, channel as usize))])?;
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

/// A UV transform as in glTF: v runs down the image, so a counter-clockwise rotation has a negative
/// angle.
pub fn uv_transform(scale: DVec2, radians: f64, offset: DVec2) -> DAffine2 {
    DAffine2::from_scale_angle_translation(scale, -radians, offset)
}
