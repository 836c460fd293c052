//! Generates the WGSL that calls the lighting model for each light.
//!
//! A loop that naga has bounded is not unrolled, so its lights' branches would not fold away.

use lighting_core::pipeline::plan::{Plan, Rate, ShaderVariant, Varying};
use lighting_core::scene::Light;
use lighting_core::technique::LightKind;

use super::bindings::{Textures, put};
use super::choices::Branch;
use super::uniforms::lights_fit_a_uniform;

/// More lights than this go through loops, which compile faster and run slower.
const MOST_UNROLLED: usize = 16;

/// What these lights have in common is a constant. The rest is read from the `light` at hand.
fn traits(lights: &[Light], has_visibility: bool) -> String {
    let common = |of: fn(&Light) -> &'static str, otherwise| {
        if lights.iter().all(|light| of(light) == of(&lights[0])) {
            of(&lights[0])
        } else {
            otherwise
        }
    };
    let kind = common(|light| light.kind.wgsl(), "light.kind");
    let range = common(
        |light| light.range.map_or("RANGE_NONE", |_| light.range_edge.wgsl()),
        "light.range_edge",
    );
    let has_ambient = lights.iter().any(|light| light.ambient != glam::DVec3::ZERO);
    format!("Traits({kind}, {range}, {has_ambient}, {has_visibility})")
}

/// The calls for each light, in both stages.
pub fn write_lights(plan: &Plan, variant: &ShaderVariant, textures: &Textures, text: &mut String) {
    let lights = &plan.scene.lights[variant.lights.clone()];
    let space = if lights_fit_a_uniform(lights.len()) { "uniform" } else { "storage" };
    put!(text, "@group(0) @binding(4) var<{space}> lights: array<Light, {}>;", lights.len().max(1));

    let (lights, listed) = lights.split_at(lights.len() - variant.listed_lights);
    let (mut at_vertex, mut at_pixel, mut index) = (String::new(), String::new(), 0);
    while let Some(light) = lights.get(index) {
        let has_visibility = index < variant.lights_with_visibility;
        let is_varying = variant
            .varyings
            .iter()
            .any(|q| matches!(q, Varying::Light { index: i, .. } if *i == index));
        let own = traits(&lights[index..=index], has_visibility);
        let is_looped = lights.len() > MOST_UNROLLED && !has_visibility && !is_varying;
        let alike = lights[index..].chunks(1).take_while(|light| traits(light, false) == own);
        let count = if is_looped { alike.count() } else { 1 };
        let (start, which) = match is_looped {
            true => (
                format!("for (var index = {index}u; index < {}u; index++) {{", index + count),
                "index".into(),
            ),
            false => ("{".into(), index.to_string()),
        };
        let varyings =
            if is_varying { format!("light_varyings_{index}") } else { "no_light_varyings".into() };
        if is_varying {
            put!(text, "var<private> {varyings}: LightVaryings;");
        }
        if variant.rate != Rate::Fragment {
            put!(at_vertex, "{start} {varyings} = light_at_vertex(lights[{which}], {own}); }}");
        }
        if variant.rate == Rate::Fragment || is_varying {
            put!(at_pixel, "{start} var visibility = vec3f(1.0);");
            let placement = format!("frame.visibilities[{}]", variant.lights.start + index);
            if light.shadow {
                let kind = match (light.kind, light.shadow_maps()) {
                    (LightKind::Directional, _) => "PARALLEL",
                    (LightKind::Point | LightKind::Spot, 1) => "CONE",
                    (LightKind::Point | LightKind::Spot, _) => "CUBE",
                };
                put!(at_pixel, "visibility *= shadow_visibility({placement}, SHADOW_{kind});");
            }
            if let Some(map) = &light.projector {
                let picture = textures.read_at(Some(map), "projected.xy");
                put!(
                    at_pixel,
                    "let projected = projector_uv({placement}); visibility *= {picture}.rgb * projected.z;"
                );
            }
            put!(at_pixel, "light_at_pixel(lights[{which}], {own}, {varyings}, visibility); }}");
        }
        index += count;
    }
    if !listed.is_empty() {
        let own = traits(listed, false);
        let (calls, call) = match variant.rate {
            Rate::Fragment => (
                &mut at_pixel,
                format!("light_at_pixel(light, {own}, no_light_varyings, vec3f(1.0))"),
            ),
            _ => (&mut at_vertex, format!("light_at_vertex(light, {own})")),
        };
        put!(calls, "let list = light_list(); let end = light_lists[list + 1u];");
        put!(calls, "for (var entry = light_lists[list]; entry < end; entry++) {{");
        put!(calls, "let light = lights[light_lists[entry]]; {call}; }}");
    }
    put!(text, "var<private> no_light_varyings: LightVaryings;");
    put!(
        text,
        "fn each_light_at_vertex() {{\n{at_vertex}}}\nfn each_light_at_pixel() {{\n{at_pixel}}}"
    );
}
