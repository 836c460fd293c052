//! glTF's transmission, in the ray tracer and the path tracer.

use approx::assert_relative_eq;
use lighting_core::scene::{Map, Scene, Texture};

use crate::support::{centre, path_traced, ray_traced, scene};

/// A slab 1 thick, before a glowing strip that is 0.04 wide.
const SLAB: &str = "
    ambient = [0, 0, 0]
    image = { width = 1, height = 1 }
    camera = { position = [0, 0, 5] }
    technique = { specular = 'ggx' }
    pathtrace = { samples = 4096 }
    materials.glass = { diffuse = [1, 1, 1], roughness = 0, specular_transmission = 1 }
    materials.strip = { diffuse = [0, 0, 0], emissive = [1, 1, 1] }
    objects = [
        { shape = 'box', material = 'glass', scale = [9, 8, 0.5] },
        { shape = 'plane', material = 'strip', rotate = [90, 0, 0], scale = [0.02, 1, 9], translate = [0, 0, -0.51] },
    ]";

fn assert_both_show(scene: &Scene, expected: f32) {
    for image in [ray_traced(scene), path_traced(scene).image] {
        assert_relative_eq!(centre(&image)[0], expected, max_relative = 0.01, epsilon = 1e-3);
    }
}

#[test]
fn a_slab_passes_what_its_faces_do_not_reflect() {
    // The sum over every number of reflections between the faces is (1 − F) / (1 + F).
    assert_both_show(&scene(SLAB, ""), 0.96 / 1.04);
    assert_both_show(&scene(SLAB, "materials.glass.f0=0.2,0.2,0.2"), 0.8 / 1.2);
    assert_both_show(&scene(SLAB, "materials.glass.diffuse=0.5,1,1"), 0.25 * 0.96 / 1.04);
    assert_both_show(&scene(SLAB, "materials.glass.metallic=1"), 0.0);
}

#[test]
fn a_map_scales_the_transmission() {
    let mut scene =
        scene(SLAB, "materials.glass.specular_weight=0 pathtrace.depth=2 objects.1.scale=1e-2");
    let glass = scene.materials.iter_mut().find(|it| it.name == "glass").unwrap();
    let half = Texture::new(1, 1, [[0.5, 1.0, 1.0, 1.0]]).unwrap();
    glass.maps.specular_transmission = Some(Map::new(half.into()));
    // Only the faces' transmitted part lets the camera see the strip.
    assert_both_show(&scene, 0.25);
}

#[test]
fn a_solid_bends_a_ray_and_a_thin_wall_does_not() {
    // The ray enters at x = 0 with a sine of 0.6, so inside the glass its sine is 0.4.
    let slanted =
        "camera.position=-3,0,4.5 camera.target=0,0,0.5 materials.glass.specular_weight=0";
    let [bent, straight] = [0.4 / 0.84f64.sqrt(), 0.75].map(|x| x + 0.01 * 0.75);
    for (is_thin, x, expected) in
        [(false, bent, 1.0), (false, straight, 0.0), (true, straight, 1.0), (true, bent, 0.0)]
    {
        let strip =
            format!("materials.glass.thin_walled={is_thin} objects.1.translate={x},0,-0.51");
        assert_both_show(
            &scene(SLAB, &format!("{slanted} {strip} objects.1.scale=0.15,1,9")),
            expected,
        );
    }
}

#[test]
fn a_smooth_glass_ball_vanishes_in_a_white_furnace() {
    let ball = "ambient=1,1,1 background=1,1,1 objects.0.shape=sphere objects.0.scale=1 objects.1.scale=1e-6 \
        image.width=12 image.height=12 camera.fov=24 pathtrace.samples=64 pathtrace.depth=64";
    let pixels = path_traced(&scene(SLAB, ball)).image.pixels;
    assert_relative_eq!(
        pixels.iter().map(|pixel| pixel[0]).sum::<f32>(),
        144.0,
        max_relative = 0.01
    );
}

#[test]
fn glass_tints_the_shadow_of_a_light() {
    let shadowed = "camera.position=0,0,-0.505 camera.target=0,0,-1 camera.near=1e-3 pathtrace.depth=1 \
        materials.strip.emissive=0,0,0 materials.strip.diffuse=1,1,1 materials.glass.diffuse=0.5,0.5,0.5 \
        lights.0.kind=directional lights.0.direction=0,0,-1";
    assert_both_show(&scene(SLAB, shadowed), 0.25);
}
