//! The kinds of light, the edges of a cone, and one pass against many, over the number of lights.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, LightKind, Passes, Spot};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, ErrorReference, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "falloff",
    "What does a point or a spot light cost over a directional one, and which edge should a \
     cone have? Draw all lights in one pass, or one pass for each?",
    cases,
)
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED)])
.with_terms(&[
    ("directional", "has one direction everywhere"),
    ("point", "shines from a position, and fades with distance"),
    ("spot", "is a point light within a cone"),
    ("smoothstep", "eases the cone's edge"),
    ("linear", "ramps it"),
    ("hard", "cuts it off"),
    ("single", "draws an object once, under all lights"),
    ("per-light", "draws it again for each light, and adds the passes"),
]);

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const KINDS: Sweep = Sweep { name: "kinds", axis: "lights" };
const EDGES: Sweep = Sweep { name: "edges", axis: "spot lights" };
const PASSES: Sweep = Sweep { name: "passes", axis: "point lights" };

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let mut adapted = Adapted::new(loaded).set(&[("clamp", "none")])?;
    adapted.remarks.push(
        "The scene's lights are replaced by a ring of equal ones, above the camera's target and aimed at it.".into(),
    );
    let lit = |kind, count| -> Scene {
        let mut scene = adapted.scene().clone();
        scene.lights = reshape::ring_of_lights(&scene, kind, count);
        scene.technique.spot = Spot::Smoothstep;
        scene
    };
    let mut cases = Vec::new();
    for &count in effort.pick::<&[usize]>(&[1, 3], &[1, 3, 8], &[1, 2, 4, 8, 16, 32]) {
        let kind = |&kind: &LightKind| {
            Variant::new(format!("lights.kind={}", kind.name()), lit(kind, count))
        };
        let edges = [Spot::Smoothstep, Spot::Linear, Spot::Hard];
        let edges = Variant::each(&lit(LightKind::Spot, count), "spot", &edges, |technique| {
            &mut technique.spot
        });
        let passes =
            Variant::each(&lit(LightKind::Point, count), "passes", Passes::ALL, |technique| {
                &mut technique.passes
            });
        let x = count as f64;
        cases.extend([
            KINDS
                .case(x, LightKind::ALL.iter().map(kind).collect())
                .against(ErrorReference::Itself),
            EDGES.case(x, edges).showing(if count == 1 { &[2] } else { &[] }),
            PASSES.case(x, passes),
        ]);
    }
    Ok(adapted.explain(cases))
}

/// A kind of light and a cone's edge are choices of look, so only the passes get advice.
fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let is_dark = loaded.scene.lights.is_empty();
    let adapted = Adapted::new(loaded)
        .or_built_in("gallery", is_dark, "has no lights")?
        .set(&[("clamp", "none")])?;
    Ok(adapted.explain([SHIPPED.among(adapted.scene(), "passes", &Passes::names()).for_one_view()]))
}
