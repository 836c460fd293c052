//! The commands that draw one scene: `render` and `time`.

use std::path::PathBuf;

use clap::Args;
use lighting_core::pipeline::plan::Plan;
use lighting_core::scene::Scene;
use lighting_core::technique::Specular;
use lightlab_assets::picture::{self, Format};
use lightlab_common::error::Result;
use lightlab_common::files::Destination;
use lightlab_common::numbers::plain;
use lightlab_report::findings::SOFTWARE_NOTICE;
use lightlab_report::overhead;
use lightlab_report::statistics::LEAST_SAMPLES;
use serde_json::json;

use super::options::{BackendChoice, SceneChoice, build_warning};
use super::outcome::{Outcome, warn};
use crate::backend::{self, Drawn};
use crate::measure::{self, Measurement};

#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    scene: SceneChoice,
    #[command(flatten)]
    backend: BackendChoice,
    /// .exr is linear, unclamped f32 RGBA; .png is sRGB, after the scene's exposure and tone map
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Give a PNG an alpha channel, with the background empty
    #[arg(long)]
    transparent: bool,
}

impl Render {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let format = Format::to_write(&self.output)?;
        // It is checked before a large model is loaded, and again once the inputs are known.
        let destination = Destination::named(&self.output);
        destination.check()?;
        let mut loaded = self.scene.load()?;
        destination.check()?;
        let backend = self.backend.open(adapter)?;
        loaded.warnings.extend(backend.ignored(&loaded.scene).into_iter().inspect(|it| warn(it)));
        let chosen = backend.choose(&loaded.scene)?;
        let (fits_text, fits) = factored_fits(&chosen.scene);
        let Drawn { image, text, json } = backend::draw(&backend, &chosen.scene)?;
        let text = format!("{}{fits_text}{text}", chosen.text());
        let transparent = self.transparent.then(|| loaded.scene.background_pixel());
        let view = loaded.scene.view_transform;
        destination.write(&picture::frame_file(&image, format, view, transparent)?)?;
        let (output, device) = (self.output.display().to_string(), backend.device());
        Ok(Outcome::fine(
            format!(
                "wrote {output}: {}×{}, by {} ({device})\n{text}",
                image.width,
                image.height,
                backend.name()
            ),
            json!({
                "output": output,
                "width": image.width,
                "height": image.height,
                "backend": backend.name(),
                "device": device,
                "warnings": loaded.warnings,
                "work": json,
                "technique": chosen.taken,
                "factored_error": fits,
            }),
        ))
    }
}

/// The error of each factored lobe, as lines and by material.
fn factored_fits(scene: &Scene) -> (String, serde_json::Map<String, serde_json::Value>) {
    let is_factored = |object| scene.technique_of(object).specular == Specular::Factored;
    let errors = if scene.objects.iter().any(is_factored) {
        Plan::new(scene).fit_errors
    } else {
        Vec::new()
    };
    let line = |(name, error): &(String, f64)| {
        format!(
            "the factored lobe of `{name}` is {}% from the analytic one (RMS)\n",
            plain(100.0 * error)
        )
    };
    (
        errors.iter().map(line).collect(),
        errors.into_iter().map(|(name, error)| (name, error.into())).collect(),
    )
}

#[derive(Args)]
pub struct Time {
    #[command(flatten)]
    scene: SceneChoice,
    #[command(flatten)]
    backend: BackendChoice,
    /// Frames to time, after a warm-up. On an adapter, a short one is the mean of a whole submission
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    frames: u32,
}

impl Time {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let scene = self.scene.load()?.scene;
        let backend = self.backend.open(adapter)?;
        backend.ignored(&scene).iter().for_each(|warning| warn(warning));
        build_warning();
        let chosen = backend.choose(&scene)?;
        let measured = measure::time(&backend, backend.load(&chosen.scene)?, self.frames as usize)?;
        let [width, height] = [scene.width, scene.height].map(|side| side * measured.scale);
        let dominated = measured.adapter.filter(|adapter| adapter.overhead_dominates);
        let warning = dominated.map(|it| overhead::warning_of(it.overhead_ms, measured.ms.median));
        warning.iter().for_each(|warning| warn(warning));
        let interval = (measured.rounds >= LEAST_SAMPLES).then_some(measured.ms);
        let text = format!(
            "{} ms a frame{} on {} ({}); median of {}, by {}\n{}{}",
            plain(measured.ms.median),
            interval.map_or(String::new(), |ms| format!(
                " (95%: {} to {})",
                plain(ms.low),
                plain(ms.high)
            )),
            backend.name(),
            backend.device(),
            self.frames,
            measured.timer.name(),
            breakdown(&measured, [width, height]).unwrap_or_default(),
            if backend.is_software_adapter() {
                format!("{SOFTWARE_NOTICE}\n")
            } else {
                String::new()
            },
        );
        let json = json!({
            "median_ms": measured.ms.median,
            "median_low_ms": interval.map(|ms| ms.low),
            "median_high_ms": interval.map(|ms| ms.high),
            "technique": chosen.taken,
            "host_ms": measured.host_ms,
            "device_ms": measured.adapter.map(|adapter| adapter.device_ms),
            "overhead_ms": measured.adapter.map(|adapter| adapter.overhead_ms),
            "overhead_dominates": measured.overhead_dominates(),
            "frames_per_submission": measured.adapter.map(|adapter| adapter.runs_a_submission),
            "width": width,
            "height": height,
            "timed_scale": measured.scale,
            "warnings": Vec::from_iter(warning),
            "frames": self.frames,
            "timer": measured.timer,
            "backend": backend.name(),
            "device": backend.device(),
            "software_adapter": backend.is_software_adapter(),
        });
        Ok(Outcome::fine(chosen.text() + &text, json))
    }
}

/// Where a frame's time on an adapter goes, as a line.
fn breakdown(measured: &Measurement, [width, height]: [u32; 2]) -> Option<String> {
    let adapter = measured.adapter?;
    let enlarged = match measured.scale {
        1 => String::new(),
        scale => format!(" (the scene's size × {scale}, to outweigh the overhead)"),
    };
    Some(format!(
        "{} ms on the device and {} ms on the host, at {width}×{height}{enlarged}; {} ms with \
         nothing to draw; frames in a submission: {}\n",
        plain(adapter.device_ms),
        plain(measured.host_ms?),
        plain(adapter.overhead_ms),
        adapter.runs_a_submission
    ))
}
