//! How the ray tracer draws glTF's transmission: as smooth glass, in place of the diffuse light.

use glam::DVec3;
use lighting_core::scene::{Material, Scene};
use lighting_core::technique::Reflections;

use crate::optics;

/// The scene with the base colour of its glass made black, if it has any.
pub fn without_diffuse(scene: &Scene) -> Option<Scene> {
    let transmits = |material: &Material| material.specular_transmission > 0.0;
    scene.materials.iter().any(transmits).then(|| {
        let mut scene = scene.clone();
        for material in scene.materials.iter_mut().filter(|it| transmits(it)) {
            (material.ambient, material.diffuse) = (DVec3::ZERO, DVec3::ZERO);
        }
        scene
    })
}

/// The weights of the reflected and the refracted ray, where `fraction` of a surface is glass of the
/// colour `tint`.
pub fn ray_weights(
    scene: &Scene,
    material: &Material,
    (fraction, tint): (f64, DVec3),
    cosine: f64,
    ratio: f64,
) -> [DVec3; 2] {
    let weight = optics::fresnel_weight(cosine, ratio);
    let fresnel = material.f0.lerp(DVec3::ONE, weight.unwrap_or(1.0)) * material.specular_weight;
    let refracted = tint * (fraction * (1.0 - fresnel.max_element())) + material.transmission;
    // With `reflections` the lighting model has mirrored the sky already, but never totally.
    let is_mirrored = scene.technique.reflections == Reflections::None || ratio > 1.0;
    let reflected = fresnel * (fraction * f64::from(is_mirrored)) + material.reflectivity;
    match weight {
        Some(_) => [reflected, refracted],
        None => [reflected + refracted, DVec3::ZERO],
    }
}
