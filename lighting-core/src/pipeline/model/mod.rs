//! The lighting model in its plainest form, one vertex or one pixel at a time. At its core:
//!
//! `colour = Ke + Ka·ambient + Σ att·spot·light·(Kd·max(N·L, 0) + Ks·facing·lobe)`, then fog.
//!
//! The reference renderer runs all of it. The CPU renderer also runs the functions that are marked
//! `#[inline(always)]`, on SIMD lanes.

mod context;
mod custom;
mod lobe;
mod lookups;
mod pixel;
mod reflections;
mod surface;
mod varyings;
mod vertex;

pub use context::ShadingContext;
pub use custom::Evaluable;
pub use lobe::{Basis, Terms};
pub use lookups::{Lookups, image_outline};
pub use surface::{Sums, Surface};
pub use varyings::{Attributes, LightVaryings, Varyings};
