//! A bad model or image is refused with its cause, and what is merely missing gets a warning.

use std::net::TcpListener;

use image::{ImageBuffer, ImageFormat, Rgb};
use serde_json::json;

use crate::gltf_builder::{Gltf, data_uri};
use crate::support::{Folder, assert_says, declared, encoded, png};

#[track_caller]
fn refused(name: &str, bytes: impl AsRef<[u8]>, words: &[&str]) {
    Folder::new().with(name, bytes).assert_refused(name, &[words, &[name]].concat());
}

#[test]
fn a_bad_gltf_names_its_cause() {
    let with = |path, value| Gltf::triangle().set(path, value);
    let no_data = json!({ "componentType": 5126, "type": "VEC3", "count": 4_000_000_000u64 });
    let doubling = (0..40).map(|at| json!({ "children": [at + 1, at + 1] })).chain([json!({})]);
    let sparse = json!({ "count": 1, "indices": { "bufferView": 1, "componentType": 5121 }, "values": { "bufferView": 0 } });
    let cases: [(Gltf, &[&str]); _] = [
        (Gltf::triangle().indices(&[0, 1, 3]), &["primitive 0", "index 3 is out of range"]),
        (Gltf::triangle().primitive("attributes/POSITION", json!(9)), &["POSITION", "accessor 9"]),
        (Gltf::triangle().primitive("material", json!(0)), &["material 0 is out of range"]),
        (Gltf::triangle().attribute("NORMAL", 3, &[0.0; 6]), &["NORMAL has 2", "POSITION has 3"]),
        (Gltf::of(&[f32::NAN; 9]), &["position", "NaN"]),
        (with("accessors/0/count", json!(u64::MAX)), &["count of", "past the end"]),
        (with("accessors/0/count", json!(-3)), &["not valid glTF", "line"]),
        (with("accessors/0", no_data), &["4000000000", "limit"]),
        (with("accessors/0/type", json!("VEC2")), &["POSITION", "VEC2"]),
        (with("accessors/0/sparse", sparse).view(&[3]), &["sparse index 3"]),
        (with("bufferViews/0/byteOffset", json!(u64::MAX)), &["buffer view 0", "past the end"]),
        (with("buffers/0/byteLength", json!(1u64 << 40)), &["buffer 0", "truncated"]),
        (with("buffers/0/uri", json!("gone.bin")), &["buffer 0", "gone.bin is missing"]),
        (with("buffers/0/uri", json!("data:;base64,*")), &["base64"]),
        (with("nodes", json!([{ "children": [1] }, { "children": [0] }])), &["cycle"]),
        (with("nodes/0/children", json!([5])), &["node 0", "node 5 is out of range"]),
        (with("nodes", doubling.collect()), &["repeats nodes", "limit"]),
        (with("scenes/0/nodes", json!(vec![0; 70_000])), &["limit of 65536 objects"]),
        (with("asset/version", json!(1.0)).set("nodes", json!({})), &["glTF 1.0"]),
        (with("extensionsRequired", json!(["EXT_unheard_of"])), &["EXT_unheard_of"]),
    ];
    for (gltf, words) in cases {
        refused("bad.gltf", gltf.text(), words);
    }
}

#[test]
fn instances_are_counted_before_any_is_built() {
    let gltf = Gltf::triangle().indices(&[9; 3000]).set("scenes/0/nodes", json!(vec![0; 17_000]));
    refused("big.glb", gltf.glb(), &["limit of 16000000 triangles"]);
}

