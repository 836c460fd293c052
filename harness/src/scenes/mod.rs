//! The built-in scenes and shapes.

mod shapes;
pub(crate) mod textures;

pub use shapes::Shape;

/// What `report` studies when it is given no scene.
pub const DEFAULT: &str = "gallery";

/// The overrides that draw a built-in scene at half its width and height.
pub const HALF_SIZE: [&str; 2] = ["image.width=320", "image.height=240"];

const SCENES: [(&str, &str); 6] = [
    (DEFAULT, include_str!("gallery.toml")),
    ("highlights", include_str!("highlights.toml")),
    ("spotlights", include_str!("spotlights.toml")),
    ("colonnade", include_str!("colonnade.toml")),
    ("room", include_str!("room.toml")),
    ("mirrors", include_str!("mirrors.toml")),
];

pub fn names() -> Vec<&'static str> {
    SCENES.iter().map(|&(name, _)| name).collect()
}

/// The text of a built-in scene.
pub fn built_in(name: &str) -> Option<&'static str> {
    SCENES.iter().find(|scene| scene.0 == name).map(|&(_, text)| text)
}
