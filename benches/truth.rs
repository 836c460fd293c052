//! `cargo bench --bench truth`: rays and paths a second, the room's time to converge, and memory a
//! patch.
//!
//! A frame takes seconds here, so each figure is the median of a few runs, and not criterion's.

#[path = "support/counting.rs"]
mod counting;

use lighting_core::scene::Scene;
use lightlab::backend::on_the_clock;
use lightlab_assets::load;
use lightlab_truth::ProgressMode;
use lightlab_truth::pathtrace::PathTracer;
use lightlab_truth::radiosity::Solution;
use lightlab_truth::raytrace::{Traced, Tracer};

struct Bench {
    /// With `--test`, or under `cargo test`, each part runs once and small.
    is_trial: bool,
}

impl Bench {
    fn scene(&self, name: &str, settings: &str) -> Scene {
        let small = "image.width=32 image.height=24 radiosity.patch_size=0.5 radiosity.hemicube=4";
        let settings = [settings, if self.is_trial { small } else { "" }].join(" ");
        load::scene(name, &settings.split_whitespace().map(String::from).collect::<Vec<_>>())
            .unwrap()
            .scene
    }

    /// The last result, and the median in seconds.
    fn timed<T>(&self, runs: usize, work: impl Fn() -> T) -> (T, f64) {
        let runs = (0..if self.is_trial { 1 } else { runs }).map(|_| on_the_clock(&work));
        let (mut results, mut times): (Vec<_>, Vec<_>) =
            runs.map(|(result, time)| (result, time.wall_ms / 1e3)).unzip();
        times.sort_by(f64::total_cmp);
        (results.pop().unwrap(), times[times.len() / 2])
    }

    fn rays(&self) {
        let fine = "image.width=1280 image.height=720 objects.2.segments=184 objects.3.segments=184 objects.5.segments=184";
        let mirrors = self.scene("mirrors", fine);
        let mut opaque = mirrors.clone();
        opaque.materials.iter_mut().for_each(|it| (it.reflectivity, it.transmission) = (0.0, 0.0));
        for (name, scene) in
            [("camera and shadow rays", opaque), ("with mirrors and glass", mirrors)]
        {
            let (tracer, build) = self.timed(3, || Tracer::new(&scene).unwrap());
            let (Traced { rays, .. }, seconds) =
                self.timed(5, || tracer.draw(&ProgressMode::hidden()));
            println!(
                "rays, {name}: {:.2} million a second, shaded ({rays} in {seconds:.3} s; {} triangles, BVH in {build:.3} s)",
                rays as f64 / seconds / 1e6,
                scene.triangle_count(),
            );
        }
    }

    fn paths(&self) {
        let small = "image.width=320 image.height=240 pathtrace.samples=64";
        for (name, settings) in
            [("room", "ambient=0,0,0"), ("metals", "environment.map=builtin:sky")]
        {
            let tracer =
                PathTracer::new(&self.scene(name, &format!("{small} {settings}"))).unwrap();
            let (traced, seconds) = self.timed(3, || tracer.draw(&ProgressMode::hidden()));
            let [noise, mean] = traced.noise_and_mean();
            println!(
                "paths, {name}: {:.2} million a second and {:.2} million rays; noise of {:.2}% in {seconds:.2} s",
                traced.image.pixels.len() as f64 * f64::from(traced.samples) / seconds / 1e6,
                traced.rays as f64 / seconds / 1e6,
                100.0 * noise / mean,
            );
        }
    }

    fn room(&self) {
        let (scene, progress) = (self.scene("room", ""), ProgressMode::hidden());
        let (solution, solving) = self.timed(3, || Solution::new(&scene, &progress).unwrap());
        let (_, drawing) = self.timed(3, || solution.image(&progress));
        print!(
            "room: solved in {solving:.2} s and drawn in {drawing:.2} s more; {}",
            solution.account().0
        );
    }

    fn memory(&self) {
        let mut last = None;
        for size in [0.04, 0.02, 0.01] {
            let scene = self.scene(
                "room",
                &format!(
                    "radiosity.patch_size={size} radiosity.residual=0.5 radiosity.lamp_samples=1"
                ),
            );
            let solve =
                || Solution::new(&scene, &ProgressMode::hidden()).unwrap().patch_count() as f64;
            let (patches, peak, _) = counting::measure(solve);
            let bytes = peak as f64;
            let growth = last.replace((patches, bytes)).map_or(
                String::new(),
                |(fewer, less): (f64, f64)| {
                    format!(", {:.0} bytes for each patch more", (bytes - less) / (patches - fewer))
                },
            );
            println!("memory: {patches} patches, {:.1} MB at most{growth}", bytes / 1e6);
        }
    }
}

fn main() {
    let (flags, filters): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let has = |flag: &str| flags.iter().any(|word| word == flag);
    let bench = Bench { is_trial: has("--test") || !has("--bench") };
    println!(
        "{} threads{}",
        rayon::current_num_threads(),
        if bench.is_trial { "; a trial, whose figures mean nothing" } else { "" }
    );
    for (name, part) in [
        ("rays", Bench::rays as fn(&Bench)),
        ("paths", Bench::paths),
        ("room", Bench::room),
        ("memory", Bench::memory),
    ] {
        if filters.is_empty() || filters.iter().any(|filter| name.contains(filter)) {
            part(&bench);
        }
    }
}
