//! Lighting in object, world and eye space, over lights, objects and vertices.

use glam::{DAffine3, DVec3};
use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Shading, Space};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;
use lightlab_report::rules::{Judge, Rule, cost, with_technique};
use lightlab_report::section::Emphasis;
use lightlab_report::statistics::Verdict;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "lighting-space",
    "Light in object, world or eye space? Object space spares each vertex two \
         transforms, and costs the host one for each light of each object.",
    cases,
)
.with_headline("Light in which space?")
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED), Question::on(STRETCH)])
.with_terms(&[
    ("world", "moves the vertices into world space"),
    ("object", "moves the lights into each object's own space"),
    ("eye", "moves vertices and lights into the camera's space"),
])
.with_rules(RULES)
.with_emphasis(&[(OBJECTS, Emphasis::HostWork)]);

const RULES: &[Rule] = &[Rule {
    number: 2,
    claim: "Eye space wins with many lights",
    test: "eye is faster than world, in the case with the most lights",
    judge: Judge::Cost(LIGHTS.name, |rows| {
        cost(&[with_technique(rows, "space=eye").last()?], Verdict::Faster)
    }),
}];

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const LIGHTS: Sweep = Sweep { name: "lights", axis: "lights" };
const OBJECTS: Sweep = Sweep { name: "objects", axis: "objects" };
const VERTICES: Sweep = Sweep { name: "vertices", axis: "vertices" };
const LIT_VERTICES: Sweep = Sweep { name: "lit-vertices", axis: "vertices" };
const STRETCH: Sweep = Sweep { name: "stretch", axis: "stretch" };

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let scene = &loaded.scene;
    let mut cases: Vec<Case> = Vec::new();
    let mut add = |sweep: Sweep, x: usize, scene: Scene| {
        let variants = Variant::each(&scene, "space", Space::ALL, |technique| &mut technique.space);
        // A small scene cannot be split as finely as asked.
        if cases.last().is_none_or(|last| (last.sweep.name, last.x) != (sweep.name, x as f64)) {
            let setting = format!("with {} shading", scene.technique.shading.name());
            cases.push(sweep.case(x as f64, variants).with_setting(&setting));
        }
    };
    for &count in effort.pick::<&[usize]>(&[1, 8], &[1, 8, 32], &[1, 2, 4, 8, 16, 32, 64, 128]) {
        let lit = reshape::with_lights(scene, count);
        add(LIGHTS, lit.lights.len(), lit);
    }
    for &count in
        effort.pick::<&[usize]>(&[8, 256], &[8, 256, 4096], &[8, 32, 128, 512, 2048, 8192])
    {
        let pieces = reshape::split(scene, count)?;
        add(OBJECTS, pieces.objects.len(), pieces);
    }
    let segments: &[u32] = effort.pick(&[16, 64], &[16, 64, 256], &[16, 32, 64, 128, 256, 512]);
    for finer in reshape::tessellations(loaded, segments)? {
        add(VERTICES, finer.vertex_count(), finer);
    }
    // Object space was made for per-vertex lighting, so it gets its chance there too.
    let per_vertex = Adapted::new(loaded).for_any_shading_rate()?;
    if effort != Effort::Quick {
        for mut finer in reshape::tessellations(&per_vertex.loaded, segments)? {
            finer.technique.shading = Shading::Vertex;
            add(LIT_VERTICES, finer.vertex_count(), finer);
        }
    }
    let remarks = per_vertex
        .remarks
        .iter()
        .map(|remark| remark.replace("This study", "The sweep with vertex shading"));
    for case in cases.iter_mut().filter(|case| case.sweep.name == LIT_VERTICES.name) {
        case.remarks.extend(remarks.clone());
    }
    let most_lights = cases.iter_mut().rfind(|case| case.sweep.name == LIGHTS.name);
    most_lights.into_iter().for_each(|case| case.is_decisive = true);
    Ok(cases)
}

/// Every object made `ratio` times as wide as it is high.
fn stretched(scene: &Scene, ratio: f64) -> Scene {
    let mut scene = scene.clone();
    for object in &mut scene.objects {
        object.transform *= DAffine3::from_scale(DVec3::new(1.0, 1.0 / ratio, 1.0));
    }
    scene
}

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    const STRETCHED: &str = "with every object stretched";
    let stretch = STRETCH.among(&stretched(&loaded.scene, 2.0), "space", &["world", "object"]);
    Ok(vec![
        SHIPPED.among(&loaded.scene, "space", &Space::names()),
        Case { x: 2.0, ..stretch.with_setting(STRETCHED).judged(STRETCHED) },
    ])
}
