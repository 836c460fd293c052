//! Draco, meshopt, WebP and KTX2.
//!
//! The domes are one mesh of ours, z = 1 − (x² + y²)/2 on a grid of 9×9, as Google's encoder and
//! gltfpack compress it. The KTX2 files are four coloured quarters, by Binomial's encoder.

use glam::{Vec3, Vec4};
use image::{ImageFormat, RgbaImage};
use lightlab_assets::load::Loaded;
use serde_json::{Value, json};

use crate::gltf_builder::{Gltf, float_bytes};
use crate::support::{Folder, encoded, fixture};

const DOMES: [&str; 4] =
    ["dome-draco.glb", "dome-draco-sequential.glb", "dome-meshopt-ext.glb", "dome-meshopt-khr.glb"];
const KTX2: [&str; 2] = ["quarters-etc1s.ktx2", "quarters-uastc.ktx2"];

fn read(name: &str) -> Vec<u8> {
    std::fs::read(fixture("compressed").join(name)).unwrap()
}

fn refused(gltf: &Gltf, words: &[&str]) {
    Folder::new().with("a.glb", gltf.glb()).assert_refused("a.glb", words);
}

#[test]
fn each_compressed_dome_is_the_dome() {
    for name in DOMES {
        let Loaded { scene, warnings, .. } = Gltf::from_glb(&read(name)).load();
        assert_eq!((scene.triangle_count(), scene.vertex_count(), warnings), (128, 81, vec![]));
        let (mesh, transform) = (&scene.meshes[0], scene.objects[0].transform);
        let world = |at: usize| transform.transform_point3(mesh.positions()[at].into()).as_vec3();
        for at in 0..81 {
            let Vec3 { x, y, z } = world(at);
            let uv = (world(at).truncate() + 1.0) / 2.0;
            // Positions have 14 bits, coordinates 12, and normals and colours at least 8.
            assert!((z - 1.0 + (x * x + y * y) / 2.0).abs() < 3e-4, "{name}");
            assert!(mesh.uvs(0).unwrap()[at].abs_diff_eq(uv, 5e-4), "{name}");
            assert!(
                mesh.normals()[at].abs_diff_eq(Vec3::new(x, y, 1.0).normalize(), 0.016),
                "{name}"
            );
            assert!(
                mesh.colors().unwrap()[at].abs_diff_eq(Vec4::new(uv.x, uv.y, 0.2, 1.0), 0.008),
                "{name}"
            );
        }
        // Every triangle is half a cell, and faces up.
        for corners in mesh.triangles() {
            let [a, b, c] = corners.map(|at| world(at as usize).truncate());
            assert!(((b - a).perp_dot(c - a) - 1.0 / 16.0).abs() < 1e-4, "{name}");
        }
    }
}

/// Makes a view's bytes these, compressed.
fn with_stream(gltf: Gltf, view: usize, bytes: &[u8], mut stream: Value) -> Gltf {
    (stream["buffer"], stream["byteOffset"]) = (0.into(), gltf.buffer.len().into());
    stream["byteLength"] = bytes.len().into();
    gltf.view(bytes).set(&format!("bufferViews/{view}/extensions/EXT_meshopt_compression"), stream)
}

#[test]
fn meshopt_also_holds_a_strip_of_wide_indices_and_the_rotations_of_instances() {
    let square = Gltf::of(&[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0]);
    let indices = json!({ "componentType": 5125, "type": "SCALAR", "count": 4 });
    let rotations =
        json!({ "componentType": 5122, "type": "VEC4", "count": 1, "normalized": true });
    let gltf = square
        .primitive("mode", json!(5))
        .accessor("meshes/0/primitives/0/indices", indices, &[0; 16])
        .accessor(
            "nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/ROTATION",
            rotations,
            &[0; 8],
        );
    let strip = meshopt::encode_index_sequence(&[0, 1, 2, 3], 4).unwrap();
    let gltf =
        with_stream(gltf, 1, &strip, json!({ "mode": "INDICES", "count": 4, "byteStride": 4 }));
    let turn =
        meshopt::encode_vertex_buffer(&meshopt::encode_filter_quat(&[[0.0, 0.6, 0.0, 0.8]], 16));
    let stream =
        json!({ "mode": "ATTRIBUTES", "filter": "QUATERNION", "count": 1, "byteStride": 8 });
    let scene = with_stream(gltf, 2, &turn.unwrap(), stream).load().scene;
    assert!((scene.area() - 1.0).abs() < 1e-9);
    assert!(scene.objects[0].transform.matrix3.x_axis.abs_diff_eq([0.28, 0.0, -0.96].into(), 2e-4));
}

