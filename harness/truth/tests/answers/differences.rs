//! As the truth for a rasteriser, each backend shows the same scene or says how it differs.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lighting_core::technique::Technique;
use lightlab_assets::load;
use lightlab_truth::pathtrace::PathTracer;
use lightlab_truth::radiosity::Solution;
use lightlab_truth::raytrace::Tracer;
use lightlab_truth::{
    ProgressMode, differences_of_pathtrace, differences_of_radiosity, differences_of_raytrace,
};

use crate::support::{WALL, centre, rasterised, scene};

fn truths(scene: &Scene) -> [(Image, Vec<String>); 3] {
    let progress = &ProgressMode::hidden();
    let traced = Tracer::in_place_of_shadow_maps(scene).unwrap().draw(progress).image;
    let solved = Solution::in_place_of_shadow_maps(scene, progress).unwrap().image(progress);
    let paths = PathTracer::in_place_of_shadow_maps(scene).unwrap().draw(progress).image;
    [
        (traced, differences_of_raytrace(scene)),
        (solved, differences_of_radiosity(scene)),
        (paths, differences_of_pathtrace(scene)),
    ]
}

const COARSE: &str =
    "radiosity.patch_size=4 radiosity.hemicube=4 radiosity.lamp_samples=1 pathtrace.samples=1";

#[test]
fn only_the_lights_with_a_shadow_map_cast_shadows() {
    let blocked = "lights.0.kind=point lights.0.position=2,0,2 materials.black.diffuse=0,0,0 \
        objects.1.shape=box objects.1.material=black objects.1.scale=0.2 objects.1.translate=1,0,1";
    for (shadow, expected) in [(true, 0.0), (false, 0.5f32.sqrt())] {
        for (image, _) in
            truths(&scene(WALL, &format!("{COARSE} {blocked} lights.0.shadow={shadow}")))
        {
            approx::assert_abs_diff_eq!(centre(&image)[0], expected, epsilon = 1e-6);
        }
    }
}

/// A lone wall has no bounced light, so each truth equals the reference until a setting parts them.
#[test]
fn whatever_changes_the_picture_is_named() {
    let base = format!(
        "{COARSE} lights.0.kind=spot lights.0.position=1,0,2 lights.0.direction=-1,0,-2 lights.0.color=3,3,3 \
         objects.0.segments=3 objects.0.scale=1.3,1,1.7 technique.table_bits=3 technique.factored_size=5"
    );
    let mut changes: Vec<String> = [
        "ambient=1,1,1",
        "lights.0.ambient=1,1,1",
        "hemisphere.sky=1,1,1",
        "fog.density=9 technique.cull=fogged",
        "raytrace.supersample=2",
        "materials.wall.specular=1,1,1",
        "materials.wall.roughness=0.5",
        "materials.wall.metallic=0.5",
        "materials.wall.opacity=0.5",
        "materials.wall.reflectivity=0.5 background=1,1,1",
        "materials.wall.transmission=0.5 background=1,1,1",
        "materials.wall.specular_transmission=0.5",
        "materials.wall.light_map=builtin:window",
        "materials.wall.environment=1,1,1 environment.map=builtin:checker",
        "technique.shading=vertex technique.clamp=sum",
        "objects.0.techniques=[{beyond=0,toon='hard'}]",
        "objects.0.techniques=[{beyond=0,normal_mapping='none'}] materials.wall.height_map=builtin:bricks-height",
    ].map(String::from).into();
    for (key, values) in Technique::choices() {
        let bumps = if key == "normal_mapping" {
            "materials.wall.height_map=builtin:bricks-height"
        } else {
            ""
        };
        changes.extend(values.iter().map(|value| format!("technique.{key}={value} {bumps}")));
    }
    let usual = truths(&scene(WALL, &base)).map(|(_, warnings)| warnings);
    let mut differing = 0;
    for change in changes {
        let settings: Vec<_> =
            format!("{base} {change}").split_whitespace().map(String::from).collect();
        // Clamping is refused at each pixel, and is tried above.
        let Ok(load::Loaded { scene, .. }) = load::scene_text(WALL, &settings) else {
            assert!(change.starts_with("technique.clamp"), "{change}");
            continue;
        };
        let expected = rasterised(&scene);
        for ((image, warnings), usual) in truths(&scene).into_iter().zip(&usual) {
            let differs = image.errors(&expected).any(|error| error > 1e-4);
            assert!(!differs || warnings != *usual, "{change}: only {warnings:?}");
            differing += usize::from(differs);
        }
    }
    assert!(usual[0].is_empty() && differing > 25, "{differing}");
}
