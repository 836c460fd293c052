//! Generates the WGSL that differs between shader variants: declarations and calls, but no maths.
//!
//! It cannot be written once. Varyings cannot be arrays, and an unused one still costs time. A
//! binding must exist to be named. A loop that naga has bounded is not unrolled, so its lights'
//! branches would not fold away.

use std::fmt::Write;

use lighting_core::pipeline::exhaustive::{LightKind, OutlineKind, Passes, RangeEdge};
use lighting_core::pipeline::plan::{Blend, Pass, Plan, Rate, ShaderVariant, Varying};
use lighting_core::scene::{Light, Map, Signature};

use super::choices::Branch;
use super::uniforms::lights_fit_a_uniform;
use crate::cache::Attribute;

/// The binding after the tables and the buffers.
pub const FIRST_TEXTURE: usize = 6;
/// More lights than this go through loops, which compile faster and run slower.
const MOST_UNROLLED: usize = 16;

const NO_RESPONSE: &str = "fn custom_response(l: vec3f) -> vec3f { return vec3f(); }\n";

/// Adds a formatted line; writing to a string cannot fail.
macro_rules! put {
    ($text:expr, $($format:tt)*) => {{
        let _ = writeln!($text, $($format)*);
    }};
}

/// What a fragment shader writes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Output {
    /// A colour as floats. In a depth-only pass, nothing.
    Floats,
    /// A colour's bits: every adapter renders to 32-bit integers, and not all to floats.
    Bits,
    /// The depth, in a depth-only pass with perspective. GL maps the rasteriser's depths to −1..1
    /// and back, which rounds away those that are far smaller than the near plane's.
    Depth,
}

/// The textures that a shader variant binds from [`FIRST_TEXTURE`] on, in this order.
pub struct Textures<'a> {
    /// Each takes two bindings: its texture, then its sampler.
    pub maps: Vec<&'a Map>,
    pub has_shadows: bool,
    pub has_camera_depth: bool,
    pub has_table_sampler: bool,
}

impl<'a> Textures<'a> {
    pub fn of(plan: &'a Plan, variant: &'a ShaderVariant) -> Self {
        Self {
            maps: variant.maps(&plan.scene).collect(),
            has_shadows: plan.scene.lights[variant.lights.clone()].iter().any(|light| light.shadow),
            has_camera_depth: variant.technique.outline == OutlineKind::Image,
            has_table_sampler: variant.table.as_ref().is_some_and(|table| table.is_sampled()),
        }
    }

    fn index(&self, map: &Map) -> usize {
        self.maps.iter().position(|&own| std::ptr::eq(own, map)).unwrap_or_default()
    }

    /// What follows a lookup to undo the scale of a wide texture's upload.
    fn rescale(&self, index: usize) -> String {
        let scale = format!(" * vec4f(material.placements[{index}][0].www, 1.0)");
        self.maps[index].texture.half_scale().map_or(String::new(), |_| scale)
    }

    /// A lookup in the largest level.
    fn read_at(&self, map: Option<&Map>, uv: &str) -> String {
        map.map(|map| self.index(map)).map_or("vec4f(1.0)".into(), |index| {
            let (at, rescale) = (format!("placed({index}u, {uv})"), self.rescale(index));
            format!("(textureSampleLevel(picture_{index}, sampler_{index}, {at}, 0.0){rescale})")
        })
    }

