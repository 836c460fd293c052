//! How much a technique's error changes from one frame to the next, as the camera circles.
//!
//! A steady error is easily missed, and one that jumps is not. The truth of a frame is the same
//! shading, lit at each pixel and supersampled. Silhouettes and textures alias under any lighting, so
//! the pixels where they do are left out.

use glam::DQuat;
use lighting_core::num::direction_of;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lighting_core::technique::{Shading, ToonRamp};
use lightlab_assets::load::Loaded;
use lightlab_assets::picture::shown;
use lightlab_common::color::encode;
use lightlab_common::error::Result;
use lightlab_common::numbers::{listed, plain};
use lightlab_report::decision::Contest;
use lightlab_report::records::{Reading, Results, short_name};
use lightlab_report::rows::grouped;
use lightlab_truth::metrics::percentile;
use rayon::prelude::*;

use crate::backend::Backend;
use crate::experiment::adapt::{Adapted, at_most};
use crate::experiment::{
    Case, Effort, ErrorReference, Quantity, Question, Recorder, Study, Sweep, Variant,
};

pub const STUDY: Study = Study::new(
    "popping",
    "Does the picture flicker as the camera moves: with per-vertex lighting, or with hard toon ramps?",
    cases,
)
.with_untimed(follow_the_path)
.with_questions(&[
    Question::on(RATES).among(|results| in_motion(results, RATES, "fragment")),
    Question::on(RAMPS).among(|results| in_motion(results, RAMPS, "filtered")).with_context("for toon shading"),
])
.with_terms(&[
    ("fragment", "lights each pixel"),
    ("vertex", "lights each vertex"),
    ("hard", "is a toon ramp with sharp steps"),
    ("filtered", "gives the steps a slope"),
])
.with_findings(findings);

const RATES: Sweep = Sweep { name: "rates", axis: "triangles" };
const RAMPS: Sweep = Sweep { name: "ramps", axis: "toon steps" };
const SHADING: Sweep = Sweep { name: "shading", axis: "frame" };
const TOON: Sweep = Sweep { name: "toon", axis: "toon frame" };

const CHANGE: Quantity =
    Quantity { name: "RMS change in error", unit: "levels of 255", is_error: true };
const JUMP: Quantity =
    Quantity { name: "99.9% change in error", unit: "levels of 255", is_error: true };

const DEGREES_A_FRAME: f64 = 1.0;
/// Samples along each side of a pixel of the truth. Odd, so that one is the pixel's own.
const SAMPLES: u32 = 3;
/// In levels: a pixel aliases if, under smooth lighting, it is further than this from its truth.
const ALIASED: f32 = 2.0;

/// In levels: where 99.9% of the pixels change by less from frame to frame, nothing flickers.
const UNSEEN_JUMP: f64 = 2.0;

fn adapted(loaded: &Loaded) -> Result<Adapted> {
    let adapted = Adapted::new(loaded).or_built_in(
        "gallery",
        loaded.scene.lights.is_empty(),
        "has no lights",
    )?;
    // An outline's width is in pixels, so supersampling would change it.
    adapted
        .for_any_shading_rate()?
        .for_any_lobe()?
        .with_a_power()?
        .set(&[("shading", "fragment"), ("outline", "none")])
}

fn ramps(scene: &Scene) -> Vec<Variant> {
    Variant::each(scene, "toon", &[ToonRamp::Hard, ToonRamp::Filtered], |technique| {
        &mut technique.toon
    })
}

fn rates(scene: &Scene) -> Vec<Variant> {
    Variant::each(scene, "shading", &[Shading::Fragment, Shading::Vertex], |technique| {
        &mut technique.shading
    })
}

/// Every frame of the path has a truth of nine times its pixels.
fn sized(scene: &Scene, effort: Effort) -> Scene {
    at_most(scene, effort.pick(160 * 120, 320 * 240, 640 * 480))
}

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = adapted(loaded)?;
    let scene = sized(adapted.scene(), effort);
    let cases = [
        RATES.case(scene.triangle_count() as f64, rates(&scene)),
        RAMPS.case(scene.toon.steps.into(), ramps(&scene)).against(ErrorReference::Itself),
    ];
    Ok(adapted.explain(cases.map(|case| case.judged("in motion").showing_all())))
}

