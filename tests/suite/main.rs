//! lightlab's tests, as one program: linking wgpu once is most of what a small one costs.

#[path = "../common/mod.rs"]
mod common;
#[macro_use]
mod support;

mod alternatives;
mod bad_input;
mod bad_models;
mod bake;
mod check;
mod combinations;
mod command_line;
mod compare;
mod compositing;
mod diff;
mod edge_cases;
mod example_study;
mod formulas;
mod frames;
mod gltf_builder;
mod gltf_files;
mod judging;
mod known_answers;
mod laws;
mod lights;
mod manual;
mod model_pictures;
mod models;
mod mutated_files;
mod obj_files;
mod page;
mod random_scenes;
mod released_api;
mod report;
mod rules;
mod saved_results;
mod scene_files;
mod studies;
mod styles;
mod surfaces;
mod textures;
mod truth_backends;
mod truth_studies;

/// `scripts/test` runs this one first, to learn whether to install a driver.
#[test]
fn this_machine_has_an_adapter() {
    assert!(common::gpu().is_none_or(|gpu| !gpu.adapter().name.is_empty()));
}
