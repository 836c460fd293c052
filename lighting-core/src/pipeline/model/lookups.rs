//! How the pixel stage reads textures and depth maps.

use super::{ShadingContext, Varyings};
use crate::formulas::toon::outline_image;
use crate::num::{Real, Vector};
use crate::pipeline::sampling;
use crate::scene::{Map, Scene};

/// The textures and depth maps that a pixel reads. Parity perturbs these lookups by the sampler
/// error that Vulkan allows, and the ray tracer answers them with rays.
pub trait Lookups<R: Real> {
    /// The fraction of a light that is not shadowed. `light` is an index into the plan's lights.
    /// The position and the unit normal are in camera-relative world space.
    fn visibility(
        &self,
        context: &ShadingContext,
        light: usize,
        position: Vector<R>,
        n: Vector<R>,
    ) -> R;

    /// The factor of an image-space outline at this pixel.
    fn image_outline(&self, like: R) -> R {
        like.lit(1.0)
    }

    /// As [`sampling::sample`].
    fn sample(&self, map: &Map, uv: [R; 2], level: R) -> [R; 4] {
        sampling::sample(map, uv, level)
    }
}

/// The factor of an image-space outline. `inverse_depth` reads the pixel of a row and a column.
#[inline(always)]
pub fn image_outline<R: Real>(
    scene: &Scene,
    [x, y]: [R; 2],
    inverse_depth: impl Fn(R, R) -> R,
) -> R {
    // Near the border both neighbours move inward. Moving only one would give a plane a second
    // difference.
    let width = x.lit(scene.outline.width.into());
    let across = width.min(x).min(x.lit((scene.width - 1).into()) - x);
    let down = width.min(y).min(y.lit((scene.height - 1).into()) - y);
    let neighbours = [
        inverse_depth(y, x - across),
        inverse_depth(y, x + across),
        inverse_depth(y - down, x),
        inverse_depth(y + down, x),
    ];
    outline_image(inverse_depth(y, x), neighbours, x.lit(scene.outline.bend))
}

/// Samples a map at the pixel's texture coordinates.
pub(super) fn read<R: Real>(map: &Map, at: &Varyings<R>, lookups: &impl Lookups<R>) -> [R; 4] {
    let uv = sampling::coordinates(map, at.uvs[map.uv_set]);
    lookups.sample(map, uv, sampling::level(map, at.uv_derivatives[map.uv_set]))
}

/// Samples a map's largest mip level at the given coordinates.
pub(super) fn read_at<R: Real>(map: &Map, uv: [R; 2], lookups: &impl Lookups<R>) -> Vector<R> {
    Vector::truncate(lookups.sample(map, sampling::coordinates(map, uv), uv[0].lit(0.0)))
}
