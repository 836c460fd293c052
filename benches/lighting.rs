//! `cargo bench`: the studies' comparisons and whole frames, under criterion.
//!
//! criterion times one variant after another by the wall clock, which suits following one of them
//! over time. To compare variants on a noisy machine, `lightlab report` interleaves them.

#[path = "support/workloads.rs"]
mod workloads;

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, criterion_group, criterion_main};
use gpu_impl::Gpu;
use lightlab::backend::{Backend, Workload};
use lightlab::experiment::Effort;
use lightlab::studies;
use lightlab_assets::{load, scenes};

fn backends() -> Vec<Backend> {
    let gpu = Gpu::open(None).inspect_err(|error| eprintln!("SKIPPED the gpu benchmarks: {error}"));
    std::iter::once(Backend::cpu()).chain(gpu.map(Backend::Gpu)).collect()
}

/// The workload is loaded only if the benchmark is selected.
fn bench(
    group: &mut BenchmarkGroup<WallTime>,
    backend: &Backend,
    name: &str,
    load: impl Fn() -> Box<dyn Workload>,
) {
    let software = if backend.is_software_adapter() { "-software" } else { "" };
    let mut workload = None;
    group.bench_function(format!("{}{software}/{name}", backend.name()), |bencher| {
        let workload = workload.get_or_insert_with(|| {
            let mut workload = load();
            // The first run compiles pipelines.
            workload.run().unwrap();
            workload
        });
        bencher.iter(|| workload.run().unwrap());
    });
}

fn comparisons(criterion: &mut Criterion) {
    let loaded = load::scene(scenes::DEFAULT, &[]).unwrap();
    let backends = backends();
    for study in studies::ALL {
        let mut group = criterion.benchmark_group(study.name);
        for case in (study.cases)(&loaded, Effort::Quick).unwrap() {
            for backend in backends.iter().filter(|backend| case.runs_on(backend)) {
                for variant in case.variants.iter().filter(|variant| variant.validate().is_ok()) {
                    let name = format!("{}={}/{}", case.sweep.name, case.x, variant.name);
                    bench(&mut group, backend, &name, || variant.workload(backend).unwrap());
                }
            }
        }
    }
}

fn frames(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("frame");
    for backend in backends() {
        for name in scenes::names() {
            bench(&mut group, &backend, name, || {
                backend.load(&load::scene(name, &[]).unwrap().scene).unwrap()
            });
        }
    }
}

fn large_frames(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("workload");
    for name in workloads::NAMES {
        for backend in backends() {
            bench(&mut group, &backend, name, || {
                backend.load(&workloads::scene(name, &[])).unwrap()
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = comparisons, frames, large_frames
}
criterion_main!(benches);
