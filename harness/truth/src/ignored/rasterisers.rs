//! What the rasterisers leave out of a scene.

use lighting_core::scene::Scene;

use super::features::drawn;

pub fn ignored_by_rasterisers(scene: &Scene) -> Vec<String> {
    let keys = drawn(scene).flat_map(|material| {
        let weights = [
            ("reflectivity", "mirrors", material.reflectivity),
            ("transmission", "glass", material.transmission),
("specular_transmission", "glass", material.specular_transmission),
        ];
        weights.into_iter().filter(|&(.., weight)| weight > 0.0).map(|(key, what, _)| {
            format!(
                "`materials.{}.{key}` is ignored: rasterisers draw no {what}; use --backend raytrace or pathtrace",
                material.name
            )
        })
    });
    keys.collect()
}
