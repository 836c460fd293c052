//! Turns the user's files into a valid [`Scene`](lighting_core::scene::Scene).
//!
//! [`load::scene`] takes a built-in name, a TOML scene file or a bare model, and applies `--set`
//! overrides. A model is read by one of `formats` (OBJ, glTF, FBX) into an `asset::Asset`, which is
//! the same whatever the format, and is then placed in the scene. Its images become `textures`.
//!
//! A [`load::Loader`] loads many variants of a scene, which then share their meshes and textures.
//!
//! [`picture`] reads and writes image files, [`scenes`] holds the built-in scenes and shapes,
//! [`reshape`] changes a scene's triangles or lights, and [`baked`] is the format of `baked.json`.
//!
//! This crate serves the `lightlab` package, and has no stable interface of its own.

mod asset;
mod budget;
mod float_image;
mod formats;
mod ktx2;
mod textures;

pub mod baked;
pub mod baked_folder;
pub mod load;
pub mod picture;
pub mod reshape;
pub mod scenes;

pub use formats::EXTENSIONS as MODEL_EXTENSIONS;
