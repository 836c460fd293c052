//! Converts glTF's materials, textures and samplers to lightlab's.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec3, DVec4};
use lighting_core::scene::{Material, Sampler};
use lighting_core::technique::{AlphaMode, Choice, Filter, Wrap};

use super::container::{Container, data_uri};
use super::schema::{self, TextureUse, entry};
use crate::asset::{Asset, Draft, MapRequest, Slot, uv_transform};
use crate::textures::{ImageFile, Textures};

/// Adds each material to the model when it is first used.
pub struct Materials<'a> {
    container: &'a Container<'a>,
    textures: &'a mut Textures,
    indices: HashMap<Option<usize>, usize>,
    pictures: HashMap<usize, Option<Arc<ImageFile>>>,
}

impl<'a> Materials<'a> {
    pub fn new(container: &'a Container<'a>, textures: &'a mut Textures) -> Self {
        Self { container, textures, indices: HashMap::new(), pictures: HashMap::new() }
    }

    /// From the file's index to the model's.
    pub fn index(&mut self, index: Option<usize>, asset: &mut Asset) -> Result<usize, String> {
        if let Some(&known) = self.indices.get(&index) {
            return Ok(known);
        }
        let draft = match index {
            Some(index) => {
                let source = entry(&self.container.root.materials, index, "material")?;
                let name = source.name.clone().filter(|name| !name.is_empty());
                let name = name.unwrap_or_else(|| index.to_string());
                self.draft(name, source, asset).map_err(|e| format!("material {index}: {e}"))?
            }
            None => self.draft("default".into(), &schema::Material::default(), asset)?,
        };
        self.indices.insert(index, asset.materials.len());
        asset.materials.push(draft);
        Ok(asset.materials.len() - 1)
    }

    fn draft(
        &mut self,
        name: String,
        source: &schema::Material,
        asset: &mut Asset,
    ) -> Result<Draft, String> {
        let mut draft = Draft { material: factors(source)?, maps: Vec::new() };
        draft.material.name = name;
        let (pbr, extensions) = (&source.pbr_metallic_roughness, &source.extensions);
        let (diffuse, mut lit) = match &extensions.specular_glossiness {
            Some(older) => (
                &older.diffuse_texture,
                vec![(Slot::SpecularGlossiness, &older.specular_glossiness_texture)],
            ),
            None => (
                &pbr.base_color_texture,
                vec![
                    (Slot::MetallicRoughness, &pbr.metallic_roughness_texture),
                    (Slot::Specular, &extensions.specular.specular_color_texture),
                    (Slot::SpecularWeight, &extensions.specular.specular_texture),
                ],
            ),
        };
        lit.extend([
            (Slot::Normal, &source.normal_texture),
            (Slot::Occlusion, &source.occlusion_texture),
            (Slot::Emissive, &source.emissive_texture),
            (Slot::Transmission, &extensions.transmission.transmission_texture),
        ]);
        let is_lit = !draft.material.unlit;
        let lit = lit.into_iter().filter(|_| is_lit);
        for (slot, used) in std::iter::once((Slot::Diffuse, diffuse)).chain(lit) {
            let Some(used) = used else { continue };
            match self.request(slot, used, asset)? {
                Some(request) => draft.maps.push(request),
                None => draft.leave_out(slot).into_iter().for_each(|warning| asset.warn(warning)),
            }
        }
        Ok(draft)
    }

    fn request(
        &mut self,
        slot: Slot,
        used: &TextureUse,
        asset: &mut Asset,
    ) -> Result<Option<MapRequest>, String> {
        let (root, transform) = (&self.container.root, &used.extensions.transform);
        let texture = entry(&root.textures, used.index, "texture")?;
        let uv_set = transform.tex_coord.unwrap_or(used.tex_coord);
        if uv_set > 1 {
            asset.omit("textures on a third or later set of coordinates are left out");
            return Ok(None);
        }
        let others = &texture.extensions;
        let Some(image) = texture.source.or(others.webp.source).or(others.ktx2.source) else {
            asset.omit("textures that have no PNG, JPEG, WebP or KTX2 image are left out");
            return Ok(None);
        };
        let Some(picture) = self.picture(image, asset)? else { return Ok(None) };
        let mut request = MapRequest::new(slot, picture);
        if let Some(index) = texture.sampler {
            request.sampler = sampler(entry(&root.samplers, index, "sampler")?)?;
        }
        let scale = transform.scale.unwrap_or([1.0; 2]).into();
        request.transform = uv_transform(scale, transform.rotation, transform.offset.into());
        request.uv_set = uv_set;
        Ok(Some(request))
    }

    fn picture(
        &mut self,
        index: usize,
        asset: &mut Asset,
    ) -> Result<Option<Arc<ImageFile>>, String> {
        if let Some(known) = self.pictures.get(&index) {
            return Ok(known.clone());
        }
        let (image, name) =
            (entry(&self.container.root.images, index, "image")?, format!("image {index}"));
        let in_image = |cause| format!("image {index}: {cause}");
        let picture = match (&image.uri, image.buffer_view) {
            (_, Some(view)) => {
                asset.embedded(name, self.container.view(view).map_err(in_image)?.0.into())?
            }
            (Some(uri), _) => match data_uri(uri) {
                Some(bytes) => asset.embedded(name, bytes.map_err(in_image)?)?,
                None => asset.picture(self.container.folder, uri, self.textures)?,
            },
            (None, None) => return Err(format!("{name} has neither a `uri` nor a `bufferView`")),
        };
        self.pictures.insert(index, picture.clone());
        Ok(picture)
    }
}

