//! Per-vertex, mixed and per-fragment lighting, over tessellation.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Shading};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;
use lightlab_report::advice::{Advice, Effect, Shows, Trial, about, recommend, size};
use lightlab_report::records::Results;
use lightlab_report::rules::{Judge, Rule, cost, with_technique};
use lightlab_report::section::Emphasis;
use lightlab_report::statistics::Verdict;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "shading-rate",
    "Light each vertex or each pixel? Where do the costs cross, and how many \
         triangles does per-vertex lighting need to look the same?",
    cases,
)
.with_headline("Light each vertex, or each pixel?")
.with_advice(advice)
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

/// Per-vertex lighting pays only where triangles are small enough to hide it, and still outnumbered
/// by the pixels.
fn advice(results: &Results) -> Option<Advice> {
    let vertex = Trial::of(results, STUDY.name, &[TRIANGLES.name], "vertex")?;
    let cases = vertex.cases();
    let last_with =
        |test: fn(&Trial) -> bool| cases.iter().rfind(|it| test(it)).map(|it| it.row().x);
    let choice = recommend("light per pixel", &[("light per vertex", &vertex)]);
    let size = size(results);
    let Some(wrong) = last_with(|case| !case.looks_the_same()) else {
        let text = format!("{choice} At {size}, per-vertex lighting {vertex}.");
        return Some(Advice::new(text, Shows::Cost(TRIANGLES.name)));
    };
    let saves = last_with(|case| matches!(case.cost().effect(), Effect::Cheaper | Effect::Mixed));
    let beyond = vertex.at(|x| x > wrong && Some(x) > saves).map(|rest| about(rest.row().x));
    let window = vertex.at(|x| x > wrong && Some(x) <= saves);
    let rest = match beyond {
        Some(beyond) => format!(", and shows no saving from {beyond}"),
        None if window.is_none() => format!(", the most tried. It {}", vertex.cost()),
        None => String::new(),
    };
    let window = window.map(|window| {
        let first = window.cases().remove(0);
        format!("At {}, it looks right and {}.", about(first.row().x), first.cost())
    });
    let wrong = about(wrong);
    let text = format!("{choice} At {size}, per-vertex looks wrong up to {wrong} triangles{rest}.");
    Some(Advice::new(text, Shows::Pictures).and(window))
}
