//! Shadows, projectors, ambient light and the fixed-function extras, each against a value worked
//! out by hand.

use std::sync::Arc;

use approx::assert_abs_diff_eq;
use lighting_core::formulas::registry::Formula;
use lighting_core::scene::{Irradiance, Texture};
use lighting_core::technique::Filter;

use crate::support::{WALL, assert_agrees, centre, evaluate, map, red, scene, wall};

const CLOSE: f32 = 1e-4;
/// Any kind of light, at (3, 0, 4) or from there: N·L = 0.8 at the wall's centre.
const SLANTED: &str = "lights.0.position=3,0,4 lights.0.direction=-3,0,-4";
const KINDS: [&str; 3] = ["directional", "spot", "point"];
const AMBIENT_ONLY: &str = "materials.wall.ambient=1,1,1";

/// A panorama that is white above the horizon, and black below.
fn half_sky() -> Arc<Texture> {
    let texels = (0..128 * 64).map(|at| [f32::from(at < 128 * 32); 4]);
    Arc::new(Texture::new(128, 64, texels).unwrap())
}

on_cpu_and_gpu!(
    fn shadows_agree_where_objects_touch_the_floor(backend: &Backend) {
        let small = "image.width=320 image.height=240 technique.shadow_size=256";
        assert_agrees(backend, &scene("shadows", small));
    }
);

