//! What `bake` writes: its values, and that every rasteriser draws it.

use std::f64::consts::PI;
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use glam::{DVec3, Vec3};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Map, Mesh, Scene};
use lighting_core::technique::Wrap;
use lightlab::backend::Backend;
use lightlab_assets::picture::{self, Format};
use lightlab_truth::bake::{self, Kind, Settings};
use lightlab_truth::{ProgressMode, ambient};

use crate::support::{Folder, assert_agrees, centre, scene};

fn baked(scene: &Scene, kind: Kind, size: u32, samples: u32) -> Scene {
    let settings = Settings { size: Some(size), samples: Some(samples), ..Settings::default() };
    bake::bake(scene, kind, &settings, &ProgressMode::hidden()).unwrap().applied_to(scene).unwrap()
}

fn drawn(scene: &Scene) -> Image {
    Backend::Reference.render(scene).unwrap()
}

fn mean_error(a: &Image, b: &Image) -> f32 {
    a.errors(b).sum::<f32>() / a.pixels.len() as f32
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

/// What a long wall leaves of the sky, at this many of its heights from it.
fn beside_a_wall(distance: f64) -> f64 {
    0.5 + 0.5 * distance / distance.hypot(1.0)
}

#[test]
fn occlusion_at_the_foot_of_an_endless_wall_is_a_half() {
    // One standard deviation of independent rays. Evenly spread ones do better.
    const SAMPLES: u32 = 4096;
    let sampling_error = 0.5 / f64::from(SAMPLES).sqrt();
    let scene = baked(&scene(FOOT, ""), Kind::VertexOcclusion, 8, SAMPLES);
    let floor = &scene.meshes[scene.objects[0].mesh];
    for (position, &share) in floor.positions().iter().zip(floor.occlusion().unwrap()) {
        let expected = beside_a_wall(f64::from(position.x) + 1.0);
        assert_abs_diff_eq!(f64::from(share), expected, epsilon = sampling_error);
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
        .map(|scene| drawn(&baked(scene, Kind::Occlusion, 128, 256)));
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
    let image = drawn(&near.applied_to(&scene).unwrap());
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
    assert!(centre(&drawn(&ramp))[0] > 0.95);
    ramp.camera.position.y = 0.3;
    assert!(centre(&drawn(&ramp))[0] < 0.3);
}

fn height_map(width: u32, height: impl Fn(u32) -> f32) -> Image {
    Image { width, height: 4, pixels: (0..4 * width).map(|at| [height(at % width); 4]).collect() }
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

fn exr(image: &Image) -> Vec<u8> {
    picture::stored(image, Format::Exr, true).unwrap()
}

#[test]
fn the_irradiance_of_half_a_sky_is_the_cosine_hemisphere() {
    let sky = bake::panorama(128, |direction| {
        DVec3::new(f64::from(direction.x > 0.0), f64::from(direction.y > 0.0), 3.0)
    });
    let folder = Folder::new().with("sky.exr", exr(&sky));
    folder.run("bake irradiance sky.exr --size 32 -o out").expect(0, &["irradiance.exr"]);
    let (actual, _) = picture::read(&folder.path("out/irradiance.exr")).unwrap();
    let expected = bake::panorama(32, |n| DVec3::new(0.5 + 0.5 * n.x, 0.5 + 0.5 * n.y, 3.0));
    assert_abs_diff_eq!(actual.errors(&expected).fold(0.0, f32::max), 0.0, epsilon = 0.005);
}

const COARSE: &str = "--set image.width=64 --set image.height=48 --set radiosity.patch_size=0.25 --set radiosity.hemicube=16 --set radiosity.lamp_samples=8";

#[test]
fn a_light_map_draws_the_radiosity_solution() {
    let folder = Folder::new();
    folder
        .run(&format!("bake light-map room --size 192 -o out {COARSE}"))
        .expect(0, &["light.exr", "residual"]);
    let room = scene("room", &COARSE.replace("--set", ""));
    let (solved, mapped) =
        (Backend::Radiosity.render(&room).unwrap(), drawn(&folder.load("out/scene.toml").scene));
    let (error, without) = (mean_error(&solved, &mapped), mean_error(&solved, &drawn(&room)));
    assert!(error < 0.004 && error < without / 5.0, "{error}, and {without} without the map");
}

#[test]
fn a_sky_lights_a_radiosity_scene_as_the_sampled_integral_does() {
    let black_wall =
        "hemisphere.sky=2,1,1 materials.white.diffuse=1,1,1 materials.black.diffuse=0,0,0
        objects.1.material=black radiosity.patch_size=0.5";
    let floor = centre(&Backend::Radiosity.render(&scene(FOOT, black_wall)).unwrap());
    assert_relative_eq!(f64::from(floor[0]), 1.0 + (PI / 4.0).sin(), max_relative = 0.01);
}

/// A scene that names files of each kind, and that every kind of bake changes.
fn yard() -> Folder {
    let scene = "
        image = { width = 64, height = 48 }
        camera = { position = [1.5, 2, 3] }
        ambient = [0.7, 0.7, 0.7]
        environment.map = 'maps/sky.exr'
        lights = [{ kind = 'point', position = [-1, 2, 1] }]
        radiosity = { patch_size = 0.5, hemicube = 8 }
        materials.ground = { ambient = [1, 1, 1], height_map = 'maps/ridges.exr', bump_height = 0.2, diffuse_map = { file = 'builtin:checker' } }
        materials.sheet = { ambient = [1, 0.5, 0.2], double_sided = true }
        objects = [
            { shape = 'plane', segments = 6, scale = 1.5, material = 'ground' },
            { shape = 'sphere', segments = 10, scale = 0.5, translate = [0, 0.5, 0] },
            { mesh = 'sheet.obj', material = 'sheet' },
        ]";
    Folder::new()
        .with("yard/scene.toml", scene)
        .with("yard/sheet.obj", "v -1 0 -1\nv -1 1 -1\nv 1 1 -1\nv 1 0 -1\nf 1 2 3 4\n")
        .with("yard/maps/sky.exr", exr(&bake::panorama(16, |direction| direction.abs())))
        .with("yard/maps/ridges.exr", exr(&height_map(32, |x| f32::from(x % 8 < 3))))
}

on_every_backend! {
    fn every_kind_of_bake_is_drawn(backend: &Backend) {
        let folder = yard();
        let plain = backend.render(&folder.load("yard/scene.toml").scene).unwrap();
        for kind in ["occlusion", "vertex-occlusion", "height-occlusion", "irradiance", "light-map"] {
            let ran = folder.run(&format!("bake {kind} yard/scene.toml --size 64 --samples 16 -o baked/{kind} --json"));
            let loaded = folder.load(ran.expect(0, &[]).json()["scene"].as_str().unwrap());
            assert_eq!(loaded.warnings, [""; 0]);
            assert_agrees(backend, &loaded.scene);
            let change = mean_error(&plain, &backend.render(&loaded.scene).unwrap());
            assert!(change > 0.005, "{kind} changes the picture by {change}");
        }
    }
}

#[test]
fn a_baked_file_knows_its_version_and_its_scene() {
    let folder = yard();
    folder.run("bake occlusion yard/scene.toml --size 32 --samples 4 -o out").expect(0, &[]);
    folder
        .run("inspect out/scene.toml --set objects.1.translate=0,1,0")
        .expect(0, &["have moved", "bake it again"]);
    folder
        .run("inspect out/scene.toml --set objects.1.segments=12")
        .expect(2, &["baked.json", "other objects"]);
    folder
        .run("bake vertex-occlusion out/scene.toml --samples 4 -o out")
        .expect(0, &["takes the place"]);
    let record = folder.read("out/baked.json");
    assert!(record.starts_with("{\"version\":1,"));
    for (text, words) in [
        (record.replacen(":1,", ":2,", 1), "version 2"),
        (record.replacen("\"shares\":[", "\"shares\":[1,", 1), "other objects"),
        (record.replacen("\"object\":0", "\"object\":9", 1), "other objects"),
        (record[..100].into(), "is not a file that"),
    ] {
        std::fs::write(folder.path("out/baked.json"), text).unwrap();
        folder.run("inspect out/scene.toml").expect(2, &["baked.json", words]);
    }
}

#[test]
fn a_bake_of_version_1_still_loads() {
    let path = crate::support::fixture("version-1/baked/scene.toml");
    let loaded = lightlab_assets::load::scene(path.to_str().unwrap(), &[]).unwrap();
    assert_eq!(loaded.warnings, [""; 0]);
    assert_abs_diff_eq!(
        f64::from(centre(&drawn(&loaded.scene))[0]),
        beside_a_wall(1.0),
        epsilon = 0.03
    );
}

#[test]
fn a_bake_that_cannot_be_done_says_why_and_writes_nothing() {
    let folder = yard().with("dark.toml", "objects = [{ shape = 'plane' }]").with("empty.toml", "");
    let before = folder.read("yard/scene.toml");
    folder
        .run("bake occlusion yard/scene.toml -o yard")
        .expect(2, &["scene.toml", "would be lost"]);
    assert_eq!(folder.read("yard/scene.toml"), before);
    for (arguments, words) in [
        ("occlusion gallery --size 8", "--size"),
        ("occlusion gallery --distance 0", "above 0"),
        ("occlusion empty.toml", "no surface"),
        ("irradiance gallery", "environment.map"),
        ("height-occlusion gallery", "height_map"),
        ("light-map dark.toml --size 8 --set radiosity.patch_size=1", "no light"),
        ("light-map room --set radiosity.patch_size=0.001", "radiosity.patch_size"),
    ] {
        folder.run(&format!("bake {arguments} -o out")).expect(2, &[words]);
    }
    assert!(!folder.path("out").exists());
}
