//! The values of the shaders' overrides, and the names that they are compared with.

use lighting_core::plan::{Ambient, Look, Plan, Rate, Reflection};
use lighting_core::scene::limits::MASKED_LIGHTS;
use lighting_core::setup::Blend;
use lighting_core::technique::*;

use super::uniforms::MOST_MAPS;
use crate::shaders::{Constant, exponent_constants};

/// A choice's number. 0 is left for "none".
fn number<T: Choice>(value: T) -> u32 {
    1 + T::ALL.iter().position(|&other| other == value).unwrap_or_default() as u32
}

fn named<T: Choice>(prefix: &str) -> Vec<(String, u32)> {
    let name = |value: T| format!("{prefix}_{}", value.name().to_uppercase().replace('-', "_"));
    T::ALL.iter().map(|&value| (name(value), number(value))).collect()
}

/// The declaration of every name.
pub fn names() -> String {
    let fixed = [
        ("RATE_FRAGMENT", Rate::Fragment as u32),
        ("RATE_VERTEX", Rate::Vertex as u32),
        ("RATE_MIXED", Rate::Mixed as u32),
        ("RATE_TANGENT", Rate::Tangent as u32),
        ("RATE_EMBOSS", Rate::Emboss as u32),
        ("REFLECTION_AT_VERTEX", Reflection::AtVertex as u32),
        ("REFLECTION_CLAMPED", Reflection::Clamped as u32),
        ("REFLECTION_AT_PIXEL", Reflection::AtPixel as u32),
        ("BLEND_CUTOUT", Blend::Cutout as u32),
        ("BLEND_ADD", Blend::Add as u32),
        ("BLEND_OVER", Blend::Over as u32),
        ("MASKED_LIGHTS", MASKED_LIGHTS as u32),
        ("MOST_MAPS", MOST_MAPS as u32),
    ];
    // These only need to differ within their group.
    let by_name = [
        ["DIRECTIONAL", "POINT_LIGHT", "SPOTLIGHT"],
        ["RANGE_NONE", "RANGE_HARD", "RANGE_SMOOTH"],
        ["SHADOW_PARALLEL", "SHADOW_CONE", "SHADOW_CUBE"],
    ];
    let choices = [
        named::<Spot>("SPOT"),
        named::<Specular>("LOBE"),
        named::<ToonRamp>("TOON"),
        named::<HemisphereWeight>("HEMISPHERE"),
        named::<OutlineKind>("OUTLINE"),
        named::<FogMode>("FOG_MODE"),
    ];
    let own =
        fixed.into_iter().chain(by_name.into_iter().flat_map(|group| group.into_iter().zip(0..)));
    let all =
        own.map(|(name, value)| (name.to_owned(), value)).chain(choices.into_iter().flatten());
    all.map(|(name, value)| format!("const {name} = {value}u;\n")).collect()
}

pub fn overrides(plan: &Plan, look: &Look, has_response: bool) -> Vec<Constant> {
    let (technique, maps) = (&look.technique, &look.material.maps);
    let flags = [
        ("OBJECT_SPACE", technique.space == Space::Object),
        ("INFINITE_VIEWER", technique.viewer == Viewer::Infinite),
        ("FOG", look.has_fog),
        ("FOG_TABLE", plan.fog_table.is_some()),
        ("FOG_PER_PIXEL", technique.fog_distance == FogDistance::Fragment),
        ("FOG_PLANAR", technique.fog_distance == FogDistance::Planar),
        ("FACTORED", technique.specular == Specular::Factored),
        ("METAL", look.finish.metallic > 0.0),
        ("PERCENTAGE_CLOSER", technique.shadow_filter == ShadowFilter::Pcf),
        ("CLAMP_APART", technique.clamp == Clamp::Separate),
        ("NORMAL_MAP", maps.normal.is_some()),
        ("ROUGH_PIXELS", look.has_rough_pixels()),
        ("WOOD", look.material.wood.is_some()),
        ("VERTEX_AMBIENT", look.has_vertex_ambient()),
        ("IRRADIANCE", look.irradiance().is_some()),
        ("LIGHT_MAP", maps.light.is_some()),
        ("ENVIRONMENT", look.environment.is_some()),
        ("OFFSET_MAP", maps.offset.is_some()),
        ("USER_RESPONSE", has_response),
    ];
    let is_hemisphere = matches!(look.ambient, Ambient::Hemisphere(_));
    let mut constants = exponent_constants(technique, look.finish.shininess);
    constants.extend(flags.map(|(name, on)| (name, u32::from(on))));
    constants.extend([
        ("RATE", look.rate as u32),
        ("REFLECTION", look.reflection as u32),
        ("BLEND", look.blend() as u32),
        ("SPOT", number(technique.spot)),
        ("LOBE", number(technique.lobe())),
        ("TOON", number(technique.toon)),
        ("OUTLINE", number(technique.outline)),
        ("HEMISPHERE", if is_hemisphere { number(technique.hemisphere) } else { 0 }),
        ("FOG_MODE", plan.scene.fog.as_ref().map_or(0, |fog| number(fog.mode))),
        ("FACTORED_SIZE", technique.factored_size),
        ("SHADOW_SIZE", technique.shadow_size),
    ]);
    constants
}
