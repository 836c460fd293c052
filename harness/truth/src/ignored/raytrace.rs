//! What the ray tracer leaves out of a scene, and what it adds.

use lighting_core::scene::{Material, Scene};
use lighting_core::technique::{AlphaMode, Clamp, Cull, LightCulling, OutlineKind};

use super::features::{also_draws, drawn, present};
use crate::world::is_glass;

/// Glass that is rougher visibly blurs what lies behind it.
const FROSTED: f64 = 0.1;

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
        ("mirror images", bounces && any(|it| it.reflectivity + it.specular_transmission > 0.0)),
        ("what lies behind glass", bounces && any(is_glass)),
        ("the back faces of glass", any(|it| is_glass(it) && !it.double_sided)),
        (
            "partial shadows from glass and blended surfaces",
            has_shadows && casts_rays && (blends || any(is_glass)),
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
            "light_culling",
            technique.light_culling != LightCulling::None,
            "tries every light at each hit",
        ),
        (
            "clamp",
            clamps && has_shadows && technique.shadow_rays,
            "cannot clamp at a vertex before it casts a pixel's shadow rays",
        ),
    ];
    let ignored = keys.into_iter().filter(|&(_, is_set, _)| is_set);
    let frosted =
        drawn(scene).filter(|it| it.specular_transmission > 0.0 && it.roughness > Some(FROSTED));
    let frosted = frosted.map(|Material { name, .. }| {
    format!("raytrace draws the rough glass of `materials.{name}` as smooth; use --backend pathtrace")
});
    let ignored =
        ignored.map(|(key, _, why)| format!("`technique.{key}` is ignored: raytrace {why}"));
    ignored.chain(frosted).collect()
}
