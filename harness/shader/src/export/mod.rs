//! Hands a function to other compilers: as a naga module for `cost`, and as WGSL for an adapter.
//!
//! No verdict of `audit` or `equiv` rests on this. naga reads only a part of SPIR-V, and `rewrite` cuts
//! GLSL and HLSL down to that part.

mod function;
mod half;
#[cfg(feature = "glslang")]
mod rewrite;
mod wgsl;

pub use function::NagaFunction;
pub use wgsl::to_wgsl;

pub use crate::front::worker::wgsl::give_spans;
