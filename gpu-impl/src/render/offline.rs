//! A scene's pipelines as WGSL, with no adapter, for compilers other than the device's.

use lighting_core::pipeline::plan::{Plan, ShaderVariant};

use super::choices;
use super::source::{Output, generated};
use crate::Shaders;

/// The WGSL that draws one of the plan's variants to a float target. `response` is the user's
/// `light_response`, if there is one.
pub fn frame_wgsl(plan: &Plan, variant: &ShaderVariant, response: Option<&str>) -> String {
    let response = super::source::response(plan, response);
    let generated = generated(plan, variant, Output::Floats, response.is_some());
    let constants = choices::overrides(plan, variant, response.is_some());
    let frame = Shaders::default().frame(&generated, &constants);
    format!("{}\n{frame}", response.unwrap_or_default())
}
