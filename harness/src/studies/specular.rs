//! Blinn, Phong and GGX; the exponent that makes the first two alike; and the infinite viewer.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, LightKind, Reflections, Specular, Viewer};
use lightlab_assets::load::Loaded;
use lightlab_assets::reshape;
use lightlab_common::error::Result;
use lightlab_common::numbers::{listed, plain};
use lightlab_report::records::Results;
use lightlab_report::records::variant::Setting;
use lightlab_report::rules::{Judge, Rule, cost, error_text, is_visible, standing, with_technique};
use lightlab_report::statistics::Verdict;
use lightlab_truth::metrics::{Truth, rmse};

use crate::backend::Backend;
use crate::experiment::adapt::{Adapted, at_most, cheaper_lobes, shiny};
use crate::experiment::{
    Case, Effort, ErrorReference, Quantity, Question, Recorder, Study, Sweep, Variant,
};

pub const STUDY: Study = Study::new(
    "specular",
    "Blinn, Phong or GGX? Which Blinn exponent matches Phong's? And what does the infinite \
     viewer save, and change?",
    cases,
)
.with_untimed(fit_exponents)
.with_shipped(shipped)
.with_questions(&[Question::on(LOBES), Question::on(SHIPPED_VIEWER)])
.with_terms(&[
    ("blinn", "raises N·H to a power"),
    ("phong", "raises R·V to a power"),
    ("ggx", "is glTF's microfacet model"),
    ("roughness_map", "reads that map at each pixel, and not its mean"),
    ("local", "finds the direction to the eye at each point"),
    ("infinite", "takes one direction to the eye for the whole picture"),
])
.with_findings(findings)
.with_rules(RULES);

const RULES: &[Rule] = &[
    Rule {
        number: 3,
        claim: "Blinn is cheaper than Phong (textbooks say both)",
        test: "phong is slower than blinn, over the numbers of lights",
        judge: Judge::Cost(LIGHTS.name, |rows| {
            cost(&with_technique(rows, "specular=phong"), Verdict::Slower)
        }),
    },
    Rule {
        number: 4,
        claim: "The infinite viewer is barely visible",
        test: "infinite looks the same as local, at a field of view of 45°",
        judge: Judge::Error(VIEWER.name, |rows| {
            let row =
                with_technique(rows, "viewer=infinite").into_iter().find(|row| row.x == 45.0)?;
            Some((standing(!is_visible(row), is_visible(row)), error_text(row)))
        }),
    },
];

const LOBES: Sweep = Sweep { name: "lobes", axis: "triangles" };
const SHIPPED_VIEWER: Sweep = Sweep { name: "shipped-viewer", axis: "triangles" };
const LIGHTS: Sweep = Sweep { name: "lights", axis: "lights" };
const VIEWER: Sweep = Sweep { name: "viewer", axis: "field of view" };
const HALF_VECTOR: Sweep = Sweep { name: "half-vector", axis: "directional lights" };
const FIT: Sweep = Sweep { name: "fit", axis: "Phong's shininess" };

const BEST_RATIO: Quantity =
    Quantity { name: "Blinn's best-fit exponent", unit: "× Phong's", is_error: false };
const MISFIT: Quantity =
    Quantity { name: "Blinn against Phong", unit: "mean FLIP", is_error: true };

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    Adapted::new(loaded).with_highlights("gallery")?.for_any_lobe()?.set(&[("viewer", "local")])
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let scene = adapted.scene();
    let viewers = |scene: &Scene| {
        Variant::each(scene, "viewer", Viewer::ALL, |technique| &mut technique.viewer)
    };
    let counts: &[usize] = effort.pick(&[3], &[1, 3, 8], &[1, 2, 3, 8, 16, 32]);
    let mut cases = Vec::new();
    for &count in counts {
        let lobes = [Specular::Blinn, Specular::Phong, Specular::Ggx];
        let lit = reshape::with_lights(scene, count);
        let variants = Variant::each(&lit, "specular", &lobes, |technique| &mut technique.specular);
        cases.push(LIGHTS.case(count as f64, variants).decisive().against(ErrorReference::Itself));
    }
    for &fov in effort.pick::<&[f64]>(
        &[10.0, 45.0],
        &[10.0, 45.0, 80.0],
        &[5.0, 10.0, 20.0, 45.0, 60.0, 80.0],
    ) {
        let case = VIEWER.case(fov, viewers(&framed_at(scene, fov)));
        let shown: &[usize] = if fov == 45.0 { &[1] } else { &[] };
        cases.push(case.with_setting("with the camera moved to keep the framing").showing(shown));
    }
    for &count in counts {
        let mut lit = scene.clone();
        lit.lights = reshape::ring_of_lights(scene, LightKind::Directional, count);
        lit.technique.specular = Specular::Blinn;
        let case = HALF_VECTOR.case(count as f64, viewers(&lit));
        cases.push(case.with_setting("whose infinite viewer has Blinn's half vector precomputed"));
    }
    Ok(adapted.explain(cases))
}

fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let viewers = SHIPPED_VIEWER.among(adapted.scene(), "viewer", &Viewer::names());
    Ok(adapted.explain([lobes(adapted.scene()), viewers.with_setting("under each viewer")]))
}

/// What the scene loses by a cheaper lobe than GGX, with each material's peak and width kept.
fn lobes(scene: &Scene) -> Case {
    let all = [vec![Setting::technique("specular", "ggx")]].into_iter().chain(cheaper_lobes(scene));
    let variants = all.filter_map(|settings| Variant::under(scene, &settings)).collect();
    let remark =
        "The scene's reflections of the sky are GGX's under every lobe, so only its lights differ.";
    let has_reflections = scene.technique.reflections != Reflections::None;
    let case = LOBES.case(scene.triangle_count() as f64, variants).with_setting("under each lobe");
    let basis = if scene.technique.specular == Specular::Ggx { "" } else { "against GGX" };
    case.judged(basis).with_remarks(has_reflections.then(|| remark.into()))
}

/// The camera moved along its axis, so that what is at its target keeps its size.
fn framed_at(scene: &Scene, fov: f64) -> Scene {
    let mut scene = scene.clone();
    let camera = &mut scene.camera;
    let spread = |fov: f64| (fov.to_radians() / 2.0).tan();
    let (offset, scale) = (camera.position - camera.target, spread(camera.fov) / spread(fov));
    camera.position = camera.target + offset * scale;
    camera.near *= scale;
    camera.far *= scale.max(1.0);
    camera.fov = fov;
    scene
}

fn fit_exponents(loaded: &Loaded, effort: Effort, recorder: &mut Recorder) -> Result<()> {
    let adapted = adapted(loaded)?.without_roughness();
    adapted.remarks.iter().for_each(|remark| recorder.remark(remark));
    let scene = at_most(adapted.scene(), 320 * 240);
    let draw = |lobe, shininess| {
        let mut scene = shiny(&scene, shininess);
        scene.technique.specular = lobe;
        Backend::cpu().render(&scene)
    };
    for &shininess in effort.pick::<&[f64]>(
        &[4.0, 64.0],
        &[2.0, 8.0, 32.0, 128.0],
        &[1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0],
    ) {
        let phong = Truth::new(draw(Specular::Phong, shininess)?)?.through(scene.view_transform)?;
        let blinn = |ratio: f64| draw(Specular::Blinn, ratio * shininess);
        let best = least_at(|ratio| Ok(rmse(&phong.image, &blinn(ratio)?)))?;
        recorder.read(FIT, shininess, "least squares", BEST_RATIO, best);
        for (name, ratio) in
            [("the same exponent", 1.0), ("4 times it", 4.0), ("the best fit", best)]
        {
            recorder.read(
                FIT,
                shininess,
                name,
                MISFIT,
                phong.difference(&blinn(ratio)?, &[])?.flip_mean,
            );
        }
    }
    Ok(())
}

/// The ratio from 1 to 64 with the least cost, to within 1%, if the cost has one dip.
fn least_at(cost: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let (mut ratio, mut step) = (8.0, 8f64.sqrt());
    let mut least = cost(ratio)?;
    while step > 1.005 {
        for other in [ratio / step, ratio * step] {
            let cost = cost(other)?;
            if cost < least {
                (ratio, least) = (other, cost);
            }
        }
        step = step.sqrt();
    }
    Ok(ratio)
}

fn findings(results: &Results) -> Vec<String> {
    let mut readings = results.readings_of(STUDY.name);
    readings.retain(|reading| reading.quantity_name() == BEST_RATIO.name);
    let fits: Vec<_> =
        readings.iter().map(|fit| format!("{:.1}× at {}", fit.value, plain(fit.x))).collect();
    let sentence = format!(
        "Blinn comes nearest to Phong with an exponent that is, over Phong's, {}.",
        listed(&fits)
    );
    (!fits.is_empty()).then_some(sentence).into_iter().collect()
}

#[test]
fn the_search_finds_a_dip_anywhere_in_its_range() {
    for dip in [1.1, 3.7, 8.0, 50.0] {
        approx::assert_relative_eq!(
            least_at(|ratio| Ok((ratio / dip).ln().abs())).unwrap(),
            dip,
            max_relative = 0.01
        );
    }
}
