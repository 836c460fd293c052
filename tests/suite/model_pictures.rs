//! Draws models that were loaded from files, and checks their orientation, tangents and alpha.

use approx::assert_relative_eq;
use glam::DVec3;
use image::{ImageBuffer, ImageFormat, Rgb};
use lighting_core::scene::Scene;
use lightlab::backend::Backend;
use lightlab_assets::load;
use serde_json::json;

use crate::gltf_builder::Gltf;
use crate::support::{Folder, assert_agrees, centre, fixture};
use crate::textures::encoded;

fn small(path: &std::path::Path, settings: &[&str]) -> Scene {
    let settings = ["image.width=160", "image.height=120"].iter().chain(settings);
    let settings: Vec<_> = settings.map(|&setting| setting.into()).collect();
    load::scene(path.to_str().unwrap(), &settings).unwrap().scene
}

/// A square from −1 to 1 that faces +Z, whose picture is upright or mirrored along u or v.
fn square([u, v]: [f32; 2]) -> Gltf {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
    Gltf::of(&corners.map(|[x, y]| [x, y, 0.0]).concat())
        .primitive("mode", json!(5))
        .attribute("NORMAL", 3, &[0.0, 0.0, 1.0].repeat(4))
        .attribute(
            "TEXCOORD_0",
            2,
            &corners.map(|[x, y]| [0.5 + u * x / 2.0, 0.5 - v * y / 2.0]).concat(),
        )
}

/// N·L on a model whose normal map, like its light, leans toward (0.48, 0.36, 0.8).
fn leaning(backend: &Backend, name: &str, model: &[u8], mapping: &str, x: f64) -> f32 {
    let texel = Rgb([0.48f32, 0.36, 0.8].map(|part| (part + 1.0) / 2.0));
    let text = format!(
        "ambient = [0, 0, 0]
        image = {{ width = 9, height = 9 }}
        camera = {{ position = [{x}, 0, 1], target = [{x}, 0, 0] }}
        technique.normal_mapping = '{mapping}'
        materials.m = {{ diffuse = [1, 1, 1], normal_map = 'n.exr' }}
        lights = [{{ kind = 'directional', direction = [-0.48, -0.36, -0.8] }}]
        objects = [{{ mesh = '{name}', material = 'm' }}]"
    );
    let map = encoded(ImageBuffer::from_pixel(1, 1, texel), ImageFormat::OpenExr);
    let folder = Folder::new().with(name, model).with("n.exr", map).with("a.toml", text);
    centre(&backend.render(&folder.load("a.toml").scene).unwrap())[0]
}

/// The map's normal with x turned round, and with y.
const MIRRORED: [f32; 2] = [1.0 - 2.0 * 0.48 * 0.48, 1.0 - 2.0 * 0.36 * 0.36];

/// A half-precision texel near 1 is within 2^−12, and doubling it makes the normal.
const TEXEL_ERROR: f32 = 1e-3;

on_cpu_and_gpu!(
    fn our_own_models_agree_with_the_reference(backend: &Backend) {
        for name in ["tiles.obj", "tiles.glb", "tiles.fbx"] {
            for setting in ["technique.normal_mapping=world", "technique.normal_mapping=tangent"] {
                assert_agrees(backend, &small(&fixture("models").join(name), &[setting]));
            }
        }
    }
);

