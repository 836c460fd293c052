//! Values worked out independently of lightlab's formulas, since a shared formula is a shared bug.

use approx::assert_abs_diff_eq;
use lightlab_assets::{load, picture};

use crate::support::{WALL, fixture, scene, wall};

const CLOSE: f32 = 1e-5;

on_every_backend!(
    // The light is 5 away at (3, 0, 4), so N·L = 0.8, N·H = √0.9 and R·V = 0.8.
    fn one_pixel_matches_the_equation(backend: &Backend) {
        let lit = "ambient=0.5,0,0 materials.wall.emissive=0.01,0,0 materials.wall.ambient=0.2,0,0 materials.wall.diffuse=0.5,0,0 \
                   materials.wall.specular=0.25,0,0 materials.wall.shininess=4 \
                   lights.0.kind=point lights.0.color=3,0,0 lights.0.position=3,0,4 lights.0.attenuation=0.5,0.1,0.04";
        let color = |weight: f32, lobe: f32| {
            0.01 + 0.2 * 0.5 + weight * 3.0 / 2.0 * (0.5 * 0.8 + 0.25 * lobe)
        };
        let plain = color(1.0, 0.81);
        let fogged = |factor: f32| factor * plain + (1.0 - factor) * 0.5;
        let cone = "lights.0.kind=spot lights.0.direction=0,0,-1 lights.0.inner_angle=0 lights.0.outer_angle=60";
        let cases = [
            (String::new(), plain),
            ("technique.space=object".into(), plain),
            ("technique.specular=phong".into(), color(1.0, 0.4096)),
            ("technique.exponent=multiply materials.wall.shininess=5.6".into(), color(1.0, 0.729)),
            (format!("{cone} technique.spot=linear"), color(0.6, 0.81)),
            (format!("{cone} technique.spot=smoothstep"), color(0.648, 0.81)),
            (format!("{cone} technique.spot=hard"), plain),
            ("fog.density=0.1".into(), fogged(0.606_530_7)),
            ("fog.density=0.2 fog.base=2".into(), fogged(0.5)),
            ("fog.density=0.1 fog.mode=exponential-squared".into(), fogged(0.778_800_8)),
            ("fog.density=0.4 fog.mode=exponential-squared fog.base=2".into(), fogged(0.0625)),
            ("fog.mode=linear fog.start=4 fog.end=8".into(), fogged(0.75)),
            ("fog.mode=linear fog.start=4 fog.end=8 technique.fog_function=table technique.table_size=3".into(), fogged(0.75)),
        ];
        for (settings, expected) in cases {
            let got = wall(backend, &format!("{lit} {settings}"));
            assert!(
                approx::abs_diff_eq!(got, expected, epsilon = CLOSE),
                "{settings}: {got}, not {expected}"
            );
        }
    }

    fn a_back_face_is_culled_unless_double_sided(backend: &Backend) {
        let behind = "camera.position=0,0,-5 background=0.25,0,0 lights.0.kind=directional lights.0.direction=0,0,1";
        assert_eq!(wall(backend, behind), 0.25);
        for technique in ["shading=fragment", "shading=vertex", "shading=mixed", "space=object"] {
            let lit = wall(
                backend,
                &format!("{behind} materials.wall.double_sided=true technique.{technique}"),
            );
            assert_abs_diff_eq!(lit, 1.0, epsilon = CLOSE);
        }
    }

    fn the_top_row_comes_first_and_the_background_is_never_fogged(backend: &Backend) {
        let image = backend
            .render(&scene(WALL, "objects.0.translate=4,4,0 background=0.1,0.2,0.3 fog.density=9"))
            .unwrap();
        assert_eq!([(32, 0), (0, 0), (32, 32)].map(|(x, y)| image.pixel(x, y)[3]), [1.0, 0.0, 0.0]);
        assert_eq!(image.pixel(0, 32), [0.1, 0.2, 0.3, 0.0]);
    }

    // OpenGL 2.1's own lighting and fog, as Mesa draws them, under the peer script's measure.
    fn frames_match_mesas_fixed_function_pipeline(backend: &Backend) {
        for case in ["01", "02", "03", "07"] {
            let scene =
                load::scene(fixture(&format!("mesa/case-{case}.toml")).to_str().unwrap(), &[])
                    .unwrap()
                    .scene;
            let (mesa, _) = picture::read(&fixture(&format!("mesa/case-{case}.exr"))).unwrap();
            if backend.raster_precision().unwrap().subpixel_bits < cpu_impl::SUBPIXEL_BITS {
                // Coarser snapping moves every gradient, so such a backend is compared with the
                // reference instead.
                crate::support::assert_agrees(backend, &scene);
                continue;
            }
            let strays =
                backend.render(&scene).unwrap().errors(&mesa).filter(|&error| error > 1e-3).count();
            assert!(strays <= mesa.pixels.len() / 500, "case {case}: {strays} pixels differ");
        }
    }
);
