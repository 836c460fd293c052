//! What the path tracer leaves out of a scene, and what it adds.

use glam::DVec3;
use lighting_core::scene::{Irradiance, Material, Scene};
use lighting_core::technique::*;
use lightlab_common::numbers::listed;

use super::features::{also_draws, drawn, has_baked_light, present, shortcuts};
use crate::world::is_glass;

pub fn ignored_by_pathtrace(scene: &Scene) -> Vec<String> {
    let technique = &scene.technique;
    // These approximate what it computes, so as a truth it is meant to lack them.
    let approximations = present([
        ("choice of `reflections`", technique.reflections != Reflections::None),
        ("light culling", technique.light_culling != LightCulling::None),
        ("`shadow_rays` = false", !technique.shadow_rays),
    ]);
    left_out(scene, approximations)
}

fn left_out(scene: &Scene, mut found: Vec<String>) -> Vec<String> {
    let any = |has: fn(&Material) -> bool| drawn(scene).any(has);
    let uses = |has: fn(Technique) -> bool| {
        let shines = |it: &Material| {
            !it.unlit && (it.specular != DVec3::ZERO || it.roughness.is_some() || it.metallic > 0.0)
        };
        let mut objects = scene.objects.iter();
        objects.any(|it| shines(&scene.materials[it.material]) && has(scene.technique_of(it)))
    };
    found.extend(present([
        ("lights' own ambient light", scene.lights.iter().any(|it| it.ambient != DVec3::ZERO)),
        ("materials' `environment`", any(|it| it.environment != DVec3::ZERO)),
        ("baked light", has_baked_light(scene)),
        ("infinite viewer", uses(|it| it.viewer == Viewer::Infinite)),
        ("culling of fogged objects", scene.technique.cull != Cull::None),
    ]));
    found.extend(shortcuts(scene));
    let ignores =
        || format!("pathtrace follows real light, and ignores the scene's {}", listed(&found));
    let mut warnings: Vec<_> = (!found.is_empty()).then(ignores).into_iter().collect();
    let environment = &scene.environment;
    let is_baked = matches!(environment.irradiance, Some(Irradiance::Baked(_)));
    warnings.extend(present([
        (
            "pathtrace draws every highlight as `technique.specular` = \"ggx\" does, which is not the \
             scene's lobe",
            uses(|it| it.specular != Specular::Ggx),
        ),
        (
            "pathtrace takes the blurred `environment.irradiance` for the sky, since there is no \
             `environment.map`",
            is_baked && environment.map.is_none() && scene.hemisphere.is_none(),
        ),
    ]));
    warnings
}

/// Every way in which [`PathTracer::in_place_of_shadow_maps`] draws another scene than a rasteriser.
///
/// [`PathTracer::in_place_of_shadow_maps`]: crate::pathtrace::PathTracer::in_place_of_shadow_maps
pub fn differences_of_pathtrace(scene: &Scene) -> Vec<String> {
    let any = |has: fn(&Material) -> bool| drawn(scene).any(has);
    let (environment, depth) = (&scene.environment, scene.pathtrace.depth);
    let is_mapped = environment.map.is_some();
    let has_ambient = scene.hemisphere.is_some() || environment.irradiance.is_some();
    let has_sky = is_mapped || has_ambient || scene.ambient != DVec3::ZERO;
    // With `reflections`, a rasteriser too reflects the sky by a metallic-roughness material's colour.
    let reflects = scene.technique.reflections != Reflections::None;
    let has_own_ambient = |it: &Material| {
        !it.unlit && it.ambient != it.diffuse && !(reflects && it.roughness.is_some())
    };
    let added = present([
        ("light that bounces between surfaces", depth > 1),
        (
            "the light that emissive and unlit surfaces cast",
            any(|it| it.unlit || it.emissive != DVec3::ZERO),
        ),
        ("shadows of the sky's light", has_sky),
        ("mirror images", any(|it| it.reflectivity > 0.0)),
        ("what lies behind glass", any(is_glass)),
        ("blended surfaces sorted at each pixel", any(|it| it.alpha == AlphaMode::Blend)),
    ]);
    let mut warnings = left_out(scene, Vec::new());
    warnings.extend(also_draws("pathtrace", &added));
    warnings.extend(present([
        ("pathtrace draws no reflected light, since `pathtrace.depth` is 0", depth == 0),
        (
            "pathtrace reflects the sky by a material's `diffuse`, and a rasteriser by its `ambient`, \
             which differs",
            has_sky && drawn(scene).any(has_own_ambient),
        ),
        (
            "pathtrace is lit by `environment.map`, and a rasteriser's diffuse term is not; set \
             `environment.irradiance` = true, with no `hemisphere`",
            is_mapped && (scene.hemisphere.is_some() || environment.irradiance.is_none()),
        ),
    ]));
    warnings
}
