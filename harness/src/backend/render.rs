//! Draws one frame for the `render` command, with a progress bar and a summary of the work.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;
use lightlab_truth::ProgressMode;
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
        _ => Drawn { image: backend.render(scene)?, text: String::new(), json: json!({}) },
    })
}
