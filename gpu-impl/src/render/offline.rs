//! Pipelines as WGSL, with no adapter, for compilers other than the device's.

use lighting_core::pipeline::kernel::PowerJob;
use lighting_core::pipeline::plan::{Plan, ShaderVariant};

use super::choices;
use super::source::{Output, generated, response};
use crate::{Float, Shaders};

/// The WGSL that draws one of the plan's variants to a float target.
pub fn frame_wgsl(plan: &Plan, variant: &ShaderVariant) -> String {
    let generated = generated(plan, variant, Output::Floats);
    let constants = choices::overrides(plan, variant);
    let frame = Shaders::default().frame(&generated, &constants);
    format!("{}\n{frame}", response(plan).unwrap_or_default())
}

/// The WGSL of the exponent's kernel, and the values of its overrides.
pub fn kernel_wgsl(job: &PowerJob, float: Float) -> (String, Vec<(&'static str, f64)>) {
    crate::kernel::source(&Shaders::default(), job, float)
}
