//! The two backends' frames: one with its progress and an account of the work, or many to be timed.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use serde_json::json;

use super::Watch;
use super::radiosity::Solution;
use super::raytrace::{Traced, Tracer};
use crate::backend::{Backend, on_the_clock};
use crate::error::Result;
use crate::measure::{Sample, Workload};
use crate::numbers::plain;

/// A picture, and the work that it took, for people and for scripts.
pub struct Drawn {
    pub image: Image,
    pub text: String,
    pub json: serde_json::Value,
}

/// One frame on any backend. A long one shows a progress bar.
pub fn draw(backend: &Backend, scene: &Scene) -> Result<Drawn> {
    let (scene, watch) = (&*backend.choose(scene)?.scene, Watch::shown());
    Ok(match backend {
        Backend::Raytrace => {
            let tracer = Tracer::new(scene)?;
            let (Traced { image, rays }, time) = on_the_clock(|| tracer.draw(&watch));
            let text = format!("{} rays in {} ms\n", plain(rays as f64), plain(time.wall_ms));
            Drawn { image, text, json: json!({ "rays": rays, "trace_ms": time.wall_ms }) }
        }
        Backend::Radiosity => {
            let (solution, time) = on_the_clock(|| Solution::new(scene, &watch));
            let solution = solution?;
            let (text, mut json) = solution.account();
            json["solve_ms"] = time.wall_ms.into();
            Drawn { image: solution.image(&watch), text, json }
        }
        _ => Drawn { image: backend.render(scene)?, text: String::new(), json: json!({}) },
    })
}

pub struct Frames {
    draw: Box<dyn Fn() -> Result<Image>>,
    image: Image,
}

impl Frames {
    /// Each run of `draw` is one frame.
    pub fn of(draw: impl Fn() -> Result<Image> + 'static) -> Self {
        Self { draw: Box::new(draw), image: Image::filled(0, 0, [0.0; 4]) }
    }

    /// The BVH is built once, as a rasteriser loads its meshes once.
    pub fn raytrace(scene: &Scene) -> Result<Self> {
        let tracer = Tracer::new(scene)?;
        Ok(Self::of(move || Ok(tracer.draw(&Watch::hidden()).image)))
    }

    /// Each frame solves the scene anew.
    pub fn radiosity(scene: &Scene) -> Self {
        let (scene, watch) = (scene.clone(), Watch::hidden());
        Self::of(move || Ok(Solution::new(&scene, &watch)?.image(&watch)))
    }
}

impl Workload for Frames {
    fn run(&mut self) -> Result<Sample> {
        let (image, sample) = on_the_clock(&self.draw);
        self.image = image?;
        Ok(sample)
    }

    fn picture(&mut self) -> Result<Image> {
        Ok(self.image.clone())
    }
}
