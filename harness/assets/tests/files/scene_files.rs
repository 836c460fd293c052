//! Scene files that must just work.

use glam::DVec3;
use lighting_core::technique::{LightKind, Shading, Technique};
use lightlab_assets::load;

use crate::support::{Folder, WALL, fixture, scene};

#[test]
fn every_key_of_version_1_still_loads() {
    let loaded = load::scene(fixture("version-1/every-key.toml").to_str().unwrap(), &[]).unwrap();
    let scene = &loaded.scene;
    assert_eq!(
        (scene.width, scene.height, scene.lights.len(), scene.objects.len()),
        (48, 36, 3, 2)
    );
    assert_eq!(
        (scene.technique.shading, scene.technique.table_size, scene.technique.table_bits),
        (Shading::Mixed, 64, 12)
    );
    assert_eq!(
        (scene.lights[1].kind, scene.lights[1].inner_angle, scene.camera.far),
        (LightKind::Spot, 15.0, 30.0)
    );
    assert!(scene.fog.as_ref().unwrap().base_two && scene.materials[0].double_sided);
    assert_eq!(loaded.scene.materials.iter().filter(|it| it.reflectivity > 0.0).count(), 1);
}

#[test]
fn the_defaults_are_the_documented_ones() {
    let page = include_str!("../../../../docs/scene-file.md").replace("\r\n", "\n");
    let blocks = page.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next());
    let written = blocks.collect::<String>();
    let written = written
        .replace("mesh = \"model.obj\"", "shape = 'box'")
        .replace("bricks.png", "builtin:checker");
    let bare = "camera = {}\nfog = {}\nhemisphere = {}\nlights = [{ kind = 'point' }]
        materials.NAME.diffuse_map.file = 'builtin:checker'\nobjects = [{ shape = 'box' }]";
    // A rotation by 0 has a sine of −0, which is equal to 0 but is not printed as it.
    let printed =
        |text| format!("{:?}", scene(text, "")).replace("-0.0,", "0.0,").replace("-0.0)", "0.0)");
    assert_eq!(printed(&written), printed(bare));
    for (key, values) in Technique::choices() {
        let line = written.lines().find(|line| line.starts_with(&format!("{key} = "))).unwrap();
        assert!(values.iter().all(|value| line.contains(value)), "{line}");
    }
}

#[test]
fn any_usual_encoding_and_line_ending_works() {
    let text = format!("# caf\u{e9}\n{WALL}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let files = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for bytes in files {
        assert_eq!(
            format!("{:?}", Folder::new().with("Wall.TOML", bytes).load("Wall.TOML").scene),
            format!("{:?}", scene(WALL, ""))
        );
    }
}

#[test]
fn numbers_quotes_and_windows_paths_may_be_typed_as_elsewhere() {
    let typed = [
        "objects = [{ mesh = 'new/tri.obj', scale = [0.5, 5, -2] }]\ntechnique.shadow_rays = false",
        "objects = [{ mesh = \"new\\tri.obj\", scale = [0.5, 5, -2] }]\ntechnique.shadow_rays = false",
        "objects = [{ mesh = \".\\New\\tri.obj\", scale = [.5, 5., -02] }]\ntechnique.shadow_rays = False",
        "objects\u{a0}= [{ mesh = “new/tr%69.obj”, scale = [0.5f, 5.E0, −2] }] # it's\ntechnique.shadow_rays = FALSE",
    ];
    let [plain, others @ ..] = typed.map(|text| {
        let folder = Folder::new().with("new/tri.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
        format!("{:?}", folder.with("a.toml", text).load("a.toml").scene)
    });
    others.iter().for_each(|other| assert_eq!(*other, plain));
}

#[test]
fn mesh_paths_are_relative_to_the_scene_and_each_file_is_read_once() {
    let folder = Folder::new()
        .with(
            "scenes/a.toml",
            "objects = [{ mesh = '..\\Models\\t.obj' }, { mesh = '..\\Models\\t.obj', scale = 2 }]",
        )
        .with("models/t.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let scene = folder.load("scenes/a.toml").scene;
    assert_eq!((scene.meshes.len(), scene.triangle_count(), scene.area()), (1, 2, 2.5));
}

#[test]
fn scale_comes_first_and_then_x_y_and_z_rotations() {
    let scene =
        scene(WALL, "objects.0.scale=2,3,4 objects.0.rotate=90,90,180 objects.0.translate=10,0,0");
    // (2, 3, 4), then (2, −4, 3), (3, −4, −2) and (−3, 4, −2).
    assert!(
        scene.objects[0]
            .transform
            .transform_point3(DVec3::ONE)
            .abs_diff_eq(DVec3::new(7.0, 4.0, -2.0), 1e-12)
    );
}

#[test]
fn set_reaches_every_key_and_keeps_the_framing() {
    let set = scene("gallery", "lights[1].color=[1,2,3] ambient=1,0,.5");
    assert_eq!(
        (set.lights[1].color, set.ambient),
        (DVec3::new(1.0, 2.0, 3.0), DVec3::new(1.0, 0.0, 0.5))
    );
    let framed = scene("objects = [{ shape = 'box', translate = [50, 0, 0] }]", "camera.fov=20");
    assert_eq!((framed.camera.target, framed.camera.fov), (DVec3::X * 50.0, 20.0));
}

#[test]
fn a_framed_camera_that_is_moved_away_still_reaches_the_objects() {
    let far = |set| scene("objects = [{ shape = 'box' }]", set).camera.far;
    assert!(far("camera.position=0,0,900") > 901.0);
    assert_eq!(far("camera.position=0,0,900 camera.far=7"), 7.0);
}

#[test]
fn object_space_warns_only_of_uneven_scale() {
    let warnings = |scale: &str| {
        load::scene_text(
            WALL,
            &["technique.space=object".into(), format!("objects.0.scale={scale}")],
        )
        .unwrap()
        .warnings
    };
    assert!(warnings("1,2,1")[0].contains("non-uniform scale"));
    assert!(warnings("-3,3,3").is_empty());
}
