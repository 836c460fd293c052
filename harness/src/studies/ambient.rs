//! Ambient terms against the integral that they stand for, and local lighting against radiosity.

use glam::{DVec3, Vec3};
use lighting_core::num::direction_of;
use lighting_core::scene::{Environment, Hemisphere, Irradiance, Material, Scene};
use lighting_core::technique::{AlphaMode, Choice, HemisphereWeight};
use lightlab_assets::load::{self, Loaded};
use lightlab_common::error::Result;
use lightlab_common::numbers::{listed, plain};
use lightlab_report::records::{CONTROL, Results, Row, short_name};
use lightlab_report::rules::{Judge, Rule, error_text, is_visible, standing, with_technique};
use lightlab_truth::bake::{self, Kind, Settings};
use lightlab_truth::radiosity::Solution;
use lightlab_truth::{ProgressMode, ambient, reference, sky};

use crate::experiment::adapt::at_most;
use crate::experiment::{Case, Effort, ErrorReference, Question, Study, Sweep, Variant};

pub const STUDY: Study = Study::new(
    "ambient",
    "What should stand for the light that comes from all around: a constant, a hemisphere, \
     occlusion, an irradiance map or a light map?",
    cases,
)
.with_questions(&[Question::on(OCCLUSION), Question::on(ROOM), Question::on(HEMISPHERE)])
.with_terms(&[
    ("constant", "adds one colour everywhere"),
    ("cosine", "blends a sky and a ground colour by ½ + ½cos θ"),
    ("sine", "blends them by sin θ"),
    ("irradiance map", "looks up the sky's light by the normal"),
    ("occlusion", "darkens by how much of the sky is hidden, baked at each vertex or texel"),
    ("light map", "reads all of the light from a texture that radiosity baked"),
])
.with_findings(findings)
.with_rules(RULES);

const RULES: &[Rule] = &[Rule {
    number: 10,
    claim: "The cosine hemisphere is only an approximation",
    test: "against the ray-traced integral, cosine does not look the same; it fails if cosine does, and is also nearer than sine",
    judge: Judge::Error(HEMISPHERE.name, |rows| {
        let (cosine, sine) = (
            with_technique(rows, "hemisphere=cosine").pop()?,
            with_technique(rows, "hemisphere=sine").pop()?,
        );
        let is_exact = !is_visible(cosine) && cosine.flip_mean < sine.flip_mean;
        let evidence =
            format!("{} for cosine, and {:.3} for sine", error_text(cosine), sine.flip_p999);
        Some((standing(is_visible(cosine), is_exact), evidence))
    }),
}];

/// Each has one case, whose `x` is its triangles.
const HEMISPHERE: Sweep = Sweep { name: "hemisphere", axis: "triangles" };
const OCCLUSION: Sweep = Sweep { name: "occlusion", axis: "triangles" };
const ROOM: Sweep = Sweep { name: "room", axis: "triangles" };

const BALL: &str = "
    camera = { position = [0, 0, 3.2] }
    hemisphere = { sky = [0.7, 0.85, 1], ground = [0.1, 0.06, 0.02] }
    materials.white.ambient = [1, 1, 1]
    objects = [{ shape = 'sphere', segments = 64, material = 'white' }]
";

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    let ball = sized(load::scene_text(BALL, &[])?.scene, effort);
    let lone = HEMISPHERE.case(ball.triangle_count() as f64, unoccluded(&ball)?);
    let lone = lone
        .against(integral(ball, effort))
        .staged("on a lone ball")
        .with_setting("on a lone ball, under a sky and a ground of one colour each");
    Ok(vec![lone, occluded(&loaded.scene, effort)?, room(effort)?])
}

/// Every pixel of the truth costs hundreds of rays.
fn sized(scene: Scene, effort: Effort) -> Scene {
    at_most(&scene, effort.pick(128 * 96, 240 * 180, 640 * 480))
}

/// The scene as it would look if the light that arrives were sampled at each pixel.
fn integral(scene: Scene, effort: Effort) -> ErrorReference {
    ErrorReference::picture("the sampled integral", move || {
        let arriving = ambient::arriving(&scene, effort.pick(128, 256, 1024))?;
        let mut image = reference::render(&lit_by(&scene, |scene| scene.ambient = DVec3::ONE))?;
        for (pixel, light) in
            image.pixels.iter_mut().zip(arriving.pixels).filter(|(_, light)| light[3] > 0.0)
        {
            *pixel = [0, 1, 2, 3].map(|channel| pixel[channel] * light[channel]);
        }
        Ok(image)
    })
}

