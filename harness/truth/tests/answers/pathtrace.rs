//! The path tracer against closed forms, against the other backends, and against its own noise.

use std::f64::consts::{LN_2, PI};

use glam::{DVec3, Vec3};
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::microfacet::split_sum;
use lighting_core::scene::Texture;
use lightlab_truth::metrics::rmse;

use crate::support::{WALL, by_radiosity, path_traced, ray_traced, scene};

/// One pixel, which sees [`WALL`] head-on.
const ONE_PIXEL: &str = "image.width=1 image.height=1 pathtrace.samples=8192";

fn mean(image: &Image) -> DVec3 {
    let colors = image.pixels.iter().map(|pixel| Vec3::from_slice(pixel).as_dvec3());
    colors.sum::<DVec3>() / image.pixels.len() as f64
}

fn assert_within_a_percent(name: &str, image: &Image, expected: f64) {
    let error = (mean(image) / expected - 1.0).abs().max_element();
    println!("{name}: {:.3}%", 100.0 * error);
    assert!(error < 0.01, "{name}: {} is not {expected}", mean(image));
}

fn wall(settings: &str) -> Image {
    path_traced(&scene(WALL, &format!("{ONE_PIXEL} {settings}"))).image
}

#[test]
fn white_objects_vanish_in_a_white_furnace() {
    let furnace = "
        ambient = [1, 1, 1]
        background = [1, 1, 1]
        image = { width = 16, height = 16 }
        camera = { position = [0, 2, 3] }
        pathtrace = { depth = 64 }
        materials.white = { diffuse = [1, 1, 1], double_sided = true }
        objects = [
            { shape = 'torus', material = 'white', segments = 12 },
            { shape = 'plane', material = 'white', scale = 2, translate = [0, -0.5, 0] },
        ]";
    for settings in [
        "",
        "materials.white.normal_map=builtin:bricks-normal",
        "materials.white.opacity=0.5",
        "materials.white.metallic=1 materials.white.roughness=0",
        "materials.white.metallic=1 materials.white.roughness=1 technique.multiscatter=true",
        "materials.white.diffuse=0.2,0.2,0.2 materials.white.reflectivity=0.5 materials.white.transmission=0.3",
    ] {
        assert_within_a_percent(settings, &path_traced(&scene(furnace, settings)).image, 1.0);
    }
}

#[test]
fn a_white_metal_loses_what_single_scattering_loses() {
    let metal = "ambient=1,1,1 materials.wall.metallic=1 materials.wall.roughness";
    for (settings, expected) in
        [("1", 1.0 - LN_2), ("0", 1.0), ("1 technique.multiscatter=true", 1.0)]
    {
        assert_within_a_percent(settings, &wall(&format!("{metal}={settings}")), expected);
    }
}

#[test]
fn a_black_dielectric_reflects_its_weighted_fresnel_term() {
    let black = "ambient=1,1,1 materials.wall.diffuse=0,0,0 materials.wall.f0=0.2,0.2,0.2 \
        materials.wall.specular_weight=0.5";
    let smooth = format!("{black} materials.wall.roughness=0");
    assert_within_a_percent("head-on", &wall(&smooth), 0.1);
    // From here N·V is 0.28.
    let aside = "camera.position=4.8,0,1.4";
    let expected = 0.5 * (0.2 + 0.8 * 0.72f64.powi(5));
    assert_within_a_percent("aside", &wall(&format!("{smooth} {aside}")), expected);
    let ([scale, bias], rough) = (split_sum(0.28, 0.6), "materials.wall.roughness=0.6");
    assert_within_a_percent(
        "rough",
        &wall(&format!("{black} {aside} {rough}")),
        0.1 * scale + 0.5 * bias,
    );
}

#[test]
fn each_bounce_in_a_closed_room_adds_a_power_of_the_albedo() {
    let room = "
        image = { width = 8, height = 8 }
        camera = { position = [0.1, 0.2, 0.5] }
        materials.wall = { diffuse = [0.8, 0.8, 0.8], emissive = [1, 1, 1], double_sided = true }
        objects = [{ shape = 'box', material = 'wall' }]";
    for depth in [0, 1, 2, 64] {
        let image = path_traced(&scene(room, &format!("pathtrace.depth={depth}"))).image;
        assert_within_a_percent(
            &format!("depth {depth}"),
            &image,
            (1.0 - 0.8f64.powi(depth + 1)) / 0.2,
        );
    }
}

