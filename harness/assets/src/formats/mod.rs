//! The readers of model files. Each fills an [`Asset`].

mod fbx;
mod gltf;
mod obj;

use std::path::Path;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use crate::asset::{Asset, MODEL_BYTES};
use crate::textures::Textures;

pub const EXTENSIONS: [&str; 4] = ["obj", "gltf", "glb", "fbx"];

pub const FORMATS: &str = ".obj, .gltf, .glb or .fbx";

pub fn read(path: &Path, textures: &mut Textures) -> Result<Asset> {
    let mut asset = Asset { path: path.into(), ..Asset::default() };
    let extension = files::extension(path);
    if !EXTENSIONS.contains(&extension.as_str()) {
        return Err(Error::in_file(path, format_args!("a mesh must be {FORMATS}")));
    }
    let bytes = files::read(path, MODEL_BYTES)?;
    asset.inputs.add(path, files::content_hash(&bytes));
    let outcome = match extension.as_str() {
        "obj" => obj::read(bytes, &mut asset, textures),
        "fbx" => fbx::read(bytes, &mut asset, textures),
        _ => gltf::read(&bytes, &mut asset, textures),
    };
    outcome.map_err(|cause| Error::in_file(path, cause))?;
    Ok(asset)
}
