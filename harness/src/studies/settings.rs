//! The settings to ship for the scene as it stands: each shortcut alone, and then the good ones
//! together.

use lighting_core::scene::Scene;
use lighting_core::technique::{Choice, Reflections, Specular};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_report::decision::{Contest, decide_each, price};
use lightlab_report::records::variant::{self, Setting};
use lightlab_report::records::{FOLLOW_UP, Results};
use lightlab_report::rows::{distinct, grouped};
use lightlab_report::statistics::{LEAST_DIFFERENCE, Verdict};

use crate::experiment::adapt::{cheaper_lobes, is_bumpy, materials};
use crate::experiment::{Case, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "settings",
    "Which shortcuts can this scene take, at the size at which it ships?",
    |_, _| Ok(Vec::new()),
)
.with_shipped(alone)
.with_follow_up(together)
.with_lead("Which settings to ship?")
.with_questions(&[Question::on(TOGETHER).among(contest)])
.with_terms(&[
    ("fragment", "lights each pixel"),
    ("vertex", "lights each vertex"),
    ("mixed", "keeps only the highlight for each pixel"),
    ("world", "lights in the scene's space"),
    ("object", "lights in each object's own"),
    ("ggx", "is glTF's highlight"),
    ("blinn", "is a simple highlight, a power of N·H"),
    ("phong", "is another, a power of R·V"),
    ("pow", "computes that power with the built-in function"),
    ("multiply", "computes it by squaring"),
    ("table", "looks it up"),
    ("infinite", "takes one direction to the eye for the whole picture"),
    ("tangent", "moves the lights into the normal map's space"),
    ("planar", "measures fog along the view axis"),
    ("one-tap", "leaves shadows unfiltered"),
    ("analytic", "computes the sky's reflectance, in place of a table"),
    ("multiscatter", "restores the light that rough metal loses"),
    ("objects", "lists the lights that reach each object"),
    ("clustered", "lists those that reach each cell of the view"),
]);

const ALONE: Sweep = Sweep { name: "alone", axis: "triangles" };
const TOGETHER: Sweep = Sweep { name: FOLLOW_UP, axis: "triangles" };

/// Each costs a picture from every view.
const MOST_COMBINATIONS: usize = 6;

fn has_a_power(scene: &Scene) -> bool {
    matches!(scene.technique.specular, Specular::Blinn | Specular::Phong)
}

/// Those that touch something in this scene. The first setting of each names its key.
fn shortcuts(scene: &Scene) -> Vec<Vec<Setting>> {
    let technique = scene.technique;
    let has_shadows = scene.lights.iter().any(|light| light.shadow);
    let sizes = [2, 4, 8].map(|divisor| (technique.shadow_size / divisor).to_string());
    let all: [(&str, &[&str], bool); 14] = [
        (
            "light_culling",
            &["none", "objects", "clustered"],
            scene.lights.iter().any(|light| light.can_be_culled()),
        ),
        ("passes", &["single"], true),
        ("shading", &["vertex", "mixed"], true),
        ("space", &["object"], true),
        ("exponent", &["pow", "multiply", "table"], has_a_power(scene)),
        ("viewer", &["infinite"], scene.camera.orthographic_height.is_none()),
        ("normal_mapping", &["tangent", "none"], materials(scene).any(is_bumpy)),
        ("reflections", &["analytic", "none"], technique.reflections != Reflections::None),
        ("multiscatter", &["false"], true),
        ("shadow_size", &sizes.each_ref().map(String::as_str), has_shadows),
        ("shadow_filter", &["one-tap"], has_shadows),
        ("fog_distance", &["vertex", "planar"], scene.fog.is_some()),
        ("fog_function", &["table"], scene.fog.is_some()),
        ("cull", &["fogged"], scene.fog.is_some()),
    ];
    let singles = all.into_iter().filter(|(.., applies)| *applies).flat_map(|(key, values, _)| {
        values.iter().map(move |value| vec![Setting::technique(key, value)])
    });
    singles.chain(cheaper_lobes(scene)).collect()
}

/// The scene itself, under the name of its main settings.
fn baseline(scene: &Scene) -> Variant {
    let technique = scene.technique;
    let mut settings = vec![
        Setting::technique("shading", technique.shading.name()),
        Setting::technique("space", technique.space.name()),
        Setting::technique("specular", technique.specular.name()),
    ];
    settings.extend(
        has_a_power(scene).then(|| Setting::technique("exponent", technique.exponent.name())),
    );
    Variant::new(variant::name(&settings), scene.clone())
}

