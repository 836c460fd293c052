//! Per-vertex, mixed and per-fragment lighting, over tessellation.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Shading};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;

use super::adapt::Adapted;
use super::case::{Case, Sweep, Variant};
use super::{Effort, Study, reshape};

pub const STUDY: Study = Study::new(
    "shading-rate",
    "Light each vertex or each pixel? Where do the costs cross, and how many \
         triangles does per-vertex lighting need to look the same?",
    cases,
);

const TRIANGLES: Sweep = Sweep { name: "triangles", axis: "triangles" };

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let segments: &[u32] = effort.pick(
        &[12, 48, 208],
        &[8, 16, 32, 64, 128, 256, 384],
        &[8, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768],
    );
    let adapted = Adapted::new(loaded).at_any_rate()?;
    let scenes = reshape::tessellations(&adapted.loaded, segments)?;
    let case = |(index, scene): (usize, &Scene)| {
        let variants =
            Variant::each(scene, "shading", Shading::ALL, |technique| &mut technique.shading);
        let shown: &[usize] = if index == scenes.len() / 5 { &[1, 2] } else { &[] };
        TRIANGLES.case(scene.triangle_count() as f64, variants).showing(shown)
    };
    Ok(adapted.explain(scenes.iter().enumerate().map(case)))
}
