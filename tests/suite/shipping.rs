//! Advice holds for the target, the size and the views that ship, and rests on nothing unseen. No test
//! looks at a time's value, unless one variant takes several times as long as the other.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::report::TINY;
use crate::support::{Folder, fixture};
use crate::verdicts::row;

const SMALL: &str = "--ship-size 160x90";

/// The scenes of `fixtures/scenes`, and their matt ball in other materials.
fn scenes() -> Folder {
    let read = |name: &str| std::fs::read_to_string(fixture(&format!("scenes/{name}"))).unwrap();
    let names =
        ["ball.toml", "edge.toml", "shadow.toml", "lean.wgsl", "matt.gltf", "building.gltf"];
    let folder = names.iter().fold(Folder::new(), |folder, name| folder.with(name, read(name)));
    let ball = |change: &dyn Fn(&mut Value)| {
        let mut model: Value = serde_json::from_str(&read("matt.gltf")).unwrap();
        change(&mut model);
        model.to_string()
    };
    let gold = |roughness: f64| {
        let metal = json!({ "baseColorFactor": [1, 0.77, 0.34, 1], "roughnessFactor": roughness });
        ball(&|model| model["materials"][0]["pbrMetallicRoughness"] = metal.clone())
    };
    let coat = ball(&|model| {
        model["materials"][0]["extensions"]["KHR_materials_clearcoat"]["clearcoatFactor"] =
            json!(1);
        model["extensionsUsed"] = json!(["KHR_materials_clearcoat"]);
    });
    let bumpy = ball(&|model| {
        model["materials"][0]["normalTexture"]["index"] = json!(0);
        (model["textures"], model["images"]) =
            (json!([{ "source": 0 }]), json!([{ "uri": "bumps.dds" }]));
    });
    let template = folder.run("compare --shader-template brdf").stdout;
    let clamped = template.replace("fn brdf(", "fn whole(")
        + "fn brdf(n: vec3f, l: vec3f, v: vec3f, c: vec3f, m: f32, r: f32) -> vec3f {
               return min(whole(n, l, v, c, m, r), vec3f(1.0 / (PI * max(dot(n, l), 1e-4)))); }";
    let zero = "fn brdf(n: vec3f, l: vec3f, v: vec3f, c: vec3f, m: f32, r: f32) -> vec3f { return vec3f(); }";
    (folder.with("gold.gltf", gold(0.1)).with("rough-gold.gltf", gold(0.8)))
        .with("coat.gltf", coat)
        .with("normal-missing.gltf", bumpy)
        .with("brdf.wgsl", template)
        .with("clamped.wgsl", clamped)
        .with("zero.wgsl", zero)
        .with("lamps.toml", lamps())
}

/// A floor under 64 small lights.
fn lamps() -> String {
    let mut text = "image = { width = 160, height = 120, tone_map = 'aces' }
        camera.position = [0, 6, 9]
        technique.specular = 'ggx'
        materials.m.roughness = 0.3
        objects = [{ shape = 'plane', scale = 8, material = 'm' }]\n"
        .to_owned();
    for index in 0..64 {
        let [x, z] = [index % 8, index / 8].map(|place| 2 * place - 7);
        writeln!(text, "[[lights]]\nkind = 'point'\nposition = [{x}, 0.5, {z}]\nrange = 1.5")
            .unwrap();
    }
    text
}

fn compare(folder: &Folder, arguments: &str) -> Value {
    folder.run(&format!("compare {arguments} --budget 0 --json")).expect(0, &[]).json()
}

fn report(folder: &Folder, arguments: &str) -> Value {
    folder.run_without_adapter(&format!("report {arguments} --quick --json")).expect(0, &[]).json()
}

#[track_caller]
fn assert_says(text: &Value, words: &[&str]) {
    assert!(
        words.iter().all(|word| text.as_str().unwrap().contains(word)),
        "no {words:?} in {text}"
    );
}

