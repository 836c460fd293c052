//! Converts FBX's Lambert and Phong materials, and warns of each property that is left out.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine2, DVec3};
use lighting_core::scene::{Material, limits};
use lighting_core::technique::Wrap;

use crate::asset::{Asset, Draft, MapRequest, Slot};
use crate::textures::{ImageFile, Textures};

/// The slots that are read, each with the FBX property that fills it.
fn slots(source: &ufbx::Material) -> [(Slot, &ufbx::MaterialMap); 5] {
    [
        (Slot::Diffuse, &source.pbr.base_color),
        (Slot::Specular, &source.fbx.specular_color),
        (Slot::Emissive, &source.pbr.emission_color),
        (Slot::Bump, &source.fbx.bump),
        (Slot::Bump, &source.pbr.normal_map),
    ]
}

/// The texture on a property, unless the artist has switched it off.
fn enabled(map: &ufbx::MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_deref().filter(|_| map.texture_enabled)
}

/// The names of the UV sets that the material's maps ask for.
pub fn uv_set_names(source: &ufbx::Material) -> impl Iterator<Item = &str> {
    let textures = slots(source).into_iter().filter_map(|(_, map)| enabled(map));
    textures.filter_map(|texture| Some(&*texture.file_textures.iter().next()?.uv_set))
}

/// Adds each material to the asset when it is first used.
pub struct Materials<'a> {
    textures: &'a mut Textures,
    /// By the material's ID and the name of the second UV set of its mesh.
    indices: HashMap<(Option<u32>, Option<String>), usize>,
    /// Many textures may show one image file, which is then read once.
    images: HashMap<String, Option<Arc<ImageFile>>>,
}

impl<'a> Materials<'a> {
    pub fn new(textures: &'a mut Textures) -> Self {
        Self { textures, indices: HashMap::new(), images: HashMap::new() }
    }

    /// The material's index in the asset. A map that names `second_uv_set` reads UV set 1.
    pub fn index(
        &mut self,
        source: Option<&ufbx::Material>,
        second_uv_set: Option<&str>,
        asset: &mut Asset,
    ) -> Result<usize, String> {
        let second_uv_set = second_uv_set
            .filter(|&set| source.is_some_and(|it| uv_set_names(it).any(|name| name == set)));
        let key = (source.map(|source| source.element.typed_id), second_uv_set.map(String::from));
        if let Some(&known) = self.indices.get(&key) {
            return Ok(known);
        }
        let draft = source.map(|source| self.draft(source, second_uv_set, asset)).transpose()?;
        self.indices.insert(key, asset.materials.len());
        asset.materials.push(draft.unwrap_or_default());
        Ok(asset.materials.len() - 1)
    }

    fn draft(
        &mut self,
        source: &ufbx::Material,
        second_uv_set: Option<&str>,
        asset: &mut Asset,
    ) -> Result<Draft, String> {
        let (mut maps, mut unread) = (Vec::new(), Vec::new());
        for (slot, map) in slots(source) {
            let Some(texture) = enabled(map) else { continue };
            match texture.file_textures.iter().count() {
                0 => asset.omit("its procedural textures are ignored"),
                1 => {}
                _ => asset.omit("of a layered texture, only the first image is read"),
            }
            let file = texture.file_textures.iter().next();
            let image = file.map(|file| self.image(file, asset)).transpose()?.flatten();
            let Some((file, image)) = file.zip(image) else {
                unread.push(slot);
                continue;
            };
            let mut request = request(slot, image, file);
            request.uv_set = usize::from(second_uv_set == Some(&file.uv_set));
            request.strength = number(&source.fbx.bump_factor).unwrap_or(1.0).clamp(-1e3, 1e3);
            maps.push(request);
        }
        let mut draft = Draft { material: factors(source, &maps), maps };
        let changes: Vec<_> = unread.into_iter().filter_map(|slot| draft.leave_out(slot)).collect();
        changes.iter().for_each(|warning| asset.warn(warning));
        warn_of_ignored(source, asset);
        draft.whiten_under_maps();
        Ok(draft)
    }

