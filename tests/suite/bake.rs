//! What `bake` writes: its values, and that every rasteriser draws it.

use approx::assert_abs_diff_eq;
use glam::DVec3;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab::backend::Backend;
use lightlab_assets::picture::{self, Format};
use lightlab_truth::bake;

use crate::support::{Folder, assert_agrees, centre, scene};

fn drawn(scene: &Scene) -> Image {
    Backend::Reference.render(scene).unwrap()
}

fn mean_error(a: &Image, b: &Image) -> f32 {
    a.errors(b).sum::<f32>() / a.pixels.len() as f32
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
    let ridges = (0..128).map(|at| [f32::from(at % 8 < 3); 4]).collect();
    Folder::new()
        .with("yard/scene.toml", scene)
        .with("yard/sheet.obj", "v -1 0 -1\nv -1 1 -1\nv 1 1 -1\nv 1 0 -1\nf 1 2 3 4\n")
        .with("yard/maps/sky.exr", exr(&bake::panorama(16, |direction| direction.abs())))
        .with("yard/maps/ridges.exr", exr(&Image { width: 32, height: 4, pixels: ridges }))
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
        .expect(0, &["replaces the scene's"]);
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
    // The sky that is seen one height away from a long wall.
    assert_abs_diff_eq!(
        f64::from(centre(&drawn(&loaded.scene))[0]),
        0.5 + 0.5 / 2f64.sqrt(),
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
