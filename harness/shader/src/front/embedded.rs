//! Finds the shader code in a file: all of it, or the parts of a JavaScript or ShaderLab file.

use std::ops::Range;
use std::path::Path;

use lightlab_common::files;

use super::source::Language;
use super::tokens::{blank, tokenize, words};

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
            | "vs" | "gs" | "fsh" | "vsh" | "glslf" | "glslv" | "glslinc" => {
                Self::Plain(Language::Glsl)
            }
            "hlsl" | "hlsli" | "fx" | "fxh" | "cg" | "cginc" | "usf" | "ush" | "compute"
            | "hlslinc" => Self::Plain(Language::Hlsl),
            "spv" => Self::Plain(Language::SpirV),
            "js" | "mjs" | "cjs" | "jsx" | "ts" | "mts" | "cts" | "tsx" => Self::JavaScript,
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
            let shader = |range: Range<usize>| {
                Some((recognize(&text[range.clone()]).or(tagged(&text[..range.start]))?, range))
            };
            let is_template = |range: &Range<usize>| text[..range.start].ends_with('`');
            strings(text, b"\"'`").into_iter().filter(is_template).filter_map(shader).collect()
        }
        Some(Format::ShaderLab) => match blocks(text) {
            // Godot 3 gives its shaders the same ending.
            none if none.is_empty() && !text.contains("SubShader") => shaders(None, text),
            blocks => blocks,
        },
        _ => vec![(recognize(text).unwrap_or(Language::Glsl), 0..text.len())],
    }
}

/// ShaderLab's blocks of code. One with no end runs to the next, or to the end of the file.
fn blocks(text: &str) -> Vec<(Language, Range<usize>)> {
    let mut found = Vec::<(Language, Range<usize>)>::new();
    for token in tokenize(text, false) {
        let language = match token.text {
            "CGPROGRAM" | "CGINCLUDE" | "HLSLPROGRAM" | "HLSLINCLUDE" => Some(Language::Hlsl),
            "GLSLPROGRAM" | "GLSLINCLUDE" => Some(Language::Glsl),
            "ENDCG" | "ENDHLSL" | "ENDGLSL" => None,
            _ => continue,
        };
        if let Some((_, last)) = found.last_mut() {
            last.end = last.end.min(token.start);
        }
        found.extend(language.map(|language| (language, token.range().end..text.len())));
    }
    found
}

/// The language that a tag or a comment gives the template string which opens at the end of `before`.
fn tagged(before: &str) -> Option<Language> {
    let tag = before.trim_end_matches(['`', '*', '/', ' ']);
    let tags = [("glsl", Language::Glsl), ("wgsl", Language::Wgsl)];
    tags.into_iter().find(|(name, _)| tag.ends_with(name)).map(|(_, language)| language)
}

/// The language that text of an unknown kind seems to be in.
fn recognize(text: &str) -> Option<Language> {
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    let is_wgsl =
        |line: &str| line.starts_with("fn ") || line.starts_with('@') && line.contains(" fn ");
    if text.lines().map(str::trim_start).any(is_wgsl) {
        Some(Language::Wgsl)
    } else if has(&["vec2 ", "vec3 ", "vec4 ", "gl_Frag", "gl_Front", "gl_Po", "gl_Vertex"]) {
        Some(Language::Glsl)
    } else if has(&["float2 ", "float3 ", "float4 ", "half3 ", "half4 "]) {
        Some(Language::Hlsl)
    } else {
        has(&["float ", "void main", "#define ", "uniform "]).then_some(Language::Glsl)
    }
}

/// What stands in each string of a program, outside its comments. In Rust, where `quotes` has only
/// the double one, any string may hold several lines.
pub fn strings(text: &str, quotes: &[u8]) -> Vec<Range<usize>> {
    let (bytes, mut found, mut at) = (text.as_bytes(), Vec::new(), 0);
    let skip_to = |at: usize, end: &str| text[at..].find(end).map_or(text.len(), |to| at + to);
    while at < bytes.len() {
        match &bytes[at..] {
            [b'/', b'/', ..] => at = skip_to(at, "\n"),
            [b'/', b'*', ..] => at = skip_to(at + 2, "*/") + 1,
            // No operand stands before it, so it opens a regular expression.
            [b'/', ..]
                if text[..at]
                    .trim_end()
                    .ends_with(['(', ',', '=', ':', '[', '!', '&', '|', '?']) =>
            {
                at = string_end(bytes, at + 1, b"/\n");
            }
            [b'\\', ..] => at += 1,
            [b'\'', b'"', b'\'', ..] => at += 2,
            [quote, ..] if quotes.contains(quote) => {
                let is_raw = *quote == b'"' && text[..at].ends_with(['R', '"', '@']);
                let is_long = *quote == b'`' || is_raw || quotes.len() == 1;
                let end =
                    string_end(bytes, at + 1, &[*quote, b'\n'][..if is_long { 1 } else { 2 }]);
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

/// The code in `range`, at the positions that it has in the file; and where JavaScript pastes into it.
///
/// `${NAME}` on a line of its own pastes a chunk, whose symbols are found as any others are. Within
/// a line it becomes the macro `NAME`, for the user to define.
pub fn code(
    format: Option<Format>,
    text: &str,
    range: Range<usize>,
) -> (String, Vec<Range<usize>>) {
    let (mut code, mut holes) = (blank(&text[..range.start]) + &text[range.clone()], Vec::new());
    let mut done = if format == Some(Format::JavaScript) { range.start } else { range.end };
    while let Some(start) = code[done..].find("${").map(|at| done + at) {
        let mut depth = 0;
        let close = code[start + 1..].find(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            depth == 0
        });
        let end = close.map_or(code.len(), |length| start + length + 2);
        let before = code[..start].rsplit('\n').next().unwrap_or("");
        let after = code[end..].split('\n').next().unwrap_or("");
        let mut with = blank(&code[start..end]);
        if !(before.trim().is_empty() && after.trim().is_empty()) {
            let name = code[start + 2..end].lines().next().and_then(|line| words(line).next());
            with.replace_range(..name.map_or(0, str::len), name.unwrap_or(""));
        }
        code.replace_range(start..end, &with);
        holes.push(start..end);
        done = end;
    }
    (code, holes)
}
