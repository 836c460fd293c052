//! Loads a valid scene from a built-in name, a scene file or a model file.
//!
//! Every source first becomes a `document::Document`, to which the `--set` overrides are applied.
//! `scene_file` then reads it table by table.

#[macro_use]
mod section;

mod baked;
mod bare;
mod document;
mod framing;
mod instancer;
mod lenient;
mod lighting;
mod loaded;
mod maps;
mod materials;
mod objects;
mod scene_file;
mod techniques;
mod write;

use std::collections::HashSet;
use std::path::Path;

use document::Document;
use lightlab_common::error::{Error, Result, suggestion};
use lightlab_common::files;
pub use loaded::Loaded;
use maps::Resources;
pub use write::SceneText;

use crate::asset::Asset;
use crate::{formats, scenes};

const SCENE_FILE_BYTES: u64 = 16 << 20;

/// A model may lack thousands of textures.
const MOST_WARNINGS: usize = 50;

/// Opens a scene, with each `KEY=VALUE` of `overrides` applied.
pub fn scene(source: &str, overrides: &[String]) -> Result<Loaded> {
    let path = Path::new(source);
    let name = path.file_name().map_or(source.into(), |name| name.to_string_lossy());
    let mut resources = Resources::new(path.parent().unwrap_or(Path::new("")));
    let mut bare = None;
    let document = match (scenes::built_in(source), files::extension(path).as_str()) {
        (Some(text), _) => Document::parse(source, text)?,
        (_, "toml") => Document::parse(source, &files::read_text(path, SCENE_FILE_BYTES)?)?,
        (_, extension) if formats::EXTENSIONS.contains(&extension) => {
            let asset = bare.insert(formats::read(path, &mut resources.textures)?);
            bare::document(source, &name, asset)?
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
    finish(document, &name, resources, bare, overrides)
}

/// Reads a scene from text. Its paths are relative to the current folder.
pub fn scene_text(text: &str, overrides: &[String]) -> Result<Loaded> {
    finish(Document::parse("scene", text)?, "scene", Resources::new(Path::new("")), None, overrides)
}

fn finish(
    mut document: Document,
    name: &str,
    resources: Resources,
    bare: Option<Asset>,
    overrides: &[String],
) -> Result<Loaded> {
    overrides.iter().try_for_each(|assignment| document.set(assignment))?;
    let text = SceneText::new(&document.root, resources.folder);
    let mut loaded =
        Loaded { name: name.into(), text, ..scene_file::read(&document, resources, bare)? };
    let (warnings, mut said) = (&mut loaded.warnings, HashSet::new());
    warnings.retain(|warning| said.insert(warning.clone()));
    if warnings.len() > MOST_WARNINGS {
        let more = warnings.drain(MOST_WARNINGS - 1..).count();
        warnings.push(format!("{more} more warnings are not shown"));
    }
    Ok(loaded)
}
