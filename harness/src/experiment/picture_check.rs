//! Compares each timed frame with the reference's frame of the same variant, so that a variant
//! cannot win by doing less than it claims.

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_truth::legal::{Expected, RasterPrecision};

/// In linear units, and relative above 1. Rounding stays far below it.
pub const VISIBLE: f32 = 1e-3;

/// The fraction of the covered pixels that may be off. Parity allows none, and is the finer test.
const MOST_FAULTS: f64 = 1e-3;

pub fn is_right(
    scene: &Scene,
    expected: &Image,
    actual: &Image,
    precision: RasterPrecision,
) -> Result<bool> {
    let is_near = |expected: &[f32; 4], actual: &[f32; 4]| {
        expected.iter().zip(actual).all(|(e, a)| (e - a).abs() <= VISIBLE * e.abs().max(1.0))
    };
    if (actual.width, actual.height) != (expected.width, expected.height) {
        return Ok(false);
    }
    let pairs = || expected.pixels.iter().zip(&actual.pixels);
    let covered = expected.pixels.iter().filter(|pixel| pixel[3] > 0.0).count();
    let allowed = (MOST_FAULTS * covered as f64) as usize;
    if pairs().filter(|(expected, actual)| !is_near(expected, actual)).count() <= allowed {
        return Ok(true);
    }
    // Parity's derived tolerances are slow, so they judge only the pixels in doubt.
    let pixels = pairs().map(|(e, a)| if is_near(e, a) { *e } else { *a }).collect();
    let counts = Expected::new(scene)?.compare(&Image { pixels, ..*actual }, precision).counts;
    Ok(counts.shading_faults + counts.coverage_faults <= allowed)
}

#[test]
fn a_frame_that_skips_work_is_caught() {
    use crate::backend::Backend;

    let size = ["image.width=96".into(), "image.height=72".into()];
    let scene = lightlab_assets::load::scene("gallery", &size).unwrap().scene;
    let expected = lightlab_truth::reference::render(&scene).unwrap();
    let passes = |skip: fn(&mut Scene)| {
        let mut lazy = scene.clone();
        skip(&mut lazy);
        is_right(
            &scene,
            &expected,
            &Backend::cpu().render(&lazy).unwrap(),
            crate::parity::CPU_PRECISION,
        )
        .unwrap()
    };
    assert!(passes(|_| ()));
    assert!(!passes(|scene| scene.lights.truncate(2)));
    assert!(!passes(|scene| drop(scene.objects.remove(3))));
    assert!(!passes(|scene| scene.materials.iter_mut().for_each(|m| m.specular *= 0.0)));
    assert!(!passes(|scene| scene.width /= 2));
}
