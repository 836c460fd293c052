//! Ratios between frames that are drawn in turns, so that both meet the same noise.

use std::time::Instant;

use lighting_core::scene::Scene;
use lightlab::backend::Backend;

/// Whether `cargo bench -- --test` only asks if this benchmark runs. `None` if it is filtered out.
pub fn is_trial(name: &str) -> Option<bool> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let is_wanted = arguments.iter().all(|filter| filter.starts_with('-') || name.contains(filter));
    is_wanted
        .then(|| arguments.contains(&"--test".into()) || !arguments.contains(&"--bench".into()))
}

/// A function that draws one frame, on that many threads or else on all.
pub fn frames(backend: &Backend, scene: &Scene, threads: usize) -> impl FnMut() -> f64 + use<> {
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

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Prints the median over rounds of the first one's time over the second's.
pub fn compare(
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
