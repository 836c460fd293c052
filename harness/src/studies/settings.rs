//! The settings to ship for the scene as it stands: each shortcut alone, and then the good ones
//! together.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Specular};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_common::numbers::listed;
use lightlab_report::advice::{Advice, Shows, Trial, size, sort_by_cost};
use lightlab_report::records::{FOLLOW_UP, Results};
use lightlab_report::rows::grouped;

use crate::experiment::adapt::{is_bumpy, materials};
use crate::experiment::{Case, Effort, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "settings",
    "Which shortcuts can this scene take, with its own triangles, lights and camera?",
    cases,
)
.with_follow_up(together)
.with_lead("Which settings to ship?")
.with_advice(advice)
.with_terms(&[
    ("fragment", "lights each pixel"),
    ("vertex", "lights each vertex"),
    ("mixed", "keeps only the highlight for each pixel"),
    ("world", "lights in the scene's space"),
    ("object", "lights in each object's own"),
    ("ggx", "is glTF's highlight"),
    ("blinn", "is a simple highlight, a power of N·H"),
    ("pow", "computes that power with the built-in function"),
    ("multiply", "computes it by squaring"),
    ("table", "looks it up"),
    ("infinite", "takes one direction to the eye for the whole picture"),
    ("tangent", "moves the lights into the normal map's space"),
    ("planar", "measures fog along the view axis"),
    ("one-tap", "leaves shadows unfiltered"),
]);

const ALONE: Sweep = Sweep { name: "alone", axis: "triangles" };
const TOGETHER: Sweep = Sweep { name: FOLLOW_UP, axis: "triangles" };

/// A key of the technique, and its value.
type Setting<'a> = (&'a str, &'a str);

fn has_a_power(scene: &Scene) -> bool {
    matches!(scene.technique.specular, Specular::Blinn | Specular::Phong)
}

/// Those that touch something in this scene.
fn shortcuts(scene: &Scene) -> impl Iterator<Item = Setting<'static>> {
    let all = [
        ("shading", "vertex", true),
        ("shading", "mixed", true),
        ("space", "object", true),
        ("specular", "blinn", true),
        ("exponent", "multiply", has_a_power(scene)),
        ("exponent", "table", has_a_power(scene)),
        ("viewer", "infinite", true),
        ("normal_mapping", "tangent", materials(scene).any(is_bumpy)),
        ("fog_distance", "planar", scene.fog.is_some()),
        ("shadow_filter", "one-tap", scene.lights.iter().any(|light| light.shadow)),
    ];
    all.into_iter().filter_map(|(key, value, applies)| applies.then_some((key, value)))
}

fn name(settings: &[Setting]) -> String {
    let words: Vec<_> =
        settings.iter().map(|(key, value)| format!("technique.{key}={value}")).collect();
    words.join(" ")
}

fn settings_of<'a>(trial: &Trial<'a>) -> Vec<Setting<'a>> {
    let words = trial.row().variant.split(' ');
    words.filter_map(|word| word.strip_prefix("technique.")?.split_once('=')).collect()
}

/// The scene itself, under the name of its main settings.
fn baseline(scene: &Scene) -> Variant {
    let technique = scene.technique;
    let mut settings = vec![
        ("shading", technique.shading.name()),
        ("space", technique.space.name()),
        ("specular", technique.specular.name()),
    ];
    settings.extend(has_a_power(scene).then_some(("exponent", technique.exponent.name())));
    Variant::new(name(&settings), scene.clone())
}

/// Nothing, if the scene refuses these settings or has them already.
fn variant(scene: &Scene, settings: &[Setting]) -> Option<Variant> {
    let mut changed = scene.clone();
    for (key, value) in settings {
        changed.technique = changed.technique.with(key, value)?;
    }
    let is_new = changed.technique != scene.technique && changed.validate().is_ok();
    is_new.then(|| Variant::new(name(settings), changed))
}

fn cases(loaded: &Loaded, _: Effort) -> Result<Vec<Case>> {
    let scene = &loaded.scene;
    let others = shortcuts(scene).filter_map(|setting| variant(scene, &[setting]));
    let variants = std::iter::once(baseline(scene)).chain(others).collect();
    let case = ALONE
        .case(scene.triangle_count() as f64, variants)
        .with_setting("with each shortcut alone");
    let remark = "Only the scene's own camera is tried. `lightlab compare --views 8` tries others.";
    Ok(vec![case.with_remarks([remark.into()])])
}

/// The shortcuts, the cheapest first.
fn ranked(results: &Results) -> Vec<Trial<'_>> {
    let mut trials: Vec<_> =
        Trial::each(results, STUDY.name, ALONE.name).into_iter().skip(1).collect();
    sort_by_cost(&mut trials, Trial::cost);
    trials
}

/// Errors add up and savings overlap, so the shortcuts that pay are measured again, together. If none
/// pays, the cheapest is, to show why not.
fn together(loaded: &Loaded, results: &Results) -> Option<Case> {
    let (scene, trials) = (&loaded.scene, ranked(results));
    let paying = trials.iter().filter(|trial| trial.is_worth_it()).flat_map(settings_of);
    let mut taken = Vec::new();
    for rivals in grouped(paying, |&(key, _)| key) {
        taken.push(rivals[0]);
        taken.truncate(taken.len() - usize::from(variant(scene, &taken).is_none()));
    }
    if taken.is_empty() {
        taken = settings_of(trials.first()?);
    }
    let variants = vec![baseline(scene), variant(scene, &taken)?];
    let case = TOGETHER.case(scene.triangle_count() as f64, variants);
    Some(case.with_setting("with the best of them").showing(&[1]))
}

fn words(settings: &[Setting]) -> String {
    listed(&settings.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>())
}

fn advice(results: &Results) -> Option<Advice> {
    let (trials, size) = (ranked(results), size(results));
    let [baseline, best] = Trial::each(results, STUDY.name, TOGETHER.name).try_into().ok()?;
    let is_several = settings_of(&best).len() > 1;
    // Shortcuts that fail together may still pay alone.
    let alone = trials.iter().find(|trial| is_several && trial.is_worth_it());
    let paid = trials.iter().any(Trial::is_worth_it);
    let Some(choice) = (paid && best.is_worth_it()).then_some(&best).or(alone) else {
        let text = format!(
            "Ship it as it is, with {}. At {size}, no shortcut was shown to be cheaper and look the same. \
             The cheapest, {}, {best}.",
            words(&settings_of(&baseline)),
            words(&settings_of(&best)),
        );
        return Some(Advice::new(text, Shows::Pictures));
    };
    let (changed, mut kept) = (settings_of(choice), settings_of(&baseline));
    kept.retain(|(key, _)| changed.iter().all(|(other, _)| other != key));
    let text = format!(
        "Ship with {}. That {}, and at {size} looks the same from this camera.",
        words(&changed),
        choice.cost()
    );
    let shows = if std::ptr::eq(choice, &best) { Shows::Pictures } else { Shows::Cost(ALONE.name) };
    Some(
        Advice::new(text, shows).and((!kept.is_empty()).then(|| format!("Keep {}.", words(&kept)))),
    )
}
