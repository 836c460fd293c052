//! The scene key `baked = "FILE"`, which applies the output of `lightlab bake` to the objects.

use std::path::Path;

use lightlab_common::error::{Error, Result};
use lightlab_common::files;

use super::Loaded;
use super::document::Value;
use super::maps::Resources;
use super::section::Section;
use crate::baked::Record;
use crate::textures::{Encoding, NOT_AN_IMAGE};

const RECORD_BYTES: u64 = 2 << 30;

/// The path that the key gives. `false` means none, so that `--set` can remove it.
pub fn file(root: &mut Section) -> Result<Option<String>> {
    match root.value("baked") {
        Some(Value::Flag(false)) => Ok(None),
        _ => root.get("baked"),
    }
}

pub fn apply(
    root: &Section,
    written: &str,
    resources: &mut Resources,
    loaded: &mut Loaded,
) -> Result<()> {
    let fault = |cause: Error| root.fault("baked", format_args!("cannot be loaded: {cause}"));
    let path =
        files::resolve(resources.folder, written).map_err(|cause| root.fault("baked", cause))?;
    let in_record = |cause| fault(Error::in_file(&path, cause));
    let record =
        Record::parse(&files::read_text(&path, RECORD_BYTES).map_err(fault)?).map_err(in_record)?;
    let is_current = record.is_of(&loaded.scene);
    let texture = |name: &str| {
        let file =
            files::resolve(path.parent().unwrap_or(Path::new("")), name).map_err(Error::new)?;
        let picture =
            resources.textures.open(&file)?.ok_or_else(|| Error::in_file(&file, NOT_AN_IMAGE))?;
        Ok(resources.textures.decode(&[(picture, Encoding::Linear)])?.remove(0))
    };
    record.apply(&mut loaded.scene, texture).map_err(in_record)?;
    loaded.shapes.resize(loaded.scene.meshes.len(), None);
    if !is_current {
        loaded
            .warnings
            .push(format!("objects have moved since {written} was baked; bake it again"));
    }
    Ok(())
}
