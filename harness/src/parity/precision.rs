//! The precision of each rasteriser, which decides how far its frames may differ from the
//! reference's.

use std::sync::Arc;

use glam::{DAffine3, Vec3};
use gpu_impl::Gpu;
use lighting_core::scene::{Material, Mesh, Object, Scene};
use lightlab_common::error::Result;
use lightlab_truth::legal::RasterPrecision;

use crate::backend::Backend;

/// The fewest sub-pixel bits that Vulkan allows. A coarser backend is judged by this, and fails.
const LEAST_BITS: u32 = 4;
/// Finer snapping is lost in the rounding of the positions themselves.
const MOST_BITS: u32 = 8;

/// The CPU renderer's precision.
pub const CPU_PRECISION: RasterPrecision = RasterPrecision {
    subpixel_bits: cpu_impl::SUBPIXEL_BITS,
    has_hardware_sampler: false,
    blends_in_half_precision: false,
    // It drops a lobe below 2^−60, which colours of up to 2^20 together then multiply.
    faintest: 1.0 / (1u64 << 40) as f64,
};

impl Backend {
    pub fn raster_precision(&self) -> Result<RasterPrecision> {
        let Self::Gpu(gpu) = self else { return Ok(CPU_PRECISION) };
        Ok(RasterPrecision {
            subpixel_bits: subpixel_bits(self)?,
            has_hardware_sampler: true,
            blends_in_half_precision: !gpu.has_feature("float32-blendable"),
            faintest: 0.0,
        })
    }
}

/// The CPU renderer and the adapter, if there is one, each with its precision.
pub fn rasterisers(gpu: Option<&Gpu>) -> Result<Vec<(Backend, RasterPrecision)>> {
    let backends = std::iter::once(Backend::cpu()).chain(gpu.cloned().map(Backend::Gpu));
    backends
        .map(|backend| backend.raster_precision().map(|precision| (backend, precision)))
        .collect()
}

/// Measures how finely a backend snaps vertices, which no API tells.
///
/// Draws a triangle in each row, whose left edge misses the first pixel's centre by half as much as
/// in the row above. Once snapping moves that edge onto the centre, the pixel is covered.
fn subpixel_bits(backend: &Backend) -> Result<u32> {
    const SIDE: u32 = 16;
    let mut scene = Scene::default();
    (scene.width, scene.height) = (SIDE, SIDE);
    (scene.camera.fov, scene.camera.position.z) = (90.0, f64::from(SIDE) / 2.0);
    // At z = 0, a world unit is now a pixel.
    let point = |x: f32, y: f32| Vec3::new(x - SIDE as f32 / 2.0, SIDE as f32 / 2.0 - y, 0.0);
    let row = |row: u32| {
        let (left, top) = (0.5 + 0.375 / 2f32.powi(row as i32), row as f32);
        [point(left, top), point(left, top + 1.0), point(8.0, top + 0.5)]
    };
    let positions: Vec<_> = (0..MOST_BITS).flat_map(row).collect();
    let triangles = (0..MOST_BITS).map(|row| [3 * row, 3 * row + 1, 3 * row + 2]).collect();
    scene.meshes.push(Arc::new(Mesh::new(positions.clone(), positions, triangles)?));
    scene.materials.push(Material::default());
    scene.objects.push(Object::new(0, 0, DAffine3::IDENTITY));

    let image = backend.render(&scene)?;
    Ok((LEAST_BITS..MOST_BITS).find(|&row| image.pixel(0, row)[3] > 0.0).unwrap_or(MOST_BITS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_cpu_rasterisers_own_precision() {
        assert_eq!(subpixel_bits(&Backend::cpu()).unwrap(), cpu_impl::SUBPIXEL_BITS);
    }
}
