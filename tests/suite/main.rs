//! lightlab's tests, as one program: linking wgpu once is most of what a small one costs.

#[path = "../common/mod.rs"]
mod common;
#[macro_use]
mod support;

mod advice;
mod alternatives;
mod assertions;
mod audit;
mod bad_input;
mod bake;
mod cameras;
mod check;
mod combinations;
mod command_line;
mod compare;
mod compare_shaders;
mod compiled_cost;
mod compositing;
mod cost;
mod decision_laws;
mod decisions;
mod diagnostics;
mod diff;
mod edge_cases;
mod example_study;
mod formulas;
mod frames;
#[allow(dead_code, reason = "the tests of lightlab-assets use the rest")]
#[path = "../../harness/assets/tests/files/gltf_builder.rs"]
mod gltf_builder;
mod judging;
mod known_answers;
mod laws;
mod light_culling;
mod light_range;
mod lights;
mod losing_work;
mod manual;
mod model_pictures;
mod own_functions;
mod page;
#[cfg(target_os = "linux")]
mod quirks;
mod random_scenes;
mod reflections;
mod report;
mod reshaping;
mod rules;
mod saved_results;
mod sharing;
mod shipping;
mod skips;
mod stored_files;
mod studies;
mod styles;
mod supersampling;
mod surfaces;
mod textured_scenes;
mod textures;
mod tone_mapping;
mod truth_backends;
mod truth_studies;
mod tutorial;
mod verdict_laws;
mod verdicts;

/// `scripts/test` runs this one first, to learn whether to install a driver.
#[test]
fn this_machine_has_an_adapter() {
    assert!(common::gpu().is_none_or(|gpu| !gpu.adapter().name.is_empty()));
}
