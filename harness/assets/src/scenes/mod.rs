//! The scenes that are compiled into lightlab, and the shapes and textures that any scene file can
//! name.

mod shapes;
pub(crate) mod textures;

pub use shapes::Shape;

/// What `report` studies when it is given no scene.
pub const DEFAULT: &str = "gallery";

/// The overrides that draw a built-in scene at half its width and height.
pub const HALF_SIZE: [&str; 2] = ["image.width=320", "image.height=240"];

macro_rules! scenes {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!($name, ".toml")))),*]
    };
}

const SCENES: &[(&str, &str)] = scenes![
    "gallery",
    "highlights",
    "spotlights",
    "colonnade",
    "bricks",
    "metals",
    "panes",
    "shadows",
    "projector",
    "sky",
    "environment",
    "toon",
    "fabrics",
    "wood",
    "fixed-function",
    "distances",
    "room",
    "mirrors",
    "reflections",
    "lamps"
];

pub fn names() -> Vec<&'static str> {
    SCENES.iter().map(|&(name, _)| name).collect()
}

/// The text of a built-in scene.
pub fn built_in(name: &str) -> Option<&'static str> {
    SCENES.iter().find(|scene| scene.0 == name).map(|&(_, text)| text)
}
