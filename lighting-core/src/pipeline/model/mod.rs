//! The whole lighting model, a vertex and a pixel at a time, in its plainest form. At its core:
//!
//! `colour = Ke + Ka·ambient + Σ att·spot·light·(Kd·max(N·L, 0) + Ks·facing·lobe)`, then fog.
//!
//! The steps that are marked for inlining run on the CPU renderer's lanes too.

mod context;
mod lobe;
mod pixel;
mod surface;
mod varyings;
mod vertex;

pub use context::ShadingContext;
pub use lobe::{Basis, Terms};
pub use pixel::{Lookups, image_outline};
pub use surface::{Sums, Surface};
pub use varyings::{Attributes, LightVaryings, Varyings};