fn lit_by(scene: &Scene, term: impl FnOnce(&mut Scene)) -> Scene {
    let mut scene = scene.clone();
    (scene.hemisphere, scene.environment) = (None, Environment::default());
    term(&mut scene);
    scene
}

/// The scene's sky as a constant, as a hemisphere of each weight, and as an irradiance map.
fn unoccluded(scene: &Scene) -> Result<Vec<Variant>> {
    let panorama =
        bake::panorama(256, |direction| sky::light(scene, direction).unwrap_or_default());
    let mut placed = Environment::default();
    let map = match (&scene.hemisphere, &scene.environment.map) {
        (None, Some(map)) => {
            (placed.intensity, placed.rotate) =
                (scene.environment.intensity, scene.environment.rotate);
            map.clone()
        }
        _ => bake::texture(&panorama)?,
    };
    let sky = lit_by(scene, |scene| scene.environment.map = Some(map));
    let irradiance =
        bake::bake(&sky, Kind::Irradiance, &Settings::default(), &ProgressMode::hidden())?;
    // The best that a hemisphere can do: be right for surfaces that face straight up or down.
    let hemisphere = scene.hemisphere.clone().unwrap_or_else(|| {
        let (map, mut fitted) = (&irradiance.maps[0].1, Hemisphere::default());
        let row = |y| {
            (0..map.width).map(|x| Vec3::from_slice(&map.pixel(x, y)).as_dvec3()).sum::<DVec3>()
                / f64::from(map.width)
        };
        (fitted.sky, fitted.ground) =
            (row(0) * placed.intensity, row(map.height - 1) * placed.intensity);
        fitted
    });
    let constant =
        lit_by(scene, |scene| scene.ambient = hemisphere.sky.midpoint(hemisphere.ground));
    let two_tones = lit_by(scene, |scene| scene.hemisphere = Some(hemisphere));
    let mut variants = vec![Variant::new("constant", constant)];
    variants.extend(Variant::each(&two_tones, "hemisphere", HemisphereWeight::ALL, |it| {
        &mut it.hemisphere
    }));
    let mapped = irradiance.applied_to(&lit_by(scene, |scene| scene.environment = placed))?;
    variants.push(Variant::new("irradiance map", mapped));
    Ok(variants)
}

/// A blue sky over a brown ground, with a low, wide sun that no hemisphere can hold.
fn evening(direction: DVec3) -> DVec3 {
    let sun = direction.dot(direction_of(DVec3::new(-1.0, 0.6, 0.5))).max(0.0).powi(12);
    let sky = DVec3::new(0.45, 0.6, 0.85) + DVec3::new(4.0, 3.0, 1.6) * sun;
    if direction.y > 0.0 { sky } else { DVec3::new(0.12, 0.09, 0.06) }
}

/// The scene's shapes and colours under its sky alone.
fn under_the_sky(given: &Scene) -> Result<(Scene, String)> {
    let mut scene = Scene::default();
    (scene.width, scene.height, scene.camera) = (given.width, given.height, given.camera.clone());
    (scene.meshes, scene.objects) = (given.meshes.clone(), given.objects.clone());
    scene.objects.iter_mut().for_each(|object| object.techniques.clear());
    let matte = |real: &Material| {
        let mut matte = Material::default();
        (matte.ambient, matte.double_sided) = (real.diffuse, real.double_sided);
        (matte.maps.diffuse, matte.wood) = (real.maps.diffuse.clone(), real.wood.clone());
        if real.alpha == AlphaMode::Mask {
            (matte.alpha, matte.alpha_cutoff, matte.opacity) =
                (real.alpha, real.alpha_cutoff, real.opacity);
        }
        matte
    };
    scene.materials = given.materials.iter().map(matte).collect();
    for mesh in scene.meshes.iter_mut().filter(|mesh| mesh.occlusion().is_some()) {
        *mesh = (**mesh).clone().with_occlusion(vec![1.0; mesh.positions().len()])?.into();
    }
    let has_sky = sky::light(given, DVec3::Y).is_some();
    if has_sky {
        (scene.hemisphere, scene.environment) =
            (given.hemisphere.clone(), given.environment.clone());
    } else {
        scene.environment.map = Some(bake::texture(&bake::panorama(256, evening))?);
        scene.environment.irradiance = Some(Irradiance::FromMap);
    }
    let sky = if has_sky { "its own sky" } else { "a built-in sky with a low sun" };
    Ok((scene, format!("For occlusion, the scene is matte and is lit only by {sky}.")))
}

