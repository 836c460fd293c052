//! The built-in studio, and how a glTF model stands in it.

use std::f32::consts::PI;

use glam::DVec3;
use lighting_core::scene::{Irradiance, Scene};
use lighting_core::technique::{Reflections, Specular, ToneMap};
use lightlab_assets::load::Loaded;
use serde_json::json;

use crate::gltf_builder::Gltf;
use crate::support::{Folder, WALL, assert_says, overrides, scene};

fn bare(settings: &str) -> Loaded {
    Folder::new()
        .with("a.glb", Gltf::triangle().glb())
        .try_load("a.glb", &overrides(settings))
        .unwrap()
}

/// Whether it has an environment map, irradiance, reflections, multiple scattering and a tone map.
fn features(scene: &Scene) -> [bool; 5] {
    [
        scene.environment.map.is_some(),
        scene.environment.irradiance == Some(Irradiance::FromMap),
        scene.technique.reflections == Reflections::SplitSum,
        scene.technique.multiscatter,
        scene.view_transform.tone_map == ToneMap::Neutral,
    ]
}

#[test]
fn the_studio_is_grey_with_a_mean_radiance_of_1_and_brighter_boxes() {
    let map = scene(WALL, "environment.map=builtin:studio").environment.map.unwrap();
    let ([width, height], mut mean) = (map.size(), 0.0);
    for y in 0..height {
        let share =
            (PI * (y as f32 + 0.5) / height as f32).sin() * PI / 2.0 / (width * height) as f32;
        let row: Vec<_> = (0..width).map(|x| map.texel(x, y)).collect();
        assert!(row.iter().all(|&[red, green, blue, _]| red == green && red == blue));
        mean += share * row.iter().map(|texel| texel[0]).sum::<f32>();
    }
    assert!((mean - 1.0).abs() < 0.01, "{mean}");
    assert!(map.range()[1] > 5.0);
}

#[test]
fn only_a_gltf_model_that_needs_light_gets_the_studio() {
    assert_eq!(features(&bare("").scene), [true; 5]);
    let unlit = Gltf::triangle()
        .primitive("material", json!(0))
        .set("materials/0/extensions/KHR_materials_unlit", json!({}));
    let lit = Gltf::triangle()
        .set("nodes/0/extensions/KHR_lights_punctual/light", json!(0))
        .set("extensions/KHR_lights_punctual/lights/0/type", json!("directional"));
    let folder = Folder::new()
        .with("a.glb", Gltf::triangle().glb())
        .with("unlit.glb", unlit.glb())
        .with("a.toml", "objects = [{ mesh = 'unlit.glb' }, { mesh = 'a.glb', material = 'm' }]\nmaterials.m = {}")
        .with("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    for loaded in [unlit.load(), lit.load(), folder.load("a.toml"), folder.load("a.obj")] {
        assert_eq!(features(&loaded.scene), [false; 5]);
    }
}

#[test]
fn the_studio_gives_way_to_what_is_set() {
    let clamp = "technique.shading=vertex technique.clamp=sum";
    for (settings, expected) in [
        ("ambient=0.1,0.1,0.1", [false, false, true, true, true]),
        ("hemisphere.sky=1,1,1", [false, false, true, true, true]),
        ("environment.map=false", [false, false, true, true, true]),
        ("environment.map=builtin:sky hemisphere.sky=1,1,1", [true, false, true, true, true]),
        ("environment.irradiance=false", [true, false, true, true, true]),
        ("environment.rotate=90 image.tone_map=agx", [true, true, true, true, false]),
        ("technique.reflections=none", [true, true, false, true, true]),
        (clamp, [true, false, false, false, true]),
        ("techniques.0.shading=vertex techniques.0.clamp=sum", [true, false, false, false, true]),
    ] {
        assert_eq!(features(&bare(settings).scene), expected, "{settings}");
    }
    let clamped = bare(clamp);
    assert_eq!(clamped.scene.ambient, DVec3::splat(0.3));
    assert_says(&clamped.warnings.concat(), &["`clamp`", "studio"]);
}

#[test]
fn a_scene_file_lights_a_gltf_model_as_far_as_its_own_keys_allow() {
    let folder = Folder::new()
        .with("a.glb", Gltf::triangle().glb())
        .with("a.toml", "objects = [{ mesh = 'a.glb' }]");
    for (settings, lobe, expected) in [
        ("", Specular::Ggx, [true; 5]),
        ("environment.map=builtin:sky", Specular::Ggx, [true, true, true, true, false]),
        ("ambient=0.2,0.2,0.2", Specular::Ggx, [false; 5]),
        ("ambient=0.2,0.2,0.2 technique.specular=blinn", Specular::Blinn, [false; 5]),
        ("hemisphere.sky=1,1,1", Specular::Ggx, [false, false, true, true, false]),
        ("technique.exponent=pow", Specular::Blinn, [true; 5]),
        ("technique.exponent=table", Specular::Blinn, [true; 5]),
        ("technique.toon=hard", Specular::Blinn, [true; 5]),
        ("technique.shading=vertex technique.clamp=sum", Specular::Blinn, [false; 5]),
    ] {
        let scene = folder.try_load("a.toml", &overrides(settings)).unwrap().scene;
        assert_eq!((scene.technique.specular, features(&scene)), (lobe, expected), "{settings}");
    }
}

#[test]
fn a_sky_that_is_given_shows_in_a_model_with_its_own_lights() {
    let lit = Gltf::triangle()
        .set("nodes/0/extensions/KHR_lights_punctual/light", json!(0))
        .set("extensions/KHR_lights_punctual/lights/0/type", json!("directional"));
    let folder = Folder::new().with("a.glb", lit.glb());
    let loaded = folder.try_load("a.glb", &overrides("environment.map=builtin:sky")).unwrap();
    assert_eq!(features(&loaded.scene), [true, true, true, true, false]);
}
