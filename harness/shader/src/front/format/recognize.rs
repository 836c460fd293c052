//! Tells from a text whether it is a shader, and in which language.

use crate::front::source::Language;
use crate::front::tokens::{Token, text_at, tokenize};

const GLSL: &str = "layout mix fract texture2D highp mediump shader_type";
const HLSL: &str = "cbuffer register lerp frac groupshared numthreads SamplerState Texture2D";
const WGSL: &str = "f32 u32 i32 textureSample texture_2d";

/// The language that only this token of the text could be of.
fn sign(tokens: &[Token], at: usize) -> Option<Language> {
    let (word, next) = (tokens[at].text, text_at(tokens, at + 1));
    let is_among = |words: &str| words.split(' ').any(|own| own == word);
    let is_glsl_type = ["vec", "ivec", "uvec", "mat"].iter().any(|kind| is_sized(word, kind));
    match () {
        () if is_among(WGSL) || word == "fn" && text_at(tokens, at + 2) == "(" => {
            Some(Language::Wgsl)
        }
        () if next == "<" && (word == "var" || is_glsl_type) => Some(Language::Wgsl),
        () if is_glsl_type && word.ends_with(['f', 'h', 'i', 'u']) => Some(Language::Wgsl),
        // WGSL has these too, as functions.
        () if next == "(" && (is_glsl_type || ["mix", "fract"].contains(&word)) => None,
        () if is_glsl_type || is_among(GLSL) || word.starts_with("gl_") => Some(Language::Glsl),
        () if is_shader_type(word) || is_among(HLSL) || word.starts_with("SV_") => {
            Some(Language::Hlsl)
        }
        () => None,
    }
}

/// The language that most signs point to. The `usual` one for such a file needs only half as many.
pub fn language(text: &str, usual: Option<Language>) -> Option<Language> {
    let tokens = tokenize(text, false);
    let signs: Vec<_> = (0..tokens.len())
        .filter(|&at| tokens[at].is_word())
        .filter_map(|at| sign(&tokens, at))
        .collect();
    let weight = |language: &Language| {
        let count = signs.iter().filter(|sign| *sign == language).count();
        if Some(*language) == usual { 4 * count + 1 } else { 2 * count }
    };
    let best = [Language::Hlsl, Language::Wgsl, Language::Glsl].into_iter().max_by_key(weight);
    let has_constructor = || tokens.iter().any(|token| is_sized(token.text, "vec"));
    match best.filter(|best| weight(best) > 1) {
        None if has_constructor() && usual != Some(Language::Wgsl) => Some(Language::Glsl),
        best => best.or(usual),
    }
}

/// Whether a string with no function is a chunk of a shader, rather than prose or markup.
pub fn is_chunk(text: &str) -> bool {
    let marks = "vec2 |vec3 |vec4 |gl_Frag|gl_Front|gl_Po|gl_Vertex|float2 |float3 |float4 |half3 |half4 |float |\
        void main|#define |uniform |var<|: f32|: vec";
    let is_wgsl =
        |line: &str| line.starts_with("fn ") || line.starts_with('@') && line.contains(" fn ");
    let calls = ["sqrt(", "pow(", "dot(", "normalize(", "clamp("];
    let is_generic = text.contains("return")
        && calls.iter().any(|call| text.contains(call))
        && !text.contains("Math.");
    is_generic
        || marks.split('|').any(|mark| text.contains(mark))
        || text.lines().map(str::trim_start).any(is_wgsl)
}

/// Where the first function starts that has a body, and a type that a shading language has.
pub fn first_function(text: &str) -> Option<usize> {
    let tokens = tokenize(text, false);
    let is_glsl = ["#version", "gl_", "shader_type"].iter().any(|word| text.contains(word));
    let has_vector = tokens.iter().any(|token| is_shader_type(token.text));
    let is_it = |&at: &usize| {
        if !(tokens[at].is_word() && tokens[at + 1].is_word() && tokens[at + 2].text == "(") {
            return false;
        }
        let head =
            tokens[at..].iter().take(200).take_while(|token| ![";", "{"].contains(&token.text));
        let head = &tokens[at..at + head.count()];
        let is_typed = |token: &Token| is_shader_type(token.text);
        text_at(&tokens, at + head.len()) == "{"
            && match tokens[at].text {
                "fn" => {
                    head.iter().any(|token| is_typed(token) || ["f32", "@"].contains(&token.text))
                        || has_vector
                }
                "void" => is_glsl || has_vector,
                name => name == "float" || head.iter().any(is_typed),
            }
    };
    (0..tokens.len().saturating_sub(2)).find(is_it).map(|at| tokens[at].start)
}

fn is_sized(word: &str, kind: &str) -> bool {
    let shape =
        word.strip_prefix(kind).map(|rest| rest.trim_end_matches(['f', 'h', 'i', 'u']).as_bytes());
    matches!(shape, Some([b'2'..=b'4'] | [b'2'..=b'4', b'x', b'2'..=b'4']))
}

/// Such as `vec3`, `vec4f`, `float4x4` or `half3`.
fn is_shader_type(word: &str) -> bool {
    ["vec", "ivec", "mat", "float", "half", "fixed", "uint"].iter().any(|kind| is_sized(word, kind))
}
