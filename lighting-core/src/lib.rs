//! The maths of lightlab: every lighting formula, written once and generic over [`Real`].
//!
//! On `f64` a formula is the reference, on SIMD lanes it is the CPU renderer, on
//! [`num::Interval`] it is its own tolerance, and on [`num::Rounded`] it is a precision study.
//! The crate does no I/O and starts no threads.
//!
//! `n`, `l` and `v` are unit vectors away from the surface: the normal, toward the light and
//! toward the eye.

#![warn(missing_docs)]

pub mod ambient;
pub mod anisotropic;
pub mod attenuation;
pub mod bump;
pub mod composite;
pub mod fog;
pub mod ggx;
pub mod num;
pub mod scene;
pub mod shadow;
pub mod specular;
pub mod spot;
pub mod technique;
pub mod toon;
pub mod vector;
pub mod wood;

// Shared by lightlab's own backends, and free to change with them.
#[doc(hidden)]
pub mod factored;
#[doc(hidden)]
pub mod formula;
#[doc(hidden)]
pub mod image;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod sampling;
#[doc(hidden)]
pub mod setup;
#[doc(hidden)]
pub mod table;

pub use num::Real;
