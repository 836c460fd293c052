//! The ray tracer against the reference, and against optics.

use approx::assert_abs_diff_eq;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lighting_core::technique::{Cull, OutlineKind};
use lightlab_assets::{load, scenes};
use lightlab_truth::raytrace::{Traced, Tracer};
use lightlab_truth::{ProgressMode, ignored_by_raytrace};

use crate::support::{WALL, centre, rasterised, scene};

fn trace(scene: &Scene) -> Traced {
    Tracer::new(scene).unwrap().draw(&ProgressMode::hidden())
}

fn traced(text: &str, settings: &str) -> Image {
    trace(&scene(text, settings)).image
}

fn red(text: &str, settings: &str) -> f32 {
    centre(&traced(text, settings))[0]
}

/// Both are `f64`, so only a pixel whose centre lies on an edge may differ.
#[track_caller]
fn assert_equals_reference(mut scene: Scene, name: &str) {
    scene.technique.shadow_rays = false;
    scene.materials.iter_mut().for_each(|it| (it.reflectivity, it.transmission) = (0.0, 0.0));
    if !ignored_by_raytrace(&scene).is_empty() {
        (scene.technique.outline, scene.technique.cull) = (OutlineKind::None, Cull::None);
    }
    let [expected, actual] = [rasterised(&scene), trace(&scene).image];
    let differs = |(a, b): &(&[f32; 4], &[f32; 4])| {
        (0..4).any(|i| (a[i] - b[i]).abs() > 1e-5 * (1.0 + a[i].abs()) || b[i].is_nan())
    };
    let different = expected.pixels.iter().zip(&actual.pixels).filter(differs).count();
    assert!(different <= 3, "{name}: {different} pixels differ");
    assert!(expected.pixels.iter().filter(|pixel| pixel[3] > 0.0).count() > 300, "{name} is empty");
}

#[test]
fn without_shadow_rays_and_mirrors_every_scene_equals_the_reference() {
    let small = ["image.width=121".into(), "image.height=90".into()];
    for name in scenes::names() {
        assert_equals_reference(load::scene(name, &small).unwrap().scene, name);
    }
    for settings in [
        "technique.shading=vertex technique.space=eye",
        "technique.shading=mixed technique.viewer=infinite technique.specular=phong",
        "technique.space=object technique.exponent=table fog.density=0.1 technique.fog_distance=planar",
        "materials.m.opacity=0.4 materials.m.diffuse_map=builtin:checker objects.1.material=m fog.density=0.1",
        "technique.shading=vertex technique.clamp=separate",
        "technique.passes=per-light lights.0.shadow=true",
        "objects.0.scale=-1,2,1 camera.near=5 camera.far=8",
    ] {
        let small = format!("image.width=121 image.height=90 {settings}");
        assert_equals_reference(scene("gallery", &small), settings);
    }
}

/// A small square between the wall's centre and a light at 45°, out of the camera's way.
const BLOCKER: &str = "lights.0.kind=point lights.0.position=2,0,2 materials.blocker.diffuse=1,1,1
    objects.1.shape=plane objects.1.material=blocker objects.1.scale=0.2 objects.1.rotate=90,0,0
    objects.1.translate=1,0,1";

#[test]
fn a_shadow_ray_is_stopped_by_either_side_of_what_lies_before_the_light() {
    let lit = 0.5f32.sqrt();
    for (settings, expected) in [
        ("", 0.0),
        ("objects.1.rotate=-90,0,0", 0.0),
        ("technique.shading=vertex objects.0.segments=40", 0.0),
        ("technique.shadow_rays=false", lit),
        ("objects.1.translate=3,0,3", lit),
        ("objects.1.translate=3,0,3 lights.0.kind=directional lights.0.direction=-1,0,-1", 0.0),
        // Through the diagonal, which two triangles share.
        ("materials.blocker.transmission=0.5", lit / 2.0),
        ("materials.blocker.opacity=0.25", lit * 0.75),
        ("materials.blocker.opacity=0.25 materials.blocker.alpha=mask", lit),
        ("lights.1.kind=directional lights.1.direction=0,0,-1 lights.1.color=0.25,0,0", 0.25),
    ] {
        assert_abs_diff_eq!(red(WALL, &format!("{BLOCKER} {settings}")), expected, epsilon = 1e-6);
    }
}

#[test]
fn a_convex_object_casts_no_shadow_on_itself_at_any_size_or_place() {
    for (size, x) in [(1.0, 0.0), (1e-4, 0.0), (1e5, 0.0), (1.0, 1.6e6)] {
        let ball = format!(
            "image = {{ width = 80, height = 80 }}
             camera = {{ position = [{x}, 0, {}], target = [{x}, 0, 0], near = {size}, far = {} }}
             lights = [{{ kind = 'directional', direction = [-1, -0.4, -0.2] }}]
             objects = [{{ shape = 'sphere', segments = 12, scale = {size}, translate = [{x}, 0, 0] }}]",
            3.0 * size,
            9.0 * size,
        );
        let unshadowed = traced(&ball, "technique.shadow_rays=false");
        assert!(unshadowed.pixels.iter().any(|pixel| pixel[0] > 0.5));
        assert_eq!(traced(&ball, "").errors(&unshadowed).fold(0.0, f32::max), 0.0, "{size} at {x}");
    }
}

