//! A scene as it was loaded, with what the rest of the harness must know of its origin.

use std::collections::HashMap;
use std::path::PathBuf;

use lighting_core::scene::Scene;

use super::key::{self, MATERIALS, MODEL_MATERIALS};
use super::write::SceneText;
use crate::scenes::Shape;

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    /// The built-in name, or the file's name without its folder.
    pub name: String,
    pub scene: Scene,
    /// For each mesh, the built-in shape that it is, if any.
    pub shapes: Vec<Option<Shape>>,
    /// What was ignored, or may not come out as the user means it.
    pub warnings: Vec<String>,
    /// Those of the warnings that mean that a material is not drawn as its file has it.
    pub omissions: Vec<String>,
    pub text: SceneText,
    /// Every file that was read: the scene, models, buffers, libraries, textures and baked files.
    pub files: Vec<PathBuf>,
    /// A hash of the contents of those files, or of a built-in scene's text. It does not depend on
    /// where they are, nor on an override unless that changes which files are read.
    pub fingerprint: String,
    /// Whether a model was opened without a scene file.
    pub is_bare_model: bool,
    pub guessed: Guessed,
    /// The figures behind [`Self::accuracy`], by dotted key.
    pub accuracies: HashMap<String, f64>,
}

/// Which parts of a scene lightlab chose, because neither a file nor the command line did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guessed {
    pub size: bool,
    /// The camera on a model. A bare model's own camera counts too, since it is only one view of it.
    pub camera: bool,
    /// The key light and the fill light of a bare model.
    pub lights: bool,
    pub lobe: bool,
}

impl Loaded {
    /// How accurate this scene's value of a key is. `key` is spelled as in `--set`.
    ///
    /// Greater is more accurate, and figures compare only among the values of one key. `None`
    /// means that the key only changes the look.
    pub fn accuracy(&self, key: &str) -> Option<f64> {
        let mut parts = key::parts(key);
        self.accuracies.get(&parts.join(".")).copied().or_else(|| {
            *parts.first_mut().filter(|table| **table == MATERIALS)? = MODEL_MATERIALS;
            self.accuracies.get(&parts.join(".")).copied()
        })
    }
}
