//! Image-based light, its compensation and the specular weight, against values worked out by hand.

use std::f32::consts::PI;
use std::sync::Arc;

use approx::assert_abs_diff_eq;
use lighting_core::scene::Texture;
use lightlab::backend::Backend;

use crate::support::{WALL, map, red, scene, wall};

/// Halves hold the sky and the table, and a GPU may filter them with four bits of weight.
const CLOSE: f32 = 2e-3;
const METAL: &str = "technique.specular=ggx materials.wall.metallic=1";
const EVEN_SKY: &str = "ambient=1,1,1 technique.reflections=split-sum";
const HEAD_ON: &str = "lights.0.kind=directional lights.0.direction=0,0,-1";
/// The albedo of GGX at roughness 1, head-on: 1 − ln 2.
const ONE_BOUNCE: f32 = 0.306_853;

on_every_backend!(
    fn a_white_metal_under_an_even_sky_shows_the_albedo_of_its_lobe(backend: &Backend) {
        for (settings, expected) in [
            ("roughness=1", ONE_BOUNCE),
            ("roughness=1 technique.shading=vertex technique.specular=blinn", ONE_BOUNCE),
            ("roughness=0", 1.0),
            ("roughness=1 technique.multiscatter=true", 1.0),
            // The fit's scale and bias add up to 1 − 0.55·roughness.
            ("roughness=1 technique.reflections=analytic", 0.45),
            ("roughness=0.5 technique.reflections=analytic technique.multiscatter=true", 1.0),
            // Half of the first bounce, times 1 + ½(1/E − 1).
            (
                "roughness=1 technique.multiscatter=true materials.wall.diffuse=0.5,0.5,0.5",
                0.25 * (1.0 + ONE_BOUNCE),
            ),
            // Without reflections, a metal's ambient colour stands in for them.
            ("roughness=1 technique.reflections=none", 0.2),
        ] {
            let shown = wall(backend, &format!("{METAL} {EVEN_SKY} materials.wall.{settings}"));
            assert!((shown - expected).abs() < CLOSE, "{settings}: {shown}, not {expected}");
        }
    }

    fn a_dielectric_divides_an_even_sky_between_its_two_terms(backend: &Backend) {
        let smooth = format!("technique.specular=ggx {EVEN_SKY} materials.wall.roughness=0");
        for (settings, expected) in [
            ("diffuse=0,0,0", 0.04),
            ("diffuse=0.5,0.5,0.5", 0.04 + 0.96 * 0.5),
            (
                "diffuse=0.5,0.5,0.5 materials.wall.f0=0.2,0.4,0.1 materials.wall.specular_weight=0.5",
                0.1 + 0.8 * 0.5,
            ),
        ] {
            let shown = wall(backend, &format!("{smooth} materials.wall.{settings}"));
            assert!((shown - expected).abs() < CLOSE, "{settings}: {shown}, not {expected}");
        }
        let mut mapped = scene(
            WALL,
            &format!("{smooth} materials.wall.diffuse=0,0,0 materials.wall.f0=0.8,0.8,0.8"),
        );
        mapped.materials[0].maps.specular_weight = Some(map(1, &[[1.0, 1.0, 1.0, 0.25]]));
        assert_abs_diff_eq!(red(backend, &mapped), 0.2, epsilon = CLOSE);
    }

    fn compensation_brightens_the_highlight_of_a_light(backend: &Backend) {
        // π·D·V is ¼ at roughness 1, head-on.
        let rough = format!("{METAL} {HEAD_ON} materials.wall.roughness=1");
        assert_abs_diff_eq!(wall(backend, &rough), 0.25, epsilon = 1e-5);
        for more in
            ["", "technique.passes=per-light", "technique.shading=vertex technique.viewer=infinite"]
        {
            let shown = wall(backend, &format!("{rough} technique.multiscatter=true {more}"));
            assert_abs_diff_eq!(shown, 0.25 / ONE_BOUNCE, epsilon = 2.0 * CLOSE);
        }
    }

    fn the_sky_turns_and_dims_with_its_keys(backend: &Backend) {
        // The wall mirrors +Z. A quarter turn anticlockwise brings −X there.
        let columns = [1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0, 1.0].map(|light| [light; 4]);
        let mirror = format!("{METAL} technique.reflections=split-sum materials.wall.roughness=0");
        let old_mirror = "materials.wall.environment=1,1,1";
        for (material, keys, expected) in [
            (mirror.as_str(), "rotate=0", 1.0),
            (&mirror, "rotate=90", 2.0),
            (&mirror, "rotate=-90 environment.intensity=0.5", 2.0),
            (old_mirror, "rotate=180 environment.intensity=2", 6.0),
        ] {
            let mut scene = scene(
                WALL,
                &format!("environment.map=builtin:checker environment.{keys} {material}"),
            );
            scene.environment.map = Some(map(8, &columns.repeat(4)).texture);
            assert_abs_diff_eq!(red(backend, &scene), expected, epsilon = CLOSE * expected);
        }
    }

    fn a_rough_metal_mixes_the_two_halves_of_a_hemisphere(backend: &Backend) {
        // At roughness 1 the prefilter is the cosine, which gives the sky ½ + ½cos θ.
        let rough = format!(
            "{METAL} technique.reflections=split-sum technique.multiscatter=true materials.wall.roughness=1"
        );
        for (up, expected) in [("0,1,0", 0.5), ("0,3,4", 0.9)] {
            assert_abs_diff_eq!(
                wall(backend, &format!("{rough} hemisphere.up={up}")),
                expected,
                epsilon = CLOSE
            );
        }
    }

    fn blinn_reads_the_roughness_map_only_when_asked(backend: &Backend) {
        // The centre has roughness ½, and the mean is ¾. The peak is F0·(s + 2)/8 = F0/(4·r⁴).
        let mut texels = map(4, &[1.0, 0.5, 0.5, 1.0].map(|green| [0.0, green, 1.0, 1.0]));
        texels.sampler.mip = None;
        for lobe in ["blinn", "phong"] {
            for (is_read, roughness) in [(false, 0.75f32), (true, 0.5)] {
                let technique =
                    format!("technique.specular={lobe} technique.roughness_map={is_read}");
                let mut scene = scene(
                    WALL,
                    &format!(
                        "{HEAD_ON} {technique} materials.wall.metallic=1 materials.wall.roughness=1"
                    ),
                );
                scene.materials[0].maps.metallic_roughness = Some(texels.clone());
                assert_abs_diff_eq!(red(backend, &scene), 0.25 / roughness.powi(4), epsilon = 1e-3);
            }
        }
    }
);

