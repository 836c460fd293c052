//! Tests of parity's own tolerances: each must reject a result that is wrong.

use glam::{DAffine3, DVec3, Vec3};
use gpu_impl::Shaders;
use lighting_core::formulas::registry::Formula;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::{Material, Mesh, Object, Scene};
use lighting_core::technique::AlphaMode;
use lightlab::backend::Backend;
use lightlab::parity::formulas::{Implementation, Suite};
use lightlab_check::tolerance::Tolerance;
use lightlab_report::records::FrameCounts;
use lightlab_truth::legal::{Expected, RasterPrecision};

use crate::common::gpu;
use crate::support::{Folder, scene};

const HEAD_ON: [f32; 9] = [0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0];

fn passes(tolerance: &Tolerance, value: f32) -> bool {
    tolerance.judge([value, 0.0, 0.0, 0.0]).passes()
}

#[test]
fn the_tolerance_of_a_highlight_grows_with_its_shininess() {
    let at = |shininess| Tolerance::derived(Formula::Blinn, &[&HEAD_ON[..], &[shininess]].concat());
    assert!(passes(&at(512.0), 0.9999) && !passes(&at(8.0), 0.9999));
    assert!(!passes(&at(512.0), 0.999) && !passes(&at(512.0), f32::NAN));
}

#[test]
fn a_one_percent_error_at_any_highlights_centre_is_outside_the_margin() {
    let slanted = [0.0, 0.0, 1.0, 0.96, 0.0, 0.28, -0.96, 0.0, 0.28];
    for (formula, directions) in
        [(Formula::Blinn, HEAD_ON), (Formula::Blinn, slanted), (Formula::Phong, slanted)]
    {
        let tolerance =
            Tolerance::for_any_form(formula, &[&directions[..], &[512.0]].concat(), true);
        assert!(passes(&tolerance, 1.0) && !passes(&tolerance, 0.99) && !passes(&tolerance, 1.01));
    }
}

#[test]
fn the_facing_test_allows_either_side_only_where_rounding_decides_it() {
    let n_dot_l_near = |offset: f32| [0.6, 0.0, 0.8, -0.8, 0.0, 0.6 + offset, 0.6, 0.0, 0.8, 2.0];
    let straddled = Tolerance::derived(Formula::Blinn, &n_dot_l_near(0.0));
    assert!(passes(&straddled, 0.0) && passes(&straddled, 0.5) && !passes(&straddled, 0.25));
    assert!(!passes(&Tolerance::derived(Formula::Blinn, &n_dot_l_near(1e-6)), 0.0));
    assert!(!passes(&Tolerance::derived(Formula::Blinn, &n_dot_l_near(-1e-6)), 0.5));
}

#[test]
fn a_bound_that_says_nothing_is_counted_and_still_refuses_nan() {
    let overflowing = Tolerance::derived(Formula::UnitOrZero, &[2e19, 0.0, 0.0]);
    assert!(overflowing.is_too_wide() && !passes(&overflowing, f32::NAN));
    assert!(Tolerance::derived(Formula::Blinn, &[&HEAD_ON[..], &[1e5]].concat()).is_too_wide());
    assert!(!Tolerance::derived(Formula::Blinn, &[&HEAD_ON[..], &[512.0]].concat()).is_too_wide());
}

#[test]
fn a_shader_off_by_a_millionth_fails_parity_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let wrong = "fn attenuation(d: f32, kc: f32, kl: f32, kq: f32) -> f32 { return 1.000001 / max(kc + d * (kl + kq * d), ATTENUATION_FLOOR); }";
    let backend =
        Backend::Gpu(gpu.with_shaders(Shaders::default().replacing("attenuation", wrong)));
    let (row, _) =
        Suite::new(Formula::Attenuation, 0, 1000).run(&Implementation::Backend(backend)).unwrap();
    assert!(
        !row.passed && row.tolerance_used > Some(1.0) && row.first_failure.is_some(),
        "{row:?}"
    );
}

fn judge_gallery(spoil: impl FnOnce(&mut Image)) -> FrameCounts {
    let scene = scene("gallery", "image.width=160 image.height=120");
    let mut image = Backend::cpu().render(&scene).unwrap();
    spoil(&mut image);
    Expected::new(&scene).unwrap().compare(&image, lightlab::parity::CPU_PRECISION).counts
}

#[test]
fn a_frame_counts_coverage_apart_from_shading() {
    const ON_THE_FLOOR: usize = 110 * 160 + 40;
    let faults =
        |counts: FrameCounts| (counts.shading_faults, counts.coverage_faults, counts.passed);
    assert_eq!(faults(judge_gallery(|_| {})), (0, 0, true));
    assert_eq!(
        faults(judge_gallery(|image| image.pixels[ON_THE_FLOOR][1] *= 1.001)),
        (1, 0, false)
    );
    assert_eq!(
        faults(judge_gallery(|image| image.pixels[ON_THE_FLOOR][2] = f32::NAN)),
        (1, 0, false)
    );
    assert_eq!(
        faults(judge_gallery(|image| image.pixels[ON_THE_FLOOR] = image.pixels[0])),
        (0, 1, false)
    );
    assert_eq!(faults(judge_gallery(|image| image.pixels[0][0] += 1e-4)), (1, 0, false));
    let shifted = judge_gallery(|image| image.pixels.rotate_left(1));
    assert!(
        shifted.coverage_faults > 20 && shifted.shading_faults > shifted.covered / 2,
        "{shifted:?}"
    );
}

/// As coarse as Vulkan allows.
const FOUR_BITS: RasterPrecision =
    RasterPrecision { subpixel_bits: 4, ..lightlab::parity::CPU_PRECISION };

