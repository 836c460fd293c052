//! Each way to reflect the sky, against the path tracer, over roughness.

use lighting_core::scene::{Irradiance, Scene};
use lighting_core::technique::{Choice, Reflections};
use lightlab_assets::load::{self, Loaded};
use lightlab_common::error::Result;
use lightlab_report::decision::Contest;
use lightlab_report::records::{Results, Row};
use lightlab_report::rules::{Judge, Rule, is_visible, standing, with_technique};
use lightlab_truth::ProgressMode;
use lightlab_truth::metrics::Truth;
use lightlab_truth::pathtrace::PathTracer;

use crate::experiment::adapt::at_most;

use crate::experiment::{
    Case, Effort, ErrorReference, NoiseFloor, Question, Study, Sweep, Variant,
};

pub const STUDY: Study = Study::new(
    "reflections",
    "How should metal reflect the sky: not at all, by a fit, by a table, or with the light of \
     multiple scattering too?",
    cases,
)
.with_questions(&[Question::on(ROUGHNESS).among(at_any_roughness)])
.with_terms(&[
    ("none", "lights metal as if it were paint"),
    ("split-sum", "multiplies a blurred sky by the lobe's integral, from a table"),
    ("analytic", "computes a fit of that table"),
    (COMPENSATED, "is split-sum with multiscatter, which restores the light that one bounce loses"),
])
.with_rules(RULES);

const RULES: &[Rule] = &[Rule {
    number: 11,
    claim: "Rough metal needs multiple scattering",
    test: "at roughness 1, split-sum does not look like the path tracer, and compensated has under \
           half of its error; it fails if compensated is no nearer",
    judge: Judge::Error(ROUGHNESS.name, |rows| {
        let once =
            with_technique(rows, "reflections=split-sum").into_iter().find(|it| it.x == 1.0)?;
        let compensated = rows.iter().find(|row| row.variant == COMPENSATED && row.x == 1.0)?;
        let [before, after] = [once, compensated].map(Row::budgeted_error);
        let holds = is_visible(once) && after < before / 2.0;
        let evidence =
            format!("mean FLIP on objects {before:.3} without it, and {after:.3} with it");
        Some((standing(holds, after >= before), evidence))
    }),
}];

const ROUGHNESS: Sweep = Sweep { name: "roughness", axis: "roughness" };
const COMPENSATED: &str = "compensated";

/// A ball cannot shade or reflect itself, so all of its error is the technique's. It is white because
/// the truth is then known to be all of the light, however that scatters.
const BALL: &str = "
    image.tone_map = 'neutral'
    camera.position = [0, 0.6, 2.8]
    environment = { map = 'builtin:studio', irradiance = true }
    technique.specular = 'ggx'
    materials.metal = { ambient = [1, 1, 1], diffuse = [1, 1, 1], metallic = 1, roughness = 1 }
    objects = [{ shape = 'sphere', segments = 64, material = 'metal' }]
";

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let ball = load::scene_text(BALL, &[])?.scene;
    let mut ball = at_most(&ball, effort.pick(96 * 72, 160 * 120, 400 * 300));
    ball.pathtrace.samples = effort.pick(64, 128, 512);
    // A metal ball with the studio's mean of about 1 would be near white, where errors hide.
    ball.view_transform.exposure = -1.0;
    let mut setting = "on a white metal ball in the built-in studio";
    if loaded.scene.environment.map.is_some() {
        ball.environment = loaded.scene.environment.clone();
        ball.environment.irradiance = Some(Irradiance::FromMap);
        ball.view_transform.exposure += loaded.scene.view_transform.exposure;
        setting = "on a white metal ball under the scene's sky";
    }
    let roughnesses: &[f64] = effort.pick(
        &[0.25, 1.0],
        &[0.1, 0.25, 0.5, 0.75, 1.0],
        &[0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1.0],
    );
    let (mut cases, mut noise) = (Vec::new(), 0.0f64);
    for &roughness in roughnesses {
        ball.materials[0].roughness = Some(roughness);
        let (variants, compensated) = variants(&ball);
        let traced = PathTracer::new(&compensated)?.draw(&ProgressMode::hidden());
        let truth = Truth::shown_through(traced.image.clone(), ball.view_transform)?;
        noise = noise.max(NoiseFloor::new(&truth, &traced.half)?.flip_covered);
        let truth = ErrorReference::picture("the path tracer", move || Ok(traced.image));
        let case = ROUGHNESS.case(roughness, variants).against(truth);
        let case = case.with_setting(setting).staged("on a white metal ball");
        cases.push(if roughness == 1.0 { case.showing_all() } else { case });
    }
    let remark =
        format!("The path tracer's own noise is a mean FLIP of up to {noise:.3} on the ball.");
    Ok(cases.into_iter().map(|case| case.with_remarks([remark.clone()])).collect())
}

/// And the last one's scene.
fn variants(ball: &Scene) -> (Vec<Variant>, Scene) {
    let mut variants = Variant::each(ball, "reflections", Reflections::ALL, |technique| {
        &mut technique.reflections
    });
    let mut compensated = ball.clone();
    compensated.technique.reflections = Reflections::SplitSum;
    compensated.technique.multiscatter = true;
    variants.push(Variant::new(COMPENSATED, compensated.clone()));
    (variants, compensated)
}

/// One technique must serve every material, so each is judged by its worst roughness.
fn at_any_roughness(results: &Results) -> Option<Contest<'_>> {
    let mut contest = Contest::of_case(results, STUDY.name, ROUGHNESS.name, Some(1.0))?;
    let rows = results.rows_of(STUDY.name);
    for candidate in &mut contest.candidates {
        let own =
            || rows.iter().filter(|row| row.variant == candidate.variant && row.backend == "cpu");
        candidate.looks_the_same = own().all(|row| row.looks_the_same);
        candidate.error = own().map(|row| row.budgeted_error()).fold(0.0, f64::max);
    }
    contest.error_measure = "worst mean FLIP on objects".into();
    Some(contest)
}