on_every_backend! {
    fn a_normal_map_is_right_under_mirrored_uvs_and_mirrored_nodes(backend: &Backend) {
        let cases = [
            ([1.0, 1.0], 1, 1.0),
            ([-1.0, 1.0], 1, MIRRORED[0]),
            ([1.0, -1.0], 1, MIRRORED[1]),
            ([1.0, 1.0], -1, MIRRORED[0]),
            ([-1.0, 1.0], -1, 1.0),
        ];
        for ([u, v], scale, expected) in cases {
            let generated = square([u, v]).set("nodes/0/scale", json!([scale, 1, 1]));
            let given = generated.clone().attribute("TANGENT", 4, &[u, 0.0, 0.0, u * v].repeat(4));
            for (gltf, mapping) in [&generated, &given].map(|g| [(g, "world"), (g, "tangent")]).concat() {
                let lit = leaning(backend, "a.glb", &gltf.glb(), mapping, 0.0);
                assert_relative_eq!(lit, expected, epsilon = TEXEL_ERROR);
            }
        }
    }

    fn the_two_sides_of_a_mirrored_seam_get_their_own_tangents(backend: &Backend) {
        let obj = b"v -1 -1 0\nv 0 -1 0\nv 1 -1 0\nv -1 1 0\nv 0 1 0\nv 1 1 0\nvn 0 0 1
            vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 2/2/1 2/2/1 5/3/1\nf 1/1/1 2/2/1 5/3/1 4/4/1\nf 2/2/1 3/1/1 6/4/1 5/3/1";
        for (x, expected) in [(-0.05, 1.0), (0.05, MIRRORED[0])] {
            assert_relative_eq!(leaning(backend, "a.obj", obj, "world", x), expected, epsilon = TEXEL_ERROR);
        }
    }

    fn a_picture_is_upright_in_every_format(backend: &Backend) {
        // The centre of a tile with red, green, blue and cream quarters, and how far they reach.
        for (name, x, y, reach) in [("tiles.obj", -1.6, 1.1, 0.25), ("tiles.glb", -2.15, 1.1, 0.5), ("tiles.fbx", 0.5, 0.5, 0.25)] {
            for (channel, [right, up]) in [[-1.0, 1.0], [1.0, 1.0], [-1.0, -1.0]].into_iter().enumerate() {
                let mut scene = small(&fixture("models").join(name), &["technique.normal_mapping=none"]);
                scene.camera.target = DVec3::new(x + right * reach, y + up * reach, 0.0);
                (scene.camera.position, scene.width, scene.height) = (scene.camera.target + DVec3::Z * 2.0, 33, 33);
                let pixel = centre(&backend.render(&scene).unwrap());
                assert!(pixel[channel] > 0.6 * pixel[..3].iter().sum::<f32>(), "{name}: {pixel:?}");
            }
        }
    }
}

#[test]
fn a_transparent_png_has_neither_alpha_nor_the_background_in_its_colour() {
    let material = json!({
        "alphaMode": "BLEND",
        "pbrMetallicRoughness": { "baseColorFactor": [1, 0.5029, 0, 0.4] },
        "extensions": { "KHR_materials_unlit": {} },
    });
    let gltf = square([1.0; 2]).primitive("material", json!(0)).set("materials/0", material);
    let folder = Folder::new().with("a.glb", gltf.glb());
    folder.run("render a.glb --set background=0,0,1 --transparent -o a.png").expect(0, &[]);
    let picture = image::open(folder.path("a.png")).unwrap().into_rgba8();
    assert_eq!(
        (picture.get_pixel(320, 240).0, picture.get_pixel(0, 0).0[3]),
        ([255, 188, 0, 102], 0)
    );
}

#[test]
fn fbx_is_turned_to_y_up_and_metres() {
    let folder = Folder::new();
    for name in ["tiles.fbx", "quarters.png"] {
        std::fs::copy(fixture("models").join(name), folder.path(name)).unwrap();
    }
    let json = folder.run("inspect tiles.fbx --json").expect(0, &[]).json();
    assert_eq!(
        (&json["triangles"], &json["meshes"], &json["warnings"]),
        (&json!(4), &json!(1), &json!([]))
    );
    let [x, y, z]: [f64; 3] = serde_json::from_value(json["bounds"][1].clone()).unwrap();
    assert!(DVec3::new(x, y, z).abs_diff_eq(DVec3::new(3.1, 1.0, 0.0), 1e-6));
    let material = &json["materials"][0];
    assert_eq!((&material["specular"][0], &material["shininess"]), (&json!(0.25), &json!(20.0)));
    assert_eq!(material["maps"], json!({ "diffuse_map": [16, 16] }));
}

/// Each folder has an `expected.csv` of files, triangles and areas.
#[test]
#[ignore = "needs LIGHTLAB_MODEL_FOLDERS, a list of folders like PATH"]
fn outside_models_have_their_rows_and_agree_on_every_backend() {
    let backends: Vec<_> =
        [Backend::cpu()].into_iter().chain(crate::common::gpu().map(Backend::Gpu)).collect();
    for folder in std::env::split_paths(&std::env::var_os("LIGHTLAB_MODEL_FOLDERS").unwrap()) {
        let rows = csv::Reader::from_path(folder.join("expected.csv")).unwrap().into_records();
        let rows: Vec<_> = rows.map(Result::unwrap).collect();
        assert!(!rows.is_empty());
        for row in rows {
            println!("{}", &row[0]);
            let scene = small(&folder.join(&row[0]), &[]);
            assert_eq!(scene.triangle_count().to_string(), row[1]);
            // The areas are written to six digits.
            assert_relative_eq!(scene.area(), row[2].parse().unwrap(), max_relative = 1e-5);
            backends.iter().for_each(|backend| assert_agrees(backend, &scene));
        }
    }
}
