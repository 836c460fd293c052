//! A scene as it was loaded, with what the rest of the harness must know of its origin.

use lighting_core::scene::Scene;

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
    pub text: SceneText,
}
