//! `--set materials.NAME` on the materials that a model brings with it.

use glam::DVec3;
use lighting_core::scene::Material;
use lighting_core::technique::{AlphaMode, Filter};
use lightlab_assets::load::{self, Loaded};
use serde_json::json;

use crate::gltf_builder::{Gltf, data_uri};
use crate::support::{Folder, assert_says, fixture, overrides, png};

/// A red triangle, whose material has this name and these further statements.
fn model(name: &str, statements: &str) -> Folder {
    Folder::new()
        .with("a.obj", format!("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl {name}\nf 1 2 3"))
        .with("a.mtl", format!("newmtl {name}\nKd 1 0 0\n{statements}"))
        .with("a.toml", "objects = [{ mesh = 'a.obj' }]")
}

fn drawn(loaded: &Loaded) -> &Material {
    &loaded.scene.materials[loaded.scene.objects[0].material]
}

#[test]
fn a_material_is_reached_by_any_name_in_a_bare_model_or_a_scene() {
    for name in ["red", "Material.001", "Material #25", "[Color A01]", "0", "crème.v2 b"] {
        for source in ["a.obj", "a.toml"] {
            let set = [format!("materials.{name}.diffuse=0,1,0")];
            let loaded = model(name, "Ns 7").try_load(source, &set).unwrap();
            assert_eq!(
                (drawn(&loaded).diffuse, drawn(&loaded).shininess),
                (DVec3::Y, 7.0),
                "{name}"
            );
            assert_eq!((loaded.scene.materials.len(), loaded.warnings), (1, vec![]));
        }
    }
    let fbx = fixture("unusual/bump-0.25.fbx").display().to_string();
    assert_eq!(
        drawn(&load::scene(&fbx, &overrides("materials.m.shininess=9")).unwrap()).shininess,
        9.0
    );
}

#[test]
fn a_gltf_material_keeps_what_is_not_set() {
    let gltf = Gltf::triangle()
        .textured(json!({ "uri": data_uri(&png(1, &[[9; 4]])) }))
        .set("materials/0/pbrMetallicRoughness/baseColorFactor", json!([1, 0, 0, 0.5]))
        .set("materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/scale", json!([2, 2]));
    let folder = Folder::new().with("a.glb", gltf.glb());
    let load = |settings| folder.try_load("a.glb", &overrides(settings)).unwrap();

    let loaded = load("materials.0.diffuse=0,1,0 materials.0.diffuse_map.filter=nearest");
    let (material, map) = (drawn(&loaded), drawn(&loaded).maps.diffuse.as_ref().unwrap());
    assert_eq!(
        (material.diffuse, material.ambient, material.alpha),
        (DVec3::Y, DVec3::Y, AlphaMode::Opaque)
    );
    assert_eq!((map.sampler.minify, map.transform.matrix2.x_axis.x), (Filter::Nearest, 2.0));
    let filter = "materials.0.diffuse_map.filter";
    assert!(loaded.accuracy(filter).unwrap() < load("").accuracy(filter).unwrap());

    assert!(drawn(&load("materials.0.diffuse_map=false")).maps.diffuse.is_none());
    assert_eq!(drawn(&load("materials.0.opacity=0.3")).alpha, AlphaMode::Blend);
    assert!(
        load("materials.0.normal_map=builtin:bricks-normal").scene.meshes[0].tangents().is_some()
    );
}

#[test]
fn a_table_in_a_scene_file_does_not_alter_a_model_by_its_name() {
    let text = "materials.red.diffuse = [0, 0, 1]\nobjects = [{ mesh = 'a.obj' }]";
    let folder = model("red", "").with("a.toml", text);
    let diffuse =
        |settings| drawn(&folder.try_load("a.toml", &overrides(settings)).unwrap()).diffuse;
    assert_eq!(diffuse(""), DVec3::X);
    assert_eq!(diffuse("materials.red.diffuse=0,1,0"), DVec3::Y);
    assert_eq!(diffuse("materials.red.shininess=1 objects.0.material=red"), DVec3::Z);
    assert_eq!(diffuse("materials.new.diffuse=1,1,1 objects.0.material=new"), DVec3::ONE);
}

#[test]
fn a_saved_scene_keeps_the_change() {
    let folder = model("a.001", "");
    let loaded = folder.try_load("a.obj", &overrides("materials.a.001.diffuse=0,1,0")).unwrap();
    let saved = folder.with("saved.toml", loaded.text.to_toml().unwrap()).load("saved.toml");
    assert_eq!(drawn(&saved).diffuse, DVec3::Y);
}

#[test]
fn a_name_that_matches_nothing_is_reported_with_the_nearest() {
    let folder = model("red", "");
    let load = |settings| folder.try_load("a.obj", &overrides(settings));
    for settings in ["materials.rde.diffuse=0,1,0", "model_materials.rde.diffuse=0,1,0"] {
        assert_says(
            &load(settings).unwrap().warnings.concat(),
            &["materials.rde`", "did you mean `red`"],
        );
    }
    for (settings, words) in [
        ("materials.rde.diffuse_map.filter=nearest", "did you mean `red`"),
        ("materials.red.difuse=0,1,0", "did you mean `diffuse`"),
        ("materials.red.shininess=-1", "materials.red.shininess"),
    ] {
        assert_says(&load(settings).unwrap_err().to_string(), &[words]);
    }
}

#[test]
fn a_highlight_that_covers_the_whole_surface_is_warned_of() {
    let flat = model("red", "Ks 1 1 1\nNs 0");
    assert_says(&flat.load("a.obj").warnings.concat(), &["`red`", "`Ns`", "`Ks`", "white"]);
    let fixed = flat.try_load("a.obj", &overrides("materials.red.specular=0,0,0")).unwrap();
    assert_eq!(fixed.warnings, [""; 0]);
    for statements in ["Ks 0 0 0\nNs 0", "Ks 1 1 1\nNs 20", "Ks 1 1 1\nNs 0\nPr 1"] {
        assert_eq!(model("red", statements).load("a.obj").warnings, [""; 0]);
    }
}

#[test]
fn an_unreadable_map_leaves_no_glow_and_no_metal() {
    let loaded = model("red", "Ke 1 1 1\nmap_Ke gone.png\nPm 1\nmap_Pm gone.png").load("a.obj");
    assert_eq!((drawn(&loaded).emissive, drawn(&loaded).metallic), (DVec3::ZERO, 0.0));
    assert_says(&loaded.warnings.concat(), &["gone.png", "emits no light", "not drawn as metal"]);

    let glow = std::fs::read(fixture("unusual/glow.gltf")).unwrap();
    let glow = Folder::new().with("a.gltf", glow).with("glow.webp", "GIF89a").load("a.gltf");
    assert_eq!((drawn(&glow).emissive, drawn(&glow).diffuse.x), (DVec3::ZERO, 0.8));

    let gltf = Gltf::triangle()
        .textured(json!({ "uri": "gone.png" }))
        .set("materials/0/pbrMetallicRoughness/metallicRoughnessTexture/index", json!(0));
    assert_eq!(drawn(&gltf.load()).metallic, 0.0);
}