fn occluded(given: &Scene, effort: Effort) -> Result<Case> {
    let (scene, remark) = under_the_sky(given)?;
    let (scene, mut remarks) = (sized(scene, effort), vec![remark]);
    let mut variants = unoccluded(&scene)?;
    let [cosine, irradiance] =
        [1, 3].map(|site| variants[site].scene().cloned().unwrap_or_default());
    let settings = Settings {
        size: Some(effort.pick(160, 320, 1024)),
        samples: Some(effort.pick(32, 64, 256)),
        ..Settings::default()
    };
    let cosine_name = HemisphereWeight::Cosine.name();
    for (kind, site) in [(Kind::VertexOcclusion, "vertex"), (Kind::Occlusion, "texel")] {
        match bake::bake(&scene, kind, &settings, &ProgressMode::hidden()) {
            Ok(baked) => {
                variants.push(Variant::new(
                    format!("{cosine_name} with {site} occlusion"),
                    baked.applied_to(&cosine)?,
                ));
                if kind == Kind::Occlusion {
                    variants.push(Variant::new(
                        "irradiance map with texel occlusion",
                        baked.applied_to(&irradiance)?,
                    ));
                }
            }
            Err(error) => {
                remarks.push(format!("Occlusion per {site} is left out, because {error}."))
            }
        }
    }
    let case =
        OCCLUSION.case(scene.triangle_count() as f64, variants).against(integral(scene, effort));
    Ok(case
        .with_setting("in the scene, where objects hide the sky from each other")
        .staged("on the scene's matte shapes under a sky")
        .with_remarks(remarks)
        .showing_all())
}

fn room(effort: Effort) -> Result<Case> {
    let mut room = sized(load::scene("room", &[])?.scene, effort);
    room.technique.shadow_size = effort.pick(256, 512, 1024);
    if effort == Effort::Quick {
        let settings = &mut room.radiosity;
        (settings.patch_size, settings.hemicube, settings.lamp_samples, settings.residual) =
            (Some(0.2), 16, 16, 0.01);
    }
    let (progress, size) = (ProgressMode::hidden(), effort.pick(128, 256, 512));
    let solution = Solution::new(&room, &progress)?;
    let direct = lit_by(&room, |scene| scene.ambient = DVec3::ZERO);
    let settings = Settings {
        size: Some(size),
        samples: Some(effort.pick(32, 64, 256)),
        distance: Some(0.5),
        seed: 0,
    };
    let occluded = bake::bake(&room, Kind::Occlusion, &settings, &progress)?.applied_to(&room)?;
    let mut mapped = bake::light_map(&solution, size)?.applied_to(&direct)?;
    mapped.lights.clear();
    let triangles = room.triangle_count() as f64;
    let scenes = [
        ("direct light", direct),
        ("direct and constant", room),
        ("direct and occlusion", occluded),
        ("light map", mapped),
    ];
    let case = ROOM.case(triangles, scenes.map(|(name, scene)| Variant::new(name, scene)).into());
    let truth = ErrorReference::picture("radiosity", move || Ok(solution.image(&progress)));
    Ok(case
        .against(truth)
        .with_setting("in the built-in room")
        .staged("in the built-in room")
        .showing_all())
}

fn findings(results: &Results) -> Vec<String> {
    let ranking = |(sweep, site): (Sweep, &str)| {
        let is_ranked =
            |row: &&Row| row.sweep == sweep.name && row.backend == "cpu" && row.variant != CONTROL;
        let mut rows: Vec<&Row> =
            results.rows_of(STUDY.name).into_iter().filter(is_ranked).collect();
        rows.sort_by(|a, b| a.budgeted_error().total_cmp(&b.budgeted_error()));
        let errors: Vec<String> = rows
            .iter()
            .map(|row| format!("{} ({})", short_name(&row.variant), plain(row.budgeted_error())))
            .collect();
        Some(format!(
            "{site}, by mean FLIP on objects against {}: {}.",
            rows.first()?.against,
            listed(&errors)
        ))
    };
    let sweeps = [
        (HEMISPHERE, "On a lone ball"),
        (OCCLUSION, "In the scene"),
        (ROOM, "In the built-in room"),
    ];
    sweeps.into_iter().filter_map(ranking).collect()
}
