//! Fallbacks, techniques by distance, and the combinations that are refused.

use approx::assert_abs_diff_eq;
use lightlab_assets::load;

use crate::common::gpu;
use crate::support::{Folder, WALL, scene, wall};

/// Six lights under mixed shading need 3 + 3 + 6 × 4 floats of varyings, which are eight variables.
const PREFERRING: &str = "
    image = { width = 40, height = 30 }
    materials.shiny = { specular = [1, 1, 1] }
    objects = [{ shape = 'sphere', material = 'shiny' }]
    lights = [LIGHTS]
    techniques = [
        { name = 'best', requires = ['timestamp-query'], shading = 'fragment' },
        { name = 'middling', shading = 'mixed' },
        { name = 'plain', shading = 'vertex' },
    ]
";

fn preferring(lights: usize) -> Folder {
    let lights = "{ kind = 'point', position = [1, 2, 3] },".repeat(lights);
    Folder::new().with("scene.toml", PREFERRING.replace("LIGHTS", &lights))
}

#[test]
fn lowered_limits_move_the_gpu_down_the_list() {
    let Some(_) = gpu() else { return };
    let (folder, render) =
        (preferring(6), "render scene.toml --backend gpu --limit timestamp-query=0");
    let taken = |limit: u32, file: &str| {
        let ran =
            folder.run(&format!("{render} --limit inter-stage-variables={limit} -o {file} --json"));
        ran.expect(0, &["requires timestamp-query"]).json()["technique"].clone()
    };
    assert_eq!(taken(8, "mixed.exr")["name"], "middling");
    let plain = taken(7, "fallback.exr");
    assert_eq!(plain["name"], "plain");
    let reason = plain["passed_over"][1]["reason"].as_str().unwrap();
    assert!(
        reason.contains("inter-stage-variables = 8") && reason.contains("limit is 7"),
        "{reason}"
    );

    folder.run("render scene.toml --backend gpu --set techniques=[] --set technique.shading=vertex -o vertex.exr").expect(0, &[]);
    let [fallback, vertex, mixed] = ["fallback", "vertex", "mixed"]
        .map(|name| std::fs::read(folder.path(&format!("{name}.exr"))).unwrap());
    assert!(fallback == vertex && fallback != mixed);
    folder.run("parity scene.toml --cases 1000 --limit timestamp-query=0 --limit inter-stage-variables=7").expect(0, &[]);
    folder
        .run(&format!("{render} --limit texture-size=32 -o none.png"))
        .expect(2, &["can draw none", "not `plain`: the image needs texture-size = 40"]);
}

#[test]
fn blending_agrees_on_a_gpu_that_blends_in_half_precision() {
    let Some(_) = gpu() else { return };
    let small = "--set image.width=96 --set image.height=72 --set technique.passes=per-light";
    Folder::new()
        .run(&format!("parity panes --cases 1000 --limit float32-blendable=0 {small}"))
        .expect(0, &[]);
}

#[test]
fn the_cpu_passes_over_only_what_is_past_its_own_limits() {
    preferring(6).run("render scene.toml -o a.png").expect(0, &["took technique `best`"]);
    let ran = preferring(9).run("time scene.toml --frames 1 --set techniques.0.shading=mixed");
    ran.expect(0, &["took technique `plain`", "not `middling`", "limit is 8 lights"]);
    preferring(1)
        .run("render scene.toml -o a.png --limit texture-size=1")
        .expect(2, &["--backend gpu"]);
}

on_every_backend!(
    fn an_object_takes_the_technique_of_its_distance(backend: &Backend) {
        // The lamp is over the wall's centre, and at the corners N·L = 2/6.
        let lamp = "lights.0.kind=point lights.0.position=0,0,2 \
            objects.0.techniques=[{beyond=9,shading='fragment',toon='hard'},{beyond=6,shading='vertex'}]";
        for (distance, expected) in [(5.9, 1.0), (6.1, 1.0 / 3.0), (9.1, 1.0)] {
            let red = wall(backend, &format!("{lamp} camera.position=0,0,{distance}"));
            assert_abs_diff_eq!(red, expected, epsilon = 1e-4);
        }
    }
);

#[test]
fn a_combination_without_meaning_is_refused_by_name() {
    let normal_map = "materials.wall.normal_map=builtin:bricks-normal";
    let shadow = "lights.0.kind=point lights.0.shadow=true";
    let clamped = "technique.shading=vertex technique.clamp=sum";
    let cases: [(String, [&str; 2]); _] = [
        ("technique.specular=ggx technique.exponent=table".into(), ["technique.exponent", "ggx"]),
        ("technique.toon=hard technique.shading=vertex".into(), ["technique.toon", "vertex"]),
        ("technique.toon=hard technique.specular=factored".into(), ["technique.toon", "factored"]),
        ("technique.toon=2d technique.exponent=multiply".into(), ["technique.exponent", "2d"]),
        ("technique.clamp=sum".into(), ["technique.clamp", "fragment"]),
        (format!("{clamped} technique.passes=per-light"), ["technique.clamp", "per-light"]),
        (format!("{clamped} {shadow}"), ["technique.clamp", "shadows"]),
        (format!("{normal_map} technique.shading=mixed"), ["technique.normal_mapping", "`wall`"]),
        (format!("{normal_map} technique.normal_mapping=emboss"), ["emboss", "height_map"]),
        (
            "lights.0.kind=directional lights.0.projector=builtin:window".into(),
            ["lights.0.projector", "directional"],
        ),
        (
            "materials.wall.environment=1,1,1".into(),
            ["materials.wall.environment", "environment.map"],
        ),
        (
            "hemisphere.up=0,1,0 environment.irradiance=builtin:sky".into(),
            ["irradiance", "hemisphere"],
        ),
        ("techniques=[{toon='hard',shading='vertex'}]".into(), ["techniques.0.toon", "vertex"]),
        (
            "objects.0.techniques=[{beyond=99,space='eye'}]".into(),
            ["objects.0.techniques.0", "space"],
        ),
    ];
    for (settings, words) in cases {
        let settings: Vec<_> = settings.split(' ').map(String::from).collect();
        let error = load::scene_text(WALL, &settings).unwrap_err().to_string();
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
    assert!(
        scene(WALL, &format!("{normal_map} technique.shading=mixed technique.normal_mapping=none"))
            .validate()
            .is_ok()
    );
}
