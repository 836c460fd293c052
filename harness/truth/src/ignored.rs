//! What each kind of backend leaves out of a scene, as warnings.

use glam::DVec3;
use lighting_core::scene::{Material, Scene};
use lighting_core::technique::{AlphaMode, Clamp, Cull, OutlineKind, ToonRamp};
use lightlab_common::numbers::listed;

fn drawn(scene: &Scene) -> impl Iterator<Item = &Material> {
    let mut is_drawn = vec![false; scene.materials.len()];
    scene.objects.iter().for_each(|object| is_drawn[object.material] = true);
    scene.materials.iter().zip(is_drawn).filter_map(|(material, is)| is.then_some(material))
}

pub fn ignored_by_rasterisers(scene: &Scene) -> Vec<String> {
    let keys = drawn(scene).flat_map(|material| {
        let weights = [
            ("reflectivity", "mirrors", material.reflectivity),
            ("transmission", "glass", material.transmission),
        ];
        weights.into_iter().filter(|&(.., weight)| weight > 0.0).map(|(key, what, _)| {
            format!(
                "`materials.{}.{key}` is ignored: rasterisers draw no {what}; use --backend raytrace",
                material.name
            )
        })
    });
    keys.collect()
}

pub fn ignored_by_raytrace(scene: &Scene) -> Vec<String> {
    let technique = &scene.technique;
    let clamps = scene.objects.iter().any(|object| scene.technique_of(object).clamp != Clamp::None);
    let keys = [
        (
            "outline",
            matches!(technique.outline, OutlineKind::Shell | OutlineKind::Image),
            "draws only \"normal\" outlines",
        ),
        (
            "cull",
            technique.cull != Cull::None,
            "keeps every object, for its shadow and its mirror image",
        ),
        (
            "clamp",
            clamps && technique.shadow_rays,
            "cannot clamp at a vertex before it casts a pixel's shadow rays",
        ),
    ];
    let ignored = keys.into_iter().filter(|&(_, is_set, _)| is_set);
    ignored.map(|(key, _, why)| format!("`technique.{key}` is ignored: raytrace {why}")).collect()
}

pub fn ignored_by_radiosity(scene: &Scene) -> Vec<String> {
    let any = |has: fn(&Material) -> bool| drawn(scene).any(has);
    let has_constant = scene.hemisphere.is_none() && scene.environment.irradiance.is_none();
    let mut ambients =
        scene.lights.iter().map(|light| light.ambient).chain(has_constant.then_some(scene.ambient));
    let occluded =
        scene.objects.iter().any(|object| scene.meshes[object.mesh].occlusion().is_some());
    let features = [
        ("constant ambient light", ambients.any(|ambient| ambient != DVec3::ZERO)),
        ("highlights", any(|it| it.specular != DVec3::ZERO || it.roughness.is_some())),
        ("mirrors", any(|it| it.reflectivity > 0.0 || it.environment != DVec3::ZERO)),
        ("transparency", any(|it| it.transmission > 0.0 || it.alpha == AlphaMode::Blend)),
        (
            "baked light",
            occluded || any(|it| it.maps.light.is_some() || it.maps.occlusion.is_some()),
        ),
        ("fog", scene.fog.is_some()),
        ("toon shading", scene.technique.toon != ToonRamp::Off),
        ("outlines", scene.technique.outline != OutlineKind::None),
    ];
    let found: Vec<String> = features.iter().filter(|it| it.1).map(|it| it.0.into()).collect();
    let warning = || {
        format!("radiosity draws diffuse light alone, and ignores the scene's {}", listed(&found))
    };
    (!found.is_empty()).then(warning).into_iter().collect()
}