#[test]
fn blended_layers_may_each_be_snapped_their_own_way() {
    // A unit is a pixel. One sheet brightens to the right as the other darkens, so moving both
    // together changes nothing.
    let sheets = |shift: f64| {
        let mut scene = Scene::default();
        (scene.width, scene.height, scene.camera.fov) = (8, 8, 90.0);
        scene.camera.position.z = 4.0;
        for (index, side) in [1.0, -1.0].into_iter().enumerate() {
            let corners = [[-9.0, -5.0, 0.0], [9.0, -5.0, 0.0], [0.0, 15.0, 0.0]].map(Vec3::from);
            let grey = |corner: Vec3| Vec3::splat(0.5 + side * corner.x / 20.0).extend(1.0);
            let mesh = Mesh::new(corners.into(), vec![Vec3::Z; 3], vec![[0, 1, 2]]).unwrap();
            scene.meshes.push(mesh.with_colors(corners.map(grey).into()).unwrap().into());
            let mut material = Material::default();
            (material.unlit, material.opacity) = (true, [1.0, 0.5][index]);
            material.alpha = [AlphaMode::Opaque, AlphaMode::Blend][index];
            scene.materials.push(material);
            let position = DVec3::new(f64::from(side) * shift, 0.0, 1e-3 * index as f64);
            scene.objects.push(Object::new(index, index, DAffine3::from_translation(position)));
        }
        scene
    };
    let still = sheets(0.0);
    let passes = |shift| {
        let shifted = Backend::Reference.render(&sheets(shift)).unwrap();
        Expected::new(&still).unwrap().compare(&shifted, FOUR_BITS).counts.passed
    };
    assert_eq!([0.03, 0.2].map(passes), [true, false]);
}

#[test]
fn a_pixel_that_leaves_an_outline_may_be_rounded_like_any_lit_one() {
    let toon = |bend: &str| {
        let style = "technique.toon=hard technique.outline=image";
        scene("toon", &format!("image.width=160 image.height=120 {style} outline.bend={bend}"))
    };
    let (exact, thinner) = (toon("0.003"), Backend::Reference.render(&toon("0.00303")).unwrap());
    let expected = Expected::new(&exact).unwrap();
    let judged = |gain: f32| {
        let brighter = |(pixel, was): (&[f32; 4], &[f32; 4])| match pixel == was {
            true => *pixel,
            false => [gain * pixel[0], gain * pixel[1], gain * pixel[2], 1.0],
        };
        let pixels = thinner.pixels.iter().zip(&expected.image.pixels).map(brighter).collect();
        expected.compare(&Image { pixels, ..thinner }, FOUR_BITS).counts
    };
    let rounded = judged(1.0 + 2.0 * f32::EPSILON);
    assert!(rounded.passed && rounded.beside_an_edge > 0, "{rounded:?}");
    assert!(!judged(1.01).passed);
}

#[test]
fn a_frame_that_cannot_be_judged_fails_and_writes_its_images() {
    let far = "--set camera.position=1e7,0,10000005 --set camera.target=1e7,0,1e7 --set objects.0.translate=1e7,0,1e7 \
               --set lights.0.kind=point --set lights.0.position=1e7,0,10000002";
    let folder = Folder::new().with("wall.toml", crate::support::WALL);
    folder
        .run(&format!("parity wall.toml {far} --cpu-only --cases 1000 -o failed"))
        .expect(1, &["Parity FAILED", "could not judge", "no fault", "technique.space"]);
    for role in ["expected", "actual", "difference"] {
        assert_eq!(
            lightlab_assets::picture::read(
                &folder.path(&format!("failed/parity-0-cpu-{role}.png"))
            )
            .unwrap()
            .0
            .width,
            33
        );
    }
    folder
        .run(&format!("parity wall.toml {far} --cpu-only --cases 1000 --set technique.space=eye"))
        .expect(0, &["Parity holds"]);
}

#[test]
fn a_few_bounds_that_are_too_wide_are_reported_and_are_no_fault() {
    // f32 cannot resolve this highlight. It covers about a tenth of the picture.
    let sharp = "--set lights.0.kind=directional --set lights.0.direction=0,0,-1 --set camera.fov=3 \
        --set materials.wall.specular=1,1,1 --set materials.wall.shininess=100000";
    Folder::new()
        .with("wall.toml", crate::support::WALL)
        .run(&format!("parity wall.toml {sharp} --cpu-only --cases 1000"))
        .expect(0, &["Parity holds", "Judged only in part"]);
}

#[test]
fn a_sampled_table_may_err_by_a_sixteenth_of_a_cell_and_no_more_on_the_gpu() {
    let Some(gpu) = gpu() else { return };
    let shipped = Shaders::default();
    let (_, source) = shipped.files().find(|(name, _)| *name == "exponent").unwrap();
    for shading in ["fragment", "vertex"] {
        let settings = format!(
            "image.width=96 image.height=72 technique.exponent=table-sampled \
             technique.table_size=16 technique.shading={shading}"
        );
        let scene = scene("highlights", &settings);
        let passes = |centre: &str| {
            let shifted = shipped.clone().replacing("exponent", &source.replace("+ 0.5", centre));
            let backend = Backend::Gpu(gpu.with_shaders(shifted));
            let (image, precision) = (backend.render(&scene), backend.raster_precision());
            Expected::new(&scene)
                .unwrap()
                .compare(&image.unwrap(), precision.unwrap())
                .counts
                .passed
        };
        assert_eq!(["+ 0.45", "+ 0.55", "+ 0.65"].map(passes), [true, true, false], "{shading}");
    }
}