    fn write(&self, variant: &ShaderVariant, text: &mut String) {
        let mut bindings = FIRST_TEXTURE..;
        let mut declare = |text: &mut String, name: &str, kind: &str| {
            put!(
                text,
                "@group(0) @binding({}) var {name}: {kind};",
                bindings.next().unwrap_or_default()
            );
        };
        for index in 0..self.maps.len() {
            declare(text, &format!("picture_{index}"), "texture_2d<f32>");
            declare(text, &format!("sampler_{index}"), "sampler");
        }
        for (name, map) in variant.material.maps.slots() {
            let (parameter, shift) =
                if name == "height_map" { ("shift: vec2f", " + shift") } else { ("", "") };
            let value = map.map_or("vec4f(1.0)".into(), |map| {
                let (index, set) = (self.index(map), ["xy", "zw"][map.uv_set]);
                let (at, rescale) = (format!("placed({index}u, at.uv.{set})"), self.rescale(index));
                format!("textureSample(picture_{index}, sampler_{index}, {at}{shift}){rescale}")
            });
            put!(text, "fn {name}({parameter}) -> vec4f {{ return {value}; }}");
        }
        for (name, map) in
            [("environment", variant.environment.as_ref()), ("irradiance", variant.irradiance())]
        {
            put!(
                text,
                "fn {name}_map(uv: vec2f) -> vec4f {{ return {}; }}",
                self.read_at(map, "uv")
            );
        }
        // Depths are bound as plain floats, since GLSL cannot load from a depth texture.
        let (mut shadow, mut depth, mut size) = ("0.0", "0.0", "vec2i()");
        if self.has_shadows {
            declare(text, "shadow_maps", "texture_2d_array<f32>");
            shadow = "textureLoad(shadow_maps, texel, layer, 0).x";
        }
        if self.has_camera_depth {
            declare(text, "camera_depths", "texture_2d<f32>");
            (depth, size) = (
                "textureLoad(camera_depths, pixel, 0).x",
                "vec2i(textureDimensions(camera_depths))",
            );
        }
        put!(text, "fn shadow_map(texel: vec2i, layer: i32) -> f32 {{ return {shadow}; }}");
        put!(text, "fn camera_depth(pixel: vec2i) -> f32 {{ return {depth}; }}");
        put!(text, "fn camera_size() -> vec2i {{ return {size}; }}");
        *text +=
            &crate::shaders::table_sampling(bindings.next().filter(|_| self.has_table_sampler));
    }
}

fn traits(light: &Light, has_visibility: bool) -> String {
    let kind = LightKind::from(light.kind).wgsl();
    let range = light.range.map_or("RANGE_NONE", |_| RangeEdge::from(light.range_edge).wgsl());
    format!("Traits({kind}, {range}, {}, {has_visibility})", light.ambient != glam::DVec3::ZERO)
}

