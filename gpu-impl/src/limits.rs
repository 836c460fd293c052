//! The features and limits that a device is opened with, and `--limit`, which lowers them.

use std::str::FromStr;

use wgpu::{Features, Limits};

/// The optional features that a device is opened with, by their names in WebGPU.
pub const FEATURES: [(&str, Features); 4] = [
    ("float32-blendable", Features::FLOAT32_BLENDABLE),
    ("float32-filterable", Features::FLOAT32_FILTERABLE),
    ("shader-f16", Features::SHADER_F16),
    ("timestamp-query", Features::TIMESTAMP_QUERY),
];

type Field = fn(&mut Limits) -> &mut u32;

/// The limits that a technique can run into.
pub const LIMITS: [(&str, Field); 4] = [
    ("inter-stage-variables", |limits| &mut limits.max_inter_stage_shader_variables),
    ("texture-size", |limits| &mut limits.max_texture_dimension_2d),
    ("texture-layers", |limits| &mut limits.max_texture_array_layers),
    ("sampled-textures", |limits| &mut limits.max_sampled_textures_per_shader_stage),
];

/// `NAME=N`: a lower limit than the adapter's own. A feature is taken away by 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit(&'static str, u32);

impl FromStr for Limit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names: Vec<_> =
            LIMITS.iter().map(|limit| limit.0).chain(FEATURES.map(|feature| feature.0)).collect();
        let (name, most) = text.split_once('=').ok_or("must be NAME=N")?;
        let name = names.iter().find(|&&known| known == name.trim());
        let name = name.ok_or_else(|| format!("the name must be one of {}", names.join(", ")))?;
        Ok(Self(name, most.trim().parse().map_err(|_| format!("`{most}` is not an integer"))?))
    }
}

pub(crate) fn granted(adapter: &wgpu::Adapter, lowered: &[Limit]) -> (Features, Limits) {
    let mut limits = adapter.limits();
    for (name, field) in LIMITS {
        let field = field(&mut limits);
        *field = lowered
            .iter()
            .filter(|limit| limit.0 == name)
            .fold(*field, |most, limit| most.min(limit.1));
    }
    let kept = FEATURES.into_iter().filter(|&(name, _)| !lowered.contains(&Limit(name, 0)));
    (adapter.features() & kept.fold(Features::empty(), |all, (_, feature)| all | feature), limits)
}

#[test]
fn every_feature_that_a_scene_may_require_is_known() {
    assert_eq!(FEATURES.map(|feature| feature.0), lighting_core::scene::Fallback::FEATURES);
}
