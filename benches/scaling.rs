//! `cargo bench --bench scaling`: ratios between frames that are drawn in turns, and what a frame
//! of `cpu` allocates.

#[path = "support/counting.rs"]
mod counting;
#[path = "support/turns.rs"]
mod turns;
#[path = "support/workloads.rs"]
mod workloads;

use gpu_impl::Gpu;
use lightlab::backend::Backend;
use turns::{compare, frames};

fn main() {
    let Some(is_trial) = turns::is_trial("scaling") else { return };
    let (rounds, size): (_, &[_]) =
        if is_trial { (1, &["image.width=96", "image.height=54"]) } else { (9, &[]) };
    let scene = |name, changes: &[&str]| workloads::scene(name, &[size, changes].concat());
    let cpu = |name, changes: &[&str]| frames(&Backend::cpu(), &scene(name, changes), 0);

    let warmed_up = || {
        let mut dense = cpu("dense", &[]);
        for _ in 0..3 * rounds {
            dense();
        }
        dense
    };
    let (mut dense, peak, _) = counting::measure(warmed_up);
    let (_, _, bytes) = counting::measure(|| (0..rounds).map(|_| dense()).sum::<f64>());
    let steady = bytes / rounds;
    println!(
        "dense holds at most {} MB, and a steady frame allocates {steady} bytes",
        peak / 1_000_000
    );
    drop(dense);

    for name in &workloads::NAMES[..4] {
        let [one, two] = [1, 2].map(|threads| frames(&Backend::cpu(), &scene(name, &[]), threads));
        compare(&format!("{name}: one thread over two"), rounds, one, two);
    }
    let tenth = ["image.width=607", "image.height=342"];
    compare("fill: ten times the pixels", rounds, cpu("fill", &[]), cpu("fill", &tenth));
    compare("fill: ten times the lights", rounds, cpu("fill", &["lights=80"]), cpu("fill", &[]));
    let most = if is_trial { "segments=64" } else { "segments=632" };
    compare("dense: ten times the triangles", rounds, cpu("dense", &[most]), cpu("dense", &[]));

    match Gpu::open(None) {
        Err(error) => println!("SKIPPED the gpu: {error}"),
        Ok(gpu) => workloads::NAMES.into_iter().for_each(|name| {
            let on_gpu = frames(&Backend::Gpu(gpu.clone()), &scene(name, &[]), 1);
            compare(&format!("{name}: gpu over cpu"), rounds.div_ceil(3), on_gpu, cpu(name, &[]));
        }),
    }
}
