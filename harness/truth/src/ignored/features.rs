//! Finds the parts of a scene that a warning names.

use std::collections::HashSet;

use lighting_core::scene::{Material, Object, Scene};
use lighting_core::technique::*;
use lightlab_common::numbers::listed;

pub fn drawn(scene: &Scene) -> impl Iterator<Item = &Material> {
    let mut is_drawn = vec![false; scene.materials.len()];
    scene.objects.iter().for_each(|object| is_drawn[object.material] = true);
    scene.materials.iter().zip(is_drawn).filter_map(|(material, is)| is.then_some(material))
}

/// The names of the features that are present.
pub fn present<const N: usize>(features: [(&str, bool); N]) -> Vec<String> {
    features.into_iter().filter(|feature| feature.1).map(|feature| feature.0.into()).collect()
}

pub fn also_draws(backend: &str, added: &[String]) -> Option<String> {
    let warning = || format!("{backend} also draws {}, which no rasteriser does", listed(added));
    (!added.is_empty()).then(warning)
}

/// Whether what is drawn has occlusion or light stored in its vertices or maps.
pub fn has_baked_light(scene: &Scene) -> bool {
    scene.objects.iter().any(|object| scene.meshes[object.mesh].occlusion().is_some())
        || drawn(scene).any(|it| it.maps.light.is_some() || it.maps.occlusion.is_some())
}

/// The shortcuts and styles of the lighting model, which a backend that follows real light lacks.
pub fn shortcuts(scene: &Scene) -> Vec<String> {
    let techniques: HashSet<_> = scene.objects.iter().map(|it| scene.technique_of(it)).collect();
    let uses = |has: fn(&Technique) -> bool| techniques.iter().any(has);
    let is_stretched = !scene.objects.iter().all(Object::is_uniformly_scaled);
    let is_bumpy = drawn(scene).any(|it| it.maps.normal.is_some() || it.maps.height.is_some());
    present([
        ("toon shading", uses(|it| it.toon != ToonRamp::Off)),
        ("outlines", scene.technique.outline != OutlineKind::None),
        ("lighting at the vertices", uses(|it| it.shading != Shading::Fragment)),
        ("clamping", uses(|it| it.clamp != Clamp::None)),
        ("anisotropy", uses(|it| Lobe::of(it) == Lobe::Anisotropic)),
        ("diffuse table", uses(|it| it.exponent == Exponent::Table2d)),
        (
            "choice of `normal_mapping`",
            is_bumpy && techniques.iter().any(|it| !maps_normals_in_world(scene, it)),
        ),
        ("object-space lighting", is_stretched && scene.technique.space == Space::Object),
    ])
}

/// Those backends perturb normals in world space, unless the scene's own technique leaves the maps out.
fn maps_normals_in_world(scene: &Scene, technique: &Technique) -> bool {
    let is_off = scene.technique.normal_mapping == NormalMapping::None;
    technique.normal_mapping == if is_off { NormalMapping::None } else { NormalMapping::World }
}
