//! Builds the scene for a bare model, which is one opened without a scene file. Its lights and
//! camera are written as a scene document, so that `--set` can change them. A glTF model without
//! lights stands in the built-in studio.

use glam::DVec3;
use lighting_core::scene::limits::MAGNITUDE;
use lighting_core::scene::{Camera, Light};
use lighting_core::technique::{Choice, LightKind};
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::plain;

use super::document::{Document, Node, Value};
use crate::asset::Asset;

/// The colour and the direction of a key light and a fill light.
const DEFAULT_LIGHTS: [[[f64; 3]; 2]; 2] =
    [[[0.85, 0.82, 0.78], [0.45, -0.7, -0.65]], [[0.22, 0.25, 0.3], [-0.9, -0.1, -0.35]]];
const AMBIENT: f64 = 0.3;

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
        keys.push(("ambient".to_owned(), vector(DVec3::splat(ambient(asset)))));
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
        let (color, direction) = (vector(DVec3::from(color) * strength), vector(direction.into()));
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

fn wants_studio(asset: &Asset) -> bool {
    let is_lit = asset.materials.iter().any(|draft| !draft.material.unlit);
    asset.is_physical && asset.lights.is_empty() && is_lit
}

/// Adds the keys of the studio, once the overrides are in: each gives way to one that the user has
/// set, or that it cannot be drawn with. Returns a warning if that may be a surprise.
pub fn add_studio(document: &mut Document, asset: &Asset) -> Option<String> {
    if !wants_studio(asset) {
        return None;
    }
    let given = |table: &str, key: &str| document.root.child(table)?.child(key).map(|it| &it.value);
    let has_other_sky =
        ["ambient", "hemisphere"].iter().any(|key| document.root.child(key).is_some());
    let has_map =
        given("environment", "map").map_or(!has_other_sky, |map| matches!(map, Value::Text(_)));
    let is_clamped = clamps(&document.root);
    let defaults = [
        (true, &["ambient"][..], vector(DVec3::splat(AMBIENT))),
        (true, &["image", "tone_map"], Value::Text("neutral".into())),
        (has_map, &["environment", "map"], Value::Text("builtin:studio".into())),
        (
            has_map && !has_other_sky && !is_clamped,
            &["environment", "irradiance"],
            Value::Flag(true),
        ),
        (!is_clamped, &["technique", "reflections"], Value::Text("split-sum".into())),
        (!is_clamped, &["technique", "multiscatter"], Value::Flag(true)),
    ];
    for (is_wanted, key, value) in defaults {
        let is_open = key.iter().try_fold(&document.root, |node, part| node.child(part)).is_none();
        // A table that the user has set to something else is reported when it is read.
        if is_wanted && is_open {
            document.put(key, value).ok();
        }
    }
    let warning = "`clamp` has no meaning under an environment, so a constant ambient light takes the studio's place";
    (is_clamped && has_map && !has_other_sky).then(|| warning.into())
}

/// Whether the technique, a fallback or a level of detail clamps its colours.
fn clamps(node: &Node) -> bool {
    match &node.value {
        Value::List(items) => items.iter().any(clamps),
        Value::Table(entries) => entries.iter().any(|(key, entry)| match &entry.value {
            Value::Text(name) => key == "clamp" && name != "none",
            _ => clamps(entry),
        }),
        _ => false,
    }
}

fn vector(vector: DVec3) -> Value {
    let node = |part| Node { value: Value::Number(part), line: None };
    Value::List(vector.to_array().map(node).into())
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
        ("color", vector(light.color)),
        ("position", vector(light.position)),
        ("direction", vector(light.direction)),
        ("attenuation", vector(light.attenuation)),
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
        ("position", vector(camera.position)),
        ("target", vector(camera.position + (camera.target - camera.position) * distance)),
        ("up", vector(camera.up)),
        ("fov", Value::Number(camera.fov)),
        ("near", Value::Number(camera.near)),
        ("far", Value::Number(far.min(MAGNITUDE))),
    ];
    keys.extend(camera.orthographic_height.map(|it| ("orthographic_height", Value::Number(it))));
    keys
}
