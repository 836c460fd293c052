//! Turns a shader variant's choices into the values of the WGSL's overrides.
//!
//! Every match here is exhaustive. When a new value makes one fail, give the WGSL its branch first.

use lighting_core::pipeline::plan::{
    Ambient, Blend, Plan, PrefilteredSky, Rate, Reflection, ShaderVariant, SplitSum,
};
use lighting_core::scene::limits::MASKED_LIGHTS;
use lighting_core::technique::*;

use super::bindings::MOST_MAPS;
use crate::shaders::{Constant, Number, exponent_constants};

/// An enum that the WGSL branches on, by comparing an override with named constants.
pub trait Branch {
    /// The constant's name.
    fn wgsl(self) -> &'static str;
    /// Its value. 0 is left for "none".
    fn number(self) -> u32;
}

macro_rules! branches {
    ($($enum:ident { $($value:ident => $constant:ident),* })*) => {
        $(impl Branch for $enum {
            fn wgsl(self) -> &'static str {
                match self {
                    $(Self::$value => stringify!($constant),)*
                }
            }

            fn number(self) -> u32 {
                1 + self as u32
            }
        })*

        fn branch_constants() -> Vec<(&'static str, u32)> {
            vec![$($(($enum::$value.wgsl(), $enum::$value.number()),)*)*]
        }
    };
}

branches! {
    Rate {
        Fragment => RATE_FRAGMENT, Vertex => RATE_VERTEX, Mixed => RATE_MIXED,
        Tangent => RATE_TANGENT, Emboss => RATE_EMBOSS
    }
    Reflection {
        AtVertex => REFLECTION_AT_VERTEX, Clamped => REFLECTION_CLAMPED,
        AtPixel => REFLECTION_AT_PIXEL
    }
    Blend { Opaque => BLEND_OPAQUE, Cutout => BLEND_CUTOUT, Add => BLEND_ADD, Over => BLEND_OVER }
    LightKind { Directional => DIRECTIONAL, Point => POINT_LIGHT, Spot => SPOTLIGHT }
    RangeEdge { Hard => RANGE_HARD, Smooth => RANGE_SMOOTH }
    Spot {
        Smoothstep => SPOT_SMOOTHSTEP, Linear => SPOT_LINEAR, Hard => SPOT_HARD,
        Exponent => SPOT_EXPONENT, Falloff => SPOT_FALLOFF, Squared => SPOT_SQUARED
    }
    Lobe { Blinn => LOBE_BLINN, Phong => LOBE_PHONG, Ggx => LOBE_GGX, Anisotropic => LOBE_ANISOTROPIC }
    ToonRamp { Off => TOON_OFF, Hard => TOON_HARD, Filtered => TOON_FILTERED, Square => TOON_2D }
    HemisphereWeight { Cosine => HEMISPHERE_COSINE, Sine => HEMISPHERE_SINE }
    OutlineKind {
        None => OUTLINE_NONE, Normal => OUTLINE_NORMAL, Shell => OUTLINE_SHELL, Image => OUTLINE_IMAGE
    }
    FogMode {
        Exponential => FOG_MODE_EXPONENTIAL, ExponentialSquared => FOG_MODE_EXPONENTIAL_SQUARED,
        Linear => FOG_MODE_LINEAR
    }
}

/// The declaration of every constant.
pub fn names() -> String {
    let others = [
        ("MASKED_LIGHTS", MASKED_LIGHTS as u32),
        ("MOST_MAPS", MOST_MAPS as u32),
        ("SKY_LAST_LEVEL", PrefilteredSky::LAST_LEVEL),
        ("SKY_LEAST_SIDE", PrefilteredSky::LEAST_SIDE),
        ("SKY_SPARE_COLUMNS", PrefilteredSky::SPARE_COLUMNS),
        ("RANGE_NONE", 0),
        ("SHADOW_PARALLEL", 0),
        ("SHADOW_CONE", 1),
        ("SHADOW_CUBE", 2),
    ];
    let all = others.into_iter().chain(branch_constants());
    all.map(|(name, value)| format!("const {name} = {value}u;\n")).collect()
}

