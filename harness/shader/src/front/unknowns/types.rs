//! The types that an unknown may have, and which of them its name and its uses make likely.

use itertools::Itertools;

use super::shape::Shape;
use super::text::Text;
use crate::front::source::Language;

/// Each as GLSL, WGSL and HLSL spell it. The more usual come first.
const NUMBERS: [[&str; 3]; 19] = [
    ["float", "f32", "float"],
    ["vec3", "vec3f", "float3"],
    ["vec4", "vec4f", "float4"],
    ["vec2", "vec2f", "float2"],
    ["int", "i32", "int"],
    ["uint", "u32", "uint"],
    ["bool", "bool", "bool"],
    ["mat4", "mat4x4f", "float4x4"],
    ["mat3", "mat3x3f", "float3x3"],
    ["mat2", "mat2x2f", "float2x2"],
    ["uvec4", "vec4u", "uint4"],
    ["uvec3", "vec3u", "uint3"],
    ["uvec2", "vec2u", "uint2"],
    ["ivec4", "vec4i", "int4"],
    ["ivec3", "vec3i", "int3"],
    ["ivec2", "vec2i", "int2"],
    ["bvec4", "vec4<bool>", "bool4"],
    ["bvec3", "vec3<bool>", "bool3"],
    ["bvec2", "vec2<bool>", "bool2"],
];

/// The same. A language that lacks one has nothing.
const RESOURCES: [[&str; 3]; 13] = [
    ["sampler2D", "texture_2d<f32>", "Texture2D"],
    ["", "sampler", "SamplerState"],
    ["samplerCube", "texture_cube<f32>", "TextureCube"],
    ["sampler3D", "texture_3d<f32>", "Texture3D"],
    ["sampler2DArray", "texture_2d_array<f32>", "Texture2DArray"],
    ["sampler2DShadow", "texture_depth_2d", ""],
    ["", "sampler_comparison", "SamplerComparisonState"],
    ["usampler2D", "texture_2d<u32>", "Texture2D<uint4>"],
    ["sampler2DArrayShadow", "texture_depth_2d_array", ""],
    ["samplerCubeShadow", "texture_depth_cube", ""],
    ["writeonly image2D", "texture_storage_2d<rgba32float, write>", "RWTexture2D<float4>"],
    ["", "", "sampler2D"],
    ["", "", "samplerCUBE"],
];

/// Parts of names, in lower case, with the type that they suggest, as GLSL spells it. The first wins.
const HINTS: [(&str, &str); 8] = [
    ("enable", "bool"),
    ("count index num", "int"),
    ("strength intensity radius factor distance bias cos angle", "float"),
    ("normalmatrix", "mat3"),
    ("matrix matrices projection viewproj modelview orthographic transform", "mat4"),
    ("position direction normal tangent", "vec3"),
    ("texcoord uv resolution", "vec2"),
    ("color colour", "vec4"),
];

const OF_DIRECTIONS: [&str; 6] = ["dot", "cross", "normalize", "length", "reflect", "distance"];

fn column(language: Language) -> usize {
    match language {
        Language::Glsl | Language::SpirV => 0,
        Language::Wgsl => 1,
        Language::Hlsl => 2,
    }
}

/// A type that GLSL calls so, in this language.
pub fn spelled(glsl: &str, language: Language) -> &'static str {
    NUMBERS.iter().find(|row| row[0] == glsl).map_or("", |row| row[column(language)])
}

pub fn is_resource(ty: &str) -> bool {
    RESOURCES.as_flattened().contains(&ty)
}

/// What a type of another language, such as `half3`, is in this one.
pub fn translated(name: &str, language: Language) -> Option<String> {
    let as_float = name.replace("half", "float");
    let own = NUMBERS.iter().find(|row| row.contains(&&as_float[..]))?[column(language)];
    Some(match language {
        _ if as_float == name => own.into(),
        Language::Wgsl if own == "f32" => "f16".into(),
        Language::Wgsl => own.replace('f', "h"),
        _ => own.into(),
    })
}

/// What may be declared, besides numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Resources {
    Never,
    IfNeeded,
    Likely,
}

