//! Tests that load files and draw nothing, so they build without a rendering backend.

mod bad_models;
mod gltf_builder;
mod gltf_files;
mod models;
mod mutated_files;
mod obj_files;
mod scene_files;
mod support;
