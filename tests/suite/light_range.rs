//! Light that is very bright, very dim, very near or very narrow keeps its value on every backend.

use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use glam::{DVec3, Vec4};
use lighting_core::scene::{Irradiance, Scene};
use lightlab_truth::legal::Expected;

use crate::support::{Folder, WALL, assert_agrees, map, red, scene, wall};

/// The rounding of a texel to 11 bits.
const TEXEL: f32 = 1.0 / 2048.0;

/// A wall that shows the first of two texels, times `gain`.
fn glowing(texels: [f32; 2], gain: f64) -> Scene {
    let mut scene = scene(WALL, "objects.0.translate=2.5,0,0");
    let mut picture = map(2, &texels.map(|value| [value, value, value, 1.0]));
    picture.sampler.wrap = [lighting_core::technique::Wrap::Clamp; 2];
    (scene.materials[0].maps.emissive, scene.materials[0].emissive) =
        (Some(picture), DVec3::splat(gain));
    scene
}

on_every_backend!(
    fn a_float_texture_keeps_its_range(backend: &Backend) {
        for (texels, gain) in [
            ([3e5, 1.0], 1.0),
            ([1.0, 3e5], 1.0),
            ([1e-6, 1.0], 1e6),
            ([1e-12, 1e-9], 1e9),
            ([1e15, 1e9], 1e-9),
        ] {
            let scene = glowing(texels, gain);
            assert_relative_eq!(
                red(backend, &scene),
                texels[0] * gain as f32,
                max_relative = TEXEL
            );
            assert_eq!(backend.ignored(&scene), [""; 0]);
            assert_agrees(backend, &scene);
        }
    }

    fn a_range_that_an_adapter_cannot_filter_is_kept_or_warned_of(backend: &Backend) {
        let scene = glowing([1e-6, 1e6], 1e6);
        let (value, warnings) = (red(backend, &scene), backend.ignored(&scene).concat());
        match backend {
            Backend::Gpu(gpu) if !gpu.has_feature("float32-filterable") => {
                assert!(value == 0.0 && warnings.contains("1.0e-6 to 1.0e6"), "{warnings}");
            }
            _ => assert!((value - 1.0).abs() < TEXEL && warnings.is_empty(), "{value}"),
        }
        // Parity calls the loss no fault, and does not claim to have judged those pixels.
        let (image, precision) =
            (backend.render(&scene).unwrap(), backend.raster_precision().unwrap());
        let counts = Expected::new(&scene).unwrap().compare(&image, precision).counts;
        assert_eq!((counts.faults(), counts.passed_in_full()), (0, warnings.is_empty()));
    }

    fn a_sun_of_one_texel_gives_its_irradiance(backend: &Backend) {
        use std::f64::consts::PI;
        // Texel (12, 13) of 128×64, on a wall that faces +Z.
        let (polar, azimuth) = (PI * 13.5 / 64.0, 2.0 * PI * (12.5 / 128.0 - 0.5));
        let cosine = -polar.sin() * azimuth.cos();
        let solid_angle = polar.sin() * (PI / 64.0).powi(2);
        for sun in [6e4, 3e5, 1e-7] {
            let texel = |at: usize| [if at == 13 * 128 + 12 { sun as f32 } else { 0.0 }; 4];
            let mut scene = scene(WALL, "materials.wall.ambient=1,1,1");
            scene.environment.map =
                Some(map(128, &(0..128 * 64).map(texel).collect::<Vec<_>>()).texture);
            scene.environment.irradiance = Some(Irradiance::FromMap);
            let expected = (sun * solid_angle * cosine / PI) as f32;
            assert_relative_eq!(
                red(backend, &scene),
                expected,
                epsilon = 0.0,
                max_relative = 0.003
            );
            assert_eq!(backend.ignored(&scene), [""; 0]);
        }
    }

    fn a_lamp_in_a_closed_box_lights_nothing_however_large_the_floor(backend: &Backend) {
        let shade = "camera.position=3,6,0 camera.target=3,0,0 camera.fov=20 technique.shadow_size=128 \
            lights.0.position=0,2,0 lights.0.direction=3,-2,0 lights.0.shadow=true \
            objects.0.rotate=0,0,0 objects.1.shape=box objects.1.translate=0,2,0";
        for kind in ["point", "spot"] {
            for (floor, size) in [(10, 0.2), (1000, 0.2), (1000, 0.01), (30_000, 0.2)] {
                let settings = format!(
                    "{shade} lights.0.kind={kind} objects.0.scale={floor} objects.1.scale={size}"
                );
                let image = backend.render(&scene(WALL, &settings)).unwrap();
                assert!(
                    image.pixels.iter().all(|&pixel| pixel == [0.0, 0.0, 0.0, 1.0]),
                    "{settings}"
                );
                // Beside the box, the lamp lights the floor, and the near plane causes no acne.
                let lit = wall(backend, &format!("{settings} objects.1.translate=-0.3,2,0"));
                assert_abs_diff_eq!(lit, 2.0 / 13f32.sqrt(), epsilon = 1e-3);
            }
        }
    }

    fn a_lamp_right_beside_its_fixture_causes_no_acne_far_below(backend: &Backend) {
        let hall = "camera.position=20,20,0 camera.target=20,0,0 lights.0.kind=point lights.0.position=0,50,0 \
            lights.0.shadow=true technique.shadow_size=512 objects.0.rotate=0,0,0 objects.0.scale=1000 \
            objects.1.shape=box objects.1.scale=0.2";
        for gap in [1e-5, 1e-4, 3e-4, 7e-4, 2e-3] {
            let beside = format!("{hall} objects.1.translate={},50,0", -0.2 - gap);
            let image = backend.render(&scene(WALL, &beside)).unwrap();
            assert!(image.pixels.iter().all(|pixel| pixel[0] > 0.8), "{gap}");
        }
    }

    fn a_narrow_cone_keeps_its_ramp(backend: &Backend) {
        for degrees in [1.0, 0.1, 0.01f64] {
            // The centre lies at ¾ of the outer angle, and the inner is ½ of it.
            let aside = (0.75 * degrees).to_radians().tan();
            let cone = format!(
                "lights.0.kind=spot lights.0.position=0,0,10 lights.0.direction={aside},0,-1 camera.fov={} \
                 lights.0.inner_angle={} lights.0.outer_angle={degrees} objects.0.scale={}",
                5.0 * degrees,
                degrees / 2.0,
                degrees,
            );
            let t: f32 = (1.0 - 0.5625) / (1.0 - 0.25);
            assert_abs_diff_eq!(wall(backend, &cone), t * t * (3.0 - 2.0 * t), epsilon = 1e-3);
            assert_agrees(backend, &scene(WALL, &cone));
        }
    }

    fn an_alpha_that_equals_its_cutoff_leaves_no_holes(backend: &Backend) {
        let slanted = "objects.0.rotate=70,20,0 objects.0.scale=9 objects.0.segments=3 materials.wall.alpha=mask";
        for (vertex, texel) in
            [(1.0, None), (0.7, None), (1.0, Some(1.0)), (1.0, Some(0.4)), (0.5, Some(1.0))]
        {
            let mut scene = scene(WALL, slanted);
            let colors = vec![Vec4::splat(vertex as f32); scene.meshes[0].positions().len()];
            scene.meshes[0] = Arc::new((*scene.meshes[0]).clone().with_colors(colors).unwrap());
            scene.materials[0].maps.diffuse = texel.map(|alpha| map(3, &[[alpha as f32; 4]; 15]));
            for (above, alpha) in [(1.0, 1.0), (1.002, 0.0)] {
                scene.materials[0].alpha_cutoff = vertex * texel.unwrap_or(1.0) * above;
                let tracers = matches!(backend, Backend::Reference).then_some(&Backend::Raytrace);
                for backend in tracers.into_iter().chain([backend]) {
                    let image = backend.render(&scene).unwrap();
                    assert!(
                        image.pixels.iter().all(|pixel| pixel[3] == alpha),
                        "{vertex} {texel:?} {above}"
                    );
                }
            }
        }
    }
);

#[test]
fn a_half_precision_blend_target_is_warned_of_where_it_may_clip_on_the_gpu() {
    let Some(_) = crate::common::gpu() else { return };
    let folder = Folder::new().with("a.toml", WALL);
    let warnings = |settings: &str| {
        let settings = format!("lights.0.kind=directional lights.0.direction=0,0,-1 {settings}");
        let options: String = settings.split(' ').map(|it| format!(" --set {it}")).collect();
        let render = "render a.toml --backend gpu --limit float32-blendable=0 -o a.exr --json";
        folder.run(&format!("{render}{options}")).expect(0, &[]).json()["warnings"].to_string()
    };
    let (blazing, mirror) =
        ("lights.0.color=1e5,1e5,1e5", "materials.wall.roughness=0 materials.wall.metallic=1");
    for clipped in [
        format!("{blazing} technique.passes=per-light"),
        format!("{blazing} materials.wall.opacity=0.9"),
        format!("{mirror} lights.0.color=2,2,2 technique.passes=per-light"),
    ] {
        assert!(warnings(&clipped).contains("65,504"), "{clipped}");
    }
    assert_eq!([blazing, "technique.passes=per-light"].map(warnings), ["[]"; 2]);
}