/// The choices that the WGSL takes as booleans.
fn switches(technique: &Technique) -> [(&'static str, bool); 8] {
    let object_space = match technique.space {
        Space::Object => true,
        Space::World | Space::Eye => false,
    };
    let infinite_viewer = match technique.viewer {
        Viewer::Infinite => true,
        Viewer::Local => false,
    };
    let (fog_per_pixel, fog_planar) = match technique.fog_distance {
        FogDistance::Fragment => (true, false),
        FogDistance::Vertex => (false, false),
        FogDistance::Planar => (false, true),
    };
    let percentage_closer = match technique.shadow_filter {
        ShadowFilter::Pcf => true,
        ShadowFilter::OneTap => false,
    };
    let clamp_apart = match technique.clamp {
        Clamp::Separate => true,
        Clamp::None | Clamp::Sum => false,
    };
    let clustered = match technique.light_culling {
        LightCulling::Clustered => true,
        LightCulling::None | LightCulling::Objects => false,
    };
    [
        ("CLUSTERED", clustered),
        ("MULTISCATTER", technique.multiscatter),
        ("OBJECT_SPACE", object_space),
        ("INFINITE_VIEWER", infinite_viewer),
        ("FOG_PER_PIXEL", fog_per_pixel),
        ("FOG_PLANAR", fog_planar),
        ("PERCENTAGE_CLOSER", percentage_closer),
        ("CLAMP_APART", clamp_apart),
    ]
}

pub fn overrides(plan: &Plan, variant: &ShaderVariant) -> Vec<Constant> {
    let (technique, maps) = (&variant.technique, &variant.material.maps);
    let flags = [
        ("FOG", variant.has_fog),
        ("FOG_TABLE", plan.fog_table.is_some()),
        ("FACTORED", variant.is_factored),
        ("METAL", variant.params.metallic > 0.0),
        ("NORMAL_MAP", maps.normal.is_some()),
        ("ROUGH_PIXELS", variant.has_rough_pixels()),
        ("WOOD", variant.material.wood.is_some()),
        ("VERTEX_AMBIENT", variant.has_vertex_ambient()),
        ("IRRADIANCE", variant.irradiance().is_some()),
        ("LIGHT_MAP", maps.light.is_some()),
        ("ENVIRONMENT", variant.environment.is_some()),
        ("OFFSET_MAP", maps.offset.is_some()),
        ("USER_RESPONSE", variant.custom.is_some()),
        ("ORTHOGRAPHIC", plan.projection.is_orthographic),
        ("SPECULAR_WEIGHT", variant.params.has_specular_weight),
        ("DIFFUSE_AMBIENT", variant.params.has_diffuse_ambient),
        ("MAPPED_EXPONENT", variant.has_mapped_exponent()),
        ("SPLIT_SUM", variant.split_sum().is_some()),
        ("FITTED_SPLIT_SUM", variant.split_sum() == Some(SplitSum::Fit)),
        ("SKY", variant.sky.is_some()),
        ("COMPENSATED_LIGHTS", variant.compensates_lights),
    ];
    let is_hemisphere = matches!(variant.ambient, Ambient::Hemisphere(_));
    let mut constants = exponent_constants(technique, variant.params.shininess);
    let flags = flags.into_iter().chain(switches(technique));
    constants.extend(flags.map(|(name, on)| (name, Number::of(on))));
    let numbers = [
        ("RATE", variant.rate.number()),
        ("REFLECTION", variant.reflection.number()),
        ("BLEND", variant.blend().number()),
        ("SPOT", technique.spot.number()),
        ("LOBE", variant.lobe.number()),
        ("TOON", technique.toon.number()),
        ("OUTLINE", technique.outline.number()),
        ("HEMISPHERE", if is_hemisphere { technique.hemisphere.number() } else { 0 }),
        ("FOG_MODE", plan.scene.fog.as_ref().map_or(0, |fog| fog.mode.number())),
        ("FACTORED_SIZE", technique.factored_size),
        ("SHADOW_SIZE", technique.shadow_size),
    ];
    constants.extend(numbers.map(|(name, number)| (name, Number::of(number))));
    constants
}