#[test]
fn a_damaged_or_oversized_stream_is_refused_with_its_cause() {
    let draco = |path: &str, value: Value| Gltf::from_glb(&read(DOMES[0])).set(path, value);
    let ids = "meshes/0/primitives/0/extensions/KHR_draco_mesh_compression/attributes";
    refused(&draco("bufferViews/0/byteLength", json!(300)), &["primitive 0", "Draco", "truncated"]);
    refused(&draco("bufferViews/0/byteOffset", json!(4)), &["past the end"]);
    refused(&draco("accessors/0/count", json!(30)), &["more than the 10 triangles"]);
    refused(&draco("accessors/0/count", json!(u64::MAX)), &["limit of 16000000 triangles"]);
    refused(&draco(&format!("{ids}/NORMAL"), json!(9)), &["NORMAL", "attribute 9", "missing"]);
    refused(&draco(&format!("{ids}/NORMAL"), json!(2)), &["NORMAL", "2 components"]);
    refused(&draco(ids, json!({})), &["no POSITION"]);

    let meshopt = |key: &str, value: Value| {
        let path = format!("bufferViews/0/extensions/EXT_meshopt_compression/{key}");
        Gltf::from_glb(&read(DOMES[2])).set(&path, value)
    };
    refused(&meshopt("byteLength", json!(40)), &["meshopt stream of buffer view 0", "truncated"]);
    refused(&meshopt("count", json!(1u64 << 40)), &["cannot hold"]);
    refused(&meshopt("count", json!(u64::MAX)), &["cannot hold"]);
    refused(&meshopt("byteStride", json!(260)), &["stride of 260"]);
    refused(&meshopt("filter", json!("QUATERNION")), &["stride of 12"]);
    refused(&meshopt("mode", json!("POINTS")), &["POINTS"]);

    let stream = json!({ "mode": "ATTRIBUTES", "count": 1u64 << 30, "byteStride": 4 });
    let padded =
        with_stream(Gltf::triangle().view(&float_bytes(&[0.0])), 0, &vec![0; 5 << 20], stream);
    refused(
        &padded.set("bufferViews/0/extensions/EXT_meshopt_compression/count", json!((1 << 30) + 1)),
        &["limit of 4096 MiB"],
    );
}

fn with_image(extension: &str, bytes: &[u8]) -> Gltf {
    let texture = json!({ "extensions": { extension: { "source": 0 } } });
    let gltf = Gltf::triangle().view(bytes).textured(json!({ "bufferView": 1 }));
    gltf.set("textures/0", texture).set("extensionsRequired", json!([extension]))
}

fn images() -> [(&'static str, Vec<u8>); 3] {
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [188, 188, 188, 128]];
    let quarters = RgbaImage::from_fn(8, 8, |x, y| colors[(x / 4 + y / 4 * 2) as usize].into());
    let [etc1s, uastc] = KTX2.map(|name| ("KHR_texture_basisu", read(name)));
    [("EXT_texture_webp", encoded(quarters, ImageFormat::WebP)), etc1s, uastc]
}

#[test]
fn webp_and_ktx2_textures_are_upright_and_srgb_with_linear_alpha() {
    for (extension, bytes) in images() {
        let loaded = with_image(extension, &bytes).load();
        assert_eq!(loaded.warnings, [""; 0]);
        let texture = &loaded.scene.materials[0].maps.diffuse.as_ref().unwrap().texture;
        let quarters =
            [Vec4::X.with_w(1.0), Vec4::Y.with_w(1.0), Vec4::Z.with_w(1.0), Vec4::splat(0.5)];
        for (at, expected) in (0..4).zip(quarters) {
            let texel = Vec4::from(texture.texel(at % 2 * 7, at / 2 * 7));
            // ETC1S keeps five bits of a colour: half a step is 0.035 of linear white.
            assert!(texel.abs_diff_eq(expected, 0.035), "{extension}: {texel}");
        }
        refused(&with_image(extension, &bytes[..bytes.len() - 12]), &["image 0", "truncated"]);
    }
    let mut vast = read(KTX2[1]);
    vast[102] = 1;
    refused(&with_image("KHR_texture_basisu", &vast), &["image 0", "damaged"]);
}

#[test]
fn no_stream_with_changed_bytes_panics() {
    const MUTANTS: u64 = 300;
    let domes = DOMES.map(|name| Gltf::from_glb(&read(name)));
    let textured = images().map(|(extension, bytes)| with_image(extension, &bytes));
    for (index, original) in domes.into_iter().chain(textured).enumerate() {
        let is_loaded = |seed: &u64| {
            let (mut random, mut gltf) = (fastrand::Rng::with_seed(*seed), original.clone());
            for _ in 0..random.u8(1..4) {
                let at = random.usize(..gltf.buffer.len());
                gltf.buffer[at] = [random.u8(..), 0, 255][random.usize(..3)];
            }
            Folder::new()
                .with("a.glb", gltf.glb())
                .try_load("a.glb", &["environment.map=false".into()])
                .is_ok()
        };
        let loaded = (0..MUTANTS).filter(is_loaded).count() as u64;
        assert!((1..MUTANTS).contains(&loaded), "file {index}: {loaded} loaded");
    }
}
