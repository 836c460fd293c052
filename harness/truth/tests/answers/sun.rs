//! The sky's integral under a small, bright sun, wherever the ground truth needs it.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use glam::{DVec2, DVec3, Vec3};
use lighting_core::pipeline::image::Image;
use lighting_core::pipeline::plan::panorama_direction;
use lighting_core::scene::{Irradiance, Scene, Texture};
use lightlab_truth::bake::{self, Kind, Settings};
use lightlab_truth::radiosity::Solution;
use lightlab_truth::{ProgressMode, ambient};

use crate::support::{by_radiosity, centre, path_traced, rasterised, ray_traced, scene};

const FLOOR: &str = "
    image = { width = 5, height = 5 }
    camera = { position = [0, 3, 0], fov = 2 }
    radiosity = { patch_size = 0.5 }
    materials.white = { ambient = [1, 1, 1], diffuse = [1, 1, 1] }
    materials.black = { diffuse = [0, 0, 0] }
    objects = [{ shape = 'plane', material = 'white' }]
";

const SKY: f64 = 0.3;

/// A texel of a 200×100 panorama, and what it adds to the sky.
type Sun = ([u32; 2], DVec3);

fn under(suns: &[Sun], settings: &str) -> Scene {
    let texel = |at: u32| {
        let sun = suns.iter().find(|sun| sun.0 == [at % 200, at / 200]);
        (SKY + sun.map_or(DVec3::ZERO, |sun| sun.1)).as_vec3().extend(1.0).to_array()
    };
    let mut scene = scene(FLOOR, settings);
    scene.environment.map = Some(Texture::new(200, 100, (0..200 * 100).map(texel)).unwrap().into());
    scene.environment.irradiance = Some(Irradiance::FromMap);
    scene
}

fn direction(&([x, y], _): &Sun) -> DVec3 {
    panorama_direction(
        DVec2::new(f64::from(x) + 0.5, f64::from(y) + 0.5) / DVec2::new(200.0, 100.0),
    )
}

/// What a sun adds to a white floor: its light times its solid angle times its cosine, over π.
fn on_the_floor(sun: &Sun) -> DVec3 {
    let cosine = direction(sun).y;
    sun.1 * (PI / 100.0).powi(2) * (1.0 - cosine * cosine).sqrt() * cosine.max(0.0) / PI
}

/// The floor by radiosity, by the ambient study's integral, and from a baked light map.
fn truths(scene: &Scene) -> [Image; 3] {
    let solution = Solution::new(scene, &ProgressMode::hidden()).unwrap();
    let mut baked = bake::light_map(&solution, 32).unwrap().applied_to(scene).unwrap();
    (baked.environment, baked.ambient) = Default::default();
    [
        solution.image(&ProgressMode::hidden()),
        ambient::arriving(scene, 128).unwrap(),
        rasterised(&baked),
    ]
}

#[track_caller]
fn assert_near(image: &Image, expected: DVec3, fraction: f64) {
    let actual = Vec3::from_slice(&centre(image)).as_dvec3();
    assert_relative_eq!(actual.as_ref()[..], expected.as_ref()[..], max_relative = fraction);
}

#[test]
fn a_sun_of_one_texel_gives_its_closed_form_at_any_height_and_seed() {
    for (seed, sun) in
        [([70, 20], 6e4), ([199, 44], 3e5), ([0, 3], 1e9), ([30, 70], 6e4)].into_iter().enumerate()
    {
        let sun = (sun.0, DVec3::new(1.0, 0.5, 0.1) * sun.1);
        let scene = under(&[sun], &format!("radiosity.seed={seed}"));
        let baked =
            bake::bake(&scene, Kind::Irradiance, &Settings::default(), &ProgressMode::hidden());
        let from_irradiance = rasterised(&baked.unwrap().applied_to(&scene).unwrap());
        for image in truths(&scene).iter().chain([&from_irradiance]) {
            assert_near(image, SKY + on_the_floor(&sun), 0.005);
        }
    }
}