/// The calls for each light, in both stages.
fn write_lights(plan: &Plan, variant: &ShaderVariant, textures: &Textures, text: &mut String) {
    let lights = &plan.scene.lights[variant.lights.clone()];
    let space = if lights_fit_a_uniform(lights.len()) { "uniform" } else { "storage" };
    put!(text, "@group(0) @binding(4) var<{space}> lights: array<Light, {}>;", lights.len().max(1));

    let (mut at_vertex, mut at_pixel, mut index) = (String::new(), String::new(), 0);
    while let Some(light) = lights.get(index) {
        let has_visibility = index < variant.lights_with_visibility;
        let is_varying = variant
            .varyings
            .iter()
            .any(|q| matches!(q, Varying::Light { index: i, .. } if *i == index));
        let own = traits(light, has_visibility);
        let is_looped = lights.len() > MOST_UNROLLED && !has_visibility && !is_varying;
        let alike = lights[index..].iter().take_while(|light| traits(light, false) == own);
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
                let kind = match (light.kind.into(), light.shadow_maps()) {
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
    put!(text, "var<private> no_light_varyings: LightVaryings;");
    put!(
        text,
        "fn each_light_at_vertex() {{\n{at_vertex}}}\nfn each_light_at_pixel() {{\n{at_pixel}}}"
    );
}

/// The WGSL expression for each float of the varyings.
fn varying_floats(variant: &ShaderVariant) -> Vec<String> {
    let floats = |&varying: &Varying| {
        let (field, parts): (String, &[&str]) = match varying {
            Varying::Light { index, .. } => (
                format!("light_varyings_{index}"),
                &[".first.x", ".first.y", ".first.z", ".first.w", ".second.x", ".second.y"],
            ),
            Varying::Uv(set) => ("at.uv".into(), &[".x", ".y", ".z", ".w"][2 * set..]),
            Varying::Alpha => ("at.tint.a".into(), &[""]),
            Varying::Occlusion => ("at.occlusion".into(), &[""]),
            Varying::FogDistance => ("at.fog_distance".into(), &[""]),
            Varying::Ambient | Varying::Diffuse | Varying::Specular | Varying::Grazing => {
                (format!("at.sums.{varying:?}").to_lowercase(), &[".x", ".y", ".z"])
            }
            Varying::ObjectPosition => ("at.object_position".into(), &[".x", ".y", ".z"]),
            Varying::Position
            | Varying::Normal
            | Varying::Tangent
            | Varying::Tint
            | Varying::Color
            | Varying::View => {
                (format!("at.{varying:?}").to_lowercase(), &[".x", ".y", ".z", ".w"])
            }
        };
        parts[..varying.width()].iter().map(move |part| format!("{field}{part}"))
    };
    variant.varyings.iter().flat_map(floats).collect()
}

fn write_entry_points(variant: &ShaderVariant, output: Output, text: &mut String) {
    let [mut fields, mut packing, mut unpacking, mut inputs, mut loads] =
        [(); 5].map(|()| String::new());
    for (location, floats) in varying_floats(variant).chunks(4).enumerate() {
        let kind = ["f32", "vec2f", "vec3f", "vec4f"][floats.len() - 1];
        put!(fields, "@location({location}) packed_{location}: {kind},");
        put!(packing, "{kind}({}),", floats.join(", "));
        for (float, part) in floats.iter().zip([".x", ".y", ".z", ".w"]) {
            put!(
                unpacking,
                "{float} = given.packed_{location}{};",
                if floats.len() == 1 { "" } else { part }
            );
        }
    }
    for (location, attribute) in Attribute::read_by(variant).enumerate() {
        let (kind, load) = attribute.wgsl();
        put!(inputs, "@location({location}) input_{location}: {kind},");
        put!(loads, "{};", load.replace('$', &format!("input_{location}")));
    }
    // Added passes test for equal depth, so every pipeline must compute the same position.
    let invariant = if variant.technique.passes == Passes::PerLight { "@invariant" } else { "" };
    let start = "at.tint = vec4f(1.0); at.occlusion = 1.0;";
    put!(text, "struct Packed {{ @builtin(position) {invariant} clip: vec4f,\n{fields}}}");
    put!(text, "@vertex fn vertex({inputs}) -> Packed {{\n{start}\n{loads}");
    put!(text, "vertex_stage(); return Packed(at.clip,\n{packing}); }}");
    let (result, body) = match variant.pass {
        Pass::Depth if output == Output::Depth => (
            "-> @builtin(frag_depth) f32",
            "covering(vec3f(), diffuse_map().a); return at.clip.w * draw.depth.z + draw.depth.x;",
        ),
        Pass::Depth if variant.blend() == Blend::Opaque => return,
        Pass::Depth => ("", "covering(vec3f(), diffuse_map().a);"),
        _ if output == Output::Bits => {
            ("-> @location(0) vec4u", "return bitcast<vec4u>(pixel_stage());")
        }
        _ => ("-> @location(0) vec4f", "return pixel_stage();"),
    };
    put!(text, "@fragment fn fragment(given: Packed) {result} {{");
    put!(text, "{start} at.clip = given.clip;\n{unpacking}{body} }}");
}

/// The WGSL that is appended to the shader files for one shader variant.
pub fn generated(
    plan: &Plan,
    variant: &ShaderVariant,
    output: Output,
    has_response: bool,
) -> String {
    let textures = Textures::of(plan, variant);
    let mut text = super::choices::names();
    text += if has_response { "" } else { NO_RESPONSE };
    textures.write(variant, &mut text);
    write_lights(plan, variant, &textures, &mut text);
    write_entry_points(variant, output, &mut text);
    text
}

/// The user's own function with the call to it, if there is one: the scene's, or else the adapter's
/// `light_response`. It goes before all other WGSL, since it may start with a directive.
pub fn response(plan: &Plan, light_response: Option<&str>) -> Option<String> {
    let (wgsl, signature) = match &plan.scene.custom_lighting {
        Some(function) => (function.wgsl(), function.signature()),
        None => (light_response?, Signature::LightResponse),
    };
    let call = match signature {
        Signature::LightResponse => include_str!("../../shaders/custom/light_response.wgsl"),
        Signature::Brdf => include_str!("../../shaders/custom/brdf.wgsl"),
    };
    Some(format!("{wgsl}\n{call}"))
}
