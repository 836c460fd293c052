//! Draws single frames: for the `render` command, with a progress bar and a summary of the work, and
//! as the truth of a comparison.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;
use lightlab_truth::ProgressMode;
use lightlab_truth::pathtrace::PathTracer;
use lightlab_truth::radiosity::Solution;
use lightlab_truth::raytrace::{Traced, Tracer};
use serde_json::json;

use super::{Backend, on_the_clock};

/// A picture, and a summary of the work that it took, as text and as JSON.
pub struct Drawn {
    pub image: Image,
    pub text: String,
    pub json: serde_json::Value,
}

/// One frame on any backend. A long one shows a progress bar.
pub fn draw(backend: &Backend, scene: &Scene) -> Result<Drawn> {
    let (scene, progress) = (&*backend.choose(scene)?.scene, ProgressMode::shown());
    Ok(match backend {
        Backend::Raytrace => {
            let tracer = Tracer::new(scene)?;
            let (Traced { image, rays }, time) = on_the_clock(|| tracer.draw(&progress));
            let text = format!("{} rays in {} ms\n", plain(rays as f64), plain(time.wall_ms));
            Drawn { image, text, json: json!({ "rays": rays, "trace_ms": time.wall_ms }) }
        }
        Backend::Radiosity => {
            let (solution, time) = on_the_clock(|| Solution::new(scene, &progress));
            let solution = solution?;
            let (text, mut json) = solution.account();
            json["solve_ms"] = time.wall_ms.into();
            Drawn { image: solution.image(&progress), text, json }
        }
        Backend::Pathtrace => {
            let tracer = PathTracer::new(scene)?;
            let (traced, time) = on_the_clock(|| tracer.draw(&progress));
            let ([noise, mean], samples, rays) =
                (traced.noise_and_mean(), traced.samples, traced.rays);
            let relative = if mean > 0.0 { noise / mean } else { 0.0 };
            let median = f64::from(traced.median_noise());
            let text = format!(
                "{samples} paths a pixel, {} rays in {} ms\nthe noise on objects is {} RMS, or {}% of \
                 their mean; the median pixel is off by {}%\n",
                plain(rays as f64),
                plain(time.wall_ms),
                plain(noise),
                plain(100.0 * relative),
                plain(100.0 * median),
            );
            let json = json!({
                "samples": samples,
                "rays": rays,
                "trace_ms": time.wall_ms,
                "noise": noise,
                "relative_noise": relative,
                "median_noise": median,
            });
            Drawn { image: traced.image, text, json }
        }
        _ => Drawn { image: backend.render(scene)?, text: String::new(), json: json!({}) },
    })
}

impl Backend {
    /// A picture to measure rasterisers against: only the lights with `shadow` cast shadows.
    pub fn truth(&self, scene: &Scene) -> Result<Image> {
        let (scene, progress) = (&*self.choose(scene)?.scene, &ProgressMode::hidden());
        Ok(match self {
            Self::Raytrace => Tracer::in_place_of_shadow_maps(scene)?.draw(progress).image,
            Self::Radiosity => Solution::in_place_of_shadow_maps(scene, progress)?.image(progress),
            Self::Pathtrace => PathTracer::in_place_of_shadow_maps(scene)?.draw(progress).image,
            Self::Reference | Self::Cpu(_) | Self::Gpu(_) => self.render(scene)?,
        })
    }
}
