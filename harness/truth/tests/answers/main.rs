//! The ground truth against answers that are known in closed form, as one test program.

mod bake;
mod differences;
mod glass;
mod pathtrace;
mod radiosity;
mod raytrace;
mod sampling;
mod sun;
mod support;
