//! Per-vertex, mixed and per-fragment lighting, over tessellation.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Shading};

use super::case::{Case, Sweep, Variant};
use super::{Effort, Study, reshape};
use crate::error::Result;
use crate::load::Loaded;

pub const STUDY: Study = Study {
    name: "shading-rate",
    question: "Light each vertex or each pixel? Where do the costs cross, and how many \
         triangles does per-vertex lighting need to look the same?",
    cases,
};

const TRIANGLES: Sweep = Sweep { name: "triangles", axis: "triangles" };

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let segments: &[u32] = effort.pick(
        &[16, 64, 256],
        &[8, 16, 32, 64, 128, 256, 384, 512],
        &[8, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768],
    );
    let variants = Variant::each(loaded.scene.technique, "shading", Shading::ALL, |technique| {
        &mut technique.shading
    });
    let case =
        |scene: Scene| TRIANGLES.frame(scene.triangle_count() as f64, scene, variants.clone());
    let mut cases: Vec<_> =
        reshape::tessellations(loaded, segments)?.into_iter().map(case).collect();
    let count = cases.len();
    cases[count / 2].pictured = 1;
    cases[count / 5].pictured = 2;
    Ok(cases)
}
