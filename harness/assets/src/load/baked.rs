//! The scene key `baked = "FILE"`, which applies the output of `lightlab bake` to the objects.

use lightlab_common::error::Result;
use lightlab_common::files;

use super::cache::Resources;
use super::document::Value;
use super::loaded::Loaded;
use super::section::Section;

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
    let path =
        files::resolve(resources.folder, written).map_err(|cause| root.fault("baked", cause))?;
    let is_current =
        resources
            .cache
            .apply_baked(&path, &mut loaded.scene, &mut resources.inputs)
            .map_err(|cause| root.fault("baked", format_args!("cannot be loaded: {cause}")))?;
    loaded.shapes.resize(loaded.scene.meshes.len(), None);
    if !is_current {
        loaded
            .warnings
            .push(format!("objects have moved since {written} was baked; bake it again"));
    }
    Ok(())
}
