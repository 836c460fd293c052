//! Reads the `[materials.NAME]` tables of a scene file.

use glam::DMat2;
use lighting_core::scene::{Maps, Material, Sampler, Wood};
use lighting_core::technique::AlphaMode;
use lightlab_common::error::Result;

use super::document::Value;
use super::maps::Resources;
use super::section::Section;
use crate::textures::Encoding::{Linear, Srgb};

pub fn read(
    name: &str,
    mut section: Section,
    resources: &mut Resources,
    warnings: &mut Vec<String>,
) -> Result<Material> {
    let mut material = Material::default();
    material.name = name.into();
    read_keys!(section, material: emissive ambient diffuse specular shininess roughness metallic);
    read_keys!(section, material: unlit double_sided opacity alpha_cutoff);
    let implied = if material.opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    material.alpha = section.get_choice("alpha")?.unwrap_or(implied);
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

    let is_physical = material.roughness.is_some();
    let unused = [
        ("specular", is_physical, "beside `roughness`"),
        ("shininess", is_physical, "beside `roughness`"),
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
    for (key, _, when) in unused.iter().filter(|(key, is_unused, _)| *is_unused && section.has(key))
    {
        warnings.push(format!("`materials.{name}.{key}` has no effect {when}"));
    }
    Ok(material)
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
    ];
    for (key, slot, encoding, sampler) in slots {
        *slot = resources.map(section, key, encoding, sampler)?;
    }
    Ok(())
}

fn read_wood(mut section: Section) -> Result<Wood> {
    let mut wood = Wood::default();
    read_keys!(section, wood: light dark rings turbulence);
    section.finish().map(|()| wood)
}
