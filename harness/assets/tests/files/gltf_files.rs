//! glTF files that must just work.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use glam::{DVec2, DVec3, Vec3, Vec4};
use lighting_core::scene::Scene;
use lighting_core::technique::{AlphaMode, Filter, RangeEdge, Specular, Spot, Wrap};
use lightlab_assets::load::Loaded;
use serde_json::json;

use crate::gltf_builder::{Gltf, PRIMITIVE, data_uri, float_bytes};
use crate::support::{Folder, fixture, png};

/// A quarter turn about Y, which takes −Z to −X.
const QUARTER_TURN: [f64; 4] = [0.0, 0.5, 0.0, 0.5];

fn world_positions(scene: &Scene, object: usize) -> Vec<DVec3> {
    let object = &scene.objects[object];
    let positions = scene.meshes[object.mesh].positions().iter();
    positions.map(|position| object.transform.transform_point3(position.as_dvec3())).collect()
}

#[track_caller]
fn assert_near(actual: DVec3, expected: [f64; 3]) {
    assert!(actual.abs_diff_eq(expected.into(), 1e-9), "{actual} is not {expected:?}");
}

#[test]
fn every_container_and_spelling_gives_the_same_triangle() {
    let gltf = Gltf::triangle();
    let beside = |uri: &str| gltf.clone().set("buffers/0/uri", json!(uri)).text().into_bytes();
    let utf16 =
        format!("\u{feff}{}", gltf.text()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = [
        ("a.gltf", gltf.text().into_bytes()),
        ("a.GLB", gltf.glb()),
        ("binary.gltf", gltf.glb()),
        ("a.gltf", format!("\u{feff}{}", gltf.text().replace('\n', "\r\n")).into_bytes()),
        ("a.gltf", utf16),
        ("a.gltf", gltf.text().replace("\"count\": 3", "\"count\": 3.0e0").into_bytes()),
        ("a.gltf", gltf.clone().set("materials", json!(null)).text().into_bytes()),
        ("a.gltf", beside("data/caf%C3%A9%20x.bin")),
        ("a.gltf", beside("DATA\\CAFÉ X.BIN")),
        ("a.gltf", beside("C:\\Users\\me\\data\\café x.bin")),
    ];
    for (index, (name, bytes)) in files.into_iter().enumerate() {
        let loaded =
            Folder::new().with(name, bytes).with("data/café x.bin", &gltf.buffer).load(name);
        assert_eq!(world_positions(&loaded.scene, 0), [DVec3::ZERO, DVec3::X, DVec3::Y], "{index}");
        assert_eq!(loaded.scene.meshes[0].normals(), [Vec3::Z; 3]);
        assert!(loaded.warnings.is_empty());
    }
}

#[test]
fn nodes_compose_in_f64_and_share_their_mesh() {
    let nodes = json!([
        { "children": [1, 2], "translation": [1e7, 0, 0], "rotation": QUARTER_TURN },
        { "mesh": 0, "scale": [-2, 3, 1], "translation": [0, 0, 0.001] },
        { "mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 5, 0, 1] },
        { "mesh": 0, "name": "in no scene" },
    ]);
    let scene = Gltf::triangle().set("nodes", nodes).load().scene;
    assert_eq!((scene.meshes.len(), scene.triangle_count()), (1, 2));
    assert_relative_eq!(scene.area(), 3.5, max_relative = 1e-12);
    assert_near(world_positions(&scene, 0)[1], [1e7 + 0.001, 0.0, 2.0]);
    assert_near(world_positions(&scene, 1)[2], [1e7, 6.0, 0.0]);
}

#[test]
fn a_chain_of_nodes_may_be_deeper_than_the_stack() {
    let link = |index: usize| json!({ "children": [index + 1], "translation": [1, 0, 0] });
    let nodes = (0..50_000).map(link).chain([json!({ "mesh": 0 })]).collect();
    assert_near(
        world_positions(&Gltf::triangle().set("nodes", nodes).load().scene, 0)[0],
        [5e4, 0.0, 0.0],
    );
}

#[test]
fn the_instancing_extension_places_each_copy() {
    let path = "nodes/0/extensions/EXT_mesh_gpu_instancing/attributes";
    let gltf = Gltf::triangle()
        .floats(&format!("{path}/TRANSLATION"), 3, &[0.0, 0.0, 0.0, 0.0, 0.0, 7.0])
        .floats(&format!("{path}/SCALE"), 3, &[1.0, 1.0, 1.0, 2.0, 2.0, 2.0]);
    assert_near(world_positions(&gltf.load().scene, 1)[1], [2.0, 0.0, 7.0]);
}

#[test]
fn a_node_scaled_to_nothing_still_counts() {
    for (scale, area) in [([2, 1, 0], 1.0), ([0, 0, 0], 0.0)] {
        let scene = Gltf::triangle().set("nodes/0/scale", json!(scale)).load().scene;
        assert_eq!((scene.triangle_count(), scene.area()), (1, area));
    }
}

#[test]
fn strips_and_fans_keep_their_winding() {
    let ladder = [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 2, 0].map(|part| part as f32);
    let strip = Gltf::of(&ladder).primitive("mode", json!(5));
    let fan = Gltf::of(&ladder).primitive("mode", json!(6)).indices(&[0, 1, 3, 4]);
    for (gltf, triangles) in [(strip, 3), (fan, 2)] {
        let scene = gltf.load().scene;
        assert_eq!((scene.triangle_count(), scene.area()), (triangles, 1.5));
        assert!(scene.meshes[0].normals().iter().all(|&normal| normal == Vec3::Z));
    }
}

#[test]
fn quantised_and_interleaved_attributes_are_scaled() {
    let attribute = |name: &str| format!("{PRIMITIVE}/attributes/{name}");
    let shorts = [0i16, 0, 0, 9, -300, 0, 0, 9, 0, -2, 0, 9].map(i16::to_le_bytes).concat();
    let bytes = |kind, shape| json!({ "componentType": kind, "type": shape, "count": 3, "normalized": true });
    let gltf = Gltf::triangle()
        .set("extensionsRequired", json!(["KHR_mesh_quantization"]))
        .accessor(
            &attribute("POSITION"),
            json!({ "componentType": 5122, "type": "VEC3", "count": 3 }),
            &shorts,
        )
        .set("bufferViews/1/byteStride", json!(8))
        .accessor(&attribute("NORMAL"), bytes(5120, "VEC3"), &[0, 0x80, 127].repeat(3))
        .accessor(&attribute("COLOR_0"), bytes(5121, "VEC3"), &[255, 51, 0].repeat(3));
    let scene = gltf.load().scene;
    assert_eq!(world_positions(&scene, 0), [DVec3::ZERO, DVec3::X * -300.0, DVec3::Y * -2.0]);
    assert!(scene.meshes[0].normals()[0].abs_diff_eq(Vec3::new(0.0, -1.0, 1.0).normalize(), 1e-6));
    assert_eq!(scene.meshes[0].colors().unwrap(), [Vec4::new(1.0, 0.2, 0.0, 1.0); 3]);
}

#[test]
fn a_sparse_accessor_replaces_its_view_or_zeros() {
    let sparse = json!({
        "count": 2,
        "indices": { "bufferView": 1, "componentType": 5121 },
        "values": { "bufferView": 2 },
    });
    let gltf = Gltf::of(&[7.0; 9])
        .view(&[1, 2])
        .view(&float_bytes(&[4.0, 0.0, 0.0, 0.0, 2.0, 0.0]))
        .set("accessors/0/sparse", sparse);
    let without_view = gltf.clone().set("accessors/0/bufferView", json!(null));
    for (gltf, first) in [(gltf, DVec3::splat(7.0)), (without_view, DVec3::ZERO)] {
        assert_eq!(world_positions(&gltf.load().scene, 0), [first, DVec3::X * 4.0, DVec3::Y * 2.0]);
    }
}

#[test]
fn the_first_possible_camera_is_used() {
    let gltf = Gltf::triangle()
        .set("scenes/0/nodes", json!([0, 1, 2]))
        .set("nodes/1/camera", json!(0))
        .set("nodes/2", json!({ "camera": 1, "translation": [9, 0, 0], "rotation": QUARTER_TURN }))
        .set("cameras/0/orthographic", json!({}))
        .set("cameras/1/perspective", json!({ "yfov": PI / 6.0, "znear": 0.25 }));
    let loaded = gltf.load();
    let camera = &loaded.scene.camera;
    assert_near(camera.position, [9.0, 0.0, 0.0]);
    assert_near((camera.target - camera.position).normalize(), [-1.0, 0.0, 0.0]);
    assert_relative_eq!(camera.fov, 30.0, max_relative = 1e-12);
    assert!(camera.near == 0.25 && camera.far > 9.0);
    assert!(loaded.warnings.concat().contains("impossible"));
}

#[test]
fn an_orthographic_camera_keeps_its_height_and_its_planes() {
    for znear in [0.5, 0.0] {
        let lens = json!({ "xmag": 9, "ymag": 1.5, "znear": znear, "zfar": 20 });
        let gltf = Gltf::triangle()
            .set("scenes/0/nodes/1", json!(1))
            .set("nodes/1", json!({ "camera": 0, "translation": [0, 0, 4] }))
            .set("cameras/0/orthographic", lens);
        let Loaded { scene: Scene { camera, .. }, warnings, .. } = gltf.load();
        assert_eq!((camera.orthographic_height, warnings.len()), (Some(3.0), 0));
        let planes = DVec3::new(camera.near, camera.far, 0.0) - camera.position.z;
        assert_near(planes.with_z(0.0), [znear - 4.0, 16.0, 0.0]);
    }
}

#[test]
fn an_orthographic_camera_that_is_framed_stands_outside_the_model() {
    let folder = Folder::new().with("a.glb", Gltf::triangle().glb());
    let flat = folder.try_load("a.glb", &["camera.orthographic_height=500".into()]).unwrap();
    let mut expected = folder.load("a.glb").scene.camera;
    expected.orthographic_height = Some(500.0);
    assert_eq!(flat.scene.camera, expected);
}

fn lit(light: serde_json::Value) -> Gltf {
    let node = json!({ "translation": [10.5, 0.5, 0], "rotation": QUARTER_TURN, "extensions": { "KHR_lights_punctual": { "light": 0 } } });
    let gltf = Gltf::triangle().set("scenes/0/nodes/1", json!(1)).set("nodes/1", node);
    gltf.set("extensions/KHR_lights_punctual/lights/0", light)
}

#[test]
fn a_models_own_lights_replace_the_default_ones() {
    let spot = json!({ "innerConeAngle": PI / 18.0 });
    let gltf = lit(
        json!({ "type": "spot", "color": [1, 0.5, 0], "intensity": 20.0 * PI, "range": 40, "spot": spot }),
    );
    let scene = gltf.load().scene;
    let [light] = &scene.lights[..] else { panic!("{:?}", scene.lights) };
    assert_near(light.color, [20.0, 10.0, 0.0]);
    assert_near(light.direction, [-1.0, 0.0, 0.0]);
    assert_near(DVec3::new(light.inner_angle, light.outer_angle, 0.0), [10.0, 45.0, 0.0]);
    assert_eq!(
        (light.attenuation, light.range, light.range_edge),
        (DVec3::Z, Some(40.0), RangeEdge::Smooth)
    );
    assert_eq!((scene.technique.specular, scene.technique.spot), (Specular::Ggx, Spot::Squared));
    assert_eq!((scene.ambient, Gltf::triangle().load().scene.lights.len()), (DVec3::ZERO, 2));

    let folder =
        Folder::new().with("a.glb", gltf.glb()).with("a.toml", "objects = [{ mesh = 'a.glb' }]");
    let set = ["lights.0.color=1,2,3".into()];
    let changed =
        lightlab_assets::load::scene(folder.path("a.glb").to_str().unwrap(), &set).unwrap();
    assert_near(changed.scene.lights[0].color, [1.0, 2.0, 3.0]);
    let placed = folder.load("a.toml");
    assert!(placed.scene.lights.is_empty() && placed.warnings[0].contains("lights and cameras"));
}

#[test]
fn lights_that_would_burn_the_model_out_are_dimmed_to_white() {
    // The point light is 10 from the model's centre.
    for (kind, dimmed) in [("directional", 1.0), ("point", 100.0)] {
        let loaded = lit(json!({ "type": kind, "intensity": 54351 })).load();
        assert_near(loaded.scene.lights[0].color, [dimmed; 3]);
        assert!(loaded.warnings[0].contains("times white"));
    }
}

#[test]
fn a_material_brings_its_factors_its_sampler_and_its_transform() {
    let transform =
        json!({ "offset": [0.5, 0], "rotation": PI / 2.0, "scale": [2, 3], "texCoord": 1 });
    let gltf = Gltf::triangle()
        .textured(json!({ "uri": data_uri(&png(1, &[[188, 0, 0, 255]])) }))
        .attribute("TEXCOORD_1", 2, &[0.0; 6])
        .set("materials/0/pbrMetallicRoughness/baseColorFactor", json!([0.1, 0.2, 0.3, 0.4]))
        .set("materials/0/pbrMetallicRoughness/roughnessFactor", json!(0.25))
        .set(
            "materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform",
            transform,
        )
        .set("materials/0/occlusionTexture", json!({ "index": 0, "strength": 0.5 }))
        .set("materials/0/emissiveFactor", json!([1, 0.5, 0]))
        .set("materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength", json!(4))
        .set("materials/0/alphaMode", json!("MASK"))
        .set("materials/0/doubleSided", json!(true))
        .set("textures/0/sampler", json!(0))
        .set(
            "samplers/0",
            json!({ "magFilter": 9728, "minFilter": 9985, "wrapS": 33648, "wrapT": 33071 }),
        );
    let scene = gltf.load().scene;
    let m = &scene.materials[0];
    assert_eq!((m.diffuse.z, m.ambient.z, m.opacity, m.emissive.y), (0.3, 0.3, 0.4, 2.0));
    assert_eq!((m.metallic, m.roughness, m.occlusion_strength), (1.0, Some(0.25), 0.5));
    assert_eq!((m.alpha, m.alpha_cutoff, m.double_sided), (AlphaMode::Mask, 0.5, true));
    let (color, occlusion) = (m.maps.diffuse.as_ref().unwrap(), m.maps.occlusion.as_ref().unwrap());
    let sampler = color.sampler;
    assert_eq!(
        (sampler.magnify, sampler.minify, sampler.mip),
        (Filter::Nearest, Filter::Linear, Some(Filter::Nearest))
    );
    assert_eq!((sampler.wrap, color.uv_set, occlusion.uv_set), ([Wrap::Mirror, Wrap::Clamp], 1, 0));
    // Scaled to (2, 3); turned so that +u points up the picture, to (3, −2); then moved.
    assert!(color.transform.transform_point2(DVec2::ONE).abs_diff_eq(DVec2::new(3.5, -2.0), 1e-12));
    assert_relative_eq!(color.texture.texel(0, 0)[0], 0.5029, epsilon = 1e-3);
    assert_relative_eq!(occlusion.texture.texel(0, 0)[0], 188.0 / 255.0, epsilon = 1e-3);
    assert!(scene.meshes[0].tangents().is_none());
}

#[test]
fn skins_rest_and_each_ignored_thing_is_said_once() {
    let unbind = glam::Mat4::from_translation(Vec3::NEG_Y).to_cols_array();
    let gltf = Gltf::triangle()
        .set("nodes/0", json!({ "mesh": 0, "skin": 0, "translation": [100, 0, 0] }))
        .set("nodes/1/translation", json!([0, 1, 3]))
        .set("skins/0/joints", json!([1]))
        .floats("skins/0/inverseBindMatrices", 16, &unbind)
        .primitive("targets", json!([{ "POSITION": 0 }]))
        .set(
            "meshes/0/primitives/1",
            json!({ "mode": 1, "attributes": { "POSITION": 0 }, "targets": [{}] }),
        )
        .set("meshes/0/primitives/2", json!({ "mode": 0, "attributes": { "POSITION": 0 } }))
        .set("animations", json!([{}, {}]))
        .set("extensionsUsed", json!(["KHR_materials_sheen"]))
        .set("extensionsRequired", json!(["KHR_materials_sheen"]));
    let loaded = gltf.load();
    assert_near(world_positions(&loaded.scene, 0)[1], [1.0, 0.0, 3.0]);
    let ignored = ["KHR_materials_sheen", "animations", "skins", "lines"];
    assert_eq!(loaded.warnings.len(), ignored.len(), "{:?}", loaded.warnings);
    assert!(loaded.warnings.iter().zip(ignored).all(|(warning, what)| warning.contains(what)));
}

#[test]
fn an_empty_scene_is_empty_and_no_scene_shows_every_node() {
    let empty = Gltf::triangle().set("scenes/0", json!({})).load();
    assert!(empty.scene.objects.is_empty() && empty.warnings[0].contains("no objects"));
    assert_eq!(Gltf::triangle().set("scenes", json!([])).load().scene.triangle_count(), 1);
}

fn stored(name: &str) -> Scene {
    lightlab_assets::load::scene(fixture("unusual").join(name).to_str().unwrap(), &[])
        .unwrap()
        .scene
}

#[test]
fn morph_targets_take_the_weights_of_the_node_or_else_the_mesh() {
    assert_eq!(stored("morph.gltf").meshes[0].bounds()[1].x, 3.0);

    let target = |index: usize, name: &str| format!("{PRIMITIVE}/targets/{index}/{name}");
    let gltf = Gltf::triangle()
        .attribute("NORMAL", 3, &[0.0, 0.0, 1.0].repeat(3))
        .attribute("TANGENT", 4, &[1.0, 0.0, 0.0, -1.0].repeat(3))
        .floats(&target(0, "POSITION"), 3, &[4.0, 0.0, 0.0].repeat(3))
        .floats(&target(1, "POSITION"), 3, &[0.0, 2.0, 0.0].repeat(3))
        .floats(&target(1, "NORMAL"), 3, &[0.0, 1.0, -1.0].repeat(3))
        .floats(&target(1, "TANGENT"), 3, &[0.0; 9])
        .set("meshes/0/weights", json!([0.5, 1]))
        .set("scenes/0/nodes/1", json!(1))
        .set("nodes/1", json!({ "mesh": 0, "weights": [-1, 0] }));
    let loaded = gltf.load();
    assert_near(world_positions(&loaded.scene, 0)[0], [2.0, 2.0, 0.0]);
    assert_near(world_positions(&loaded.scene, 1)[0], [-4.0, 0.0, 0.0]);
    let mesh = &loaded.scene.meshes[0];
    assert_eq!((mesh.normals()[0], mesh.tangent(0)), (Vec3::Y, Vec4::X - Vec4::W));
    assert_eq!(loaded.warnings, [""; 0]);
}

#[test]
fn a_hidden_node_hides_the_meshes_and_lights_below_it_but_not_a_camera() {
    assert!(stored("hidden.gltf").objects.is_empty());

    let visibility = |node: usize| format!("nodes/{node}/extensions/KHR_node_visibility/visible");
    let gltf = lit(json!({ "type": "point" }))
        .set("extensionsRequired", json!(["KHR_node_visibility"]))
        .set("cameras/0/perspective", json!({ "yfov": PI / 6.0, "znear": 0.25 }))
        .set("nodes/1/camera", json!(0))
        .set("nodes/1/mesh", json!(0))
        .set(&visibility(1), json!(true))
        .set("nodes/2/children", json!([1]))
        .set(&visibility(2), json!(false))
        .set("scenes/0/nodes", json!([0, 2]));
    let Loaded { scene, warnings, .. } = gltf.load();
    // With no light of its own, the model gets the two default ones.
    assert_eq!((scene.objects.len(), scene.lights.len(), scene.camera.near), (1, 2, 0.25));
    assert_eq!(warnings, [""; 0]);
}