#[test]
fn facing_mirrors_add_a_geometric_series_up_to_the_depth_limit() {
    let mirrors =
        "materials.wall.emissive=1,1,1 materials.wall.reflectivity=0.5 objects.1.shape=plane
        objects.1.material=wall objects.1.rotate=-90,0,0 objects.1.translate=0,0,6";
    for (depth, sum) in [(0, 1.0), (1, 1.5), (4, 1.9375)] {
        assert_eq!(red(WALL, &format!("{mirrors} raytrace.depth={depth}")), sum);
    }
    // Fog dims each leg of the path: 5 units to the first mirror, and 6 to the second.
    let foggy = red(WALL, &format!("{mirrors} raytrace.depth=1 fog.density=0.1 fog.color=0,0,0"));
    assert_abs_diff_eq!(foggy, (-0.5f32).exp() + 0.5 * (-1.1f32).exp(), epsilon = 1e-6);
    let planar = "raytrace.depth=1 fog.density=0.1 fog.color=0,0,0 technique.fog_distance=planar";
    assert_abs_diff_eq!(red(WALL, &format!("{mirrors} {planar}")), foggy, epsilon = 1e-6);
}

#[test]
fn a_mirror_shows_a_texture_filtered_as_it_is_from_behind_the_mirror() {
    let checks = "materials.checks.unlit=true materials.checks.diffuse_map=builtin:checker
        objects.1.shape=plane objects.1.material=checks objects.1.rotate=-90,0,0 objects.1.scale=9
        objects.1.translate=0.3,0.2,6 materials.wall.reflectivity=1";
    let mirrored = traced(WALL, checks);
    let direct = traced(WALL, &format!("{checks} camera.position=0,0,-5"));
    for (row, other) in mirrored.pixels.chunks(33).zip(direct.pixels.chunks(33)) {
        for (pixel, other) in row.iter().zip(other.iter().rev()) {
            assert_abs_diff_eq!(pixel[0], other[0], epsilon = 1e-3);
        }
    }
    assert!(direct.errors(&Image::filled(33, 33, centre(&direct))).any(|error| error > 0.2));
}

#[test]
fn a_mirror_shows_the_highlight_that_is_seen_from_the_mirror() {
    // The ray turns at the origin toward +X, and meets a surface that faces it and the light.
    let settings = "materials.wall.diffuse=0,0,0 materials.wall.reflectivity=1 objects.0.rotate=90,45,0
        objects.0.scale=0.5 materials.gloss.diffuse=0,0,0 materials.gloss.specular=1,1,1
        objects.1.shape=plane objects.1.material=gloss objects.1.rotate=0,0,90 objects.1.translate=3,0,0
        lights.0.kind=point lights.0.position=2,0,0";
    for space in ["world", "eye", "object"] {
        assert_abs_diff_eq!(
            red(WALL, &format!("{settings} technique.space={space}")),
            1.0,
            epsilon = 1e-5
        );
    }
}

/// Clear glass before a wall that glows to the right of x = 0, seen through a long lens.
const GLASS: &str = "
    ambient = [0, 0, 0]
    image = { width = 1, height = 1 }
    camera = { position = [0, 0, 10], fov = 1 }
    materials.glass = { diffuse = [0, 0, 0], transmission = 1, ior = 1.5 }
    materials.glow = { emissive = [1, 1, 1] }
    objects = [
        { shape = 'box', material = 'glass', scale = [3, 3, 0.5] },
        { shape = 'plane', material = 'glow', rotate = [90, 0, 0], scale = 5, translate = [5, 0, -6] },
    ]
";

#[test]
fn a_glass_slab_moves_a_ray_aside_by_the_analytic_offset() {
    for (degrees, ior) in [(30.0, 1.5), (60.0, 1.5), (45.0, 2.4), (45.0, 1.0)] {
        let incidence = f64::to_radians(degrees);
        let inside = (incidence.sin() / ior).asin();
        let offset = -(incidence - inside).sin() / inside.cos();
        let with_edge_at = |x: f64| {
            let slab = format!("objects.0.rotate=0,{degrees},0 materials.glass.ior={ior}");
            red(GLASS, &format!("{slab} objects.1.translate={},0,-6", 5.0 + x))
        };
        assert_eq!(
            [with_edge_at(offset - 1e-6), with_edge_at(offset + 1e-6)],
            [1.0, 0.0],
            "{degrees}°"
        );
    }
}

#[test]
fn a_prism_turns_a_ray_by_total_internal_reflection() {
    // From inside the glass, the ray meets a face at 45°. The glowing wall now lies along +X.
    let prism = "objects.0.shape=plane objects.0.scale=3 objects.0.rotate=-90,45,0
        objects.1.rotate=0,0,90 objects.1.scale=1 objects.1.translate=8,0,0";
    assert_eq!(red(GLASS, &format!("{prism} materials.glass.ior=1.42")), 1.0);
    assert_eq!(red(GLASS, &format!("{prism} materials.glass.ior=1.41")), 0.0);
}

#[test]
fn supersampling_measures_coverage_and_repeats_with_its_seed() {
    // The pixel is 2·16·tan(½°) wide at the wall, whose edge leaves 0.3 of it lit.
    let edge = 5.0 + 0.2 * 32.0 * 0.5f64.to_radians().tan();
    let sampled = |more: &str| {
        centre(&traced(
            GLASS,
            &format!("objects.0.translate=0,99,0 objects.1.translate={edge},0,-6 {more}"),
        ))
    };
    assert_eq!(sampled(""), [0.0; 4]);
    let fine = sampled("raytrace.supersample=16");
    assert_abs_diff_eq!(fine[0], 0.3, epsilon = 0.02);
    assert_eq!(fine[0], fine[3]);
    let seeded = |seed| {
        traced(
            "mirrors",
            &format!("image.width=16 image.height=12 raytrace.supersample=2 raytrace.seed={seed}"),
        )
    };
    assert!(seeded(1) == seeded(1) && seeded(1) != seeded(2));
}
