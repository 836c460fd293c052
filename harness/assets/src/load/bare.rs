//! Builds the scene for a bare model, which is one opened without a scene file. Its lights and
//! camera are written as a scene document, so that `--set` can change them.

use glam::DVec3;
use lighting_core::scene::limits::MAGNITUDE;
use lighting_core::scene::{Camera, Light};
use lighting_core::technique::{Choice, LightKind};
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::plain;

use super::document::{Document, Value};
use super::studio::{AMBIENT, wants_studio};
use crate::asset::Asset;

/// The colour and the direction of a key light and a fill light.
const DEFAULT_LIGHTS: [[[f64; 3]; 2]; 2] =
    [[[0.85, 0.82, 0.78], [0.45, -0.7, -0.65]], [[0.22, 0.25, 0.3], [-0.9, -0.1, -0.35]]];

/// In the studio, the default lights only add the highlights that lobes are compared by.
const LIGHTS_IN_THE_STUDIO: f64 = 0.4;

/// The most light that a model may receive, as a multiple of white. Photometric lights expect an
/// exposure, and glTF gives none.
const BRIGHTEST: f64 = 10.0;

pub fn document(source: &str, file_name: &str, asset: &mut Asset) -> Result<Document> {
    let mut document = Document::parse(source, "")?;
    let [low, high] = if asset.instances.is_empty() { [DVec3::ZERO; 2] } else { asset.bounds() };
    let (centre, radius) = (low.midpoint(high), low.distance(high) / 2.0);
    expose(asset, centre, radius);

    let name = |name: &str| Value::Text(name.into());
    let mut keys = vec![("objects.0.mesh".to_owned(), name(file_name))];
    if !wants_studio(asset) {
        keys.push(("ambient".to_owned(), Value::vector(DVec3::splat(ambient(asset)))));
    }
    let mut table = |table: &str, entries: Vec<(&str, Value)>| {
        keys.extend(entries.into_iter().map(|(key, value)| (format!("{table}.{key}"), value)));
    };
    if asset.is_physical {
        table("technique", vec![("specular", name("ggx")), ("spot", name("squared"))]);
    }
    let strength = if wants_studio(asset) { LIGHTS_IN_THE_STUDIO } else { 1.0 };
    let default_lights = DEFAULT_LIGHTS.into_iter().filter(|_| asset.lights.is_empty());
    for (index, [color, direction]) in default_lights.enumerate() {
        let (color, direction) =
            (Value::vector(DVec3::from(color) * strength), Value::vector(direction.into()));
        let light = vec![("kind", name("directional")), ("color", color), ("direction", direction)];
        table(&format!("lights.{index}"), light);
    }
    for (index, light) in asset.lights.iter().enumerate() {
        table(&format!("lights.{index}"), light_keys(light));
    }
    if let Some(camera) = &asset.camera {
        table("camera", camera_keys(camera, centre, radius));
    }
    for (key, value) in keys {
        document.put(&super::key::parts(&key), value).map_err(Error::new)?;
    }
    Ok(document)
}

/// The ambient light: none if the model has its own lights. It is reduced where Ka exceeds Kd,
/// since the white Ka that Blender writes would wash out the colours.
fn ambient(asset: &Asset) -> f64 {
    let fraction = |draft: &crate::asset::Draft| {
        let material = &draft.material;
        (material.diffuse.max(DVec3::splat(0.2)) / material.ambient).min_element()
    };
    let fraction = asset.materials.iter().map(fraction).fold(1.0, f64::min);
    if asset.lights.is_empty() { AMBIENT * fraction } else { 0.0 }
}

/// Scales the model's lights down to white, if they would overexpose it.
fn expose(asset: &mut Asset, centre: DVec3, radius: f64) {
    let arriving = |light: &Light| {
        // A light within the model is still some way from its surfaces.
        let distance = light.position.distance(centre).max(radius / 2.0).max(1.0 / MAGNITUDE);
        let spread = if light.kind == LightKind::Directional { 1.0 } else { distance * distance };
        light.color.max_element() / spread
    };
    let irradiance: f64 = asset.lights.iter().map(arriving).sum();
    if irradiance > BRIGHTEST {
        asset.lights.iter_mut().for_each(|light| light.color /= irradiance);
        let irradiance = plain(irradiance);
        asset.warn(format_args!(
            "its lights give {irradiance} times white, and are divided by that"
        ));
    }
}

fn light_keys(light: &Light) -> Vec<(&'static str, Value)> {
    let mut keys = vec![
        ("kind", Value::Text(light.kind.name().into())),
        ("color", Value::vector(light.color)),
        ("position", Value::vector(light.position)),
        ("direction", Value::vector(light.direction)),
        ("attenuation", Value::vector(light.attenuation)),
        ("range_edge", Value::Text(light.range_edge.name().into())),
        ("inner_angle", Value::Number(light.inner_angle)),
        ("outer_angle", Value::Number(light.outer_angle)),
    ];
    keys.extend(light.range.map(|range| ("range", Value::Number(range))));
    keys
}

fn camera_keys(camera: &Camera, centre: DVec3, radius: f64) -> Vec<(&'static str, Value)> {
    let distance = camera.position.distance(centre).max(radius).max(camera.near);
    let far = if camera.far.is_finite() { camera.far } else { 4.0 * distance };
    let mut keys = vec![
        ("position", Value::vector(camera.position)),
        ("target", Value::vector(camera.position + (camera.target - camera.position) * distance)),
        ("up", Value::vector(camera.up)),
        ("fov", Value::Number(camera.fov)),
        ("near", Value::Number(camera.near)),
        ("far", Value::Number(far.min(MAGNITUDE))),
    ];
    keys.extend(camera.orthographic_height.map(|it| ("orthographic_height", Value::Number(it))));
    keys
}
