//! From a built-in name, a scene file or a model to a valid scene.

mod document;
mod framing;
mod obj;
mod objects;
mod scene_file;
mod section;
mod truth;

use std::path::Path;

use lighting_core::scene::Scene;

use crate::error::{Error, Result, suggestion};
use crate::files;
use crate::scenes::{self, Shape};
use document::{Document, Value};

const SCENE_FILE_BYTES: u64 = 16 << 20;

/// The lights of a model that is opened without a scene file.
const MODEL_SCENE: &str = include_str!("model.toml");

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    /// The built-in name, or the file's name without its folder.
    pub name: String,
    pub scene: Scene,
    /// For each mesh, the built-in shape that it is, if any.
    pub shapes: Vec<Option<Shape>>,
    /// What was ignored, or may not come out as the user means it.
    pub warnings: Vec<String>,
}

/// Opens a scene, with each `KEY=VALUE` of `overrides` applied.
pub fn scene(source: &str, overrides: &[String]) -> Result<Loaded> {
    let path = Path::new(source);
    let name = path.file_name().map_or(source.into(), |name| name.to_string_lossy());
    let document = match (scenes::built_in(source), files::extension(path).as_str()) {
        (Some(text), _) => Document::parse(source, text)?,
        (_, "toml") => Document::parse(source, &files::read_text(path, SCENE_FILE_BYTES)?)?,
        (_, "obj") => {
            let mut document = Document::parse(source, MODEL_SCENE)?;
            document.put("objects.0.mesh", Value::Text(name.to_string())).map_err(Error::new)?;
            document
        }
        (_, "") => {
            let hint = suggestion(source, scenes::names());
            return Err(Error::in_file(
                path,
                format_args!("is not a built-in scene, a .toml or an .obj file; {hint}"),
            ));
        }
        (_, other) => {
            return Err(Error::in_file(
                path,
                format_args!(".{other} files cannot be read; a scene is a .toml or an .obj file"),
            ));
        }
    };
    finish(document, &name, path.parent().unwrap_or(Path::new("")), overrides)
}

/// Reads a scene from text. Its paths are relative to the current folder.
pub fn scene_text(text: &str, overrides: &[String]) -> Result<Loaded> {
    finish(Document::parse("scene", text)?, "scene", Path::new(""), overrides)
}

fn finish(
    mut document: Document,
    name: &str,
    folder: &Path,
    overrides: &[String],
) -> Result<Loaded> {
    overrides.iter().try_for_each(|assignment| document.set(assignment))?;
    Ok(Loaded { name: name.into(), ..scene_file::read(&document, folder)? })
}
