//! Pipelines as WGSL, with no adapter, for compilers other than the device's.

use lighting_core::pipeline::kernel::PowerJob;
use lighting_core::pipeline::plan::{Plan, ShaderVariant};

use super::choices;
use super::source::{Output, generated, response};
use crate::{Float, Gpu, Shaders};

/// The WGSL that draws one of the plan's variants to a float target. `shaded` is a device that has
/// been given the user's own lighting function.
pub fn frame_wgsl(plan: &Plan, variant: &ShaderVariant, shaded: Option<&Gpu>) -> String {
    let response = response(plan, shaded.and_then(|gpu| gpu.light_response.as_deref()));
    let generated = generated(plan, variant, Output::Floats, response.is_some());
    let constants = choices::overrides(plan, variant, response.is_some());
    let frame = Shaders::default().frame(&generated, &constants);
    format!("{}\n{frame}", response.unwrap_or_default())
}

/// The WGSL of the exponent's kernel, and the values of its overrides.
pub fn kernel_wgsl(job: &PowerJob, float: Float) -> (String, Vec<(&'static str, f64)>) {
    crate::kernel::source(&Shaders::default(), job, float)
}