#[test]
fn a_square_lamp_lights_a_wall_by_its_form_factor() {
    let lamp = "camera.position=0,0,0.5 materials.lamp.diffuse=0,0,0 materials.lamp.emissive=1,1,1 \
        objects.1.shape=plane objects.1.material=lamp objects.1.rotate=-90,0,0 objects.1.translate=0,0,1";
    for (half_side, opacity) in [(0.01, 1.0), (0.5, 1.0), (20.0, 1.0), (1.0, 0.25)] {
        let sine = half_side / f64::hypot(half_side, 1.0);
        let settings = format!("objects.1.scale={half_side} materials.lamp.opacity={opacity}");
        let expected = opacity * 4.0 / PI * sine * sine.atan();
        assert_within_a_percent(&settings, &wall(&format!("{lamp} {settings}")), expected);
    }
}

#[test]
fn the_sky_is_the_map_or_else_the_hemisphere_or_else_ambient() {
    let (ambient, hemisphere) = ("ambient=3,3,3", "hemisphere.sky=1,1,1 hemisphere.up=0,0.8,0.6");
    assert_within_a_percent("ambient", &wall(ambient), 3.0);
    assert_within_a_percent("hemisphere", &wall(&format!("{ambient} {hemisphere}")), 0.8);
    let mut scene = scene(WALL, &format!("{ONE_PIXEL} {ambient} {hemisphere}"));
    scene.environment.map = Some(Texture::new(2, 1, [[0.25; 4]; 2]).unwrap().into());
    scene.environment.intensity = 2.0;
    assert_within_a_percent("map", &path_traced(&scene).image, 0.5);
}

/// The wall sees the lights only in a mirror behind the camera, or not at all.
#[test]
fn a_later_bounce_counts_every_light() {
    let mirror = "camera.target=0,0,9 materials.mirror.diffuse=0,0,0 materials.mirror.reflectivity=1 \
        objects.1.shape=plane objects.1.material=mirror objects.1.rotate=-90,0,0 objects.1.translate=0,0,6 \
        lights.0.kind=point lights.0.position=0,0,1 lights.0.color=1,2,3 \
        lights.1.kind=point lights.1.position=0,4,3 lights.1.color=5,2.5,0 \
        lights.2.kind=point lights.2.position=0,0,2 lights.2.color=0,0.5,1 pathtrace.depth=2";
    assert_within_a_percent("three lights", &wall(mirror), 4.0);
}

#[test]
fn direct_light_is_the_ray_tracers() {
    let direct = "image.width=48 image.height=36 ambient=0,0,0 technique.specular=ggx pathtrace.depth=1 \
        pathtrace.samples=2";
    for name in ["metals", "bricks", "projector", "wood", "spotlights", "panes"] {
        let mut scene = scene(name, direct);
        scene.materials.iter_mut().for_each(|it| (it.emissive, it.unlit) = (DVec3::ZERO, false));
        scene.lights.iter_mut().for_each(|light| light.ambient = DVec3::ZERO);
        let (expected, image) = (ray_traced(&scene), path_traced(&scene).image);
        // A normal that is turned away from the camera is bent by one and not by the other.
        let differing = image.errors(&expected).filter(|&error| error > 1e-4).count();
        assert!(mean(&expected).max_element() > 0.01 && differing < 9, "{name}: {differing}");
    }
}

#[test]
fn the_matte_room_is_as_radiosity_finds_it() {
    let settings = "image.width=32 image.height=24 ambient=0,0,0 pathtrace.depth=64 pathtrace.samples=1024 \
        radiosity.patch_size=0.12";
    let scene = scene("room", settings);
    let (expected, image) = (by_radiosity(&scene), path_traced(&scene).image);
    let errors = image.pixels.iter().zip(&expected.pixels);
    let errors = errors.map(|(a, b)| (Vec3::from_slice(a) - Vec3::from_slice(b)).abs().as_dvec3());
    let error = errors.sum::<DVec3>() / image.pixels.len() as f64 / mean(&expected);
    println!("mean absolute error over the mean: {error:.4}");
    assert!(error.max_element() < 0.02, "{error}");
}

#[test]
fn the_noise_that_is_reported_is_the_noise_that_is_there() {
    let draw = |settings| {
        path_traced(&scene(
            "room",
            &format!("image.width=40 image.height=40 camera.fov=25 {settings}"),
        ))
    };
    let [first, second] =
        ["pathtrace.samples=16", "pathtrace.samples=16 pathtrace.seed=1"].map(draw);
    let ([noise, _], actual) =
        (first.noise_and_mean(), rmse(&first.image, &second.image) / 2f64.sqrt());
    assert!((noise / actual - 1.0).abs() < 0.15, "{noise} and {actual}");
    // Random numbers would halve it; these are more even.
    let [less, _] = draw("pathtrace.samples=64").noise_and_mean();
    assert!(less < 0.5 * noise, "{less} and {noise}");
}

#[test]
fn the_picture_does_not_depend_on_the_threads() {
    let scene = scene("room", "image.width=24 image.height=18 pathtrace.samples=4");
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| path_traced(&scene).image)
    });
    assert_eq!(one, three);
}
