//! Reads the lighting tables of a scene file: `[[lights]]`, `[hemisphere]`, `[environment]` and
//! `[fog]`.

use lighting_core::scene::{Environment, Fog, Hemisphere, Irradiance, Light, Sampler};
use lighting_core::technique::{Choice, FogMode, LightKind, Wrap};
use lightlab_common::error::Result;

use super::cache::Resources;
use super::document::Value;
use super::maps;
use super::section::Section;
use crate::textures::Encoding;

pub fn read_light(mut section: Section, resources: &mut Resources) -> Result<Light> {
    let mut light = Light::default();
    let kind = section.get_choice("kind")?;
    read_keys!(section, light: color specular ambient position direction attenuation range);
    section.choose("range_edge", &mut light.range_edge)?;
    read_keys!(section, light: outer_angle exponent falloff shadow projector_fov);
    section.rank("shadow", light.shadow);
    light.inner_angle =
        section.get("inner_angle")?.unwrap_or(light.inner_angle.min(light.outer_angle));
    let clamped = Sampler { wrap: [Wrap::Clamp; 2], ..Sampler::default() };
    maps::read(
        &mut section,
        "projector",
        &mut light.projector,
        (Encoding::Srgb, clamped),
        resources,
    )?;
    section.finish()?;
    let missing =
        || section.fault("kind", format_args!("is required: {}", LightKind::names().join(", ")));
    light.kind = kind.ok_or_else(missing)?;
    Ok(light)
}

pub fn read_hemisphere(mut section: Section) -> Result<Hemisphere> {
    let mut hemisphere = Hemisphere::default();
    read_keys!(section, hemisphere: sky ground up);
    section.finish().map(|()| hemisphere)
}

pub fn read_environment(mut section: Section, resources: &mut Resources) -> Result<Environment> {
    let mut environment = Environment::default();
    let (map, irradiance) =
        (section.get::<Option<String>>("map")?.flatten(), section.value("irradiance"));
    read_keys!(section, environment: intensity rotate);
    section.finish()?;
    let mut panorama =
        |key, path: &str| maps::texture(&section, key, path, Encoding::Srgb, resources);
    environment.map = map.map(|path| panorama("map", &path)).transpose()?;
    environment.irradiance = match irradiance {
        None | Some(Value::Flag(false)) => None,
        Some(Value::Flag(true)) => Some(Irradiance::FromMap),
        Some(Value::Text(path)) => Some(Irradiance::Baked(panorama("irradiance", path)?)),
        Some(_) => return Err(section.fault("irradiance", "must be true, false or a path")),
    };
    Ok(environment)
}

pub fn read_fog(mut section: Section, warnings: &mut Vec<String>) -> Result<Fog> {
    let mut fog = Fog::default();
    section.choose("mode", &mut fog.mode)?;
    read_keys!(section, fog: color density start end);
    fog.base_two = match (section.get::<f64>("base"), section.get::<String>("base")) {
        (Ok(Some(2.0)), _) => true,
        (Ok(None), _) => false,
        (_, Ok(Some(name))) if name == "e" => false,
        _ => return Err(section.fault("base", "must be 2 or \"e\"")),
    };
    let unused = if fog.mode == FogMode::Linear { ["density", "base"] } else { ["start", "end"] };
    for key in unused.into_iter().filter(|key| section.has(key)) {
        warnings.push(format!("`fog.{key}` has no effect on {} fog", fog.mode.name()));
    }
    section.finish().map(|()| fog)
}
