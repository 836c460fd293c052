//! No light culling, a list for each object and clusters, over the number of short-range lights.

use fastrand::Rng;
use glam::DVec3;
use lighting_core::scene::limits::MAGNITUDE;
use lighting_core::scene::{Light, Scene};
use lighting_core::technique::{Choice, LightCulling, NormalMapping, RangeEdge, Space};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_report::rules::{Judge, Rule, cost, with_technique};
use lightlab_report::statistics::Verdict;
use lightlab_truth::reference::Reference;

use crate::experiment::adapt::{Adapted, at_most};
use crate::experiment::{Case, Effort, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "many-lights",
    "From how many short-range lights does it pay to cull them for each object, or by clusters?",
    cases,
)
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED)])
.with_terms(&[
    ("none", "evaluates every light at every pixel"),
    ("objects", "lists the lights that reach each object's box"),
    ("clustered", "lists those that reach each cell of a grid in the view"),
])
.with_rules(RULES);

const RULES: &[Rule] = &[Rule {
    number: 12,
    claim: "Clustered culling pays from a few dozen lights",
    test: "clustered is faster than none, building the lists included, in the cases with at least 32 lights",
    judge: Judge::Cost(LIGHTS.name, |rows| {
        let mut cases = with_technique(rows, "light_culling=clustered");
        cases.retain(|row| row.x >= 32.0);
        cost(&cases, Verdict::Faster)
    }),
}];

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "lights" };
const LIGHTS: Sweep = Sweep { name: "lights", axis: "lights" };
/// A light's range, as a fraction of the picture's height at its depth.
const REACH: f64 = 0.125;

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    let is_unfit = lamps(&loaded.scene, 1)?.is_empty();
    let adapted = Adapted::new(loaded).or_built_in("lamps", is_unfit, "shows no lit surface")?;
    let technique = adapted.scene().technique;
    let has_light_varyings =
        matches!(technique.normal_mapping, NormalMapping::Tangent | NormalMapping::Emboss);
    adapted
        .set(&[("shading", "fragment"), ("passes", "single"), ("clamp", "none")])?
        .set_if(technique.space == Space::Object, "space", "world")?
        .set_if(has_light_varyings, "normal_mapping", "world")
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    // The reference evaluates every light at every pixel.
    let mut scene = at_most(adapted.scene(), effort.pick(160 * 120, 320 * 240, 640 * 480));
    let counts: &[usize] =
        effort.pick(&[4, 64], &[2, 4, 8, 32, 128], &[1, 2, 4, 8, 16, 32, 64, 128, 256, 512]);
    let all = lamps(&scene, counts[counts.len() - 1])?;
    let case = |&count: &usize| {
        scene.lights = all.iter().take(count).cloned().collect();
        let variants = Variant::each(&scene, "light_culling", LightCulling::ALL, |technique| {
            &mut technique.light_culling
        });
        let shown: &[usize] = if count == all.len() { &[2] } else { &[] };
        let setting =
            "in place of the scene's own, each lighting a patch a quarter of the picture high";
        LIGHTS.case(count as f64, variants).with_setting(setting).showing(shown)
    };
    Ok(adapted.explain(counts.iter().map(case)))
}

/// Point lights just in front of random points that the camera sees. None if it sees nothing lit.
fn lamps(scene: &Scene, count: usize) -> Result<Vec<Light>> {
    let mut small = at_most(scene, 160 * 120);
    small.lights.clear();
    let reference = Reference::new(&small)?;
    let (screen, camera) = (reference.screen(), &scene.camera);
    let seen = |pixel: usize| {
        let (id, _) = reference.hits(pixel).last()?;
        let (face, object) = (screen.face(id)?, &screen.plan.scene.objects[screen.draw(id).object]);
        let corners = face.vertices.map(|index| screen.mesh(id).positions()[index].as_dvec3());
        let weights = face.barycentrics(screen.pixel_centre(pixel)).0;
        let point = corners[0] * weights.x + corners[1] * weights.y + corners[2] * weights.z;
        let is_lit = !screen.plan.scene.materials[object.material].unlit;
        is_lit.then(|| object.transform.transform_point3(point))
    };
    let points: Vec<_> = (0..screen.pixel_count()).filter_map(seen).collect();
    let (backward, mut random) = (camera.orientation().row(2), Rng::with_seed(0));
    let lamp = |_| {
        let point = *random.choice(&points)?;
        let depth =
            camera.orthographic_height.map_or((camera.position - point).dot(backward), |_| 1.0);
        let range =
            (REACH * 2.0 * depth / scene.focal_lengths().y).clamp(1.0 / MAGNITUDE, MAGNITUDE);
        Some(Light {
            position: point + (backward + camera.orientation().row(1)) * range / 4.0,
            color: DVec3::from([(); 3].map(|()| 0.1 + 0.5 * random.f64())),
            range: Some(range),
            range_edge: RangeEdge::Smooth,
            ..Light::default()
        })
    };
    Ok((0..count).map_while(lamp).collect())
}

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    const COUNT: usize = 16;
    let adapted = adapted(loaded)?;
    let mut scene = adapted.scene().clone();
    scene.lights = lamps(&scene, COUNT)?;
    let basis = format!("under {COUNT} small lights in place of its own");
    let case = SHIPPED.among(&scene, "light_culling", &LightCulling::names());
    Ok(adapted.explain([Case { x: COUNT as f64, ..case.judged(&basis).for_one_view() }]))
}
