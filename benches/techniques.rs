//! `cargo bench --bench techniques`: what light culling saves, and how long prefiltering takes.

#[path = "support/turns.rs"]
mod turns;
#[allow(dead_code, reason = "the other benchmarks use the rest")]
#[path = "support/workloads.rs"]
mod workloads;

use std::sync::Arc;
use std::time::Instant;

use glam::DVec3;
use gpu_impl::Gpu;
use lighting_core::pipeline::plan::Plan;
use lighting_core::scene::{Light, Scene, Texture};
use lighting_core::technique::{Choice, LightCulling, RangeEdge};
use lightlab::backend::Backend;
use turns::{compare, frames, median};

/// The `typical` workload under 512 lights, which lie on a spiral just above the ground in view.
fn lamps(size: &[&str], culling: LightCulling) -> Scene {
    let mut scene = workloads::scene("typical", size);
    let lamp = |index: u32| {
        let (mut light, index) = (Light::default(), f64::from(index));
        let ((x, z), radius) = ((2.4 * index).sin_cos(), 10.0 * (index / 512.0).sqrt());
        light.position =
            DVec3::new(radius * x, -0.6 + 0.8 * (0.37 * index).fract(), radius * z - 2.0);
        (light.range, light.range_edge) = (Some(1.0), RangeEdge::Smooth);
        light
    };
    (scene.lights, scene.technique.light_culling) = ((0..512).map(lamp).collect(), culling);
    scene
}

/// In seconds, for a new panorama of so many rows: a gradient, with a sun of four texels.
fn prefiltering(rows: u32) -> f64 {
    let texel = |index: u32| {
        let (x, y) = (index % (2 * rows), index / (2 * rows));
        [if [x / 2, y / 2] == [rows / 3, rows / 8] { 50_000.0 } else { y as f32 / rows as f32 }; 4]
    };
    let panorama = Texture::new(2 * rows, rows, (0..2 * rows * rows).map(texel)).unwrap();
    let mut scene = workloads::scene("fill", &["technique.reflections=split-sum"]);
    scene.environment.map = Some(Arc::new(panorama));
    let start = Instant::now();
    let plan = Plan::new(&scene);
    assert!(plan.variants[0].sky.is_some());
    start.elapsed().as_secs_f64()
}

fn main() {
    let Some(is_trial) = turns::is_trial("techniques") else { return };
    let (rounds, rows, size) = match is_trial {
        true => (1, 64, ["image.width=64", "image.height=36"]),
        false => (5, 1024, ["image.width=960", "image.height=540"]),
    };
    let seconds = median((0..rounds).map(|_| prefiltering(rows)).collect());
    println!("prefiltering {}×{rows} takes {seconds:.2} s", 2 * rows);

    let gpu = Gpu::open(None).inspect_err(|error| println!("SKIPPED the gpu: {error}"));
    for backend in [Backend::cpu()].into_iter().chain(gpu.map(Backend::Gpu)) {
        for culling in [LightCulling::Objects, LightCulling::Clustered] {
            let [none, culled] =
                [LightCulling::None, culling].map(|it| frames(&backend, &lamps(&size, it), 0));
            let what = format!("512 lights on {}: none over {}", backend.name(), culling.name());
            compare(&what, rounds, none, culled);
        }
    }
}
