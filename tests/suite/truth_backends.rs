//! The ray tracer and the radiosity solver as backends of the command. `lightlab-truth` has the
//! tests of their values.

use lighting_core::pipeline::image::Image;
use lightlab::backend::Backend;
use lightlab_assets::{load, scenes};

use crate::support::{Folder, scene};

#[test]
fn too_many_patches_are_refused_with_the_key_that_lowers_them() {
    let folder = Folder::new();
    for size in ["0.002", "1e-9"] {
        let command =
            format!("render room --backend radiosity --set radiosity.patch_size={size} -o a.png");
        folder.run(&command).expect(2, &["radiosity.patch_size", "2,000,000"]);
    }
    assert!(!folder.path("a.png").exists());
}

#[test]
fn every_built_in_scene_is_drawn_by_both_backends() {
    let small = [
        "image.width=24",
        "image.height=18",
        "radiosity.hemicube=4",
        "radiosity.patch_size=5",
        "radiosity.residual=0.3",
    ];
    for name in scenes::names() {
        let scene = load::scene(name, &small.map(String::from)).unwrap().scene;
        for backend in [Backend::Raytrace, Backend::Radiosity] {
            let pixels = backend.render(&scene).unwrap().pixels;
            assert!(pixels.as_flattened().iter().all(|value| value.is_finite()), "{name}");
            assert!(pixels.iter().any(|pixel| pixel[3] > 0.0 && pixel[0] > 0.05), "{name}");
        }
    }
    let ignored = Backend::Radiosity.ignored(&scene("colonnade", "")).concat();
    assert!(
        ["ambient", "highlights", "fog"].iter().all(|word| ignored.contains(word)),
        "{ignored}"
    );
}

#[test]
fn only_rasterisers_warn_of_mirrors_and_glass() {
    let folder = Folder::new();
    let render = |backend| {
        folder.run(&format!("render mirrors --set image.width=32 --set image.height=24 -o a.png --json --backend {backend}"))
    };
    render("cpu").expect(0, &["materials.chrome.reflectivity", "materials.glass.transmission"]);
    let traced = render("raytrace").expect(0, &[]).json();
    assert_eq!(traced["warnings"], serde_json::json!([]));
    assert!(traced["work"]["rays"].as_u64().unwrap() > 2 * 32 * 24);
    render("raytrace --set raytrace.depth=99").expect(2, &["raytrace.depth", "16"]);
}

#[test]
fn an_empty_or_flattened_scene_is_drawn_by_both_backends() {
    let flat = Folder::new().with("a.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\nf 1 1 1\n");
    for backend in [Backend::Raytrace, Backend::Radiosity] {
        for mut scene in [scene("background = [1, 0, 0]", ""), flat.load("a.obj").scene] {
            (scene.width, scene.height) = (8, 8);
            assert_eq!(
                backend.render(&scene).unwrap(),
                Image::filled(8, 8, scene.background_pixel())
            );
        }
    }
}
