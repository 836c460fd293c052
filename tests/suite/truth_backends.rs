//! The ray tracer, the radiosity solver and the path tracer as backends of the command.
//! `lightlab-truth` has the tests of their values.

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
fn every_built_in_scene_is_drawn_by_each_backend() {
    let small = [
        "image.width=24",
        "image.height=18",
        "radiosity.hemicube=4",
        "radiosity.patch_size=5",
        "radiosity.residual=0.3",
        "pathtrace.samples=4",
    ];
    for name in scenes::names() {
        let scene = load::scene(name, &small.map(String::from)).unwrap().scene;
        for backend in [Backend::Raytrace, Backend::Radiosity, Backend::Pathtrace] {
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
fn an_empty_or_flattened_scene_is_drawn_by_each_backend() {
    let flat = Folder::new().with("a.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\nf 1 1 1\n");
    for backend in [Backend::Raytrace, Backend::Radiosity, Backend::Pathtrace] {
        for mut scene in [scene("background = [1, 0, 0]", ""), flat.load("a.obj").scene] {
            (scene.width, scene.height) = (8, 8);
            assert_eq!(
                backend.render(&scene).unwrap(),
                Image::filled(8, 8, scene.background_pixel())
            );
        }
    }
}

#[test]
fn each_backend_names_the_keys_that_it_leaves_out() {
    let keys = "technique.reflections=split-sum technique.light_culling=clustered \
        materials.red-rough.specular_transmission=1";
    let scene = scene("metals", keys);
    for (backend, words) in [
        (Backend::Reference, &["materials.red-rough.specular_transmission"][..]),
        (Backend::Raytrace, &["light_culling", "rough glass of `materials.red-rough`"]),
        (Backend::Radiosity, &["reflections", "light culling", "transparency"]),
        (Backend::Pathtrace, &["`reflections`", "light culling"]),
    ] {
        let ignored = backend.ignored(&scene).concat();
        assert!(words.iter().all(|word| ignored.contains(word)), "{ignored}");
    }
}

#[test]
fn the_path_tracer_reports_its_noise() {
    let folder = Folder::new();
    let render = |samples| {
        let size = "--set image.width=32 --set image.height=24";
        format!(
            "render metals --backend pathtrace {size} --set pathtrace.samples={samples} -o a.png"
        )
    };
    folder.run(&render(3)).expect(0, &["4 paths a pixel", "the noise on objects is"]);
    let [few, many] = [4, 256].map(|samples| folder.run(&(render(samples) + " --json")).json());
    for field in ["noise", "relative_noise", "median_noise"] {
        let noise = |json: &serde_json::Value| json["work"][field].as_f64().unwrap();
        assert!(0.0 < noise(&many) && noise(&many) < noise(&few) / 2.0, "{few} {many}");
    }
    assert_eq!(many["warnings"], serde_json::json!([]));
    folder.run(&render(0)).expect(2, &["pathtrace.samples"]);
}

/// On a convex object the cosine hemisphere is exact, and the sine hemisphere is not.
#[test]
fn compare_does_not_count_an_error_below_the_truths_noise() {
    let ball = "
        image = { width = 64, height = 64 }
        camera = { position = [0, 0, 3] }
        hemisphere = { sky = [1, 1, 1] }
        materials.chalk = { ambient = [0.8, 0.8, 0.8] }
        objects = [{ shape = 'sphere', material = 'chalk' }]";
    let folder = Folder::new().with("ball.toml", ball);
    let compare = |options: &str| {
        let command = "compare ball.toml --vary technique.hemisphere=sine,cosine --truth pathtrace";
        folder.run(&format!("{command} --budget 0 --json {options}")).expect(0, &[]).json()
    };
    let noisy = compare("--set pathtrace.samples=16 --max-error 0.001");
    let noise = noisy["truth_noise"].as_f64().unwrap();
    let errors = [0, 1].map(|row| noisy["rows"][row]["flip_covered"].as_f64().unwrap());
    assert!(noise > 0.001 && errors[0] > noise && errors[1] == 0.0, "{noisy}");
    assert_eq!(noisy["choice"], noisy["rows"][1]["variant"]);
    assert!(noisy["reason"].as_str().unwrap().contains("raise `pathtrace.samples`"));

    let clean = compare("");
    assert_eq!(clean["choice"], clean["rows"][1]["variant"]);
    assert!(!clean["reason"].as_str().unwrap().contains("noise"), "{clean}");
}
