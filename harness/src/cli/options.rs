//! Options that several commands share.

use clap::{Args, ValueEnum};
use cpu_impl::SimdLevel;
use gpu_impl::{Gpu, Limit};
use lightlab_assets::load::{self, Loaded};
use lightlab_common::error::{Error, Result};

use super::outcome::warn;
use crate::backend::Backend;
use crate::experiment::{ShipOptions, ShipSize};

#[derive(Args)]
pub struct Overrides {
    /// Override a scene key, such as technique.shading=vertex or lights.0.color=1,0,0
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
}

impl Overrides {
    /// Loads the scene, and prints its warnings.
    pub fn load(&self, scene: &str) -> Result<Loaded> {
        let loaded = load::scene(scene, &self.assignments)?;
        loaded.warnings.iter().for_each(|warning| warn(warning));
        Ok(loaded)
    }
}

#[derive(Args)]
pub struct SceneChoice {
    /// A built-in scene's name, a .toml scene, or a model: .obj, .gltf, .glb or .fbx
    scene: String,
    #[command(flatten)]
    overrides: Overrides,
}

impl SceneChoice {
    pub fn load(&self) -> Result<Loaded> {
        self.overrides.load(&self.scene)
    }
}

#[derive(Args)]
pub struct Shipped {
    /// The size that the advice is for [default: the image size that the scene file or --set gives,
    /// or else 1920x1080]
    #[arg(long, value_name = "WxH")]
    ship_size: Option<ShipSize>,
    /// Cameras around the subject; a variant's error is its worst view's [default: 1; a model without
    /// a camera that you gave: 4, or 6 if it has an interior]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=64))]
    views: Option<u32>,
    /// Choose although part of a material, such as a missing map or a clear coat, is not drawn
    #[arg(long)]
    as_drawn: bool,
}

impl Shipped {
    pub fn options(&self) -> ShipOptions {
        ShipOptions { size: self.ship_size, views: self.views, is_taken_as_drawn: self.as_drawn }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendName {
    /// Scalar f64
    Reference,
    /// SIMD, on every core
    Cpu,
    /// wgpu
    Gpu,
    /// Whitted ray tracing: shadows, mirrors and glass
    Raytrace,
    /// Diffuse light with every bounce
    Radiosity,
    /// All light with every bounce, and some noise
    Pathtrace,
}

#[derive(Args)]
pub struct BackendChoice {
    /// What does the work [default: cpu]
    #[arg(long, value_name = "B")]
    backend: Option<BackendName>,
    /// The instruction set of the cpu backend, such as avx2 [default: the widest]
    #[arg(long, value_name = "LEVEL")]
    simd: Option<String>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
pub struct Limits {
    /// Open the adapter with a lower limit, such as texture-size=1024, or without a feature, such
    /// as float32-blendable=0
    #[arg(long = "limit", value_name = "NAME=N")]
    pub lowered: Vec<Limit>,
}

impl BackendChoice {
    pub fn open(&self, adapter: Option<&str>) -> Result<Backend> {
        self.open_or(BackendName::Cpu, adapter)
    }

    /// For a user's shader the default is the adapter, or the reference if that is needed or the
    /// machine has no adapter.
    pub fn open_for_shader(&self, adapter: Option<&str>, needs_reference: bool) -> Result<Backend> {
        let is_on_gpu =
            self.backend.is_none() && !needs_reference && optional_gpu(adapter)?.0.is_some();
        self.open_or(if is_on_gpu { BackendName::Gpu } else { BackendName::Reference }, adapter)
    }

    fn open_or(&self, default: BackendName, adapter: Option<&str>) -> Result<Backend> {
        match (self.backend.unwrap_or(default), &self.simd) {
            (backend, _)
                if !self.limits.lowered.is_empty() && !matches!(backend, BackendName::Gpu) =>
            {
                Err(Error::new("--limit lowers an adapter's limits, and so needs --backend gpu"))
            }
            (BackendName::Reference, _) => Ok(Backend::Reference),
            (BackendName::Raytrace, _) => Ok(Backend::Raytrace),
            (BackendName::Radiosity, _) => Ok(Backend::Radiosity),
            (BackendName::Pathtrace, _) => Ok(Backend::Pathtrace),
            (BackendName::Gpu, _) => {
                Ok(Backend::Gpu(Gpu::open_within(adapter, &self.limits.lowered)?))
            }
            (BackendName::Cpu, None) => Ok(Backend::cpu()),
            (BackendName::Cpu, Some(name)) => {
                let levels = SimdLevel::available();
                levels
                    .iter()
                    .find(|level| level.name() == name)
                    .map(|&level| Backend::Cpu(level))
                    .ok_or_else(|| {
                        let names: Vec<_> = levels.iter().map(|level| level.name()).collect();
                        Error::new(format_args!("--simd {name}: this CPU has {}", names.join(", ")))
                    })
            }
        }
    }
}

/// The adapter; or, if the machine has none and none was asked for, why the CPU is on its own.
pub fn optional_gpu(adapter: Option<&str>) -> Result<(Option<Gpu>, Option<String>)> {
    match Gpu::open(adapter) {
        Err(error @ gpu_impl::Error::NoAdapter) if adapter.is_none() => {
            let note = format!("Only the CPU was used, because {error}");
            warn(&note);
            Ok((None, Some(note)))
        }
        opened => Ok((Some(opened?), None)),
    }
}

/// Why this build's times would mislead, if they would.
pub fn build_warning() -> Option<String> {
    let warning = "This is a debug build, so its times mislead; build with --release.";
    cfg!(debug_assertions).then(|| warning.to_owned()).inspect(|warning| warn(warning))
}

pub(super) fn not_negative(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("expected a number, 0 or more")
}