#[test]
fn each_of_two_suns_casts_its_own_shadow() {
    let suns = [([50, 25], DVec3::new(6e4, 0.0, 0.0)), ([150, 25], DVec3::new(0.0, 0.0, 3e4))];
    let [x, y, z] = (direction(&suns[0]) * 20.0).to_array();
    // It hides the red sun, and less than 0.3% of the sky.
    let ball = format!(
        "objects.1.shape=sphere objects.1.segments=8 objects.1.material=black objects.1.scale=1.1 objects.1.translate={x},{y},{z}"
    );
    // A sun's count of the 128 samples is off by up to one.
    for (settings, lit) in [("", &suns[..]), (&*ball, &suns[1..])] {
        let expected = SKY + lit.iter().map(on_the_floor).sum::<DVec3>();
        truths(&under(&suns, settings))
            .iter()
            .for_each(|image| assert_near(image, expected, 1.0 / 42.0));
    }
}

#[test]
fn sunlight_bounces_as_a_directional_light_of_the_same_power_does() {
    // The camera sees a wall that faces away from the sun, and is lit from the floor.
    let wall = "camera.position=0,0.3,3 camera.target=0,0.3,-1 radiosity.patch_size=0.2 objects.1.shape=plane \
        objects.1.material=white objects.1.rotate=90,0,0 objects.1.scale=1,1,0.3 objects.1.translate=0,0.3,-1";
    let sun = ([100, 10], DVec3::splat(1e9));
    let (toward, power) = (direction(&sun), on_the_floor(&sun).x / direction(&sun).y);
    let light = format!(
        "lights.0.kind=directional lights.0.direction={},{},{} lights.0.color={power},{power},{power}",
        -toward.x, -toward.y, -toward.z
    );
    let expected = centre(&crate::radiosity::drawn(FLOOR, &format!("{wall} {light}")))[0];
    assert!(f64::from(expected) > 0.1 * power);
    let solution = Solution::new(&under(&[sun], wall), &ProgressMode::hidden()).unwrap();
    assert_near(&solution.image(&ProgressMode::hidden()), DVec3::splat(expected.into()), 0.02);
}

#[test]
fn the_path_tracer_finds_each_sun() {
    let suns = [
        ([30, 20], DVec3::new(9e4, 6e4, 3e4)),
        ([150, 35], DVec3::splat(2e4)),
        ([7, 0], DVec3::splat(5e4)),
    ];
    let expected = SKY + suns.iter().map(on_the_floor).sum::<DVec3>();
    let image = path_traced(&under(&suns, "pathtrace.samples=1024")).image;
    let mean = image.pixels.iter().map(|pixel| Vec3::from_slice(pixel)).sum::<Vec3>() / 25.0;
    println!("{}", mean.as_dvec3() / expected - 1.0);
    assert!((mean.as_dvec3() / expected).abs_diff_eq(DVec3::ONE, 0.01), "{mean} and {expected}");
}

#[test]
fn the_sun_turns_and_dims_with_the_environment() {
    let sun = ([30, 20], DVec3::splat(6e4));
    // A small black ball hides the sun where it stands after a quarter turn, and little else.
    let turned = direction(&sun).rotate_y(PI / 2.0);
    let DVec3 { x, y, z } = 20.0 * turned;
    let ball = format!(
        "objects.1.shape=sphere objects.1.material=black objects.1.translate={x},{y},{z} pathtrace.samples=4096"
    );
    for (rotate, expected) in [(90.0, SKY), (-90.0, SKY + on_the_floor(&sun).x)] {
        let mut scene = under(&[sun], &ball);
        (scene.environment.rotate, scene.environment.intensity) = (rotate, 0.5);
        for image in [
            by_radiosity(&scene),
            ambient::arriving(&scene, 128).unwrap(),
            path_traced(&scene).image,
        ] {
            assert_relative_eq!(f64::from(centre(&image)[0]), 0.5 * expected, max_relative = 0.01);
        }
    }
    let mut mirror = under(&[sun], "materials.white.reflectivity=1 materials.white.ambient=0,0,0");
    (mirror.environment.rotate, mirror.environment.intensity) = (90.0, 0.5);
    mirror.camera.position = (-turned).reflect(DVec3::Y) * 3.0;
    assert_relative_eq!(centre(&ray_traced(&mirror))[0], 3e4, max_relative = 0.01);
}
