//! The ground truth against answers that are known in closed form, as one test program.

mod bake;
mod radiosity;
mod raytrace;
mod support;
