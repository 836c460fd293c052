//! Tests that load files and draw nothing, so they build without a rendering backend.

mod accuracy;
mod bad_models;
mod baked_folders;
mod compressed;
mod fbx_files;
mod float_images;
mod gltf_builder;
mod gltf_files;
mod gltf_materials;
mod loader;
mod model_materials;
mod models;
mod mutated_files;
mod obj_files;
mod scene_files;
mod studio;
mod support;
