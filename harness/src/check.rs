//! Tests your own lighting functions, in a shader or in Rust, against lightlab's formulas.
//!
//! ```
//! use lightlab::check::{self, Options};
//!
//! let attenuation = |d: f32, kc: f32, kl: f32, kq: f32| 1.0 / (kc + kl * d + kq * d * d).max(1e-6);
//! check::closure("attenuation", attenuation, &Options::default())?.assert_strict();
//! # Ok::<(), lightlab::Error>(())
//! ```
//!
//! A shader needs no adapter either. Where there is one, the function runs there too:
//!
//! ```no_run
//! use lightlab::check::{self, Options};
//!
//! let options = Options::default().map("specular_term", "blinn");
//! check::file("shaders/lighting.wgsl", &options)?.assert_right();
//! # Ok::<(), lightlab::Error>(())
//! ```

pub use lightlab_check::{
    Counterexample, Finding, Function, Identification, Identity, Match, Options, Report, TEMPLATE,
    Verdict, closure, file, glsl, identify, wgsl,
};
