//! How each kind of backend's picture departs from the scene as written, as warnings.
//!
//! `ignored_by_…` names what a backend leaves out. `differences_of_…` also names what a ground-truth
//! backend adds, which matters when a rasteriser's error is measured against it.

use std::collections::HashSet;

use glam::DVec3;
use lighting_core::scene::{Material, Object, Scene};
use lighting_core::technique::*;
use lightlab_common::numbers::listed;

fn drawn(scene: &Scene) -> impl Iterator<Item = &Material> {
    let mut is_drawn = vec![false; scene.materials.len()];
    scene.objects.iter().for_each(|object| is_drawn[object.material] = true);
    scene.materials.iter().zip(is_drawn).filter_map(|(material, is)| is.then_some(material))
}

/// The names of the features that are present.
fn present<const N: usize>(features: [(&str, bool); N]) -> Vec<String> {
    features.into_iter().filter(|feature| feature.1).map(|feature| feature.0.into()).collect()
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
    left_out_of_raytrace(scene, !scene.lights.is_empty())
}

/// Every way in which [`Tracer::in_place_of_shadow_maps`] draws another scene than a rasteriser.
///
/// [`Tracer::in_place_of_shadow_maps`]: crate::raytrace::Tracer::in_place_of_shadow_maps
pub fn differences_of_raytrace(scene: &Scene) -> Vec<String> {
    let any = |has: fn(&Material) -> bool| drawn(scene).any(has);
    let has_shadows = scene.lights.iter().any(|light| light.shadow);
    let (casts_rays, blends) =
        (scene.technique.shadow_rays, any(|it| it.alpha == AlphaMode::Blend));
    let bounces = scene.raytrace.depth > 0;
    let added = present([
        ("mirror images", bounces && any(|it| it.reflectivity > 0.0)),
        ("what lies behind glass", bounces && any(|it| it.transmission > 0.0)),
        ("the back faces of glass", any(|it| it.transmission > 0.0 && !it.double_sided)),
        (
            "partial shadows from glass and blended surfaces",
            has_shadows && casts_rays && (blends || any(|it| it.transmission > 0.0)),
        ),
        ("blended surfaces sorted at each pixel", blends),
        ("antialiased edges", scene.raytrace.supersample > 1),
    ]);
    let mut warnings = left_out_of_raytrace(scene, has_shadows);
    warnings.extend(also_draws("raytrace", &added));
    if has_shadows && !casts_rays {
        warnings
            .push("raytrace uses shadow maps too, since `technique.shadow_rays` is false".into());
    }
    warnings
}

fn also_draws(backend: &str, added: &[String]) -> Option<String> {
    let warning = || format!("{backend} also draws {}, which no rasteriser does", listed(added));
    (!added.is_empty()).then(warning)
}

fn left_out_of_raytrace(scene: &Scene, has_shadows: bool) -> Vec<String> {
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
            clamps && has_shadows && technique.shadow_rays,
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
    let techniques: HashSet<_> = scene.objects.iter().map(|it| scene.technique_of(it)).collect();
    let uses = |has: fn(&Technique) -> bool| techniques.iter().any(has);
    let is_stretched = !scene.objects.iter().all(Object::is_uniformly_scaled);
    let is_bumpy = any(|it| it.maps.normal.is_some() || it.maps.height.is_some());
    let found = present([
        ("constant ambient light", ambients.any(|ambient| ambient != DVec3::ZERO)),
        ("highlights", any(|it| it.specular != DVec3::ZERO || it.roughness.is_some())),
        ("metals", any(|it| it.metallic > 0.0)),
        ("mirrors", any(|it| it.reflectivity > 0.0 || it.environment != DVec3::ZERO)),
        ("transparency", any(|it| it.transmission > 0.0 || it.alpha == AlphaMode::Blend)),
        (
            "baked light",
            occluded || any(|it| it.maps.light.is_some() || it.maps.occlusion.is_some()),
        ),
        ("fog", scene.fog.is_some()),
        ("toon shading", uses(|it| it.toon != ToonRamp::Off)),
        ("outlines", scene.technique.outline != OutlineKind::None),
        ("lighting at the vertices", uses(|it| it.shading != Shading::Fragment)),
        ("clamping", uses(|it| it.clamp != Clamp::None)),
        ("anisotropy", uses(|it| it.lobe() == Specular::Anisotropic)),
        ("diffuse table", uses(|it| it.exponent == Exponent::Table2d)),
        (
            "choice of `normal_mapping`",
            is_bumpy && techniques.iter().any(|it| !maps_normals_as_radiosity(scene, it)),
        ),
        ("object-space lighting", is_stretched && scene.technique.space == Space::Object),
    ]);
    let warning = || {
        format!("radiosity draws diffuse light alone, and ignores the scene's {}", listed(&found))
    };
    (!found.is_empty()).then(warning).into_iter().collect()
}

/// Radiosity perturbs normals in world space, unless the scene's own technique leaves the maps out.
fn maps_normals_as_radiosity(scene: &Scene, technique: &Technique) -> bool {
    let is_off = scene.technique.normal_mapping == NormalMapping::None;
    technique.normal_mapping == if is_off { NormalMapping::None } else { NormalMapping::World }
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
