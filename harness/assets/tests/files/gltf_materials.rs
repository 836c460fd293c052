//! glTF's material extensions, against the values that their specifications give.

use approx::assert_abs_diff_eq;
use glam::DVec3;
use lighting_core::scene::{Map, Material};
use serde_json::{Value, json};

use crate::gltf_builder::{Gltf, data_uri};
use crate::support::png;

/// Texture 0 is one texel, whose 188 is 0.503 as sRGB and 0.737 as it is. Texture 1 is missing.
fn material(extensions: Value) -> Material {
    let gltf = Gltf::triangle().textured(json!({ "uri": data_uri(&png(1, &[[188, 0, 255, 51]])) }));
    let gltf = gltf.set("textures/1/source", json!(1)).set("images/1/uri", json!("gone.png"));
    gltf.set("materials/0", json!({ "extensions": extensions })).load().scene.materials.remove(0)
}

#[track_caller]
fn assert_texel(map: &Option<Map>, channel: usize, expected: f32) {
    assert_abs_diff_eq!(
        map.as_ref().unwrap().texture.texel(0, 0)[channel],
        expected,
        epsilon = 1e-3
    );
}

#[test]
fn f0_is_fresnels_for_the_index_times_the_specular_colour_and_at_most_1() {
    for (ior, color, f0) in [
        (json!({}), [1.0; 3], [0.04; 3]),
        (json!({ "ior": 3 }), [1.0, 0.5, 8.0], [0.25, 0.125, 1.0]),
        (json!({ "ior": 1 }), [1.0; 3], [0.0; 3]),
        (json!({ "ior": 19 }), [1.0; 3], [0.81; 3]),
        (json!({ "ior": 0 }), [0.3, 0.2, 0.1], [0.3, 0.2, 0.1]),
    ] {
        let specular = json!({ "specularColorFactor": color, "specularFactor": 0.25 });
        let made =
            material(json!({ "KHR_materials_ior": ior, "KHR_materials_specular": specular }));
        assert!(made.f0.abs_diff_eq(f0.into(), 1e-12), "{ior}: {}", made.f0);
        assert_eq!(made.specular_weight, 0.25);
    }
}

#[test]
fn the_specular_colour_is_srgb_and_the_weight_and_the_transmission_are_linear() {
    let texture = json!({ "index": 0 });
    let Material { maps, .. } = material(json!({
        "KHR_materials_specular": { "specularTexture": texture, "specularColorTexture": texture },
        "KHR_materials_transmission": { "transmissionFactor": 1, "transmissionTexture": texture },
    }));
    assert_texel(&maps.specular, 0, 0.503);
    assert_texel(&maps.specular_weight, 3, 0.2);
    assert_texel(&maps.specular_transmission, 0, 0.737);
}

#[test]
fn transmission_is_thin_walled_unless_there_is_a_volume() {
    for (thickness, is_thin) in [(0.0, true), (0.1, false)] {
        let made = material(json!({
            "KHR_materials_transmission": { "transmissionFactor": 0.75 },
            "KHR_materials_volume": { "thicknessFactor": thickness },
        }));
        assert_eq!(
            (made.specular_transmission, made.thin_walled, made.transmission),
            (0.75, is_thin, 0.0)
        );
    }
}

#[test]
fn specular_glossiness_becomes_a_dielectric_with_that_f0() {
    let older = |keys: Value| material(json!({ "KHR_materials_pbrSpecularGlossiness": keys }));
    let mut keys = json!({
        "diffuseFactor": [0.5, 0.25, 0, 1], "specularFactor": [1, 0.5, 0], "glossinessFactor": 0.75,
    });
    let plain = older(keys.clone());
    assert_eq!((plain.diffuse, plain.f0), (DVec3::new(0.5, 0.25, 0.0), DVec3::new(1.0, 0.5, 0.0)));
    assert_eq!((plain.metallic, plain.roughness), (0.0, Some(0.25)));

    keys["specularGlossinessTexture"] = json!({ "index": 0 });
    let mapped = older(keys);
    assert_eq!((mapped.metallic, mapped.roughness, mapped.f0), (0.0, Some(1.0), plain.f0));
    assert_texel(&mapped.maps.specular, 0, 0.503);
    assert_texel(&mapped.maps.metallic_roughness, 1, 1.0 - 0.75 * 0.2);

    let unmapped = older(json!({ "specularGlossinessTexture": { "index": 1 } }));
    assert_eq!(unmapped.f0, DVec3::splat(0.04));
}
