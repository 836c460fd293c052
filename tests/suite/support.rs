use std::path::{Path, PathBuf};
use std::process::Command;

use lighting_core::formulas::registry::Formula;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Map, Scene, Texture};
use lightlab::backend::Backend;
use lightlab_assets::load;
use lightlab_truth::legal::Expected;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Makes each function a test on the reference, on every SIMD level, and on the adapter.
macro_rules! on_every_backend {
    ($(fn $name:ident($backend:ident: &Backend) $body:block)*) => {$(
        backend_tests!($name, $backend, $body, #[test] fn reference() { run(&Backend::Reference); });
    )*};
}

/// The same without the reference, for tests that only compare a backend with it.
macro_rules! on_cpu_and_gpu {
    ($(fn $name:ident($backend:ident: &Backend) $body:block)*) => {$(
        backend_tests!($name, $backend, $body,);
    )*};
}

macro_rules! backend_tests {
    ($name:ident, $backend:ident, $body:block, $($more:item)*) => {
        mod $name {
            use super::*;
            use lightlab::backend::Backend;

            fn run($backend: &Backend) $body

            $($more)*

            #[test]
            fn cpu() {
                cpu_impl::SimdLevel::available().into_iter().for_each(|level| run(&Backend::Cpu(level)));
            }

            #[test]
            fn gpu() {
                crate::common::gpu().into_iter().for_each(|gpu| run(&Backend::Gpu(gpu)));
            }
        }
    };
}

pub fn runner(cases: u32) -> TestRunner {
    // Each step of shrinking may compile a pipeline.
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    })
}

/// Each new technique costs the GPU a pipeline. `LIGHTLAB_SOAK` multiplies the count.
pub fn case_count(backend: &Backend) -> u32 {
    let times = std::env::var("LIGHTLAB_SOAK").map_or(1, |times| times.parse().unwrap());
    times * if matches!(backend, Backend::Gpu(_)) { 8 } else { 40 }
}

pub fn for_all<S: Strategy>(backend: &Backend, strategy: S, law: impl Fn(S::Value)) {
    let holds = |value| {
        law(value);
        Ok(())
    };
    // The input is left out of the message: its meshes are long, and the seed is fixed.
    runner(case_count(backend))
        .run(&strategy, holds)
        .map_err(|error| error.to_string().chars().take(400).collect::<String>())
        .unwrap();
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// `settings` are `KEY=VALUE` words.
pub fn scene(text: &str, settings: &str) -> Scene {
    let settings: Vec<_> = settings.split_whitespace().map(String::from).collect();
    load::scene_text(lightlab_assets::scenes::built_in(text).unwrap_or(text), &settings)
        .unwrap()
        .scene
}

/// A white, matt plane through the origin that faces the camera, in a picture with a centre pixel.
pub const WALL: &str = "
    ambient = [0, 0, 0]
    image = { width = 33, height = 33 }
    camera = { position = [0, 0, 5] }
    materials.wall = { diffuse = [1, 1, 1] }
    objects = [{ shape = 'plane', material = 'wall', rotate = [90, 0, 0], scale = 4 }]
";

pub fn centre(image: &Image) -> [f32; 4] {
    image.pixel(image.width / 2, image.height / 2)
}

/// The red of the centre pixel of [`WALL`] under these settings.
pub fn wall(backend: &Backend, settings: &str) -> f32 {
    let image = backend.render(&scene(WALL, settings)).unwrap();
    assert!(image.pixels.as_flattened().iter().all(|value| value.is_finite()), "{settings}");
    centre(&image)[0]
}

/// The red of the centre pixel.
pub fn red(backend: &Backend, scene: &Scene) -> f32 {
    centre(&backend.render(scene).unwrap())[0]
}

/// A map of these texels, in rows of this width.
pub fn map(width: u32, texels: &[[f32; 4]]) -> Map {
    Map::new(
        Texture::new(width, texels.len() as u32 / width, texels.iter().copied()).unwrap().into(),
    )
}

/// How far a filtered value may be off between two texels that differ by `contrast`.
pub fn sampled(backend: &Backend, contrast: f32) -> f32 {
    1e-4 + if matches!(backend, Backend::Gpu(_)) { contrast / 16.0 } else { 0.0 }
}

pub fn evaluate(backend: &Backend, formula: Formula, input: &[f32]) -> [f32; 4] {
    backend.evaluate(formula, input).unwrap()[0]
}

/// Compares a backend's frame with the reference's frame of `scene`. A failure leaves images.
#[track_caller]
pub fn assert_shows(backend: &Backend, scene: &Scene, actual: &Image) {
    let expected = Expected::new(scene).unwrap();
    let comparison = expected.compare(actual, backend.raster_precision().unwrap());
    if !comparison.counts.passed_in_full() {
        let test = std::thread::current().name().unwrap_or("test").replace("::", "-");
        let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test).display().to_string();
        for (role, png) in expected.failure_images(actual, &comparison).unwrap() {
            std::fs::write(format!("{stem}-{role}.png"), png).unwrap();
        }
        panic!(
            "{} ({}): {:?}; see {stem}-*.png",
            backend.name(),
            backend.device(),
            comparison.counts
        );
    }
}

#[track_caller]
pub fn assert_agrees(backend: &Backend, scene: &Scene) {
    assert_shows(backend, scene, &lightlab::parity::samples(backend, scene).unwrap());
}

/// An empty folder in which to run the `lightlab` command.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn load(&self, name: &str) -> load::Loaded {
        load::scene(self.path(name).to_str().unwrap(), &[]).unwrap()
    }

    /// `arguments` are split at spaces.
    pub fn run(&self, arguments: &str) -> Ran {
        self.run_with(arguments, &[])
    }

    pub fn run_without_adapter(&self, arguments: &str) -> Ran {
        // Backends that this build does not know leave none.
        self.run_with(arguments, &[("WGPU_BACKEND", "none")])
    }

    /// No GPU compiler is looked for unless `environment` says so: each would slow every report.
    pub fn run_with(&self, arguments: &str, environment: &[(&str, &str)]) -> Ran {
        let program =
            std::env::var("LIGHTLAB_COMMAND").unwrap_or(env!("CARGO_BIN_EXE_lightlab").into());
        let mut command = Command::new(program);
        let output = command
            .args(arguments.split_whitespace())
            .env("LIGHTLAB_GPUS", "none")
            .env("LIGHTLAB_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"))
            .envs(environment.iter().copied())
            .current_dir(&self.0)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran {
            status: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Ran {
    /// Asserts the exit status, and that each of `words` was printed somewhere.
    #[track_caller]
    pub fn expect(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, status, "{self:#?}");
        for word in words {
            assert!(
                self.stdout.contains(word) || self.stderr.contains(word),
                "no {word:?} in {self:#?}"
            );
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
