//! Generates the WGSL that differs between shader variants: declarations and calls, but no maths.
//!
//! It cannot be written once. Varyings cannot be arrays, and an unused one still costs time. A
//! binding must exist to be named.

use lighting_core::pipeline::plan::{Blend, Pass, Plan, ShaderVariant, Varying};
use lighting_core::scene::Signature;
use lighting_core::technique::Passes;

use super::bindings::{Textures, put};
use super::lights::write_lights;
use crate::cache::Attribute;

const NO_RESPONSE: &str = "fn custom_response(l: vec3f) -> vec3f { return vec3f(); }\n";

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
            "covering(vec3f(), diffuse_map().a); return at.clip.w * draw.depth.y + draw.depth.x;",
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
pub fn generated(plan: &Plan, variant: &ShaderVariant, output: Output) -> String {
    let textures = Textures::of(plan, variant);
    let mut text = super::choices::names();
    text += if variant.custom.is_some() { "" } else { NO_RESPONSE };
    textures.write(variant, &mut text);
    write_lights(plan, variant, &textures, &mut text);
    write_entry_points(variant, output, &mut text);
    text
}

/// The user's own function with the call to it, if the scene has one. It goes before all other WGSL,
/// since it may start with a directive.
pub fn response(plan: &Plan) -> Option<String> {
    let function = plan.scene.custom_lighting.as_ref()?;
    let call = match function.signature() {
        Signature::LightResponse => include_str!("../../shaders/custom/light_response.wgsl"),
        Signature::Brdf => include_str!("../../shaders/custom/brdf.wgsl"),
    };
    Some(format!("{}\n{call}", function.wgsl()))
}
