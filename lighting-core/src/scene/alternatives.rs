//! Techniques other than the scene's own: fallbacks, and those of distant objects.

use super::validate::{Checked, NOT_NEGATIVE, number, require};
use super::{Object, Scene, SceneError};
use crate::technique::Technique;

/// Keys of `[technique]` with their new values, as [`Technique::with`] takes them.
pub type Changes = Vec<(String, String)>;

/// One entry of `[[techniques]]`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Preference {
    /// For messages.
    pub name: String,
    /// Some of [`Preference::FEATURES`], which a GPU adapter must have to take this entry.
    pub requires: Vec<String>,
    /// The entry's other keys.
    pub changes: Changes,
}

impl Preference {
    /// The features that an entry may require, by their names in WebGPU.
    pub const FEATURES: &[&str] =
        &["float32-blendable", "float32-filterable", "shader-f16", "timestamp-query"];
}

/// One entry of `[[objects.techniques]]`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Distant {
    /// The least distance from the camera to the centre of the object's box.
    pub beyond: f64,
    /// The entry's other keys, which are some of [`Distant::KEYS`].
    pub changes: Changes,
}

impl Distant {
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

impl Scene {
    /// The scene as a backend draws it once it has taken this entry of its preferences.
    pub fn preferring(&self, preference: &Preference) -> Result<Self, SceneError> {
        let technique = changed(self.technique, &preference.changes)?;
        Ok(Self { technique, preferences: Vec::new(), ..self.clone() })
    }

    /// The technique that an object of a valid scene is drawn with.
    pub fn technique_of(&self, object: &Object) -> Technique {
        if object.techniques.is_empty() {
            return self.technique;
        }
        let corners = self.corners_of(object);
        let distance = corners[0].midpoint(corners[7]).distance(self.camera.position);
        let passed = object.techniques.iter().filter(|entry| distance >= entry.beyond);
        let farthest = passed.max_by(|a, b| a.beyond.total_cmp(&b.beyond));
        let changed = farthest.and_then(|entry| changed(self.technique, &entry.changes).ok());
        changed.unwrap_or(self.technique)
    }

    /// Limits are left to the backend, which moves on to the next entry when one is passed.
    pub(super) fn validate_alternatives(&self) -> Checked {
        for (index, preference) in self.preferences.iter().enumerate() {
            let features = Preference::FEATURES;
            let check = || {
                for name in &preference.requires {
                    let cause = format_args!("has \"{name}\", not one of {}", features.join(", "));
                    require(features.contains(&name.as_str()), "requires", cause)?;
                }
                let technique = changed(self.technique, &preference.changes)?;
                self.validate_meaning(&technique, self.objects.iter())
            };
            check().map_err(|error| error.within(format!("techniques.{index}")))?;
        }
        for (index, object) in self.objects.iter().enumerate() {
            for (entry, distant) in object.techniques.iter().enumerate() {
                self.validate_distant(object, distant)
                    .map_err(|error| error.within(format!("objects.{index}.techniques.{entry}")))?;
            }
        }
        Ok(())
    }

    fn validate_distant(&self, object: &Object, distant: &Distant) -> Checked {
        number("beyond", distant.beyond, NOT_NEGATIVE)?;
        for (key, _) in &distant.changes {
            let cause = "belongs to the whole frame, and cannot change with distance";
            require(Distant::KEYS.contains(&key.as_str()), key, cause)?;
        }
        let technique = changed(self.technique, &distant.changes)?;
        self.validate_meaning(&technique, [object].into_iter())?;
        self.validate_lights_in_a_pass(&technique, [object].into_iter())
    }
}
