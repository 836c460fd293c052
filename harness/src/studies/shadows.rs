//! Shadow maps of each size, filter and bias, against shadow rays.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Scene, Shadows};
use lighting_core::technique::{Choice, LightKind, ShadowFilter};
use lightlab_assets::load::Loaded;
use lightlab_common::error::Result;
use lightlab_common::numbers::plain;
use lightlab_report::records::variant::Setting;
use lightlab_report::records::{CONTROL, Results, Row, short_name};
use lightlab_report::rows::distinct;
use lightlab_truth::ProgressMode;
use lightlab_truth::raytrace::Tracer;

use crate::experiment::adapt::{Adapted, at_most};
use crate::experiment::{Case, Effort, ErrorReference, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "shadows",
    "How large a shadow map, under which filter and bias? Too little bias speckles lit surfaces, \
     and too much parts a shadow from what casts it.",
    cases,
)
.with_shipped(shipped)
.with_questions(&[Question::on(SHIPPED)])
.with_terms(&[
    ("pcf", "averages 3×3 comparisons with the shadow map"),
    ("one-tap", "makes one comparison"),
    ("bias", "moves a surface toward the light before it is compared"),
    ("slope_bias", "moves it further where the light grazes it"),
])
.with_findings(findings);

const SHIPPED: Sweep = Sweep { name: "shipped", axis: "triangles" };
const MAP_SIZE: Sweep = Sweep { name: "map-size", axis: "map size" };
const TRUTH: &str = "shadow rays";
const BASELINE: &str = "no shadows";
/// The multiples of the default biases that are tried.
const BIASES: [f64; 3] = [0.0, 1.0, 6.0];
/// A scene with less of its picture in shadow has too little to measure.
const LEAST_IN_SHADOW: f64 = 0.01;

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let adapted = subject(loaded)?;
    let scene = &at_most(adapted.scene(), effort.pick(240 * 180, 480 * 360, u32::MAX));
    let copy = scene.clone();
    let truth = ErrorReference::picture(TRUTH, move || traced(&copy));
    // A point light has six maps, and so may a spot.
    let is_cheap = scene
        .lights
        .iter()
        .filter(|light| light.shadow)
        .map(|light| if light.kind == LightKind::Directional { 1 } else { 6 })
        .sum::<u32>()
        <= 2;
    let sizes: &[u32] = match is_cheap {
        true => effort.pick(&[128, 512], &[128, 512, 2048], &[128, 256, 512, 1024, 2048, 4096]),
        false => effort.pick(&[64, 256], &[64, 256, 1024], &[64, 128, 256, 512, 1024, 2048]),
    };
    let case = |&size: &u32| {
        let mut variants = vec![Variant::new(BASELINE, without_shadows(scene))];
        for &filter in ShadowFilter::ALL {
            for times in BIASES {
                let (mut mapped, usual) = (scene.clone(), Shadows::default());
                let (bias, slope_bias) = (usual.bias * times, usual.slope_bias * times);
                (mapped.technique.shadow_size, mapped.technique.shadow_filter) = (size, filter);
                (mapped.shadows.bias, mapped.shadows.slope_bias) = (bias, slope_bias);
                let name = format!(
                    "technique.shadow_filter={} shadows.bias={bias} shadows.slope_bias={slope_bias}",
                    filter.name()
                );
                variants.push(Variant::new(name, mapped));
            }
        }
        let shown: &[usize] = if size == sizes[1] { &[2, 3, 4] } else { &[] };
        MAP_SIZE.case(size.into(), variants).against(truth.clone()).showing(shown)
    };
    Ok(adapted.explain(sizes.iter().map(case)))
}

fn without_shadows(scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    scene.lights.iter_mut().for_each(|light| light.shadow = false);
    scene
}

fn traced(scene: &Scene) -> Result<Image> {
    Ok(Tracer::in_place_of_shadow_maps(scene)?.draw(&ProgressMode::hidden()).image)
}

fn shows_shadows(scene: &Scene) -> Result<bool> {
    let small = at_most(scene, 160 * 120);
    let (shadowed, plain) = (traced(&small)?, traced(&without_shadows(&small))?);
    let in_shadow = shadowed.errors(&plain).filter(|&error| error > 0.02).count();
    Ok(in_shadow as f64 >= LEAST_IN_SHADOW * plain.pixels.len() as f64)
}

/// A scene with shadows, and without what only one of a ray tracer and a rasteriser draws.
fn subject(loaded: &Loaded) -> Result<Adapted> {
    let comparable =
        [("outline", "none"), ("clamp", "none"), ("cull", "none"), ("shadow_rays", "true")];
    let mut adapted = Adapted::new(loaded).set(&comparable)?;
    let Adapted { loaded: Loaded { scene, .. }, remarks, .. } = &mut adapted;
    scene.materials.iter_mut().for_each(|it| (it.reflectivity, it.transmission) = (0.0, 0.0));
    if !scene.lights.iter().any(|light| light.shadow) {
        scene.lights.iter_mut().take(1).for_each(|first| first.shadow = true);
        remarks.push("No light of the scene has a shadow map, so the first is given one.".into());
    }
    let is_unfit = scene.validate().is_err() || !shows_shadows(scene)?;
    adapted.or_built_in("shadows", is_unfit, "shows almost no shadow")
}

fn findings(results: &Results) -> Vec<String> {
    let rows: Vec<&Row> = results
        .rows_of(STUDY.name)
        .into_iter()
        .filter(|row| row.backend == "cpu" && row.sweep == MAP_SIZE.name && row.variant != CONTROL)
        .collect();
    let mut sizes: Vec<f64> = rows.iter().map(|row| row.x).collect();
    sizes.dedup();
    let best_at = |&size: &f64| {
        let mapped = || rows.iter().filter(|row| row.x == size && row.variant != BASELINE);
        let by_error = |a: &&&Row, b: &&&Row| a.budgeted_error().total_cmp(&b.budgeted_error());
        let (best, worst) = (mapped().min_by(by_error)?, mapped().max_by(by_error)?);
        Some(format!(
            "With maps of {} texels a side, {} comes nearest to shadow rays (mean FLIP on objects {}), and {} is farthest ({}).",
            plain(size),
            short_name(&best.variant),
            plain(best.budgeted_error()),
            short_name(&worst.variant),
            plain(worst.budgeted_error()),
        ))
    };
    sizes.iter().filter_map(best_at).collect()
}

/// The scene's own map first, and then others from half to four times its side, under its own biases.
fn shipped(loaded: &Loaded) -> Result<Vec<Case>> {
    use ShadowFilter::{OneTap, Pcf};
    let adapted = subject(loaded)?;
    let (scene, own) = (adapted.scene(), adapted.scene().technique);
    // A point light has six maps, which at four times the side would take gigabytes.
    let (size, growth) =
        (own.shadow_size, if 16 * scene.shadow_texels() <= 1 << 25 { 4 } else { 2 });
    let tried = [
        (size, own.shadow_filter),
        (size / 2, Pcf),
        (size, Pcf),
        (size, OneTap),
        (growth * size, Pcf),
        (growth * size, OneTap),
    ];
    let variant = |(size, filter): (u32, ShadowFilter)| {
        let settings = [
            Setting::technique("shadow_size", size),
            Setting::technique("shadow_filter", filter.name()),
        ];
        Variant::under(scene, &settings)
    };
    let variants = distinct(tried).into_iter().filter_map(variant).collect();
    let case = SHIPPED.case(scene.triangle_count() as f64, variants);
    Ok(adapted.explain([case.against(ErrorReference::Drawn { name: TRUTH, draw: traced })]))
}
