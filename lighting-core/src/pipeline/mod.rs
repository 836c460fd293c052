//! The rendering pipeline that every backend shares, from a scene to its pixels.
//!
//! A [`plan`] is made once, when a scene is loaded. A [`setup`] is the host's work for one frame.
//! [`model`] composes the formulas into a vertex stage and a pixel stage, in the plainest form.

pub mod cache;
pub mod factored;
pub mod image;
pub mod kernel;
pub mod microfacet;
pub mod model;
pub mod plan;
pub mod sampling;
pub mod setup;
pub mod table;
