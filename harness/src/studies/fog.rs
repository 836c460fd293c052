//! Fog: its modes, the distance that it goes by, and a table in place of its formula.

use std::f64::consts::LN_2;

use lighting_core::scene::{Fog, Scene};
use lighting_core::technique::{Choice, FogDistance, FogFunction, FogMode};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;
use lightlab_report::records::{Answer, Row};
use lightlab_report::rules::{Judge, Rule, cost, error_text, is_visible, standing, with_technique};
use lightlab_report::statistics::Verdict;

use crate::experiment::adapt::Adapted;
use crate::experiment::{Case, Effort, ErrorReference, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "fog",
    "What does each mode of fog cost? Measure its distance at each pixel, at each vertex, or \
     along the view axis? And is a table as good as the formula?",
    cases,
)
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED), Question::on(SHIPPED_TABLE)])
.with_terms(&[
    ("fragment", "measures the distance to the eye at each pixel"),
    ("vertex", "measures it at each vertex, and interpolates"),
    ("planar", "takes the depth along the view axis"),
    ("formula", "computes the fog from the distance"),
    ("table", "looks it up"),
    ("exponential", "leaves exp(−density × distance) of the colour"),
    ("exponential-squared", "squares that product first"),
    ("linear", "ramps from a start to an end"),
])
.with_rules(RULES);

const RULES: &[Rule] = &[
    Rule {
        number: 7,
        claim: "Planar fog fails at wide angles",
        test: "planar does not look the same as the true distance at the widest view, and its mean error is greater there than at the narrowest",
        judge: Judge::Error(FOV.name, |rows| {
            let [narrow, .., wide] = with_technique(rows, "fog_distance=planar")[..] else {
                return None;
            };
            let worsens = is_visible(wide) && wide.flip_mean > narrow.flip_mean;
            let at = |row: &Row| format!("{} at {}°", error_text(row), plain(row.x));
            Some((
                standing(worsens, !worsens),
                format!("{}, and {:.3} at {}°", at(narrow), wide.flip_p999, plain(wide.x)),
            ))
        }),
    },
    Rule {
        number: 8,
        claim: "Per-fragment fog is not worth its cost",
        test: "on the scene's own triangles, vertex fog looks the same at every field of view, and is faster",
        judge: Judge::Cost(FOV.name, |rows| {
            let cases = with_technique(rows, "fog_distance=vertex");
            let (answer, times) = cost(&cases, Verdict::Faster)?;
            let worst = cases.iter().max_by(|a, b| a.flip_p999.total_cmp(&b.flip_p999))?;
            let answer = if cases.iter().any(|row| is_visible(row)) { Answer::No } else { answer };
            Some((answer, format!("{times}; {} at worst", error_text(worst))))
        }),
    },
];

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const SHIPPED_TABLE: Sweep = Sweep { name: "shipped-table", axis: "triangles" };
const MODES: Sweep = Sweep { name: "modes", axis: "half-fog distance" };
const FOV: Sweep = Sweep { name: "fov", axis: "field of view" };
const TRIANGLES: Sweep = Sweep { name: "tessellation", axis: "triangles" };
const TABLE_SIZE: Sweep = Sweep { name: "table-size", axis: "table entries" };

fn half_way(scene: &Scene) -> Option<f64> {
    scene.fog.as_ref().map(half_distance).filter(|distance| distance.is_finite() && *distance > 0.0)
}

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    Adapted::new(loaded)
        .or_built_in("colonnade", half_way(&loaded.scene).is_none(), "has no fog")?
        .set(&[("fog_distance", "fragment"), ("fog_function", "formula"), ("cull", "none")])
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let scene = adapted.scene();
    let distances = |scene: &Scene| {
        Variant::each(scene, "fog_distance", FogDistance::ALL, |technique| {
            &mut technique.fog_distance
        })
    };

    let mut cases: Vec<_> =
        half_way(scene).map(|distance| modes(scene, distance)).into_iter().collect();
    for &fov in effort.pick::<&[f64]>(
        &[20.0, 100.0],
        &[20.0, 50.0, 100.0],
        &[10.0, 20.0, 35.0, 50.0, 75.0, 100.0],
    ) {
        let mut scene = scene.clone();
        scene.camera.fov = fov;
        cases.push(FOV.case(fov, distances(&scene)).showing(if fov == 100.0 {
            &[1, 2]
        } else {
            &[]
        }));
    }
    for scene in reshape::tessellations(
        &adapted.loaded,
        effort.pick(&[8, 32], &[8, 24, 64], &[8, 16, 32, 64, 128, 256]),
    )? {
        cases.push(TRIANGLES.case(scene.triangle_count() as f64, distances(&scene)));
    }
    for &size in effort.pick::<&[u32]>(&[8, 256], &[8, 32, 256], &[8, 16, 32, 64, 256, 1024]) {
        let mut scene = scene.clone();
        scene.technique.table_size = size;
        let functions = Variant::each(&scene, "fog_function", FogFunction::ALL, |technique| {
            &mut technique.fog_function
        });
        cases.push(TABLE_SIZE.case(size.into(), functions));
    }
    Ok(adapted.explain(cases))
}

/// Where the fog hides half.
fn half_distance(fog: &Fog) -> f64 {
    let exponent = if fog.base_two { 1.0 } else { LN_2 };
    match fog.mode {
        FogMode::Linear => fog.start.midpoint(fog.end),
        FogMode::ExponentialSquared => exponent.sqrt() / fog.density,
        _ => exponent / fog.density,
    }
}

/// No fog, and then each mode with the same half-fog distance.
fn modes(scene: &Scene, distance: f64) -> Case {
    let variant = |mode: Option<FogMode>| {
        let mut scene = scene.clone();
        scene.fog = scene.fog.zip(mode).map(|(mut fog, mode)| {
            (fog.mode, fog.density, fog.start, fog.end) = (mode, 1.0, 0.0, 2.0 * distance);
            fog.density = half_distance(&fog) / distance;
            fog
        });
        Variant::new(
            mode.map_or("no fog".into(), |mode| format!("fog.mode={}", mode.name())),
            scene,
        )
    };
    let modes = std::iter::once(None).chain(FogMode::ALL.iter().copied().map(Some));
    MODES
        .case(lightlab_common::numbers::rounded(distance), modes.map(variant).collect())
        .against(ErrorReference::Itself)
}

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let functions = SHIPPED_TABLE.among(adapted.scene(), "fog_function", &FogFunction::names());
    Ok(adapted.explain([
        SHIPPED.among(adapted.scene(), "fog_distance", &FogDistance::names()),
        functions.with_setting("with and without a table"),
    ]))
}