/// A firefly is a peak where there is no light. So on a ball under one small sun, the reflection must
/// have one peak, and at roughness 1 it must be the sun's irradiance over π.
#[test]
fn a_small_sun_keeps_its_energy_and_makes_no_fireflies() {
    let texel = |index| [if index == 256 * 1024 { 60_000.0 } else { 0.0 }; 4];
    let sun = Arc::new(Texture::new(1024, 512, (0..1024 * 512).map(texel)).unwrap());
    let ball = "objects.0.shape=sphere objects.0.segments=128 objects.0.scale=1 image.width=65 image.height=65 \
        camera.orthographic_height=2 technique.reflections=split-sum technique.multiscatter=true";
    for roughness in [0.2, 0.35, 0.6, 1.0] {
        let mut scene =
            scene(WALL, &format!("{METAL} {ball} materials.wall.roughness={roughness}"));
        scene.environment.map = Some(sun.clone());
        let image = Backend::cpu().render(&scene).unwrap();
        let is_peak = |&(x, y): &(u32, u32)| {
            let around =
                (0..9).filter(|&at| at != 4).map(|at| image.pixel(x + at % 3 - 1, y + at / 3 - 1));
            around.into_iter().all(|other| image.pixel(x, y)[0] > other[0])
        };
        let peaks: Vec<_> =
            (1..64).flat_map(|y| (1..64).map(move |x| (x, y))).filter(is_peak).collect();
        assert_eq!(peaks, [(32, 32)], "at roughness {roughness}");
        if roughness == 1.0 {
            let irradiance = 60_000.0 * (PI / 512.0).powi(2);
            assert_abs_diff_eq!(image.pixel(32, 32)[0], irradiance / PI, epsilon = CLOSE);
        }
    }
}