#[test]
fn the_size_is_1080p_unless_the_scene_or_an_option_gives_one() {
    let folder = scenes().with("speck.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    let size = |arguments: &str| {
        let answer =
            compare(&folder, &format!("{arguments} --views 1 --vary technique.space=world,eye"));
        assert_eq!(answer["decisions"][0]["size"], answer["setup"]["ship_size"]);
        answer["rows"][0]["pixels"].as_u64().unwrap()
    };
    let sizes =
        ["speck.obj", "ball.toml", "speck.obj --set image.width=10", "ball.toml --ship-size 30x20"];
    assert_eq!(sizes.map(size), [1920 * 1080, 160 * 120, 10 * 480, 30 * 20]);
    folder
        .run("compare ball.toml --vary technique.space=world,eye --ship-size 1080p")
        .expect(2, &["1280x720"]);

    let results = report(&folder, "ball.toml --study shading-rate --ship-size 64x36");
    assert_says(&results["advice"][0]["text"], &["At 64×36"]);
    let pixels = |sweep: &str| {
        results["rows"].as_array().unwrap().iter().find(|row| row["sweep"] == sweep).unwrap()["pixels"].clone()
    };
    assert_eq!([pixels("shipped"), pixels("triangles")], [64 * 36, 160 * 120]);
}

#[test]
fn a_model_gets_its_settings_alone_unless_more_is_asked_for() {
    let folder = scenes();
    let results = report(&folder, &format!("matt.gltf {SMALL}"));
    assert_eq!(
        (&results["studies"], &results["setup"]["views"]),
        (&json!(["settings"]), &json!(4))
    );
    for tried in ["reflections=analytic", "multiscatter=false", "specular=phong"] {
        assert_eq!(row(&results, tried)["sweep"], "alone");
    }
    let results = report(&folder, "shadow.toml --study settings");
    assert!(
        ["shadow_size=256", "shadow_filter=one-tap"]
            .iter()
            .all(|tried| row(&results, tried)["x"] == 14.0)
    );
    let tiny = "--set image.width=32 --set image.height=24 --views 1";
    let all = report(&folder, &format!("building.gltf {tiny} --study all"));
    assert_eq!(all["studies"].as_array().unwrap().len(), lightlab::studies::ALL.len());
}

#[test]
fn many_small_lights_are_culled() {
    let results = report(&scenes(), "lamps.toml --study settings");
    assert_says(&results["decisions"][0]["choice"], &["light_culling=clustered"]);
}

#[test]
fn no_advice_rests_on_what_is_hidden_or_missing() {
    let folder = scenes();
    for (scene, cause) in [
        ("ball.toml --set ambient=0,0,0 --set lights.0.direction=0,0,1", "is black"),
        (
            "ball.toml --set lights.0.color=60,60,60 --set lights.0.direction=0,0,-1",
            "clipped to white",
        ),
        ("ball.toml --set materials.m.unlit=true", "material is unlit"),
        ("normal-missing.gltf --views 1", "bumps.dds"),
        ("coat.gltf --views 1", "KHR_materials_clearcoat"),
        ("ball.toml --set materials.m.specular_transmission=1", "no glass"),
        ("ball.toml --set materials.m.reflectivity=0.9", "or mirror"),
        ("ball.toml --set lights.0.direction=0,0,1", "lights switched off"),
        ("ball.toml --set fog.density=9 --set fog.color=0.5,0.5,0.5", "lights switched off"),
    ] {
        let results = report(&folder, &format!("{scene} {SMALL} --study settings"));
        let answer =
            compare(&folder, &format!("{scene} {SMALL} --vary technique.shading=fragment,vertex"));
        assert!(
            results["decisions"][0]["choice"].is_null() && answer["choice"].is_null(),
            "{scene}"
        );
        assert_says(&results["advice"][0]["text"], &["No choice", cause]);
        assert_says(&answer["reason"], &["No choice", cause]);
    }
    assert!(
        report(&folder, &format!("coat.gltf {SMALL} --as-drawn"))["decisions"][0]["choice"]
            .is_string()
    );
}