fn follow_the_path(loaded: &Loaded, effort: Effort, recorder: &mut Recorder) -> Result<()> {
    let scene = sized(adapted(loaded)?.scene(), effort);
    recorder.remark(&format!(
        "The camera circles its target by {DEGREES_A_FRAME}° a frame, drawn by cpu at {}×{}. A pixel's \
         error is against the same shading, lit per fragment at {SAMPLES}×{SAMPLES} samples a pixel; pixels that \
         alias under smooth lighting too are left out. A ramp's truth is that same ramp.",
        scene.width, scene.height
    ));
    let tracks: Vec<_> = [(SHADING, rates(&scene)), (TOON, ramps(&scene))]
        .into_iter()
        .flat_map(|(sweep, variants)| variants.into_iter().map(move |variant| (sweep, variant)))
        .collect();
    let scenes = || tracks.iter().filter_map(|(_, variant)| variant.scene());
    let errors_in = |frame: u32| {
        scenes().map(|scene| errors(&turned(scene, frame))).collect::<Result<Vec<_>>>()
    };

    let mut before = errors_in(0)?;
    for frame in 1..=effort.pick(6, 16, 48) {
        let now = errors_in(frame)?;
        // The first track is the smooth one.
        let is_clean = |&pixel: &usize| {
            [&before[0], &now[0]].iter().all(|errors| errors[pixel].abs() <= ALIASED)
        };
        let clean: Vec<usize> = (0..now[0].len()).filter(is_clean).collect();
        for ((sweep, variant), (before, now)) in
            tracks.iter().zip(before.iter().zip(&now)).filter(|_| !clean.is_empty())
        {
            let changes: Vec<f32> =
                clean.iter().map(|&pixel| (now[pixel] - before[pixel]).abs()).collect();
            let squares: f64 = changes.iter().map(|&change| f64::from(change).powi(2)).sum();
            recorder.read(
                *sweep,
                frame.into(),
                &variant.name,
                CHANGE,
                (squares / changes.len() as f64).sqrt(),
            );
            recorder.read(
                *sweep,
                frame.into(),
                &variant.name,
                JUMP,
                percentile(changes, 0.999).into(),
            );
        }
        before = now;
    }
    Ok(())
}

fn turned(scene: &Scene, frame: u32) -> Scene {
    let mut scene = scene.clone();
    let camera = &mut scene.camera;
    let turn = DQuat::from_axis_angle(
        direction_of(camera.up),
        (f64::from(frame) * DEGREES_A_FRAME).to_radians(),
    );
    camera.position = camera.target + turn * (camera.position - camera.target);
    scene
}

/// Each pixel's brightness less its truth's, in levels.
fn errors(scene: &Scene) -> Result<Vec<f32>> {
    let mut fine = scene.clone();
    (fine.width, fine.height) = (SAMPLES * scene.width, SAMPLES * scene.height);
    fine.technique.shading = Shading::Fragment;
    let (frame, fine) = (Backend::cpu().render(scene)?, Backend::cpu().render(&fine)?);
    let [frame, fine] = [&frame, &fine].map(|image| shown(image, scene.view_transform));
    let luminance = |image: &Image, x, y| {
        let [red, green, blue, _] = image.pixel(x, y).map(|value| value.clamp(0.0, 1.0));
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    };
    let error = |pixel: u32| {
        let (x, y) = (pixel % frame.width, pixel / frame.width);
        let sample =
            |index| luminance(&fine, SAMPLES * x + index % SAMPLES, SAMPLES * y + index / SAMPLES);
        let truth = (0..SAMPLES.pow(2)).map(sample).sum::<f32>() / SAMPLES.pow(2) as f32;
        255.0 * (encode(luminance(&frame, x, y)) - encode(truth))
    };
    Ok((0..frame.width * frame.height).into_par_iter().map(error).collect())
}

fn findings(results: &Results) -> Vec<String> {
    let sentence = |readings: &Vec<&Reading>| {
        let clause = |track: &Vec<&&Reading>| {
            let values = |quantity: Quantity| {
                track
                    .iter()
                    .filter(move |reading| reading.quantity_name() == quantity.name)
                    .map(|reading| reading.value)
            };
            let mean = values(CHANGE).sum::<f64>() / values(CHANGE).count() as f64;
            let jump = values(JUMP).fold(0.0, f64::max);
            format!("{} ({}) for {}", plain(mean), plain(jump), short_name(&track[0].variant))
        };
        let clauses: Vec<_> =
            grouped(readings, |reading| &reading.variant).iter().map(clause).collect();
        format!(
            "From frame to frame, the error changes by these levels of 255, as the mean RMS (and \
             the worst frame's 99.9th percentile): {}.",
            listed(&clauses)
        )
    };
    grouped(results.readings_of(STUDY.name), |reading| &reading.sweep)
        .iter()
        .map(sentence)
        .collect()
}

/// The sweep's variants, each with its worst jump for its error. One that jumps much more than the
/// `smooth` one does not look the same, whatever a still picture shows.
fn in_motion<'a>(results: &'a Results, sweep: Sweep, smooth: &str) -> Option<Contest<'a>> {
    let readings = results.readings_of(STUDY.name);
    let jump = |variant: &str| {
        let own = readings.iter().filter(|reading| {
            reading.quantity_name() == JUMP.name && short_name(&reading.variant) == variant
        });
        own.map(|reading| reading.value).reduce(f64::max)
    };
    let (mut contest, unseen) = (
        Contest::of_case(results, STUDY.name, sweep.name, None)?,
        UNSEEN_JUMP.max(1.5 * jump(smooth)?),
    );
    contest.error_measure = "worst jump in 8-bit levels".into();
    // Ramps are meant to differ, so their jumps alone are judged.
    contest.conditions.max_error = (sweep.name == RAMPS.name).then_some(unseen);
    for candidate in &mut contest.candidates {
        candidate.error = jump(&short_name(&candidate.variant))?;
        candidate.looks_the_same &= candidate.error <= unseen;
    }
    Some(contest)
}
