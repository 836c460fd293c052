//! Parity of a supersampled frame. A tolerance belongs to a sample, so the samples are compared with
//! the reference's, and each pixel with the mean of its own samples.

use glam::Vec4;
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;

use crate::backend::Backend;

/// The backend's frame, with a pixel for each sample. See [`samples_behind`].
pub fn samples(backend: &Backend, scene: &Scene) -> Result<Image> {
    samples_behind(backend, scene, &backend.render(scene)?)
}

/// The samples of the backend's `frame`. Those of a pixel that is not their mean are made NaN, which
/// no comparison accepts.
pub fn samples_behind(backend: &Backend, scene: &Scene, frame: &Image) -> Result<Image> {
    let side = scene.samples;
    if side == 1 {
        return Ok(frame.clone());
    }
    let mut samples = backend.render(&scene.supersampled())?;
    // Each addition rounds, on both sides, and so do the division and the store.
    let is_half = backend.raster_precision()?.blends_in_half_precision;
    let rounding =
        (side * side + 4) as f32 * f32::EPSILON + if is_half { 1.0 / 1024.0 } else { 0.0 };
    let floor = if is_half { 1.0 / 16_384.0 } else { f32::MIN_POSITIVE };
    let means = samples.resolved(side);
    let sizes = samples.map(|sample| sample.map(f32::abs)).resolved(side);
    let background = Vec4::from(scene.background_pixel());
    let width = samples.width;
    for (index, sample) in (0..).zip(&mut samples.pixels) {
        let pixel =
            |image: &Image| Vec4::from(image.pixel(index % width / side, index / width / side));
        let allowed = (pixel(&sizes) + background) * rounding + floor;
        if !(pixel(frame) - pixel(&means)).abs().cmple(allowed).all() {
            sample[0] = f32::NAN;
        }
    }
    Ok(samples)
}
