//! The maths of lightlab: every lighting formula, written once and generic over [`num::Real`].
//!
//! On `f64` a formula is the reference, on SIMD lanes it is the CPU renderer, on
//! [`num::Interval`] it is its own tolerance, and on [`num::Rounded`] it is a precision study.
//! The crate does no I/O and starts no threads. It serves the `lightlab` package, and has no stable
//! interface of its own.
//!
//! `n`, `l` and `v` are unit vectors away from the surface: the normal, toward the light and
//! toward the eye.
//!
//! ```
//! use lighting_core::formulas::attenuation::attenuation;
//! use lighting_core::num::Interval;
//!
//! let exact = attenuation(3.0, 1.0, 0.0, 1.0);
//! let [distance, kc, kl, kq] = [3.0, 1.0, 0.0, 1.0].map(Interval::around);
//! let allowed = attenuation(distance, kc, kl, kq);
//! assert!(exact == 0.1 && allowed.contains(0.1f32.into()) && !allowed.contains(0.1001));
//! ```

#![warn(missing_docs)]

pub mod formulas;
pub mod num;
#[allow(missing_docs, reason = "only what is not plain from its name has a comment")]
pub mod pipeline;
pub mod scene;
pub mod technique;
