//! The lighting model as a sequence of short SIMD loops over a run of vertices or pixels. Each
//! choice is matched outside its loop, so the code grows with the sum of the choices and not with
//! their product.

mod culling;
mod fog;
mod lighting;
mod lobe;
mod maps;
pub mod pixel;
pub mod power;
mod reflections;
pub mod run;
mod surface;
pub mod vertex;

/// The inverse depths that earlier views of the frame left.
#[derive(Clone, Copy, Default)]
pub struct DepthMaps<'a> {
    pub shadows: &'a [f32],
    pub camera: &'a [f32],
}