/// The types that could fit a value of this name and shape, the likeliest first.
pub fn candidates(
    text: &Text,
    name: &str,
    shape: &Shape,
    resources: Resources,
    default: &str,
) -> Vec<String> {
    let (language, lower) = (text.language, name.to_lowercase());
    let is_any = |test: &dyn Fn(usize, usize) -> bool| {
        shape.paths.iter().any(|path| test(path.start, path.end))
    };
    let is_argument_of = |start: usize, test: &dyn Fn(&str) -> bool| {
        text.before(start) == "(" && test(text.at(start.wrapping_sub(2)))
    };
    let is_sampled = is_any(&|start, end| {
        let reads = |callee: &str| callee.starts_with("tex") || callee.starts_with("image");
        text.at(end) == "." && text.at(end + 2) == "("
            || is_argument_of(start, &reads) && text.at(end) != "."
    });
    let is_sampler = !is_sampled && lower.contains("sampler")
        || is_any(&|start, _| {
            let follows_texture = text.before(start) == ","
                && text.at(start.wrapping_sub(4)).starts_with("textureSample");
            follows_texture || is_argument_of(start, &|callee| callee.starts_with("Sample"))
        });
    let is_tested = is_any(&|start, end| {
        text.before(start) == "!"
            || text.at(end) == ")" && is_argument_of(start, &|word| word == "if")
    });
    let is_direction = is_any(&|start, _| {
        let is_of_directions = |callee: &str| OF_DIRECTIONS.contains(&callee);
        let is_second =
            text.before(start) == "," && is_argument_of(start.wrapping_sub(2), &is_of_directions);
        is_second || is_argument_of(start, &is_of_directions)
    });
    let is_multiplied = is_any(&|start, end| {
        text.at(end) == "*" && text.at(end + 1).starts_with("vec4") && text.at(end + 2) == "("
            || text.at(end) == ","
                && is_argument_of(start, &|callee| callee == "mul")
                && !is_direction
    });
    let by_name = HINTS.iter().find(|(parts, _)| parts.split(' ').any(|part| lower.contains(part)));
    // HLSL would cut what is assigned down to the first type that is tried.
    let is_assigned =
        language == Language::Hlsl && !is_direction && is_any(&|_, end| text.at(end) == "=");
    let hints = [
        is_assigned.then_some("vec4"),
        is_assigned.then_some("vec3"),
        is_tested.then_some("bool"),
        by_name.map(|(_, ty)| *ty),
        (is_multiplied || shape.is_indexed() && shape.width() == 0).then_some("mat4"),
        is_direction.then_some("vec3"),
        [None, Some("vec2"), Some("vec2"), Some("vec3"), Some("vec4")][shape.width()],
        Some(default),
    ];
    let width = |row: &[&str; 3]| {
        row[0].split_once("vec").map_or(1, |(_, count)| count.parse().unwrap_or(1))
    };
    let hinted =
        hints.into_iter().flatten().filter_map(|glsl| NUMBERS.iter().find(|row| row[0] == glsl));
    let numbers = hinted
        .chain(&NUMBERS)
        .filter(|row| shape.width() == 0 || width(row) >= shape.width().max(2));
    let wanted = shape.paths.iter().filter_map(|path| text.wanted_type(path.clone())).take(1);
    let numbers = wanted.chain(numbers.map(|row| row[column(language)].to_owned())).collect_vec();
    let mut objects = RESOURCES
        .iter()
        .filter(|_| resources != Resources::Never && shape.width() == 0)
        .collect_vec();
    objects.sort_by_key(|row| {
        let is_cube = row[0].contains("Cube") && lower.contains("cube");
        (is_sampler != row[1].starts_with("sampler"), !is_cube)
    });
    let objects = objects
        .iter()
        .map(|row| row[column(language)].to_owned())
        .filter(|ty| !ty.is_empty())
        .collect_vec();
    let is_object =
        is_sampled || is_sampler || lower.ends_with("texture") || resources == Resources::Likely;
    if is_object { [objects, numbers] } else { [numbers, objects] }
        .concat()
        .into_iter()
        .unique()
        .collect()
}
