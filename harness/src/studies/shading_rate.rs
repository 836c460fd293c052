//! Per-vertex, mixed and per-fragment lighting, over tessellation.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Shading};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;
use lightlab_report::rules::{Judge, Rule, cost, with_technique};
use lightlab_report::section::Emphasis;
use lightlab_report::statistics::Verdict;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "shading-rate",
    "Light each vertex or each pixel? Where do the costs cross, and how many \
         triangles does per-vertex lighting need to look the same?",
    cases,
)
.with_headline("Light each vertex, or each pixel?")
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED)])
.with_terms(&[
    ("fragment", "lights each pixel"),
    ("vertex", "lights each vertex, and interpolates the colour"),
    ("mixed", "computes the highlight at each pixel, and the rest at each vertex"),
])
.with_rules(RULES)
.with_emphasis(&[(TRIANGLES, Emphasis::Crossing)]);

const RULES: &[Rule] = &[Rule {
    number: 1,
    claim: "Per-vertex lighting is cheaper",
    test: "vertex is faster than fragment, in the cases with at least 4 pixels a triangle",
    judge: Judge::Cost(TRIANGLES.name, |rows| {
        let mut cases = with_technique(rows, "shading=vertex");
        cases.retain(|row| 4.0 * row.x <= row.pixels as f64);
        cost(&cases, Verdict::Faster)
    }),
}];

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const TRIANGLES: Sweep = Sweep { name: "triangles", axis: "triangles" };

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let segments: &[u32] = effort.pick(
        &[12, 48, 208],
        &[8, 16, 32, 64, 128, 256, 384],
        &[8, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768],
    );
    let adapted = Adapted::new(loaded).for_any_shading_rate()?;
    let scenes = reshape::tessellations(&adapted.loaded, segments)?;
    let case = |(index, scene): (usize, &Scene)| {
        let variants =
            Variant::each(scene, "shading", Shading::ALL, |technique| &mut technique.shading);
        let shown: &[usize] = if index == scenes.len() / 5 { &[1, 2] } else { &[] };
        TRIANGLES.case(scene.triangle_count() as f64, variants).showing(shown)
    };
    Ok(adapted.explain(scenes.iter().enumerate().map(case)))
}

/// The truth keeps its normal maps, so that per-vertex lighting is charged for their loss.
fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let adapted = Adapted::new(loaded).without_styles()?;
    Ok(adapted.explain([SHIPPED.among(adapted.scene(), "shading", &Shading::names())]))
}
