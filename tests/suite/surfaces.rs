//! Textures, normal maps and lobes, each against a value worked out by hand.

use std::sync::Arc;

use approx::assert_abs_diff_eq;
use glam::{DAffine2, DAffine3, DVec2, DVec3, Vec2, Vec3, Vec4};
use lighting_core::pipeline::plan::Plan;
use lighting_core::scene::{Map, Mesh, Scene};
use lighting_core::technique::{Filter, Wrap};

use crate::support::{WALL, assert_agrees, centre, map, red, sampled, scene, wall};

const CLOSE: f32 = 1e-4;
const HEAD_ON: &str = "lights.0.kind=directional lights.0.direction=0,0,-1";
/// L = (0.6, 0, 0.8).
const SLANTED: &str = "lights.0.kind=directional lights.0.direction=-3,0,-4";
const ONLY_SPECULAR: &str = "materials.wall.diffuse=0,0,0 materials.wall.specular=1,1,1";

/// A square facing +Z, with u to the right, and this tangent at each corner.
fn square(tangent: Vec4) -> Mesh {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(Vec2::from);
    let positions = corners.map(|corner| corner.extend(0.0)).into();
    let uvs = corners.map(|corner| corner * Vec2::new(0.5, -0.5) + 0.5).into();
    let mesh = Mesh::new(positions, vec![Vec3::Z; 4], vec![[0, 1, 2], [0, 2, 3]]).unwrap();
    mesh.with_uvs(uvs).unwrap().with_tangents(vec![tangent; 4]).unwrap()
}

fn showing(mesh: Mesh, scale: DVec3, settings: &str) -> Scene {
    let mut scene = scene(WALL, settings);
    (scene.meshes[0], scene.objects[0].transform) = (Arc::new(mesh), DAffine3::from_scale(scale));
    scene
}

/// Heights that rise evenly from 0 on the left to 1 on the right.
fn ramp() -> Option<Map> {
    let mut ramp = map(8, &[1, 3, 5, 7, 9, 11, 13, 15].map(|step| [step as f32 / 16.0; 4]));
    (ramp.sampler.wrap, ramp.sampler.mip) = ([Wrap::Clamp; 2], None);
    Some(ramp)
}

on_cpu_and_gpu!(
    fn a_black_surface_with_a_faint_highlight_agrees(backend: &Backend) {
        let settings = format!("{HEAD_ON} {ONLY_SPECULAR} materials.wall.shininess=2000");
        assert_agrees(backend, &scene(WALL, &settings));
    }
);

