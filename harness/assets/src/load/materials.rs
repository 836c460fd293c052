//! Reads the `[materials.NAME]` tables of a scene file, which define materials, and the
//! `[model_materials.NAME]` tables, which change those that models bring.

use std::collections::{BTreeSet, HashMap};

use glam::DMat2;
use lighting_core::scene::{Maps, Material, Sampler, Wood};
use lighting_core::technique::AlphaMode;
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;

use super::cache::Resources;
use super::document::Value;
use super::key::MODEL_MATERIALS;
use super::section::Section;
use super::{maps, overrides};
use crate::textures::Encoding::{Linear, Srgb};

/// The `[model_materials]` of a scene.
pub struct ModelMaterials<'a> {
    all: Section<'a>,
    by_name: HashMap<&'a str, Section<'a>>,
    /// The names of the materials that models have brought so far.
    seen: BTreeSet<String>,
}

impl<'a> ModelMaterials<'a> {
    pub fn new(all: Section<'a>) -> Result<Self> {
        Ok(Self { by_name: all.named_tables()?.into_iter().collect(), all, seen: BTreeSet::new() })
    }

    /// A model's material, with the changes for its name.
    pub fn apply(
        &mut self,
        material: Material,
        resources: &mut Resources,
        warnings: &mut Vec<String>,
    ) -> Result<Material> {
        let name = material.name.as_str();
        let section = self.by_name.get(name).cloned().unwrap_or_else(|| self.all.empty(name));
        self.seen.insert(name.into());
        // glTF and FBX have one base colour, from which both of these were set.
        let has_one_color = material.ambient == material.diffuse && !section.has("ambient");
        let mut material = change(material, section, resources, warnings)?;
        if has_one_color {
            material.ambient = material.diffuse;
        }
        warnings.extend(flat_highlight(&material));
        Ok(material)
    }

    /// A warning for each table that no material has taken.
    pub fn unmatched(&self) -> Vec<String> {
        let names: BTreeSet<_> =
            self.by_name.keys().filter(|&&name| !self.seen.contains(name)).collect();
        names
            .iter()
            .map(|name| overrides::unmatched(MODEL_MATERIALS, name, self.seen.iter()))
            .collect()
    }
}

/// Exporters write a shininess of 0 for a rough surface, and leave the specular colour as it was.
/// The lobe is then 1 in every direction.
fn flat_highlight(material: &Material) -> Option<String> {
    const STRONG: f64 = 0.2;
    let Material { name, shininess, .. } = material;
    let specular = material.specular.max_element();
    let is_flat = material.roughness.is_none() && !material.unlit && *shininess < 1.0;
    (is_flat && specular >= STRONG).then(|| {
let (shininess, specular) = (plain(*shininess), plain(specular));
        format!(
            "material `{name}` has a shininess (`Ns`) of {shininess} under a specular colour (`Ks`) \
             of {specular}, so its highlight covers every lit surface and draws it toward white; \
             set `materials.{name}.specular=0,0,0`, or a higher `shininess`"
        )
    })
}

pub fn read(
    name: &str,
    section: Section,
    resources: &mut Resources,
    warnings: &mut Vec<String>,
) -> Result<Material> {
    let material = Material { name: name.into(), ..Material::default() };
    change(material, section, resources, warnings)
}

/// The material, with each key that the table has.
fn change(
    mut material: Material,
    mut section: Section,
    resources: &mut Resources,
    warnings: &mut Vec<String>,
) -> Result<Material> {
    read_keys!(section, material: emissive ambient diffuse specular shininess roughness metallic);
    read_keys!(section, material: f0 specular_weight specular_transmission thin_walled);
    read_keys!(section, material: unlit double_sided opacity alpha_cutoff);
    if section.has("opacity") && material.opacity < 1.0 && material.alpha == AlphaMode::Opaque {
        material.alpha = AlphaMode::Blend;
    }
    section.choose("alpha", &mut material.alpha)?;
    read_maps(&mut section, &mut material.maps, resources)?;
    read_keys!(section, material: normal_scale bump_height occlusion_strength environment);
    if let Some(matrix) = section.get::<[[f64; 2]; 2]>("offset_matrix")? {
        material.offset_matrix = DMat2::from_cols_array_2d(&matrix).transpose();
    }
    material.wood = match section.value("wood") {
        Some(&Value::Flag(is_wood)) => is_wood.then(Wood::default),
        _ => section.table("wood")?.map(read_wood).transpose()?,
    };
    read_keys!(section, material: reflectivity transmission ior);
    section.finish()?;
    warnings.extend(unused_keys(&material, &section));
    Ok(material)
}

/// A warning for each key of the table that another key leaves without effect.
fn unused_keys(material: &Material, section: &Section) -> Vec<String> {
    let is_physical = material.roughness.is_some();
    let unused = [
        ("specular", is_physical, "beside `roughness`"),
        ("shininess", is_physical, "beside `roughness`"),
        ("f0", !is_physical, "without `roughness`"),
        ("specular_weight", !is_physical, "without `roughness`"),
        ("specular_weight_map", !is_physical, "without `roughness`"),
        (
            "specular_map",
            !is_physical && material.specular.max_element() == 0.0,
            "while `specular` is zero",
        ),
        ("emissive_map", material.emissive.max_element() == 0.0, "while `emissive` is zero"),
        (
            "opacity",
            material.alpha == AlphaMode::Opaque && material.opacity < 1.0,
            "while `alpha` is \"opaque\"",
        ),
    ];
    let given = unused.iter().filter(|(key, is_unused, _)| *is_unused && section.has(key));
    let name = &material.name;
    given.map(|(key, _, when)| format!("`materials.{name}.{key}` has no effect {when}")).collect()
}

fn read_maps(section: &mut Section, maps: &mut Maps, resources: &mut Resources) -> Result<()> {
    let usual = Sampler::default();
    // The coarser mip levels of an atlas would mix its charts.
    let mut atlas = usual;
    atlas.mip = None;
    let slots = [
        ("diffuse_map", &mut maps.diffuse, Srgb, usual),
        ("specular_map", &mut maps.specular, Srgb, usual),
        ("emissive_map", &mut maps.emissive, Srgb, usual),
        ("metallic_roughness_map", &mut maps.metallic_roughness, Linear, usual),
        ("normal_map", &mut maps.normal, Linear, usual),
        ("height_map", &mut maps.height, Linear, usual),
        ("occlusion_map", &mut maps.occlusion, Linear, usual),
        ("light_map", &mut maps.light, Srgb, atlas),
        ("offset_map", &mut maps.offset, Linear, usual),
        ("specular_weight_map", &mut maps.specular_weight, Linear, usual),
        ("specular_transmission_map", &mut maps.specular_transmission, Linear, usual),
    ];
    for (key, slot, encoding, sampler) in slots {
        maps::read(section, key, slot, (encoding, sampler), resources)?;
    }
    Ok(())
}

fn read_wood(mut section: Section) -> Result<Wood> {
    let mut wood = Wood::default();
    read_keys!(section, wood: light dark rings turbulence);
    section.finish().map(|()| wood)
}