on_every_backend!(
    fn each_kind_of_light_casts_a_shadow(backend: &Backend) {
        // A card at z = 2, out of the camera's way. The ray to the centre crosses it at (1.5, 0).
        let card = "lights.0.shadow=true technique.shadow_size=256 objects.1.shape=plane objects.1.rotate=90,0,0 objects.1.scale=0.5";
        for kind in KINDS {
            let light = |y: f32, more: &str| {
                wall(
                    backend,
                    &format!(
                        "lights.0.kind={kind} {SLANTED} {card} objects.1.translate=1.5,{y},2 {more}"
                    ),
                )
            };
            for technique in [
                "shadow_filter=pcf",
                "shadow_filter=one-tap",
                "shading=vertex objects.0.segments=2",
            ] {
                assert_eq!(
                    light(0.0, &format!("technique.{technique}")),
                    0.0,
                    "{kind} {technique}"
                );
                assert_abs_diff_eq!(
                    light(0.7, &format!("technique.{technique}")),
                    0.8,
                    epsilon = CLOSE
                );
            }
            // The card's edge lies between two rows of texels, and the filter straddles it.
            assert_abs_diff_eq!(light(0.5, ""), 0.4, epsilon = 0.01);
        }
    }

    fn the_default_bias_shows_no_acne(backend: &Backend) {
        for (kind, filter) in KINDS.into_iter().flat_map(|kind| [(kind, "pcf"), (kind, "one-tap")])
        {
            // 60° from the normal, and turned so that the slope is along no axis of the map.
            let light = "lights.0.position=5,4.795832,4 lights.0.direction=-5,-4.795832,-4";
            let lit = format!(
                "lights.0.kind={kind} {light} technique.shadow_size=128 technique.shadow_filter={filter}"
            );
            let plain = backend.render(&scene(WALL, &lit)).unwrap();
            let darkened = |bias: &str| {
                let image =
                    backend.render(&scene(WALL, &format!("{lit} lights.0.shadow=true {bias}")));
                image.unwrap().errors(&plain).filter(|&error| error > CLOSE).count()
            };
            assert_eq!(darkened(""), 0, "{kind} {filter}");
            assert!(darkened("shadows.bias=0 shadows.slope_bias=0") > 100, "{kind} {filter}");
        }
    }

    fn the_default_bias_leaves_no_gap(backend: &Backend) {
        // A fin stands on the wall, 0.05 from its centre on the light's side.
        let fin = "lights.0.shadow=true objects.1.shape=plane objects.1.rotate=0,0,90 objects.1.translate=0.05,0,1";
        for kind in KINDS {
            let settings = format!("lights.0.kind={kind} {SLANTED} {fin} camera.position=-1,0,5");
            assert_eq!(wall(backend, &settings), 0.0, "{kind}");
            assert_abs_diff_eq!(
                wall(backend, &format!("{settings} shadows.bias=100")),
                0.8,
                epsilon = CLOSE
            );
        }
    }

    fn a_projector_throws_its_picture_upright_and_nothing_behind(backend: &Backend) {
        let quarters = [1.0, 2.0, 3.0, 4.0].map(|value| [value; 4]);
        for (position, direction, expected) in [
            ("1,-1,2", "0,0,-1", 1.0),
            ("-1,-1,2", "0,0,-1", 2.0),
            ("1,1,2", "0,0,-1", 3.0),
            ("1,1,2", "0,0,1", 0.0),
            ("3,1,2", "0,0,-1", 0.0),
        ] {
            let light = format!(
                "lights.0.kind=point lights.0.position={position} lights.0.direction={direction}"
            );
            let (mut scene, mut picture) = (scene(WALL, &light), map(2, &quarters));
            picture.sampler.magnify = Filter::Nearest;
            (scene.lights[0].projector, scene.lights[0].projector_fov) =
                (Some(picture), Some(90.0));
            assert_abs_diff_eq!(
                red(backend, &scene),
                expected * 2.0 / 6f32.sqrt(),
                epsilon = CLOSE
            );
        }
        // Behind the projector, s/q and t/q lie inside the picture too.
        assert_eq!(evaluate(backend, Formula::ProjectorCoordinate, &[-0.5, -1.0, -2.0])[2], 0.0);
    }

    fn a_hemisphere_weighs_sky_and_ground(backend: &Backend) {
        for (weight, up, sky) in [
            ("cosine", "0,3,4", 0.9),
            ("sine", "0,3,4", 0.7),
            ("cosine", "0,3,-4", 0.1),
            ("sine", "0,3,-4", 0.3),
        ] {
            for shading in ["fragment", "vertex"] {
                let light =
                    format!("hemisphere.sky=3,3,3 hemisphere.ground=1,1,1 hemisphere.up={up}");
                let technique =
                    format!("technique.hemisphere={weight} technique.shading={shading}");
                let mut scene = scene(WALL, &format!("{AMBIENT_ONLY} {light} {technique}"));
                assert_abs_diff_eq!(red(backend, &scene), 1.0 + 2.0 * sky, epsilon = CLOSE);
                // Half of an occlusion of ½ leaves ¾.
                scene.materials[0].maps.occlusion = Some(map(1, &[[0.5; 4]]));
                scene.materials[0].occlusion_strength = 0.5;
                assert_abs_diff_eq!(
                    red(backend, &scene),
                    0.75 * (1.0 + 2.0 * sky),
                    epsilon = CLOSE
                );
            }
        }
    }

    fn the_irradiance_of_a_half_sky_is_the_cosine_hemisphere(backend: &Backend) {
        for (tilt, expected) in [(90, 0.5), (60, 0.75), (120, 0.25)] {
            let mut scene = scene(WALL, &format!("{AMBIENT_ONLY} objects.0.rotate={tilt},0,0"));
            scene.environment.map = Some(half_sky());
            scene.environment.irradiance = Some(Irradiance::FromMap);
            assert_abs_diff_eq!(red(backend, &scene), expected, epsilon = 0.005);
        }
    }

    fn the_environment_is_mirrored_and_bumped(backend: &Backend) {
        // Tilted up by 30°, the wall mirrors the sky at v = 0.68 of an octahedron whose horizon is
        // at 1. A dv of 1 moves that by the matrix: (u, v) = (0.9, 0.68) is on the ground.
        for (tilt, offset, expected) in
            [(60, None, 0.75), (120, None, 0.25), (60, Some(1.0), 0.25), (60, Some(0.5), 0.75)]
        {
            let mut scene = scene(
                WALL,
                &format!("materials.wall.emissive=0.25,0,0 objects.0.rotate={tilt},0,0"),
            );
            let material = &mut scene.materials[0];
            (scene.environment.map, material.environment) =
                (Some(half_sky()), glam::DVec3::splat(0.5));
            material.maps.offset = offset.map(|dv| map(1, &[[0.5, dv, 0.0, 1.0]]));
            material.offset_matrix = glam::DMat2::from_cols_array(&[0.0, 0.0, 0.4, 0.0]);
            assert_abs_diff_eq!(red(backend, &scene), expected, epsilon = 1e-3);
        }
    }

    fn each_cone_has_its_own_edge(backend: &Backend) {
        // The cosine to the axis is 0.8, so between 0° and 60° the straight ramp is at 0.6.
        let spot = "lights.0.kind=spot lights.0.position=0,0,2 lights.0.direction=3,0,-4 lights.0.inner_angle=0 \
            lights.0.outer_angle=60 lights.0.exponent=2 lights.0.falloff=3";
        for (cone, expected) in [("exponent", 0.64), ("falloff", 0.216), ("squared", 0.36)] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{spot} technique.spot={cone}")),
                expected,
                epsilon = CLOSE
            );
            assert_eq!(
                wall(backend, &format!("{spot} technique.spot={cone} lights.0.outer_angle=36")),
                0.0
            );
        }
    }

    fn a_light_has_a_range_and_an_ambient_and_a_specular_colour(backend: &Backend) {
        let lamp = "lights.0.kind=point lights.0.position=0,0,2 lights.0.attenuation=0,1,0";
        for (settings, expected) in [
            ("lights.0.range=2.1", 0.5),
            ("lights.0.range=1.9", 0.0),
            (
                "lights.0.range=4 lights.0.range_edge=smooth technique.space=object",
                0.5 * 15.0 / 16.0,
            ),
            ("materials.wall.specular=1,1,1 lights.0.specular=3,3,3", 0.5 + 1.5),
            // Behind the wall, only its ambient term arrives.
            (
                "lights.0.position=0,0,-2 lights.0.ambient=3,3,3 materials.wall.ambient=0.5,0.5,0.5",
                0.75,
            ),
        ] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{lamp} {settings}")),
                expected,
                epsilon = CLOSE
            );
        }
    }

    fn vertex_colours_are_clamped_before_the_texture(backend: &Backend) {
        // The diffuse term is 2, the highlight ½, and the texture ¼.
        let light = "lights.0.kind=directional lights.0.direction=0,0,-1 lights.0.color=2,2,2 \
            materials.wall.specular=0.25,0.25,0.25 technique.shading=vertex technique.viewer=infinite";
        for (clamp, expected) in [("none", 1.0), ("sum", 0.25), ("separate", 0.75)] {
            let mut scene = scene(WALL, &format!("{light} technique.clamp={clamp}"));
            scene.materials[0].maps.diffuse = Some(map(1, &[[0.25; 4]]));
            assert_abs_diff_eq!(red(backend, &scene), expected, epsilon = CLOSE);
        }
    }

    fn one_pass_a_light_adds_them_all_and_fogs_once(backend: &Backend) {
        let fog =
            "fog.mode=linear fog.start=0 fog.end=10 fog.color=1,1,1 technique.fog_distance=planar";
        let light =
            "lights.0.kind=directional lights.0.direction=0,0,-1 lights.0.color=0.25,0.25,0.25";
        let passes =
            "technique.passes=per-light technique.shading=mixed materials.wall.emissive=1,1,1";
        let mut scene = scene(WALL, &format!("{fog} {light} {passes}"));
        // More than one pass of mixed shading takes.
        scene.lights.resize(12, scene.lights[0].clone());
        let pixel = centre(&backend.render(&scene).unwrap());
        // Half precision holds each of these sums to a part in 1024.
        assert_abs_diff_eq!(pixel[0], 0.5 * (1.0 + 3.0) + 0.5, epsilon = 0.03);
        assert_eq!(pixel[3], 1.0);
    }

    fn only_what_fog_hides_wholly_is_culled(backend: &Backend) {
        let covered = |end: f32| {
            let settings = format!("technique.cull=fogged fog.mode=linear fog.end={end}");
            centre(&backend.render(&scene(WALL, &settings)).unwrap())[3]
        };
        assert_eq!([covered(5.1), covered(4.9)], [1.0, 0.0]);
    }
);

on_cpu_and_gpu!(
    fn passes_add_up_under_vertex_colours_and_a_shadow(backend: &Backend) {
        let settings = "image.width=80 image.height=60 technique.shading=vertex technique.passes=per-light \
            objects.0.segments=6 lights.0.shadow=true technique.shadow_size=64";
        let mut scene = scene("gallery", settings);
        let colors = scene.meshes[0].positions().iter().map(|at| (0.5 + 0.5 * *at).extend(1.0));
        scene.meshes[0] = (*scene.meshes[0]).clone().with_colors(colors.collect()).unwrap().into();
        crate::support::assert_agrees(backend, &scene);
    }
);