/// Nothing, if the scene refuses these settings or has them already.
fn changed(scene: &Scene, settings: &[Setting]) -> Option<Variant> {
    let variant = Variant::under(scene, settings)?;
    (variant.scene()?.technique != scene.technique).then_some(variant)
}

fn case(sweep: Sweep, scene: &Scene, shortcuts: &[Vec<Setting>]) -> Case {
    let others = shortcuts.iter().filter_map(|settings| changed(scene, settings));
    sweep.case(scene.triangle_count() as f64, [baseline(scene)].into_iter().chain(others).collect())
}

fn alone(loaded: &Loaded) -> Result<Vec<Case>> {
    let case = case(ALONE, &loaded.scene, &shortcuts(&loaded.scene));
    Ok(vec![case.with_setting("with each shortcut alone")])
}

/// The shortcuts that look the same, each with its cost on a target: by the first measure that can
/// rank it. Those that are shown to be dearer are left out.
fn prices(alone: &Contest, target: &str) -> Vec<(Vec<Setting>, f64)> {
    let priced = |at: usize| {
        let candidate = &alone.candidates[at];
        let measure =
            alone.measures(target).into_iter().find(|by| alone.ranked(by).contains(&at))?;
        let price = price(alone, &measure, at).filter(|price| price.verdict != Verdict::Slower)?;
        (candidate.looks_the_same && alone.is_eligible(at))
            .then(|| (Setting::all_in(&candidate.variant), price.ratio))
    };
    (1..alone.candidates.len()).filter_map(priced).collect()
}

/// The best shortcut of each key that seems to pay: the first two of those together, then three, and
/// so on, the greatest gain first.
fn combinations(scene: &Scene, mut prices: Vec<(Vec<Setting>, f64)>) -> Vec<Vec<Setting>> {
    prices.retain(|(_, ratio)| *ratio < 1.0 - LEAST_DIFFERENCE);
    prices.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut taken, mut all) = (Vec::<Setting>::new(), Vec::new());
    for rivals in grouped(prices, |(settings, _)| settings[0].key.clone()) {
        let more = &rivals[0].0;
        let is_new = more.iter().all(|new| taken.iter().all(|old| old.key != new.key));
        let both = [&taken[..], more].concat();
        if is_new && changed(scene, &both).is_some() {
            taken = both;
            // In one order, so that a combination has one name on every target and in every run.
            let mut sorted = taken.clone();
            sorted.sort_by(|a, b| a.key.cmp(&b.key));
            all.push(sorted);
        }
    }
    all.into_iter().skip(1).collect()
}

/// Errors add up and savings overlap, so the shortcuts that look the same are measured again, alone and
/// together, and for longer. So is the nearest miss, to show why it is not chosen.
fn together(loaded: &Loaded, results: &Results) -> Option<Case> {
    let (scene, alone) = (&loaded.scene, Contest::of_case(results, STUDY.name, ALONE.name, None)?);
    let decisions = decide_each(&alone);
    decisions[0].choice.as_ref()?;
    let prices: Vec<_> =
        decisions.iter().map(|decision| prices(&alone, &decision.target)).collect();
    let singles = distinct(prices.iter().flatten().map(|(settings, _)| settings.clone()));
    singles.first()?;

    let chains: Vec<_> = prices.into_iter().map(|prices| combinations(scene, prices)).collect();
    // Each target's whole combination comes before any part of one.
    let longest = chains.iter().map(Vec::len).max()?;
    let all = (0..longest)
        .flat_map(|dropped| chains.iter().filter_map(move |chain| chain.iter().nth_back(dropped)));
    let combined = distinct(all).into_iter().take(MOST_COMBINATIONS).cloned();
    let miss = decisions[0].runner_up.iter().filter(|rival| !rival.is_within);
    let miss = miss.map(|rival| Setting::all_in(&rival.variant));
    let all: Vec<_> = singles.into_iter().chain(combined).chain(miss).collect();
    Some(case(TOGETHER, scene, &all).with_setting("with the best of them"))
}

fn contest(results: &Results) -> Option<Contest<'_>> {
    [TOGETHER, ALONE]
        .iter()
        .find_map(|sweep| Contest::of_case(results, STUDY.name, sweep.name, None))
}