on_every_backend!(
    fn each_filter_and_wrap_mode_reads_its_texels(backend: &Backend) {
        for (filter, wrap, u, expected) in [
            (Filter::Linear, Wrap::Repeat, 0.625, 0.75),
            (Filter::Nearest, Wrap::Repeat, 0.625, 1.0),
            (Filter::Nearest, Wrap::Repeat, -0.625, 0.0),
            (Filter::Linear, Wrap::Repeat, 1.375, 0.25),
            (Filter::Linear, Wrap::Repeat, 0.875, 0.75),
            (Filter::Linear, Wrap::Mirror, 1.375, 0.75),
            (Filter::Linear, Wrap::Mirror, -0.375, 0.25),
            (Filter::Linear, Wrap::Clamp, 1.375, 1.0),
        ] {
            let (mut scene, mut picture) = (scene(WALL, HEAD_ON), map(2, &[[0.0; 4], [1.0; 4]]));
            (picture.sampler.magnify, picture.sampler.wrap) = (filter, [wrap; 2]);
            picture.transform = DAffine2::from_translation(DVec2::X * (u - 0.5));
            scene.materials[0].maps.diffuse = Some(picture);
            assert_abs_diff_eq!(red(backend, &scene), expected, epsilon = sampled(backend, 1.0));
        }
    }

    fn a_distant_texture_is_its_mean_only_with_mip_levels(backend: &Backend) {
        let checker = "materials.wall.diffuse_map={file='builtin:checker',scale=97.3";
        let spread = |filter: &str| {
            let image =
                backend.render(&scene(WALL, &format!("{HEAD_ON} {checker},filter='{filter}'}}")));
            image.unwrap().pixels.iter().map(|pixel| (pixel[0] - 0.55).abs()).fold(0.0, f32::max)
        };
        assert!(spread("trilinear") < 1e-3 && spread("bilinear") > 0.4);
    }

    fn a_normal_map_is_right_under_mirroring_and_from_behind(backend: &Backend) {
        // L = (0, 0.6, 0.8). With the bitangent the wrong way up, N·L would be 0.28.
        let light =
            "lights.0.kind=directional lights.0.direction=0,-3,-4 materials.wall.double_sided=true";
        for (scale, sign, green) in [
            (DVec3::ONE, 1.0, 0.8),
            (DVec3::new(-1.0, 1.0, 1.0), 1.0, 0.8),
            (DVec3::ONE, -1.0, 0.2),
            (DVec3::new(1.0, -1.0, 1.0), 1.0, 0.2),
            (DVec3::new(-1.0, 1.0, -1.0), 1.0, 0.2),
        ] {
            for technique in [
                "world technique.space=world",
                "world technique.space=object",
                "tangent technique.space=eye",
            ] {
                let settings = format!("{light} technique.normal_mapping={technique}");
                let mut scene = showing(square(Vec3::X.extend(sign)), scale, &settings);
                scene.materials[0].maps.normal = Some(map(1, &[[0.5, green, 0.9, 1.0]]));
                assert_abs_diff_eq!(red(backend, &scene), 1.0, epsilon = CLOSE);
            }
        }
    }

    fn a_height_map_tilts_the_normal_or_embosses(backend: &Backend) {
        // A slope of ¾ makes N = (−0.6, 0, 0.8). Embossing takes 0.75 × 0.6 from N·L instead.
        for (settings, expected) in [
            (format!("{HEAD_ON} technique.normal_mapping=world"), 0.8),
            (format!("{SLANTED} technique.normal_mapping=tangent"), 0.28),
            (format!("{SLANTED} technique.normal_mapping=none"), 0.8),
            (format!("{SLANTED} technique.normal_mapping=emboss"), 0.35),
            // The highlight, less the depth below the top.
            (
                format!(
                    "{HEAD_ON} {ONLY_SPECULAR} technique.normal_mapping=emboss technique.viewer=infinite"
                ),
                0.5,
            ),
        ] {
            let mut scene = scene(WALL, &format!("{settings} materials.wall.bump_height=0.75"));
            scene.materials[0].maps.height = ramp();
            assert_abs_diff_eq!(
                red(backend, &scene),
                expected,
                epsilon = sampled(backend, 1.0).max(1e-3)
            );
        }
    }

    fn ggx_is_pi_times_the_gltf_brdf(backend: &Backend) {
        let ggx = "technique.specular=ggx materials.wall.roughness=0.5";
        // α = ¼. Head-on, π·D = 16 and V = ¼. Slanted, π·D = 2.56, V = 0.309801 and N·L = 0.8.
        for (light, metallic, expected) in
            [(HEAD_ON, 1, 4.0), (HEAD_ON, 0, 0.96 + 0.04 * 4.0), (SLANTED, 1, 0.63447)]
        {
            let settings = format!("{light} {ggx} materials.wall.metallic={metallic}");
            assert_abs_diff_eq!(wall(backend, &settings), expected, epsilon = CLOSE);
        }
        // Green halves a roughness of 1, and blue takes the metal away.
        let mut scene = scene(
            WALL,
            &format!("{HEAD_ON} {ggx} materials.wall.roughness=1 materials.wall.metallic=1"),
        );
        scene.materials[0].maps.metallic_roughness = Some(map(1, &[[1.0, 0.5, 0.0, 1.0]]));
        assert_abs_diff_eq!(red(backend, &scene), 1.12, epsilon = CLOSE);
    }

    fn a_material_keeps_its_peak_under_another_lobe(backend: &Backend) {
        let gltf = format!("{HEAD_ON} materials.wall.roughness=0.5 materials.wall.metallic=1");
        let classic = format!("{HEAD_ON} {ONLY_SPECULAR} materials.wall.shininess=30");
        for lobe in ["blinn", "phong", "ggx"] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{gltf} technique.specular={lobe}")),
                4.0,
                epsilon = 1e-3
            );
            assert_abs_diff_eq!(
                wall(backend, &format!("{classic} technique.specular={lobe}")),
                1.0,
                epsilon = CLOSE
            );
            assert_abs_diff_eq!(
                wall(backend, &format!("{SLANTED} technique.specular={lobe}")),
                0.8,
                epsilon = CLOSE
            );
        }
    }

    fn fibres_scatter_by_the_sine_to_the_light(backend: &Backend) {
        // Along X, the sine is 0.8; across it, 1. N·L = 0.8 multiplies both terms.
        let across = "lights.0.direction=0,-3,-4";
        let highlight = format!("{ONLY_SPECULAR} materials.wall.shininess=2");
        for (settings, expected) in [("", 0.64), (across, 0.8), (&highlight, 0.512)] {
            let settings = format!("{SLANTED} technique.specular=anisotropic {settings}");
            assert_abs_diff_eq!(wall(backend, &settings), expected, epsilon = CLOSE);
        }
    }

    fn factored_tables_come_near_their_analytic_lobe(backend: &Backend) {
        let settings =
            "technique.specular=factored materials.wall.roughness=0.5 materials.wall.metallic=1";
        approx::assert_relative_eq!(
            wall(backend, &format!("{HEAD_ON} {settings}")),
            4.0,
            max_relative = 0.05
        );
        approx::assert_relative_eq!(
            wall(backend, &format!("{SLANTED} {settings}")),
            0.63447,
            max_relative = 0.05
        );
    }

    fn wood_darkens_through_each_ring(backend: &Backend) {
        let wood = "materials.wall.wood={light=[1,1,1],dark=[0,0,0],rings=1,turbulence=0}";
        // The plane is scaled by 4. At 0.4 of a ring the grain is (0.4 / 0.8)².
        for (radius, expected) in [(0.4, 0.75), (0.8, 0.0), (0.9, 0.75)] {
            let settings = format!("{HEAD_ON} {wood} objects.0.translate={},0,0", 4.0 * radius);
            assert_abs_diff_eq!(wall(backend, &settings), expected, epsilon = 0.01);
        }
    }

    fn vertex_colours_occlusion_and_baked_light_multiply_their_terms(backend: &Backend) {
        let mesh =
            square(Vec4::new(1.0, 0.0, 0.0, 1.0)).with_colors(vec![Vec4::splat(0.5); 4]).unwrap();
        let mesh = mesh
            .with_occlusion(vec![0.25; 4])
            .unwrap()
            .with_second_uvs(vec![Vec2::splat(0.75); 4])
            .unwrap();
        for shading in ["fragment", "vertex", "mixed"] {
            let settings = format!(
                "{SLANTED} ambient=2,2,2 materials.wall.ambient=1,1,1 technique.shading={shading}"
            );
            let mut scene = showing(mesh.clone(), DVec3::ONE, &settings);
            assert_abs_diff_eq!(red(backend, &scene), 0.5 * (2.0 * 0.25 + 0.8), epsilon = CLOSE);
            let mut baked = map(2, &[[0.0; 4], [3.0; 4]]);
            (baked.uv_set, baked.sampler.magnify) = (1, Filter::Nearest);
            scene.materials[0].maps.light = Some(baked);
            assert_abs_diff_eq!(
                red(backend, &scene),
                0.5 * (2.0 * 0.25 + 0.8 + 3.0),
                epsilon = CLOSE
            );
        }
    }

    fn alpha_blends_back_to_front_or_cuts_out(backend: &Backend) {
        // Half blue over half red, listed nearest first.
        let panes = "
            ambient = [0, 0, 0]
            image = { width = 9, height = 9 }
            camera = { position = [0, 0, 5] }
            materials.blue = { emissive = [0, 0, 1], opacity = 0.5 }
            materials.red = { emissive = [1, 0, 0], opacity = 0.5 }
            objects = [
                { shape = 'plane', material = 'blue', rotate = [90, 0, 0], translate = [0.1, 0, 1] },
                { shape = 'plane', material = 'red', rotate = [90, 0, 0], translate = [0.1, 0, 0] },
            ]";
        for (settings, expected) in [
            ("", [0.25, 0.0, 0.5, 0.75]),
            ("materials.blue.alpha=mask", [0.0, 0.0, 1.0, 1.0]),
            ("materials.blue.alpha=mask materials.blue.alpha_cutoff=0.51", [0.5, 0.0, 0.0, 0.5]),
            ("materials.red.alpha=opaque", [0.5, 0.0, 0.5, 1.0]),
        ] {
            let scene = scene(panes, settings);
            assert_eq!(centre(&backend.render(&scene).unwrap()), expected, "{settings}");
            assert_agrees(backend, &scene);
        }
    }
);

#[test]
fn a_finer_factored_table_reports_a_smaller_error() {
    let [coarse, fine] = [5, 65].map(|size| {
        let settings = "technique.specular=factored materials.wall.roughness=0.5";
        let plan = Plan::new(&scene(
            WALL,
            &format!("{HEAD_ON} {settings} technique.factored_size={size}"),
        ));
        assert_eq!(plan.fit_errors[0].0, "wall");
        plan.fit_errors[0].1
    });
    assert!(0.0 < fine && fine < coarse / 2.0, "{coarse} {fine}");
}

#[test]
fn mip_levels_keep_the_mean_of_any_size() {
    let texels: Vec<_> = (0..35).map(|index| [index as f32; 4]).collect();
    assert_abs_diff_eq!(map(7, &texels).texture.mean()[0], 17.0, epsilon = 0.02);
}
