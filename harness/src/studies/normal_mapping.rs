//! Normal maps in world and in tangent space, and embossing, over lights and tessellation.

use lighting_core::scene::Scene;
use lighting_core::technique::Choice;
use lighting_core::technique::NormalMapping::{self, Emboss, Tangent, World};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;
use lightlab_report::rules::{Judge, Rule, cost, with_technique};
use lightlab_report::statistics::Verdict;

use crate::experiment::adapt::{Adapted, is_bumpy, materials};
use crate::experiment::{Case, Effort, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "normal-mapping",
    "Move the map's normal to the lights at each pixel, or the lights into tangent space at each \
     vertex? And how near does embossing come?",
    cases,
)
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED)])
.with_terms(&[
    ("world", "moves the map's normal into world space, at each pixel"),
    ("tangent", "moves each light into tangent space, at each vertex"),
    ("emboss", "subtracts the height map from itself, shifted toward the light"),
])
.with_rules(RULES);

const RULES: &[Rule] = &[Rule {
    number: 9,
    claim: "Tangent-space lighting is the cheaper",
    test: "tangent is faster than world, over the numbers of lights",
    judge: Judge::Cost(LIGHTS.name, |rows| {
        cost(&with_technique(rows, "normal_mapping=tangent"), Verdict::Faster)
    }),
}];

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const LIGHTS: Sweep = Sweep { name: "lights", axis: "lights" };
const TRIANGLES: Sweep = Sweep { name: "tessellation", axis: "triangles" };

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    let is_flat = loaded.scene.lights.is_empty() || !materials(&loaded.scene).any(is_bumpy);
    let adapted =
        Adapted::new(loaded).or_built_in("bricks", is_flat, "has no lit normal or height map")?;
    // Without heights there is no embossing, and the scene can keep its lobe.
    let has_heights = materials(adapted.scene()).all(|m| !is_bumpy(m) || m.maps.height.is_some());
    adapted
        .set(&[("shading", "fragment"), ("clamp", "none")])?
        .set_if(has_heights, "specular", "blinn")?
        .set_if(has_heights, "toon", "off")
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let variants = |scene: &Scene, methods: &[NormalMapping]| {
        Variant::each(scene, "normal_mapping", methods, |technique| &mut technique.normal_mapping)
    };

    let mut cases = Vec::new();
    let counts: &[usize] = effort.pick(&[2], &[1, 2, 6], &[1, 2, 3, 4, 6, 8]);
    for &count in counts {
        let lit = reshape::with_lights(adapted.scene(), count);
        let shown: &[usize] = if count == 2 { &[1, 2] } else { &[] };
        cases.push(
            LIGHTS
                .case(count as f64, variants(&lit, &[World, Tangent, Emboss]))
                .decisive()
                .showing(shown),
        );
    }
    for scene in reshape::tessellations(
        &adapted.loaded,
        effort.pick(&[8, 32], &[8, 32, 128], &[8, 16, 32, 64, 128, 256]),
    )? {
        cases.push(
            TRIANGLES.case(scene.triangle_count() as f64, variants(&scene, &[World, Tangent])),
        );
    }
    Ok(adapted.explain(cases))
}

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    Ok(adapted.explain([SHIPPED.among(adapted.scene(), "normal_mapping", &NormalMapping::names())]))
}