#[test]
fn a_shortcut_for_what_no_view_shows_is_not_recommended() {
    let folder = scenes().with("matt.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    let results =
        report(&folder, &format!("matt.obj {SMALL} --set materials.default.specular=0,0,0"));
    assert_says(&json!(results["conditions"][0]["unseen"].to_string()), &["viewer=infinite"]);
    assert!(!results["decisions"][0]["pareto"].to_string().contains("viewer"), "{results}");
}

#[test]
fn a_snapped_edge_rejects_neither_the_baseline_nor_its_equal() {
    let results = report(&scenes(), "edge.toml --study settings --study shading-rate");
    let rows = results["rows"].as_array().unwrap();
    assert!(rows[0]["flip_p999"].as_f64().unwrap() > 0.1, "the edge is not snapped");
    // The wall is scaled unevenly, which object space does draw wrongly.
    for row in rows {
        assert_eq!(row["looks_the_same"], row["variant"] != "technique.space=object", "{row}");
    }
}

#[test]
fn an_enclosed_model_is_judged_from_inside_too() {
    let folder = scenes();
    let vertex = |options: &str| {
        let vary = "--vary technique.shading=fragment,vertex";
        let answer = compare(&folder, &format!("building.gltf {SMALL} {vary} {options}"));
        (answer["views"].as_u64().unwrap(), row(&answer, "vertex")["looks_the_same"] == true)
    };
    assert_eq!([vertex("--views 1"), vertex("-o out")], [(1, true), (6, false)]);
    let inside = compare(
        &folder,
        &format!("building.gltf {SMALL} --vary technique.shading=fragment,vertex --views 2 -o two"),
    );
    assert!(
        row(&inside, "vertex")["looks_the_same"] == false
            && folder.read("two/report.md").contains("from inside")
    );
}

#[test]
fn the_default_lighting_shows_a_lobe_at_grazing_angles() {
    let folder = scenes();
    let blinn = |options: &str| {
        let answer = compare(
            &folder,
            &format!("matt.gltf {SMALL} --vary technique.specular=ggx,blinn {options}"),
        );
        row(&answer, "blinn")["max_error"].as_f64().unwrap()
    };
    // A light that the user has set stays where it is.
    assert!(blinn("") > 2.0 * blinn("--set lights.1.kind=directional"));
}

#[test]
fn if_no_shadow_map_is_enough_the_advice_opens_with_that() {
    let folder = scenes();
    let results =
        report(&folder, "shadow.toml --study shadows --set technique.shadow_size=64 -o out");
    let advice = results["advice"][0]["text"].as_str().unwrap();
    assert!(advice.starts_with("Nothing tried looks the same as shadow rays"), "{advice}");
    let nearest = lightlab_report::records::short_name(
        results["decisions"][0]["runner_up"]["variant"].as_str().unwrap(),
    );
    let page = folder.read("out/report.md");
    assert!(page.split("<details>").next().unwrap().contains(&format!("![{nearest}]")), "{page}");
}

#[test]
fn light_that_is_lost_above_white_is_an_error_unless_the_renderer_clips() {
    let folder = scenes();
    let looks = |options: &str| {
        let answer = compare(
            &folder,
            &format!("ball.toml --shader clamped.wgsl --backend reference {options}"),
        );
        row(&answer, "clamped.wgsl")["looks_the_same"] == true
    };
    assert_eq!([looks(""), looks("--clip-at-white")], [false, true]);
}

#[test]
fn the_template_is_the_built_in_lobe_and_a_brdf_of_zero_is_never_chosen() {
    let folder = scenes();
    let shader = |model: &str, options: &str| {
        compare(&folder, &format!("{model} {SMALL} --backend reference --shader {options}"))
    };
    let template = shader("rough-gold.gltf", "brdf.wgsl");
    assert!(row(&template, "brdf.wgsl")["flip_covered"].as_f64().unwrap() < 1e-3, "{template}");
    assert_says(&json!(template["warnings"].to_string()), &["multiscatter=false"]);
    let zero = shader("gold.gltf", "zero.wgsl --max-error 0.05");
    assert!(zero["choice"].is_null(), "{zero}");
    assert_says(&zero["reason"], &["a function that returns 0"]);
}

#[test]
fn an_image_as_the_truth_gives_the_size_and_must_have_lost_nothing() {
    let folder =
        Folder::new().with("tiny.toml", TINY.replace("image = { width = 48, height = 36 }", ""));
    folder
        .run("render tiny.toml --set image.width=80 --set image.height=50 -o a.png")
        .expect(0, &[]);
    let vary = "tiny.toml --vary technique.space=world,eye --truth";
    assert_eq!(compare(&folder, &format!("{vary} a.png"))["rows"][0]["looks_the_same"], true);
    image::open(folder.path("a.png")).unwrap().save(folder.path("a.jpg")).unwrap();
    folder.run(&format!("compare {vary} a.jpg")).expect(2, &["compressed with loss", "PNG"]);
}

#[test]
fn a_gltf_model_in_a_scene_file_is_lit_as_the_bare_one_is() {
    let folder = scenes().with("gold.toml", "objects = [{ mesh = 'gold.gltf' }]");
    let picture = |arguments: &str| {
        let size = "--set image.width=64 --set image.height=48";
        folder.run(&format!("render {arguments} {size} -o a.png")).expect(0, &[]);
        image::open(folder.path("a.png")).unwrap().into_rgb8()
    };
    let unlit = "--set lights.0.color=0,0,0 --set lights.1.color=0,0,0";
    assert!(picture("gold.toml") == picture(&format!("gold.gltf {unlit}")));
    assert!(picture("gold.toml") != picture("gold.toml --set environment.map=builtin:sky"));
}

#[cfg(target_os = "linux")]
mod compiled {
    use super::*;

    #[test]
    fn a_gpu_gets_the_time_where_its_count_leaves_out_what_differs() {
        let folder = scenes();
        let shadows = "ball.toml --set lights.0.shadow=true --vary technique.shadow_size=512,4096 --max-error 0.05";
        for (arguments, choice) in [
            ("lamps.toml --vary technique.light_culling=none,clustered", "clustered"),
            (shadows, "=512"),
            (
                "lamps.toml --vary technique.light_culling=none,clustered --backend reference",
                "clustered",
            ),
        ] {
            let answer = compare(&folder, &format!("{arguments} --gpu rdna2"));
            assert_says(&answer["choice"], &[choice]);
            assert_says(&answer["reason"], &["on rdna2", "time on cpu decides"]);
            assert_eq!(answer["target"], "rdna2");
        }
    }

    #[test]
    fn an_interpreted_shader_is_ranked_by_its_compiled_cost() {
        let command = "compare ball.toml --shader lean.wgsl --precision f16 --max-error 0.05 --budget 0 --json";
        let answer =
            scenes().run_with(command, &[("LIGHTLAB_GPUS", "rdna2")]).expect(0, &[]).json();
        assert_eq!(answer["decisions"][0]["measure"], json!({ "of": "cycles", "on": "rdna2" }));
        assert!(!answer["reason"].as_str().unwrap().contains("time on"), "{answer}");
    }

    #[test]
    fn a_constant_exponent_meets_a_constant_and_a_uniform_a_uniform() {
        let folder = Folder::new().with("tiny.toml", TINY);
        let results = report(
            &folder,
            "tiny.toml --set materials.shiny.shininess=8 --study exponent --gpu rdna2",
        );
        let multiply = |sweep: &str| {
            let mut costs = results["costs"].as_array().unwrap().iter();
            let own = costs.find(|row| {
                row["sweep"] == sweep && row["variant"] == "technique.exponent=multiply"
            });
            own.unwrap()["ratio"].as_f64().unwrap()
        };
        assert!(multiply("shipped") > 0.98 && multiply("shipped-constant") > 0.95, "{results}");
        assert!(multiply("shipped") > multiply("shipped-constant"));
    }
}
