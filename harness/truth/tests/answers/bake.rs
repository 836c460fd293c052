//! Baked occlusion and the sky's integral, against their closed forms.

use std::f64::consts::PI;
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use glam::Vec3;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Map, Mesh, Scene};
use lighting_core::technique::Wrap;
use lightlab_truth::bake::{self, Kind, Settings};
use lightlab_truth::{ProgressMode, ambient};

use crate::support::{centre, rasterised, scene};

fn baked(scene: &Scene, kind: Kind, size: u32, samples: u32) -> Scene {
    let settings = Settings { size: Some(size), samples: Some(samples), ..Settings::default() };
    bake::bake(scene, kind, &settings, &ProgressMode::hidden()).unwrap().applied_to(scene).unwrap()
}

/// A floor from x = 0 to 2, seen from above, at the foot of a wall one unit high along the Z axis.
const FOOT: &str = "
    ambient = [1, 1, 1]
    image = { width = 21, height = 21 }
    camera = { position = [1, 5, 0], target = [1, 0, 0], up = [0, 0, -1], fov = 20 }
    materials.white.ambient = [1, 1, 1]
    objects = [
        { shape = 'plane', material = 'white', segments = 8, translate = [1, 0, 0] },
        { shape = 'plane', material = 'white', rotate = [0, 0, -90], scale = [0.5, 1, 40], translate = [0, 0.5, 0] },
    ]
";

#[test]
fn occlusion_at_the_foot_of_an_endless_wall_is_a_half() {
    // One standard deviation of independent rays. Evenly spread ones do better.
    const SAMPLES: u32 = 4096;
    let sampling_error = 0.5 / f64::from(SAMPLES).sqrt();
    let scene = baked(&scene(FOOT, ""), Kind::VertexOcclusion, 8, SAMPLES);
    let floor = &scene.meshes[scene.objects[0].mesh];
    for (position, &fraction) in floor.positions().iter().zip(floor.occlusion().unwrap()) {
        let expected = beside_a_wall(f64::from(position.x) + 1.0);
        assert_abs_diff_eq!(f64::from(fraction), expected, epsilon = sampling_error);
    }
    let foot = floor.positions().iter().position(|&at| at == Vec3::NEG_X).unwrap();
    assert_abs_diff_eq!(f64::from(floor.occlusion().unwrap()[foot]), 0.5, epsilon = sampling_error);
}

#[test]
fn an_occlusion_map_and_the_sampled_integral_follow_the_closed_form() {
    let plain = scene(FOOT, "objects.1.scale=0.5,1,8");
    let mirrored = scene(FOOT, "objects.1.scale=0.5,1,8 objects.0.scale=-1,1,1");
    let from_behind = scene(
        FOOT,
        "objects.1.scale=0.5,1,8 materials.white.double_sided=true objects.0.rotate=180,0,0",
    );
    let mapped = [&plain, &mirrored, &from_behind]
        .map(|scene| rasterised(&baked(scene, Kind::Occlusion, 128, 256)));
    for image in mapped.into_iter().chain([ambient::arriving(&plain, 256).unwrap()]) {
        for (index, pixel) in image.pixels.iter().enumerate() {
            let x = 1.0 + ((index % 21) as f64 - 10.0) / 10.5 * 5.0 * 10f64.to_radians().tan();
            assert_abs_diff_eq!(f64::from(pixel[0]), beside_a_wall(x), epsilon = 0.02);
        }
    }
}

#[test]
fn what_lies_beyond_the_distance_does_not_occlude() {
    let scene = scene(FOOT, "");
    let settings = Settings { distance: Some(0.9), ..Settings::default() };
    let near =
        bake::bake(&scene, Kind::VertexOcclusion, &settings, &ProgressMode::hidden()).unwrap();
    let image = rasterised(&near.applied_to(&scene).unwrap());
    assert!(centre(&image)[0] > 0.9999 && image.pixel(0, 10)[0] < 0.8);
}

#[test]
fn a_ramp_that_winds_over_itself_gets_a_texel_for_each_point() {
    // Two turns of a shallow spiral. The upper is open to the sky, and roofs the lower.
    let at = |step: u32, radius: f32| {
        let (sine, cosine) = (step as f32 * std::f32::consts::TAU / 24.0).sin_cos();
        Vec3::new(radius * sine, step as f32 * 0.01, radius * cosine)
    };
    let positions: Vec<Vec3> = (0..=48).flat_map(|step| [at(step, 1.0), at(step, 2.0)]).collect();
    let triangles =
        (0..48).flat_map(|i| [[2 * i, 2 * i + 1, 2 * i + 3], [2 * i, 2 * i + 3, 2 * i + 2]]);
    let mut ramp = scene(
        FOOT,
        "objects.0.translate=0,0,0 camera.target=0,0,-1.5 camera.position=0,5,-1.5 camera.fov=5",
    );
    ramp.objects.truncate(1);
    ramp.meshes[0] =
        Arc::new(Mesh::new(positions, vec![Vec3::Y; 98], triangles.collect()).unwrap());
    let mut ramp = baked(&ramp, Kind::Occlusion, 96, 32);
    assert!(centre(&rasterised(&ramp))[0] > 0.95);
    ramp.camera.position.y = 0.3;
    assert!(centre(&rasterised(&ramp))[0] < 0.3);
}

#[test]
fn a_height_maps_cliff_occludes_as_a_wall_and_its_slope_not_at_all() {
    let occlusion = |heights: Image, distance| {
        let mut scene = scene(FOOT, "materials.white.bump_height=0.125");
        let mut map = Map::new(bake::texture(&heights).unwrap());
        map.sampler.wrap = [Wrap::Clamp; 2];
        scene.materials[0].maps.height = Some(map);
        let settings =
            Settings { samples: Some(64), distance: Some(distance), ..Settings::default() };
        bake::bake(&scene, Kind::HeightOcclusion, &settings, &ProgressMode::hidden())
            .unwrap()
            .maps
            .remove(0)
            .1
    };
    // 32 texels high, with its top at texel 63.
    let cliff = occlusion(height_map(256, |x| f32::from(x < 64)), 1.0);
    for distance in [2, 8, 32, 96] {
        let expected = beside_a_wall(f64::from(distance) / 32.0);
        assert_abs_diff_eq!(f64::from(cliff.pixel(63 + distance, 1)[0]), expected, epsilon = 0.025);
    }
    assert_eq!(cliff.pixel(30, 1)[0], 1.0);
    assert_abs_diff_eq!(
        occlusion(height_map(256, |x| x as f32 / 64.0), 0.25).pixel(128, 1)[0],
        1.0,
        epsilon = 1e-4
    );
}

#[test]
fn a_sky_lights_a_radiosity_scene_as_the_sampled_integral_does() {
    let black_wall =
        "hemisphere.sky=2,1,1 materials.white.diffuse=1,1,1 materials.black.diffuse=0,0,0
        objects.1.material=black radiosity.patch_size=0.5";
    let floor = centre(&crate::radiosity::drawn(FOOT, black_wall));
    assert_relative_eq!(f64::from(floor[0]), 1.0 + (PI / 4.0).sin(), max_relative = 0.01);
}

/// What a long wall leaves of the sky, at this many of its heights from it.
fn beside_a_wall(distance: f64) -> f64 {
    0.5 + 0.5 * distance / distance.hypot(1.0)
}

fn height_map(width: u32, height: impl Fn(u32) -> f32) -> Image {
    Image { width, height: 4, pixels: (0..4 * width).map(|at| [height(at % width); 4]).collect() }
}
