//! `cargo bench --bench scaling`: ratios between frames that are drawn in turns, and what a frame
//! of `cpu` allocates.

#[path = "support/counting.rs"]
mod counting;
#[path = "support/workloads.rs"]
mod workloads;

use std::time::Instant;

use gpu_impl::Gpu;
use lighting_core::scene::Scene;
use lightlab::backend::Backend;

/// A function that draws one frame, on that many threads or else on all.
fn frames(backend: &Backend, scene: &Scene, threads: usize) -> impl FnMut() -> f64 + use<> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut cpu = match backend {
        Backend::Cpu(level) => Ok(cpu_impl::Renderer::new(*level, scene).unwrap()),
        _ => Err(backend.load(scene).unwrap()),
    };
    move || {
        let start = Instant::now();
        match &mut cpu {
            Ok(renderer) => _ = pool.install(|| renderer.draw()),
            Err(other) => _ = other.run().unwrap(),
        }
        start.elapsed().as_secs_f64() * 1e3
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Prints the median over rounds of the first one's time over the second's.
fn compare(
    what: &str,
    rounds: usize,
    mut first: impl FnMut() -> f64,
    mut second: impl FnMut() -> f64,
) {
    // The first frame of a turn pays for waking threads and for the other's use of the cache.
    let turn = |frame: &mut dyn FnMut() -> f64| median((0..4).map(|_| frame()).skip(1).collect());
    let pairs: Vec<_> = (0..rounds).map(|_| (turn(&mut first), turn(&mut second))).collect();
    let [ratio, first, second] = [|(a, b)| a / b, |(a, _)| a, |(_, b)| b]
        .map(|part: fn((f64, f64)) -> f64| median(pairs.iter().copied().map(part).collect()));
    println!("{what:44} {ratio:5.2}  ({first:.1} ms and {second:.1} ms)");
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if arguments.iter().any(|filter| !filter.starts_with('-') && !"scaling".contains(filter)) {
        return;
    }
    // `cargo bench -- --test` only asks whether this runs.
    let is_trial = arguments.contains(&"--test".into()) || !arguments.contains(&"--bench".into());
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
