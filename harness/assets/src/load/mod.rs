//! Loads a valid scene from a built-in name, a scene file or a model file.
//!
//! Every source first becomes a `document::Document`, to which the `--set` overrides are applied.
//! `scene_file` then reads it table by table.

#[macro_use]
mod section;

mod baked;
mod bare;
mod cache;
mod document;
mod framing;
mod instancer;
mod key;
mod lenient;
mod lighting;
mod loaded;
mod maps;
mod materials;
mod objects;
mod overrides;
mod scene_file;
mod studio;
mod techniques;
mod write;

use std::collections::HashSet;
use std::path::Path;

use cache::{Cache, Resources};
use document::Document;
use lightlab_common::error::{Error, Result, suggestion};
use lightlab_common::files::{self, Inputs};
pub use loaded::{Guessed, Loaded};
pub use write::SceneText;

use crate::asset::Asset;
use crate::{formats, scenes};

/// A model may lack thousands of textures.
const MOST_WARNINGS: usize = 50;

/// Opens a scene, with each `KEY=VALUE` of `overrides` applied.
pub fn scene(source: &str, overrides: &[String]) -> Result<Loaded> {
    Loader::default().scene(source, overrides)
}

/// Reads a scene from text. Its paths are relative to the current folder.
pub fn scene_text(text: &str, overrides: &[String]) -> Result<Loaded> {
    let mut resources = Resources {
        folder: Path::new(""),
        cache: &mut Cache::default(),
        inputs: Inputs::default(),
    };
    resources.inputs.add_text(text);
    finish(Document::parse("scene", text)?, "scene", resources, None, overrides)
}

/// Loads many scenes, such as the variants of one, which then share their meshes and textures.
///
/// Each file is read and decoded once, so a later change to it is not seen. What the later scenes
/// add to the memory of the first is limited to 4 GiB, and is refused before it is decoded.
#[derive(Default)]
pub struct Loader {
    cache: Cache,
}

impl Loader {
    /// Opens a scene, as [`scene`] does.
    pub fn scene(&mut self, source: &str, overrides: &[String]) -> Result<Loaded> {
        let path = Path::new(source);
        let name = path.file_name().map_or(source.into(), |name| name.to_string_lossy());
        self.cache.textures.budget.start_scene();
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut resources = Resources { folder, cache: &mut self.cache, inputs: Inputs::default() };
        let (document, bare) = open(source, &name, &mut resources)?;
        let loaded = finish(document, &name, resources, bare, overrides)?;
        self.cache.textures.budget.finish_scene();
        Ok(loaded)
    }
}

/// The document of a source, and the model if the source is one.
fn open(source: &str, name: &str, resources: &mut Resources) -> Result<(Document, Option<Asset>)> {
    let (path, mut bare) = (Path::new(source), None);
    let document = match (scenes::built_in(source), files::extension(path).as_str()) {
        (Some(text), _) => {
            resources.inputs.add_text(text);
            Document::parse(source, text)?
        }
        (_, "toml") => {
            let text = resources.cache.scene_file(path)?;
            resources.inputs.add(path, files::content_hash(text.as_bytes()));
            Document::parse(source, text)?
        }
        (_, extension) if formats::EXTENSIONS.contains(&extension) => {
            let asset = bare.insert(resources.cache.model(path)?);
            resources.inputs.extend(&asset.inputs);
            bare::document(source, name, asset)?
        }
        (_, "") => {
            let hint = suggestion(source, scenes::names());
            let cause = format!("is not a built-in scene, a .toml file or a model; {hint}");
            return Err(Error::in_file(path, cause));
        }
        (_, other) => {
            let models = formats::FORMATS;
            let cause = format!(".{other} files cannot be read; a scene is .toml, {models}");
            return Err(Error::in_file(path, cause));
        }
    };
    Ok((document, bare))
}

fn finish(
    mut document: Document,
    name: &str,
    mut resources: Resources,
    bare: Option<Asset>,
    assignments: &[String],
) -> Result<Loaded> {
    let unmatched = overrides::apply(&mut document, assignments, &mut resources)?;
    let is_bare_model = bare.is_some();
    let guessed = guessed(&document, assignments, bare.as_ref());
    let of_studio = match &bare {
        Some(asset) => studio::around_a_bare_model(&mut document, asset),
        None => {
            studio::in_a_scene_file(&mut document, &mut resources);
            None
        }
    };
    // A misspelled name makes a new, empty material, and that may be the cause of an error.
    let with_hint = |error: Error| match unmatched.first() {
        Some(hint) if error.to_string().contains("`materials.") => {
            Error::new(format_args!("{error}. {hint}"))
        }
        _ => error,
    };
    let read = scene_file::read(&document, &mut resources, bare).map_err(with_hint)?;
    let mut loaded = Loaded {
        name: name.into(),
        text: SceneText::new(&document.root, resources.folder),
        files: resources.inputs.paths(),
        fingerprint: resources.inputs.fingerprint(),
        is_bare_model,
        guessed,
        accuracies: document.accuracy.take(),
        ..read
    };
    loaded.warnings.splice(..0, unmatched.into_iter().chain(of_studio));
    loaded.omissions.sort();
    loaded.omissions.dedup();
    let (warnings, mut said) = (&mut loaded.warnings, HashSet::new());
    warnings.retain(|warning| said.insert(warning.clone()));
    if warnings.len() > MOST_WARNINGS {
        let more = warnings.drain(MOST_WARNINGS - 1..).count();
        warnings.push(format!("{more} more warnings are not shown"));
    }
    Ok(loaded)
}

/// The document of a bare model holds lightlab's own keys, so only the assignments count there.
fn guessed(document: &Document, assignments: &[String], bare: Option<&Asset>) -> Guessed {
    let keys = || assignments.iter().map(|word| key::parts(word.split('=').next().unwrap_or(word)));
    let is_given = |key: &str| {
        let parts: Vec<_> = key.split('.').collect();
        keys().any(|given| given.iter().zip(&parts).all(|(given, part)| given == part))
            || bare.is_none() && document.root.at(key).is_some()
    };
    // A shadow leaves a light where it is.
    let moves_a_light =
        |key: Vec<&str>| key.first() == Some(&"lights") && key.get(2) != Some(&"shadow");
    Guessed {
        size: !is_given("image.width") && !is_given("image.height"),
        camera: overrides::has_a_model(document) && !is_given("camera"),
        lights: bare.is_some_and(|asset| asset.lights.is_empty()) && !keys().any(moves_a_light),
        lobe: !is_given("technique.specular"),
    }
}
