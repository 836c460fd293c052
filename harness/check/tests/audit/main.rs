//! `audit` and the evaluator under it, on shaders written for these tests.

#[cfg(feature = "glslang")]
mod cache;
#[cfg(feature = "glslang")]
mod engines;
mod evaluator;
mod findings;
#[cfg(feature = "glslang")]
mod glsl;
#[cfg(feature = "gpu")]
mod gpu;
mod intervals;
#[cfg(feature = "glslang")]
mod languages;
mod proofs;
mod support;
#[cfg(feature = "glslang")]
mod unknowns;
