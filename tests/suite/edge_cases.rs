//! Inputs on which shipped engines have gone wrong, each with its right value.

use std::sync::Arc;

use approx::assert_abs_diff_eq;
use glam::{DAffine3, DVec3, Vec3};
use gpu_impl::{Float, Probe};
use lighting_core::formulas::registry::Formula::*;
use lighting_core::scene::Mesh;

use crate::support::{WALL, assert_shows, centre, evaluate, scene, wall};

/// These values are of order 1 and stated to five digits. Every fault named here is far larger.
const CLOSE: f32 = 1e-5;
const SUN: &str = "lights.0.kind=directional lights.0.direction=0,0,-1";
const ONLY_SPECULAR: &str = "materials.wall.diffuse=0,0,0 materials.wall.specular=1,1,1";

/// A square in the plane z = 0 whose every vertex has this normal.
fn square_with_normal(normal: Vec3) -> Arc<Mesh> {
    let corners =
        [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]].map(Vec3::from);
    Arc::new(Mesh::new(corners.to_vec(), vec![normal; 4], vec![[0, 1, 2], [0, 2, 3]]).unwrap())
}

on_every_backend!(
    fn a_zero_base_to_the_power_zero_is_one(backend: &Backend) {
        assert_eq!(evaluate(backend, PowerPow, &[0.0, 0.0])[0], 1.0);
        assert_eq!(evaluate(backend, PowerMultiply, &[0.0, 0.0])[0], 1.0);
        // The mirrored light points away from the eye.
        assert_eq!(
            evaluate(backend, Phong, &[0.0, 0.0, 1.0, 0.8, 0.0, 0.6, 0.8, 0.0, 0.6, 0.0])[0],
            1.0
        );
        for exponent in ["pow", "multiply", "table", "table-2d", "table-sampled"] {
            let behind =
                "camera.position=4,0,3 lights.0.kind=directional lights.0.direction=-4,0,-3";
            let settings = format!(
                "{behind} {ONLY_SPECULAR} materials.wall.shininess=0 technique.specular=phong technique.exponent={exponent}"
            );
            assert_abs_diff_eq!(wall(backend, &settings), 1.0, epsilon = CLOSE);
        }
    }

    fn a_dot_product_just_above_one_gives_pow_no_negative_base(backend: &Backend) {
        let n = Vec3::new(0.0, 2.0, 3.0).normalize();
        assert!(n.dot(n) > 1.0);
        assert_eq!(evaluate(backend, PowerPow, &[1.0 - n.dot(n), 5.0])[0], 0.0);
        assert_eq!(evaluate(backend, PowerMultiply, &[1.0 - n.dot(n), 5.0])[0], 0.0);
    }

    fn equal_cone_edges_make_a_hard_cone_whose_edge_is_lit(backend: &Backend) {
        for (cosine, lit) in [(0.8, 0.0), (0.9, 1.0), (0.95, 1.0)] {
            assert_eq!(evaluate(backend, SpotSmoothstep, &[cosine, 0.9, 0.9])[0], lit);
            assert_eq!(evaluate(backend, SpotLinear, &[cosine, 0.9, 0.9])[0], lit);
            assert_eq!(evaluate(backend, SpotHard, &[cosine, 0.9])[0], lit);
        }
    }

    fn a_cone_of_180_degrees_is_a_point_light(backend: &Backend) {
        let light = "lights.0.position=0,0,2 lights.0.direction=0,0,1 lights.0.inner_angle=180 lights.0.outer_angle=180";
        let point = backend.render(&scene(WALL, &format!("lights.0.kind=point {light}"))).unwrap();
        assert_abs_diff_eq!(centre(&point)[0], 1.0, epsilon = CLOSE);
        for spot in ["smoothstep", "linear", "hard"] {
            assert_eq!(
                backend
                    .render(&scene(
                        WALL,
                        &format!("lights.0.kind=spot {light} technique.spot={spot}")
                    ))
                    .unwrap(),
                point
            );
        }
    }

    fn a_zero_vector_normalises_to_zero(backend: &Backend) {
        assert_eq!(evaluate(backend, UnitOrZero, &[0.0; 3]), [0.0; 4]);
        assert_eq!(evaluate(backend, BlinnHalfVector, &[0.6, 0.0, 0.8, -0.6, 0.0, -0.8]), [0.0; 4]);
        assert_eq!(
            evaluate(backend, Blinn, &[0.0, 0.0, 1.0, 0.6, 0.0, 0.8, -0.6, 0.0, -0.8, 8.0])[0],
            0.0
        );
    }

    fn a_light_on_the_surface_and_a_zero_normal_give_no_light(backend: &Backend) {
        for shading in ["vertex", "mixed", "fragment"] {
            let settings = format!("technique.shading={shading} materials.wall.specular=1,1,1");
            let mut on_a_vertex = scene(
                WALL,
                &format!(
                    "{settings} lights.0.kind=point lights.0.position=1,1,0 lights.0.attenuation=0,0,1"
                ),
            );
            (on_a_vertex.meshes[0], on_a_vertex.objects[0].transform) =
                (square_with_normal(Vec3::Z), DAffine3::IDENTITY);
            let mut no_normal = scene(WALL, &format!("{settings} {SUN}"));
            (no_normal.meshes[0], no_normal.objects[0].transform) =
                (square_with_normal(Vec3::ZERO), DAffine3::IDENTITY);
            for scene in [on_a_vertex, no_normal] {
                let image = backend.render(&scene).unwrap();
                assert!(
                    centre(&image)[3] == 1.0
                        && image.pixels.iter().all(|pixel| pixel[..3] == [0.0; 3])
                );
            }
        }
    }

    fn a_light_behind_the_surface_makes_no_highlight(backend: &Backend) {
        for lobe in [Blinn, Phong] {
            assert_eq!(
                evaluate(backend, lobe, &[0.0, 0.0, 1.0, 0.96, 0.0, -0.28, 0.0, 0.0, 1.0, 2.0])[0],
                0.0
            );
        }
        for shading in ["vertex", "mixed", "fragment"] {
            let light = "lights.0.kind=directional lights.0.direction=-0.96,0,0.28 materials.wall.shininess=2";
            assert_eq!(
                wall(backend, &format!("{light} {ONLY_SPECULAR} technique.shading={shading}")),
                0.0
            );
        }
    }

    fn a_direction_of_any_length_normalises(backend: &Backend) {
        for length in ["2e19", "1e300", "1e-300"] {
            let sun = format!("lights.0.kind=directional lights.0.direction=0,0,-{length}");
            assert_abs_diff_eq!(wall(backend, &sun), 1.0, epsilon = CLOSE);
            assert_abs_diff_eq!(
                wall(backend, &format!("{sun} lights.0.kind=spot lights.0.position=0,0,3")),
                1.0,
                epsilon = CLOSE
            );
        }
    }

    fn attenuation_at_distance_zero_is_finite(backend: &Backend) {
        let value = evaluate(backend, Attenuation, &[0.0, 0.0, 0.0, 1.0])[0];
        approx::assert_relative_eq!(
            f64::from(value) * lighting_core::formulas::attenuation::ATTENUATION_FLOOR,
            1.0,
            max_relative = 1e-6
        );
    }

    fn distant_attenuation_survives_half_precision(backend: &Backend) {
        let input = [300.0, 0.0, 0.0, 0.01];
        let value = match backend {
            Backend::Gpu(gpu) if gpu.adapter().f16 => {
                Probe::new(gpu, Attenuation, Float::F16).unwrap().evaluate(&input).unwrap()[0][0]
            }
            _ => {
                Attenuation.run(&input, |value| lighting_core::num::Precision::F16.round(value))[0]
                    .value() as f32
            }
        };
        // Four roundings of 2^−11 each.
        approx::assert_relative_eq!(value, 1.0 / 900.0, max_relative = 2e-3);
        approx::assert_relative_eq!(
            evaluate(backend, Attenuation, &input)[0],
            1.0 / 900.0,
            max_relative = CLOSE
        );
    }

    fn an_empty_fog_range_is_a_step(backend: &Backend) {
        for (distance, clear) in [(5.0, 1.0), (10.0, 0.0), (15.0, 0.0)] {
            assert_eq!(evaluate(backend, FogLinear, &[distance, 10.0, 10.0])[0], clear);
        }
    }

    fn fog_from_vertices_is_thicker_in_the_middle_of_an_edge(backend: &Backend) {
        // The wall's diagonal runs from (−6, 0, −8) to (6, 0, −8) as the camera sees it.
        let square = "camera.position=0,0,8 camera.fov=90 objects.0.scale=4.242640687119285 objects.0.rotate=90,0,45";
        let fog =
            "materials.wall.emissive=1,1,1 fog.mode=linear fog.start=0 fog.end=10 fog.color=0,0,0";
        for (distance, clear) in [("fragment", 0.2), ("planar", 0.2), ("vertex", 0.0)] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{square} {fog} technique.fog_distance={distance}")),
                clear,
                epsilon = CLOSE
            );
        }
    }

    fn fog_leaves_an_empty_pixel_empty(backend: &Backend) {
        assert_eq!(
            evaluate(backend, FogBlend, &[0.0, 0.0, 0.0, 0.0, 0.5, 0.6, 0.7, 0.25]),
            [0.0; 4]
        );
    }

    fn half_blue_over_half_red_applies_alpha_once(backend: &Backend) {
        assert_eq!(
            evaluate(backend, Over, &[0.0, 0.0, 0.5, 0.5, 0.5, 0.0, 0.0, 0.5]),
            [0.25, 0.0, 0.5, 0.75]
        );
        let straight = evaluate(backend, OverStraight, &[0.0, 0.0, 1.0, 0.5, 1.0, 0.0, 0.0, 0.5]);
        assert_abs_diff_eq!(straight[..], [1.0 / 3.0, 0.0, 2.0 / 3.0, 0.75][..], epsilon = CLOSE);
    }

    fn normals_move_by_the_inverse_transpose(backend: &Backend) {
        for space in ["world", "eye"] {
            // Red light along x and green along y read the normal's two components.
            let lights = "lights.0.kind=directional lights.0.direction=-1,0,0 lights.0.color=1,0,0 \
                          lights.1.kind=directional lights.1.direction=0,-1,0 lights.1.color=0,1,0";
            let mut scene = scene(WALL, &format!("{lights} technique.space={space}"));
            scene.meshes[0] = square_with_normal(Vec3::new(1.0, 1.0, 0.0));
            scene.objects[0].transform = DAffine3::from_scale(DVec3::new(2.0, 1.0, 1.0));
            assert_abs_diff_eq!(
                centre(&backend.render(&scene).unwrap())[..2],
                [0.44721, 0.89443][..],
                epsilon = CLOSE
            );
        }
    }

    fn a_mirrored_object_keeps_its_front_and_its_normal(backend: &Backend) {
        for space in ["world", "eye", "object"] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{SUN} objects.0.scale=-4,4,4 technique.space={space}")),
                1.0,
                epsilon = CLOSE
            );
        }
    }

    fn a_turned_camera_does_not_turn_the_light(backend: &Backend) {
        let turned = "objects.0.rotate=90,120,0 camera.position=4.330127,0,-2.5 lights.0.kind=directional lights.0.direction=-0.8660254,0,0.5";
        for space in ["world", "eye", "object"] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{turned} technique.space={space}")),
                1.0,
                epsilon = CLOSE
            );
        }
    }

    fn eye_space_is_unchanged_far_from_the_origin(backend: &Backend) {
        let near = scene(
            WALL,
            "technique.space=eye lights.0.kind=point lights.0.position=0,0,0.1 lights.0.attenuation=0,10,0",
        );
        let mut far = near.clone();
        let offset = DVec3::splat(1.6e6);
        (far.camera.position, far.camera.target) =
            (near.camera.position + offset, near.camera.target + offset);
        far.lights[0].position += offset;
        far.objects[0].transform.translation += offset;
        let image = backend.render(&far).unwrap();
        // World-space f32 would make the distance 0.125, and so this 0.8.
        assert_abs_diff_eq!(centre(&image)[0], 1.0, epsilon = CLOSE);
        assert_shows(backend, &near, &image);
    }

    fn a_sampled_table_has_its_entries_at_the_centres_of_its_texels(backend: &Backend) {
        let settings = format!(
            "{ONLY_SPECULAR} materials.wall.shininess=2 technique.exponent=table-sampled technique.table_size=3 technique.viewer=infinite"
        );
        assert_abs_diff_eq!(wall(backend, &format!("{settings} {SUN}")), 1.0, epsilon = 1e-3);
        // N·H = 0.8 lies between the entries ¼ and 1. Without the half texel it would give 0.925.
        let slanted =
            format!("{settings} lights.0.kind=directional lights.0.direction=-0.96,0,-0.28");
        assert_abs_diff_eq!(
            wall(backend, &slanted),
            0.7,
            epsilon = crate::support::sampled(backend, 0.75)
        );
    }

    fn the_last_cell_of_a_table_reaches_its_last_entry(backend: &Backend) {
        for table in ["table", "table-2d"] {
            let settings = format!(
                "{ONLY_SPECULAR} materials.wall.shininess=2 technique.exponent={table} technique.table_size=3 technique.viewer=infinite"
            );
            assert_abs_diff_eq!(wall(backend, &format!("{settings} {SUN}")), 1.0, epsilon = CLOSE);
            // N·H = 0.8, in the cell from ½ (¼) to 1 (1).
            let slanted = "lights.0.kind=directional lights.0.direction=-0.96,0,-0.28";
            assert_abs_diff_eq!(
                wall(backend, &format!("{settings} {slanted}")),
                0.7,
                epsilon = CLOSE
            );
        }
    }
);

#[test]
fn the_reference_is_unchanged_far_from_the_origin_in_world_space() {
    let far = "camera.position=1.6e6,0,1600005 camera.target=1.6e6,0,1.6e6 objects.0.translate=1.6e6,0,1.6e6 \
               lights.0.kind=point lights.0.position=1.6e6,0,1600000.1 lights.0.attenuation=0,10,0";
    assert_abs_diff_eq!(wall(&lightlab::backend::Backend::Reference, far), 1.0, epsilon = CLOSE);
}