/// The material without its maps. Exporters round factors to just past 0 or 1, so those are clamped
/// and not refused.
fn factors(source: &schema::Material) -> Result<Material, String> {
    let (pbr, extensions) = (&source.pbr_metallic_roughness, &source.extensions);
    let fraction = |value: Option<f64>| value.unwrap_or(1.0).clamp(0.0, 1.0);
    let (color, metallic, roughness) = match &extensions.specular_glossiness {
        Some(older) => (older.diffuse_factor, 0.0, 1.0 - fraction(older.glossiness_factor)),
        None => {
            (pbr.base_color_factor, fraction(pbr.metallic_factor), fraction(pbr.roughness_factor))
        }
    };
    let color = DVec4::from(color.unwrap_or([1.0; 4])).max(DVec4::ZERO);
    let mut material = Material::default();
    (material.diffuse, material.ambient) = (color.truncate(), color.truncate());
    (material.metallic, material.roughness) = (metallic, Some(roughness));
    (material.unlit, material.double_sided) = (extensions.unlit.is_some(), source.double_sided);
    if !material.unlit {
        let strength = extensions.emissive_strength.emissive_strength.unwrap_or(1.0);
        material.emissive = DVec3::from(source.emissive_factor) * strength;
    }
    let mode = source.alpha_mode.as_deref().unwrap_or("OPAQUE");
    material.alpha = AlphaMode::named(&mode.to_lowercase())
        .ok_or_else(|| format!("{mode:?} is not an alpha mode"))?;
    (material.opacity, material.alpha_cutoff) =
        (color.w.min(1.0), source.alpha_cutoff.unwrap_or(0.5));
    material.normal_scale = source.normal_texture.as_ref().and_then(|map| map.scale).unwrap_or(1.0);
    material.occlusion_strength =
        fraction(source.occlusion_texture.as_ref().and_then(|map| map.strength));
    if !material.unlit {
        set_dielectric(&mut material, extensions);
    }
    material.validate().map_err(|error| error.to_string())?;
    Ok(material)
}

/// What the part that is not metal reflects and transmits.
fn set_dielectric(material: &mut Material, extensions: &schema::MaterialExtensions) {
    let color = |factor: Option<[f64; 3]>| DVec3::from(factor.unwrap_or([1.0; 3]));
    // An index of 0 stands for an infinite one.
    let ior =
        extensions.ior.ior.map_or(1.5, |ior| if ior == 0.0 { f64::MAX } else { ior.max(1.0) });
    material.ior = ior.min(10.0);
    let specular = &extensions.specular;
    let (f0, weight) = match (&extensions.specular_glossiness, extensions.ior.ior) {
        // That model is a dielectric whose specular colour is its F0, so nothing is lost.
        (Some(older), _) => (color(older.specular_factor), None),
        (None, given) => {
            let f0 = given.map_or(material.f0.x, |_| ((ior - 1.0) / (ior + 1.0)).powi(2));
            (f0 * color(specular.specular_color_factor), specular.specular_factor)
        }
    };
    material.f0 = f0.clamp(DVec3::ZERO, DVec3::ONE);
    material.specular_weight = weight.unwrap_or(1.0).clamp(0.0, 1.0);
    material.specular_transmission = extensions.transmission.transmission_factor.clamp(0.0, 1.0);
    material.thin_walled =
        material.specular_transmission > 0.0 && extensions.volume.thickness_factor <= 0.0;
}

/// glTF stores filters and wrap modes as OpenGL's enum values.
fn sampler(source: &schema::Sampler) -> Result<Sampler, String> {
    use Filter::{Linear, Nearest};
    let filter = |code: Option<u32>| match code {
        Some(9728) => Ok((Nearest, None)),
        Some(9729) => Ok((Linear, None)),
        Some(9984) => Ok((Nearest, Some(Nearest))),
        Some(9985) => Ok((Linear, Some(Nearest))),
        Some(9986) => Ok((Nearest, Some(Linear))),
        Some(9987) | None => Ok((Linear, Some(Linear))),
        Some(code) => Err(format!("{code} is not a filter")),
    };
    let wrap = |code: Option<u32>| match code {
        Some(33071) => Ok(Wrap::Clamp),
        Some(33648) => Ok(Wrap::Mirror),
        Some(10497) | None => Ok(Wrap::Repeat),
        Some(code) => Err(format!("{code} is not a wrap mode")),
    };
    let mut sampler = Sampler::default();
    (sampler.magnify, _) = filter(source.mag_filter)?;
    (sampler.minify, sampler.mip) = filter(source.min_filter)?;
    sampler.wrap = [wrap(source.wrap_s)?, wrap(source.wrap_t)?];
    Ok(sampler)
}
