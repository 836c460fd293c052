//! The peer's workloads in lightlab's own shapes, and `typical` under four dearer techniques.

use lighting_core::scene::Scene;
use lightlab_assets::load;

pub const NAMES: [&str; 8] =
    ["fill", "typical", "gouraud", "dense", "textured", "normal-mapped", "ggx", "shadowed"];

const STAGE: &str = "
    ambient = [0.1, 0.1, 0.1]
    image = { width = 1920, height = 1080 }
    camera = { position = [1, 8, 9], target = [0, -0.5, 0.5], near = 0.5 }
    materials.ground = { diffuse = [0.5, 0.5, 0.5], specular = [0.3, 0.3, 0.3], shininess = 20.5 }
    materials.ball = { diffuse = [0.7, 0.3, 0.2], specular = [0.6, 0.6, 0.6], shininess = 60.5 }
";

/// `changes` are applied last. `lights=N` and `segments=N` change the workload's own counts.
pub fn scene(name: &str, changes: &[&str]) -> Scene {
    let count = |key: &str, own: u32| {
        changes.iter().find_map(|change| change.strip_prefix(key)?.parse().ok()).unwrap_or(own)
    };
    let (lights, balls, segments) = match name {
        "fill" => (8, 0, 0),
        "dense" => (1, 25, 200),
        _ => (4, 25, 64),
    };
    let (lights, segments) = (count("lights=", lights), count("segments=", segments));
    let mut text = String::from(STAGE);
    for index in 0..lights {
        let (x, z) = (2.4 * f64::from(index) + 0.5).sin_cos();
        let kind = if index % 4 == 1 { "spot" } else { "point" };
        text += &format!(
            "[[lights]]\nkind = '{kind}'\ncolor = [0.5, 0.6, 0.8]\nattenuation = [1, 0.05, 0.01]\n\
             position = [{}, 5, {}]\ndirection = [{}, -1, {}]\ninner_angle = 25\nouter_angle = 40\n",
            5.0 * x,
            5.0 * z,
            -x,
            -z
        );
    }
    // Front to back, which suits a forward renderer's early depth test.
    for index in 0..balls {
        let [x, z] = [index % 5 - 2, 2 - index / 5].map(|step| 2.2 * f64::from(step));
        text += &format!(
            "[[objects]]\nshape = 'sphere'\nsegments = {segments}\nmaterial = 'ball'\ntranslate = [{x}, 0, {z}]\n"
        );
    }
    text += "[[objects]]\nshape = 'plane'\nsegments = 32\nmaterial = 'ground'\nscale = 25\ntranslate = [0, -1, 0]\n";

    let maps = |key: &str, file: &str| {
        format!(
            "materials.ball.{key}=builtin:{file} materials.ground.{key}={{file='builtin:{file}',scale=16}}"
        )
    };
    let own = match name {
        "gouraud" => "technique.shading=vertex".into(),
        "textured" => maps("diffuse_map", "bricks"),
        "normal-mapped" => maps("normal_map", "bricks-normal"),
        "ggx" => "technique.specular=ggx".into(),
        "shadowed" => "lights.0.shadow=true lights.1.shadow=true".into(),
        _ => String::new(),
    };
    let fog = (balls > 0 && name != "dense").then_some("fog.density=0.02");
    let keys = changes.iter().copied().filter(|change| change.contains('.'));
    let settings: Vec<_> =
        own.split_whitespace().chain(fog).chain(keys).map(String::from).collect();
    load::scene_text(&text, &settings).unwrap().scene
}
