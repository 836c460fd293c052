//! What the scenes of one loader share, and what a scene records of its files.

use std::sync::Arc;

use lighting_core::scene::{Scene, Texture};
use lightlab_assets::load::{self, Loader};
use serde_json::json;

use crate::gltf_builder::Gltf;
use crate::support::{Folder, assert_says, declared, in_repository, overrides, png};

fn textures(scene: &Scene) -> Vec<*const Texture> {
    let maps = scene.materials.iter().flat_map(|material| material.maps.iter());
    maps.map(|(_, map)| &map.texture).chain(&scene.environment.map).map(Arc::as_ptr).collect()
}

#[test]
fn variants_share_every_mesh_and_texture_and_equal_scenes_loaded_apart() {
    let files = [
        "models/tiles.obj",
        "models/tiles.glb",
        "models/tiles.fbx",
        "models/tiles.toml",
        "version-1/baked/scene.toml",
    ];
    let files = files.map(|name| in_repository("tests/fixtures").join(name).display().to_string());
    for source in files.iter().map(String::as_str).chain(["bricks", "environment"]) {
        let (mut loader, varied) = (Loader::default(), overrides("technique.space=eye"));
        let first = loader.scene(source, &[]).unwrap();
        let second = loader.scene(source, &varied).unwrap();
        let meshes = |scene: &Scene| scene.meshes.iter().map(Arc::as_ptr).collect::<Vec<_>>();
        assert_eq!(meshes(&first.scene), meshes(&second.scene), "{source}");
        assert_eq!(textures(&first.scene), textures(&second.scene), "{source}");
        assert!(!textures(&first.scene).is_empty(), "{source}");
        let apart = load::scene(source, &varied).unwrap();
        assert_eq!(format!("{:?}", second.scene), format!("{:?}", apart.scene), "{source}");
        assert_eq!((&second.warnings, &second.files), (&apart.warnings, &apart.files));
        assert_eq!(first.fingerprint, second.fingerprint);
    }
}

/// A scene that reads one file of each kind.
fn project() -> Folder {
    let gltf =
        Gltf::triangle().textured(json!({ "uri": "b.png" })).set("buffers/0/uri", json!("b.bin"));
    let texel = png(1, &[[9; 4]]);
    Folder::new()
        .with(
            "a.toml",
            "environment.map = 'sky.png'\nobjects = [{ mesh = 'a.obj' }, { mesh = 'b.gltf' }]",
        )
        .with("a.obj", "mtllib a.mtl\nv 0 0 0\nusemtl m\nf 1 1 1\n")
        .with("a.mtl", "newmtl m\nmap_Kd a.png\nmap_Ks a.png\nmap_Ke old.dds\n")
        .with("b.gltf", gltf.text())
        .with("b.bin", &gltf.buffer)
        .with("old.dds", [0; 32])
        .with("sky.png", &texel)
        .with("a.png", &texel)
        .with("b.png", &texel)
}

#[test]
fn the_fingerprint_follows_every_file_and_not_the_folder() {
    let folder = project();
    let loaded = folder.load("a.toml");
    let names =
        ["a.toml", "sky.png", "a.obj", "a.mtl", "a.png", "old.dds", "b.gltf", "b.bin", "b.png"];
    let (mut read, mut expected) = (loaded.files.clone(), names.map(|name| folder.path(name)));
    read.sort();
    expected.sort();
    assert_eq!(read, expected);
    assert_eq!(project().load("a.toml").fingerprint, loaded.fingerprint);
    for name in names {
        let longer = [std::fs::read(folder.path(name)).unwrap(), b"\n".into()].concat();
        let changed = project().with(name, longer).load("a.toml");
        assert_ne!(changed.fingerprint, loaded.fingerprint, "{name}");
    }
    assert!(!loaded.is_bare_model && folder.load("a.obj").is_bare_model);

    let [toon, wood] = ["toon", "wood"].map(|name| load::scene(name, &[]).unwrap());
    assert!(toon.files.is_empty() && toon.fingerprint != wood.fingerprint);
}

#[test]
fn the_hash_is_xxh64() {
    // The value that the algorithm's specification gives for no input.
    assert_eq!(lightlab_common::files::content_hash(b""), 0xef46_db37_51d8_e999);
}

#[test]
fn a_loader_reads_no_file_twice() {
    let (folder, mut loader) = (project(), Loader::default());
    let source = folder.path("a.toml").display().to_string();
    let first = loader.scene(&source, &[]).unwrap();
    first.files.iter().for_each(|file| std::fs::write(file, "spoiled").unwrap());
    assert_eq!(loader.scene(&source, &[]).unwrap().fingerprint, first.fingerprint);
}

#[test]
fn variants_that_cannot_fit_are_refused_before_they_are_decoded() {
    // Decoding these would fail as truncated.
    let mut folder = project().with("big.obj", "mtllib big.mtl\nv 0 0 0\nusemtl m\nf 1 1 1");
    folder = folder.with("big.mtl", "newmtl m\nmap_Kd 1.png\nmap_Ks 2.png\nmap_Ke 3.png");
    for name in ["1.png", "2.png", "3.png"] {
        folder = folder.with(name, declared(16_384, 8192));
    }
    let (source, mut loader) = (folder.path("a.toml").display().to_string(), Loader::default());
    loader.scene(&source, &[]).unwrap();
    let error = loader.scene(&source, &overrides("objects.0.mesh=big.obj")).unwrap_err();
    assert_says(&error.to_string(), &["limit of 4 GiB", "vary fewer"]);
}