    fn image(
        &mut self,
        texture: &ufbx::Texture,
        asset: &mut Asset,
    ) -> Result<Option<Arc<ImageFile>>, String> {
        let names = [&texture.relative_filename, &texture.absolute_filename, &texture.element.name];
        let name = names.into_iter().find(|name| !name.is_empty()).map_or("", |name| name.as_ref());
        if !self.images.contains_key(name) {
            let folder = asset.folder().to_owned();
            let image = match &texture.content[..] {
                [] => asset.picture(&folder, name, self.textures)?,
                bytes => asset.embedded(name.into(), bytes.into())?,
            };
            self.images.insert(name.into(), image);
        }
        Ok(self.images[name].clone())
    }
}

fn number(map: &ufbx::MaterialMap) -> Option<f64> {
    map.has_value.then_some(map.value_vec4.x)
}

fn color(map: &ufbx::MaterialMap) -> Option<DVec3> {
    map.has_value.then(|| DVec3::new(map.value_vec4.x, map.value_vec4.y, map.value_vec4.z))
}

/// The material without its maps, of which `maps` could be read.
fn factors(source: &ufbx::Material, maps: &[MapRequest]) -> Material {
    let (fbx, pbr, mut material) = (&source.fbx, &source.pbr, Material::default());
    material.name = source.element.name.to_string();
    let colors = [
        (Slot::Diffuse, &mut material.diffuse, &pbr.base_color, &pbr.base_factor),
        (Slot::Specular, &mut material.specular, &fbx.specular_color, &fbx.specular_factor),
        (Slot::Emissive, &mut material.emissive, &pbr.emission_color, &pbr.emission_factor),
    ];
    for (slot, field, value, factor) in colors {
        let Some(value) = color(value) else { continue };
        // In FBX a texture replaces its colour.
        let value = if maps.iter().any(|map| map.slot == slot) { DVec3::ONE } else { value };
        *field = (value * number(factor).unwrap_or(1.0)).max(DVec3::ZERO);
    }
    // Most exporters write a black or a grey ambient colour, whatever the surface's is.
    material.ambient = material.diffuse;
    if let Some(exponent) = number(&fbx.specular_exponent) {
        material.shininess = exponent.clamp(0.0, limits::SHININESS);
    }
    material
}

fn warn_of_ignored(source: &ufbx::Material, asset: &mut Asset) {
    let (fbx, pbr) = (&source.fbx, &source.pbr);
    let is_set = |map: &ufbx::MaterialMap| color(map).is_some_and(|it| it.max_element() > 0.0);
    let is_clear = |map: &ufbx::MaterialMap| map.texture.is_some() || is_set(map);
    let opacity = source.element.props.find_prop("Opacity").map(|prop| prop.value_vec4.x);
    let is_transparent = is_clear(&fbx.transparency_factor) && is_clear(&fbx.transparency_color)
        || opacity.or(number(&pbr.opacity)).is_some_and(|opacity| opacity < 1.0);
    let properties = [
        (is_transparent, "transparency"),
        (is_set(&fbx.reflection_factor) && is_set(&fbx.reflection_color), "reflectivity"),
        (source.features.pbr.enabled, "physically based shading (metalness, roughness, coat)"),
    ];
    for (_, what) in properties.into_iter().filter(|(is_used, _)| *is_used) {
        asset.omit(format_args!("the {what} of its materials is ignored"));
    }
    // One image on two properties, such as the diffuse and the ambient colour, counts as read.
    let read: Vec<_> = slots(source).iter().filter_map(|(_, map)| map.texture.as_deref()).collect();
    let is_read = |texture: &ufbx::Texture| {
        read.iter().any(|read| {
            std::ptr::eq(*read, texture) || read.has_file && read.file_index == texture.file_index
        })
    };
    for unread in source.textures.iter().filter(|it| !is_read(&it.texture)) {
        asset.omit(format_args!(
            "the `{}` texture of its materials is ignored",
            unread.material_prop
        ));
    }
}

fn request(slot: Slot, image: Arc<ImageFile>, texture: &ufbx::Texture) -> MapRequest {
    let mut request = MapRequest::new(slot, image);
    let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
    request.sampler.wrap = [wrap(texture.wrap_u), wrap(texture.wrap_v)];
    if texture.has_uv_transform {
        // The file's v runs up the image, and ours down.
        let flip = DAffine2::from_cols_array(&[1.0, 0.0, 0.0, -1.0, 0.0, 1.0]);
        let m = &texture.texture_to_uv;
        request.transform =
            flip * DAffine2::from_cols_array(&[m.m00, m.m10, m.m01, m.m11, m.m03, m.m13]) * flip;
    }
    request
}
