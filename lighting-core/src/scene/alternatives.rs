//! Alternatives to a scene's technique: fallbacks for weaker adapters, and levels of detail for
//! distant objects.

use super::SceneError;
use crate::technique::Technique;

/// Keys of `[technique]` with their new values, as [`Technique::with`] takes them.
pub type Changes = Vec<(String, String)>;

/// One entry of `[[techniques]]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fallback {
    /// The name that messages use.
    pub name: String,
    /// Some of [`Fallback::FEATURES`], which a GPU adapter must have to take this entry.
    pub requires: Vec<String>,
    /// The entry's other keys.
    pub changes: Changes,
}

impl Fallback {
    /// The features that an entry may require, by their names in WebGPU.
    pub const FEATURES: &[&str] =
        &["float32-blendable", "float32-filterable", "shader-f16", "timestamp-query"];
}

/// One entry of `[[objects.techniques]]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LodTechnique {
    /// The least distance from the camera to the centre of the object's box.
    pub beyond: f64,
    /// The entry's other keys, which are some of [`LodTechnique::KEYS`].
    pub changes: Changes,
}

impl LodTechnique {
    /// The keys that one object may change. The rest belong to the whole frame.
    pub const KEYS: &[&str] = &[
        "shading",
        "specular",
        "exponent",
        "viewer",
        "fog_distance",
        "factored_from",
        "normal_mapping",
        "hemisphere",
        "toon",
        "clamp",
        "shadow_filter",
    ];
}

pub(super) fn changed(technique: Technique, changes: &Changes) -> Result<Technique, SceneError> {
    changes.iter().try_fold(technique, |technique, (key, value)| {
        let refusal = || SceneError::new(key, format_args!("cannot be set to \"{value}\""));
        technique.with(key, value).ok_or_else(refusal)
    })
}
