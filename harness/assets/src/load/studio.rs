//! Lights a glTF model as glTF means it to be lit: with GGX, and with a sky that its metal reflects.
//!
//! The keys for that are added to the document once the overrides are in. Each gives way to one that
//! the user has set, or that it cannot be drawn with. Without any sky, the built-in studio is one.

use glam::DVec3;

use super::cache::Resources;
use super::document::{Document, Node, Value};
use super::overrides::own_models;
use crate::asset::Asset;

/// Of a bare model without a panorama.
pub const AMBIENT: f64 = 0.3;

fn is_lit_physically(asset: &Asset) -> bool {
    asset.is_physical && asset.materials.iter().any(|draft| !draft.material.unlit)
}

pub fn wants_studio(asset: &Asset) -> bool {
    is_lit_physically(asset) && asset.lights.is_empty()
}

/// Returns a warning if the result may be a surprise.
pub fn around_a_bare_model(document: &mut Document, asset: &Asset) -> Option<String> {
    let root = &document.root;
    let is_clamped = sets(root, "clamp", |name| name != "none");
    if !wants_studio(asset) {
        // Its own lights come with an ambient light of 0, which is no choice of the user's.
        if is_lit_physically(asset) && has_given_map(root) && !is_clamped {
            let is_ambient = root.child("hemisphere").is_none();
            reflect_the_sky(document, is_ambient);
        }
        return None;
    }
    let has_other_sky = has_other_sky(root);
    let has_map = has_given_map(root) || root.at("environment.map").is_none() && !has_other_sky;
    add(document, "ambient", Value::vector(DVec3::splat(AMBIENT)));
    add(document, "image.tone_map", text("neutral"));
    if has_map {
        add(document, "environment.map", text("builtin:studio"));
    }
    if !is_clamped {
        reflect_the_sky(document, has_map && !has_other_sky);
    }
    let warning = "`clamp` has no meaning under an environment, so a constant ambient light takes the studio's place";
    (is_clamped && has_map && !has_other_sky).then(|| warning.into())
}

/// A key that asks for another lighting model counts whatever its value, so that all the variants of
/// a comparison over that key are lit alike.
pub fn in_a_scene_file(document: &mut Document, resources: &mut Resources) {
    let root = &document.root;
    let has = |key| sets(root, key, |_| true);
    // Baked light belongs to the lighting that it was baked under.
    let is_baked = root.child("baked").is_some();
    if is_baked || has("clamp") {
        return;
    }
    if !own_models(document, resources).iter().flatten().any(is_lit_physically) {
        return;
    }
    let needs_a_power = has("exponent")
        || has("toon")
        || root.at("technique.roughness_map").is_some()
        || sets(root, "normal_mapping", |name| name == "emboss");
    let (has_other_sky, has_map) = (has_other_sky(root), has_given_map(root));
    let has_hemisphere = root.child("hemisphere").is_some();
    let is_in_the_studio = !has_other_sky
        && ["environment.map", "environment.irradiance"].iter().all(|key| root.at(key).is_none());
    if !needs_a_power {
        add(document, "technique.specular", text("ggx"));
    }
    if is_in_the_studio {
        add(document, "environment.map", text("builtin:studio"));
        add(document, "image.tone_map", text("neutral"));
    }
    if is_in_the_studio || has_map || has_hemisphere {
        reflect_the_sky(document, !has_other_sky);
    }
}

/// With `is_ambient`, the panorama also takes the place of the ambient light.
fn reflect_the_sky(document: &mut Document, is_ambient: bool) {
    if is_ambient {
        add(document, "environment.irradiance", Value::Flag(true));
    }
    add(document, "technique.reflections", text("split-sum"));
    add(document, "technique.multiscatter", Value::Flag(true));
}

fn has_other_sky(root: &Node) -> bool {
    ["ambient", "hemisphere"].iter().any(|key| root.child(key).is_some())
}

fn has_given_map(root: &Node) -> bool {
    root.at("environment.map").is_some_and(|map| matches!(map.value, Value::Text(_)))
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

/// Sets a key, unless it is set.
fn add(document: &mut Document, key: &str, value: Value) {
    if document.root.at(key).is_none() {
        // A table that the user has set to something else is reported when it is read.
        document.put(&key.split('.').collect::<Vec<_>>(), value).ok();
    }
}

/// Whether the technique, a fallback or a level of detail gives the key a value that `counts`.
fn sets(node: &Node, key: &str, counts: fn(&str) -> bool) -> bool {
    match &node.value {
        Value::List(items) => items.iter().any(|item| sets(item, key, counts)),
        Value::Table(entries) => entries.iter().any(|(own, entry)| match &entry.value {
            Value::Text(name) => own == key && counts(name),
            _ => sets(entry, key, counts),
        }),
        _ => false,
    }
}
