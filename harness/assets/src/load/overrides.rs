//! Applies the `--set` overrides to a scene document.
//!
//! `materials.NAME` may mean a material that the scene file defines, or one that a model brings.
//! An override of the second kind is moved to `model_materials.NAME`. A separate table lets a saved
//! scene keep the change, while a `[materials]` table in a file never alters a model by its name.

use std::collections::HashSet;

use lighting_core::scene::Material;
use lightlab_common::error::{Error, Result, suggestion};
use lightlab_common::files;

use super::cache::Resources;
use super::document::{Document, Node, Value};
use super::key::{self, MATERIALS, MODEL_MATERIALS};
use crate::asset::Asset;

/// One `KEY=VALUE`.
struct Assignment<'a> {
    written: &'a str,
    parts: Vec<&'a str>,
    value: &'a str,
}

impl<'a> Assignment<'a> {
    fn parse(written: &'a str) -> Result<Self> {
        let malformed = || Error::new(format_args!("--set {written}: expected KEY=VALUE"));
        let (key, value) = written.split_once('=').ok_or_else(malformed)?;
        Ok(Self { written, parts: key::parts(key), value: value.trim() })
    }

    fn material(&self) -> Option<&'a str> {
        match self.parts[..] {
            [MATERIALS, name, ..] => Some(name),
            _ => None,
        }
    }

    fn apply(&self, document: &mut Document) -> Result<()> {
        let applied = document.put(&self.parts, Value::typed(self.value));
        applied.map_err(|cause| Error::new(format_args!("--set {}: {cause}", self.written)))
    }
}

/// Returns a warning for each material name that matches nothing.
pub fn apply(
    document: &mut Document,
    overrides: &[String],
    resources: &mut Resources,
) -> Result<Vec<String>> {
    let all = overrides.iter().map(|it| Assignment::parse(it)).collect::<Result<Vec<_>>>()?;
    // Materials come last, since the other overrides decide which materials the objects have.
    let (of_materials, others): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|it| it.material().is_some());
    others.iter().try_for_each(|assignment| assignment.apply(document))?;

    let assigned: HashSet<String> =
        objects(document).filter_map(|it| text(it, "material")).map(String::from).collect();
    let defined = defined_names(document);
    let (mut of_models, mut warnings) = (None, Vec::new());
    for mut assignment in of_materials {
        if let Some(name) = assignment.material().filter(|&name| !assigned.contains(name)) {
            let of_models = of_models.get_or_insert_with(|| model_names(document, resources));
            if of_models.iter().any(|known| known == name) {
                assignment.parts[0] = MODEL_MATERIALS;
            } else if !defined.iter().any(|known| known == name) {
                warnings.push(unmatched(MATERIALS, name, defined.iter().chain(&*of_models)));
            }
        }
        assignment.apply(document)?;
    }
    Ok(warnings)
}

/// The warning for a material's table whose name is none of `known`.
pub fn unmatched<'a>(table: &str, name: &str, known: impl Iterator<Item = &'a String>) -> String {
    let mut known: Vec<_> = known.collect();
    known.sort();
    known.dedup();
    let hint = suggestion(name, known);
    format!("`{table}.{name}` changes nothing, since no object has a material of that name; {hint}")
}

fn objects(document: &Document) -> impl Iterator<Item = &Node> {
    match document.root.child("objects").map(|node| &node.value) {
        Some(Value::List(items)) => items.iter(),
        _ => [].iter(),
    }
}

fn text<'a>(node: &'a Node, key: &str) -> Option<&'a str> {
    match &node.child(key)?.value {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

fn defined_names(document: &Document) -> Vec<String> {
    match document.root.child(MATERIALS).map(|node| &node.value) {
        Some(Value::Table(entries)) => entries.iter().map(|(name, _)| name.clone()).collect(),
        _ => Vec::new(),
    }
}

/// The models that objects without a `material` key are drawn as; `None` stands for a shape. A model
/// that cannot be read is passed over here, and reported when the objects are read.
pub fn own_models(document: &Document, resources: &mut Resources) -> Vec<Option<Asset>> {
    let own = objects(document).filter(|object| object.child("material").is_none());
    let meshes: HashSet<_> = own.map(|object| text(object, "mesh")).collect();
    let model = |mesh: Option<&str>| {
        let Some(mesh) = mesh else { return Some(None) };
        resources.cache.model(&files::resolve(resources.folder, mesh).ok()?).ok().map(Some)
    };
    meshes.into_iter().filter_map(model).collect()
}

/// The names of the materials that those objects are drawn with.
fn model_names(document: &Document, resources: &mut Resources) -> Vec<String> {
    let names = |model: Option<Asset>| match model {
        Some(asset) => asset.materials.into_iter().map(|draft| draft.material.name).collect(),
        None => vec![Material::default().name],
    };
    own_models(document, resources).into_iter().flat_map(names).collect()
}

/// Whether any object is a model from a file.
pub fn has_a_model(document: &Document) -> bool {
    objects(document).any(|object| object.child("mesh").is_some())
}
