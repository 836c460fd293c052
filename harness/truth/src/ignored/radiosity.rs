//! What radiosity leaves out of a scene, and what it adds.

use glam::DVec3;
use lighting_core::scene::{Material, Scene};
use lighting_core::technique::{AlphaMode, LightCulling, Reflections};
use lightlab_common::numbers::listed;

use super::features::{also_draws, drawn, has_baked_light, present, shortcuts};
use crate::world::is_glass;

pub fn ignored_by_radiosity(scene: &Scene) -> Vec<String> {
    let any = |has: fn(&Material) -> bool| drawn(scene).any(has);
    let has_constant = scene.hemisphere.is_none() && scene.environment.irradiance.is_none();
    let mut ambients =
        scene.lights.iter().map(|light| light.ambient).chain(has_constant.then_some(scene.ambient));
    let mut found = present([
        ("constant ambient light", ambients.any(|ambient| ambient != DVec3::ZERO)),
        ("highlights", any(|it| it.specular != DVec3::ZERO || it.roughness.is_some())),
        ("metals", any(|it| it.metallic > 0.0)),
        ("mirrors", any(|it| it.reflectivity > 0.0 || it.environment != DVec3::ZERO)),
        ("reflections of the sky", scene.technique.reflections != Reflections::None),
        ("transparency", any(|it| is_glass(it) || it.alpha == AlphaMode::Blend)),
        ("baked light", has_baked_light(scene)),
        ("fog", scene.fog.is_some()),
        ("light culling", scene.technique.light_culling != LightCulling::None),
    ]);
    found.extend(shortcuts(scene));
    let warning = || {
        format!("radiosity draws diffuse light alone, and ignores the scene's {}", listed(&found))
    };
    (!found.is_empty()).then(warning).into_iter().collect()
}

/// Every way in which [`Solution::in_place_of_shadow_maps`] draws another scene than a rasteriser.
///
/// [`Solution::in_place_of_shadow_maps`]: crate::radiosity::Solution::in_place_of_shadow_maps
pub fn differences_of_radiosity(scene: &Scene) -> Vec<String> {
    let has_sky = scene.hemisphere.is_some() || scene.environment.irradiance.is_some();
    let glows = drawn(scene).any(|it| it.unlit || it.emissive != DVec3::ZERO);
    let added = present([
        ("light that bounces between surfaces", true),
        ("the light that emissive and unlit surfaces cast", glows),
        ("shadows of the sky's light", has_sky),
    ]);
    let mut warnings = ignored_by_radiosity(scene);
    warnings.extend(also_draws("radiosity", &added));
    if has_sky && drawn(scene).any(|it| !it.unlit && it.ambient != it.diffuse) {
        let cause = "radiosity reflects the sky by a material's `diffuse`, and a rasteriser by its \
            `ambient`, which differs";
        warnings.push(cause.into());
    }
    warnings
}
