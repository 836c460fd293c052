//! Which end of each scene key is the more accurate.

use std::collections::BTreeSet;

use lighting_core::technique::Technique;
use lightlab_assets::load::{self, Loaded};

use crate::support::overrides;

/// Has every table that a ranked key needs.
const SCENE: &str = "
lights = [{ kind = 'spot', projector = 'builtin:checker' }]
materials.NAME = { diffuse_map = 'builtin:checker', light_map = 'builtin:checker' }
techniques = [{}]
objects = [{ shape = 'box', techniques = [{ beyond = 9 }] }]";

/// Values from the least accurate to the most.
const RISING: &str = "
image.width=32,640 image.height=32,480 lights.0.shadow=false,true objects.0.segments=1,2,64
technique.shading=vertex,mixed,fragment technique.space=object,world technique.space=object,eye
technique.specular=factored,blinn,ggx technique.specular=factored,anisotropic
technique.specular=phong,ggx technique.viewer=infinite,local technique.hemisphere=sine,cosine
technique.exponent=table-sampled,table-2d,table,multiply,pow technique.fog_distance=planar,vertex,fragment
technique.fog_function=table,formula technique.normal_mapping=none,emboss,tangent,world
technique.clamp=sum,separate,none technique.shadow_filter=one-tap,pcf technique.cull=fogged,none
technique.passes=per-light,single technique.table_size=8,256 technique.table_bits=4,16,32
technique.factored_size=9,65 technique.shadow_size=32,2048 technique.shadow_rays=false,true
techniques.0.shadow_size=32,2048 objects[0].techniques[0].shading=vertex,fragment
objects.0.techniques.0.beyond=1,50 raytrace.depth=1,8 raytrace.supersample=1,4
radiosity.patch_size=1,0.1 radiosity.hemicube=8,64 radiosity.lamp_samples=8,64
radiosity.residual=0.1,0.001 lights.0.projector.filter=nearest,bilinear
materials.NAME.diffuse_map.filter=nearest,bilinear,trilinear
materials.NAME.diffuse_map.magnify=nearest,linear materials.NAME.diffuse_map.minify=nearest,linear
materials.NAME.diffuse_map.mip=none,nearest,linear
materials.NAME.light_map.filter=nearest,trilinear,bilinear image.samples=1,4
technique.reflections=none,analytic,split-sum technique.multiscatter=false,true
technique.light_culling=clustered,none technique.roughness_map=false,true
pathtrace.samples=16,256 pathtrace.depth=1,8";

/// The documented keys that only change the look, by table.
const LOOK: &str = "
: version ambient background
image: exposure tone_map
camera: position target up fov orthographic_height near far
fog: mode color density base start end
technique: spot factored_from toon outline
shadows: bias slope_bias
toon: steps softness
outline: color width cosine bend
lights.0: kind color specular ambient position direction attenuation range range_edge
lights.0: inner_angle outer_angle exponent falloff projector projector_fov
hemisphere: sky ground up
environment: map irradiance intensity rotate
materials.NAME: emissive ambient diffuse specular shininess roughness metallic unlit double_sided
materials.NAME: opacity alpha alpha_cutoff normal_scale bump_height occlusion_strength environment
materials.NAME: offset_matrix wood reflectivity transmission ior
materials.NAME: f0 specular_weight specular_transmission thin_walled
materials.NAME.diffuse_map: file encoding wrap uv_set scale rotate offset
objects.0: mesh material scale rotate translate
raytrace: seed
pathtrace: seed
radiosity: seed";

fn loaded(settings: &str) -> Loaded {
    load::scene_text(SCENE, &overrides(settings)).unwrap()
}

fn rising() -> impl Iterator<Item = (&'static str, &'static str)> {
    RISING.split_whitespace().map(|word| word.split_once('=').unwrap())
}

fn dotted(table: &str, key: &str) -> String {
    format!("{table}.{key}").trim_start_matches('.').into()
}

#[test]
fn accuracy_rises_toward_the_accurate_end_of_each_key() {
    for (key, values) in rising() {
        // Clamping needs per-vertex lighting and no projector. The others conflict with nothing.
        let needs = match key {
            "technique.clamp" => "technique.shading=vertex lights.0.projector=false",
            "technique.normal_mapping" => "materials.default.height_map=builtin:checker",
            "technique.reflections" => "environment.map=builtin:sky",
            _ => "",
        };
        let accuracy = |value| loaded(&format!("{needs} {key}={value}")).accuracy(key).unwrap();
        let figures: Vec<f64> = values.split(',').map(accuracy).collect();
        assert!(figures.is_sorted_by(|a, b| a < b), "{key}={values}: {figures:?}");
    }
    let (plain, explicit) = (loaded(""), loaded("image.width=640"));
    assert_eq!(plain.accuracy("image.width"), explicit.accuracy("image.width"));
}

#[test]
fn every_documented_key_is_ranked_or_only_a_look() {
    let lines = LOOK.lines().filter_map(|line| line.split_once(':'));
    let look: BTreeSet<_> = lines
        .flat_map(|(table, keys)| keys.split_whitespace().map(move |key| dotted(table, key)))
        .collect();
    let scene = loaded("");
    look.iter().for_each(|key| assert_eq!(scene.accuracy(key), None, "{key}"));

    let keys = documented_keys();
    assert!(keys.len() > 100 && keys.contains(&"radiosity.residual".into()), "{keys:?}");
    for key in keys {
        let is_ranked = key == "technique.constant_exponent" || rising().any(|it| it.0 == key);
        assert_ne!(look.contains(&key), is_ranked, "{key}");
    }
}

/// The keys in the manual's TOML blocks, and in its tables of the ground truth's keys.
fn documented_keys() -> Vec<String> {
    let rows = include_str!("../../../../docs/ground-truth.md").lines();
    let cells = rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let tables = ["raytrace.", "pathtrace.", "radiosity."];
    let is_key = |cell: &&str| tables.iter().any(|table| cell.starts_with(table));
    let mut keys: Vec<String> = cells.filter(is_key).map(String::from).collect();
    let page = include_str!("../../../../docs/scene-file.md");
    for block in page.split("```toml").skip(1).filter_map(|rest| rest.split("```").next()) {
        let mut table = String::new();
        for line in block.lines().map(|line| line.trim_start_matches("# ")) {
            if line.starts_with('[') {
                table = line.split(' ').next().unwrap().replace("]]", ".0").replace(['[', ']'], "");
            } else if let Some((key, _)) = line.split_once(" = ") {
                keys.push(dotted(&table, key));
            }
        }
    }
    keys
}

#[test]
fn the_exact_settings_are_the_most_accurate_values_of_their_keys() {
    for (key, _) in Technique::default().settings() {
        for (key, exact) in Technique::exact_for(key) {
            let accuracy =
                |value| Technique::default().with(key, value).unwrap().accuracy(key).unwrap();
            let choice = Technique::choices().into_iter().find(|it| it.0 == *key);
            let values = choice.map_or(vec!["false", "true"], |(_, values)| values);
            assert!(values.into_iter().all(|value| accuracy(value) <= accuracy(exact)), "{key}");
        }
    }
    assert_eq!(
        Technique::exact_for("table_bits"),
        [("exponent", "pow"), ("fog_function", "formula")]
    );
    assert_eq!(Technique::exact_for("spot"), []);
}
