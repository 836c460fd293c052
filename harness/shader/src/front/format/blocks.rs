//! Finds the shaders that stand between the marks of a material's or a page's own format.

use std::ops::Range;

use super::ending::Format;
use super::recognize;
use super::shader::Shader;
use crate::front::source::Language;
use crate::front::tokens::{closing, text_at, tokenize};

pub fn shaders(text: &str, format: Format) -> Vec<Shader> {
    let shader = |range: Range<usize>| {
        Shader::new(recognize::language(&text[range.clone()], Some(Language::Glsl)), range)
    };
    let ranges = match format {
        Format::Host => between(text, "x-shader/", ">", "</script"),
        _ if text.contains("CCProgram") => between(text, "CCProgram", "%{", "}%"),
        _ => stages(text),
    };
    match ranges.is_empty() && format != Format::Host {
        true => shader_lab(text),
        false => ranges.into_iter().map(shader).collect(),
    }
}

/// After each `mark`, what stands from the next `open` to the next `close`.
fn between(text: &str, mark: &str, open: &str, close: &str) -> Vec<Range<usize>> {
    let block = |rest: usize| {
        let at = rest + text[rest..].find(mark)?;
        let start = at + text[at..].lines().next()?.find(open)? + open.len();
        Some(start..text[start..].find(close).map_or(text.len(), |length| start + length))
    };
    std::iter::successors(block(0), |last| block(last.end)).collect()
}

/// What is in each `fragment { … }` and its kin, at the top level.
fn stages(text: &str) -> Vec<Range<usize>> {
    let (tokens, mut found, mut at) = (tokenize(text, false), Vec::new(), 0);
    while tokens.get(at).is_some_and(|token| token.is_word()) && text_at(&tokens, at + 1) == "{" {
        let close = closing(&tokens, at + 1);
        let is_stage =
            ["vertex", "fragment", "compute"].contains(&tokens[at].text) && close > at + 1;
        found.extend(is_stage.then(|| tokens[at + 1].range().end..tokens[close].start));
        at = close + 1;
    }
    found
}

/// A block with no end runs to the next, or to the end of the file.
fn shader_lab(text: &str) -> Vec<Shader> {
    let mut found = Vec::<Shader>::new();
    for token in tokenize(text, false) {
        let language = match token.text {
            "CGPROGRAM" | "CGINCLUDE" | "HLSLPROGRAM" | "HLSLINCLUDE" => Some(Language::Hlsl),
            "GLSLPROGRAM" | "GLSLINCLUDE" => Some(Language::Glsl),
            "ENDCG" | "ENDHLSL" | "ENDGLSL" => None,
            _ => continue,
        };
        if let Some(last) = found.last_mut() {
            last.range.end = last.range.end.min(token.start);
        }
        found.extend(language.map(|_| Shader::new(language, token.range().end..text.len())));
    }
    found
}