#[test]
fn a_truncated_model_says_so() {
    let (glb, text) = (Gltf::triangle().glb(), Gltf::triangle().text());
    for length in [6, 14, 40, glb.len() - 1] {
        refused("cut.glb", &glb[..length], &["truncated"]);
    }
    refused("cut.gltf", &text[..text.len() / 2], &["truncated"]);
    refused("cut.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2", &["line 5", "truncated"]);
    refused("cut.fbx", b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\xff", &["not a valid FBX"]);
}

#[test]
fn a_vast_or_damaged_image_is_refused() {
    let complete = png(1, &[[9; 4]; 64]);
    let jpeg = encoded(ImageBuffer::from_pixel(64, 64, Rgb([9u8; 3])), ImageFormat::Jpeg);
    let cases: [(&[u8], &[&str]); 5] = [
        (&declared(60_000, 60_000), &["60000×60000", "limit"]),
        (b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 99999 +X 99999\n", &["limit"]),
        (&declared(8192, 8192), &["truncated"]),
        (&complete[..complete.len() - 20], &["truncated"]),
        (&jpeg[..jpeg.len() - 20], &["truncated"]),
    ];
    for (bytes, words) in cases {
        let gltf = Gltf::triangle().textured(json!({ "uri": data_uri(bytes) }));
        refused("bad.glb", gltf.glb(), &[words, &["image 0"]].concat());
        let folder =
            Folder::new().with("a.png", bytes).with("a.toml", "materials.a.normal_map = 'a.png'");
        folder.assert_refused("a.toml", &[words, &["`materials.a.normal_map`", "a.png"]].concat());
    }
}

#[test]
fn the_texels_of_all_textures_are_counted_before_any_is_decoded() {
    let mut folder = Folder::new();
    let (mut obj, mut mtl) = ("mtllib a.mtl\nv 0 0 0\n".to_owned(), String::new());
    for index in 0..17 {
        obj += &format!("usemtl {index}\nf 1 1 1\n");
        mtl += &format!("newmtl {index}\nmap_Kd {index}.png\n");
        folder = folder.with(&format!("{index}.png"), declared(8192, 8192));
    }
    folder.with("a.obj", obj).with("a.mtl", mtl).assert_refused("a.obj", &["limit is 1073741824"]);
}

#[test]
fn a_url_is_never_opened() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/a", server.local_addr().unwrap());
    let folder = Folder::new()
        .with("buffer.gltf", Gltf::triangle().set("buffers/0/uri", json!(url)).text())
        .with("image.glb", Gltf::triangle().textured(json!({ "uri": url })).glb())
        .with("library.obj", format!("mtllib {url}.mtl\nv 0 0 0\nf 1 1 1"))
        .with("mesh.toml", format!("objects = [{{ mesh = '{url}.obj' }}]"));
    let words = [&url, "only local files"];
    for name in ["buffer.gltf", "mesh.toml"] {
        folder.assert_refused(name, &words);
    }
    for name in ["image.glb", "library.obj"] {
        assert_says(&folder.load(name).warnings.concat(), &words);
    }
    server.set_nonblocking(true).unwrap();
    assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_bad_map_or_technique_list_names_its_key() {
    let cases: [(&str, &[&str]); 7] = [
        ("materials.a.diffuse_map = 'gone.png'", &["`materials.a.diffuse_map`", "gone.png"]),
        ("materials.a.diffuse_map = 'bad.toml'", &["not a PNG"]),
        ("materials.a.diffuse_map = 'builtin:none'", &["no built-in texture"]),
        (
            "materials.a.diffuse_map = { wrap = 'clamp' }",
            &["`materials.a.diffuse_map.file` is required"],
        ),
        ("materials.a.diffuse_map = { wrap = 'clmap' }", &["did you mean `clamp`"]),
        ("[[techniques]]\nshadin = 'vertex'", &["line 2", "`techniques.0.shadin`", "`shading`"]),
        ("[[objects]]\nshape = 'box'\ntechniques = [{}]", &["`objects.0.techniques.0.beyond`"]),
    ];
    for (text, words) in cases {
        refused("bad.toml", text, words);
    }
}

#[test]
fn a_vast_fan_that_needs_tangents_is_refused() {
    let rim = (0..5000).map(|step| (step as f32 / 1000.0).sin_cos());
    let rim: String = rim.map(|(y, x)| format!("v {x} {y} 0\nvt {x} {y}\n")).collect();
    let faces: String =
        (2..5001).map(|at| format!("f 1/1/1 {at}/{at}/1 {0}/{0}/1\n", at + 1)).collect();
    let scene = "materials.bumpy.normal_map = 'builtin:bricks-normal'
        objects = [{ mesh = 'fan.obj', material = 'bumpy' }]";
    let model = format!("vn 0 0 1\nv 0 0 0\nvt 0 0\n{rim}{faces}");
    let folder = Folder::new().with("fan.obj", model).with("scene.toml", scene);
    folder.assert_refused("scene.toml", &["more than 2048 triangles", "tangents"]);
}
