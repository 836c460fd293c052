//! Finds the shader code in a file: all of it, or the parts of a JavaScript or ShaderLab file.

use std::ops::Range;
use std::path::Path;

use lightlab_common::files;

use super::source::Language;
use super::tokens::{blank, words};

/// How a file holds its code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Plain(Language),
    /// In template strings.
    JavaScript,
    /// Unity's `.shader`, between `CGPROGRAM` and `ENDCG`.
    ShaderLab,
}

impl Format {
    /// From a file's ending, in lower case.
    pub fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "wgsl" | "wesl" => Self::Plain(Language::Wgsl),
            "glsl" | "glsli" | "frag" | "vert" | "comp" | "geom" | "tesc" | "tese" | "fs"
            | "vs" | "gs" | "fsh" | "vsh" | "glslf" | "glslv" => Self::Plain(Language::Glsl),
            "hlsl" | "hlsli" | "fx" | "fxh" | "cg" | "cginc" | "usf" | "ush" | "compute" => {
                Self::Plain(Language::Hlsl)
            }
            "spv" => Self::Plain(Language::SpirV),
            "js" | "mjs" | "jsx" | "ts" | "tsx" => Self::JavaScript,
            "shader" => Self::ShaderLab,
            _ => return None,
        })
    }
}

/// Whether a file of this name is read as a shader when its folder is.
pub fn is_shader(path: &Path) -> bool {
    Format::of_extension(&files::extension(path)).is_some()
}

/// Each shader in the file: its language, and its bytes.
pub fn shaders(format: Option<Format>, text: &str) -> Vec<(Language, Range<usize>)> {
    match format {
        Some(Format::Plain(language)) => vec![(language, 0..text.len())],
        Some(Format::JavaScript) => {
            let shader = |range: Range<usize>| Some((recognize(&text[range.clone()])?, range));
            template_strings(text).into_iter().filter_map(shader).collect()
        }
        Some(Format::ShaderLab) if text.contains("ENDCG") || text.contains("ENDHLSL") => {
            let starts = ["CGPROGRAM", "CGINCLUDE", "HLSLPROGRAM", "HLSLINCLUDE"];
            let blocks = starts.iter().flat_map(|word| text.match_indices(word));
            let block = |(at, word): (usize, &str)| {
                let end = if word.starts_with("CG") { "ENDCG" } else { "ENDHLSL" };
                Some((Language::Hlsl, at + word.len()..at + text[at..].find(end)?))
            };
            blocks.filter_map(block).collect()
        }
        _ => vec![(recognize(text).unwrap_or(Language::Glsl), 0..text.len())],
    }
}

/// The language that text of an unknown kind seems to be in.
fn recognize(text: &str) -> Option<Language> {
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    if text.lines().any(|line| line.trim_start().starts_with("fn ")) {
        Some(Language::Wgsl)
    } else if has(&["vec2 ", "vec3 ", "vec4 ", "gl_Frag", "gl_Position"]) {
        Some(Language::Glsl)
    } else if has(&["float2 ", "float3 ", "float4 ", "half3 ", "half4 "]) {
        Some(Language::Hlsl)
    } else {
        has(&["float ", "void main", "#define ", "uniform "]).then_some(Language::Glsl)
    }
}

/// What stands between each pair of backticks, outside comments and other strings.
fn template_strings(text: &str) -> Vec<Range<usize>> {
    let (bytes, mut found, mut at) = (text.as_bytes(), Vec::new(), 0);
    let skip_to = |at: usize, end: &str| text[at..].find(end).map_or(text.len(), |to| at + to);
    while at < bytes.len() {
        match &bytes[at..] {
            [b'/', b'/', ..] => at = skip_to(at, "\n"),
            [b'/', b'*', ..] => at = skip_to(at + 2, "*/") + 1,
            [b'\\', ..] => at += 1,
            [quote @ (b'"' | b'\''), ..] => at = string_end(bytes, at + 1, &[*quote, b'\n']),
            [b'`', ..] => {
                let end = string_end(bytes, at + 1, b"`");
                found.push(at + 1..end);
                at = end;
            }
            _ => {}
        }
        at += 1;
    }
    found
}

/// The first of `ends` that is neither escaped nor inside `${…}`.
fn string_end(bytes: &[u8], mut at: usize, ends: &[u8]) -> usize {
    let mut braces = 0;
    while at < bytes.len() && (braces > 0 || !ends.contains(&bytes[at])) {
        match &bytes[at..] {
            [b'\\', ..] => at += 1,
            [b'$', b'{', ..] if ends == b"`" => (braces, at) = (braces + 1, at + 1),
            [b'{', ..] if braces > 0 => braces += 1,
            [b'}', ..] if braces > 0 => braces -= 1,
            _ => {}
        }
        at += 1;
    }
    at.min(bytes.len())
}

/// The code in `range`, at the positions that it has in the file.
///
/// JavaScript's `${NAME}` on a line of its own pastes a chunk, whose symbols are found as any
/// others are. Within a line it becomes the macro `NAME`, for the user to define.
pub fn code(format: Option<Format>, text: &str, range: Range<usize>) -> String {
    let mut code = blank(&text[..range.start]) + &text[range];
    while let Some(start) = code.find("${").filter(|_| format == Some(Format::JavaScript)) {
        let end = code[start..].find('}').map_or(code.len(), |length| start + length + 1);
        let before = code[..start].rsplit('\n').next().unwrap_or("");
        let after = code[end..].split('\n').next().unwrap_or("");
        let mut with = blank(&code[start..end]);
        if !(before.trim().is_empty() && after.trim().is_empty()) {
            let name = words(&code[start + 2..end]).next().unwrap_or("");
            with.replace_range(..name.len(), name);
        }
        code.replace_range(start..end, &with);
    }
    code
}
