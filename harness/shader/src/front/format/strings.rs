//! Finds the shaders among a program's strings.

use std::ops::Range;
use std::path::Path;

use super::joined::{code, pasted};
use super::literals::{Kind, Literal, literals};
use super::recognize;
use super::shader::Shader;
use crate::front::source::Language;

pub fn shaders(path: &Path, text: &str) -> Vec<Shader> {
    let is_joined = |first: &Literal, second: &Literal| {
        first.kind != Kind::Template
            && second.kind != Kind::Template
            && pasted(text, first, second).is_some()
    };
    let shader = |literals: &[Literal]| {
        let range = literals.first()?.range.start..literals.last()?.range.end;
        let start = literals[0].whole.start;
        (range.len() > 8).then_some(())?;
        let shifted = |range: &Range<usize>| range.start - start..range.end - start;
        let own = |literal: &Literal| Literal {
            range: shifted(&literal.range),
            whole: shifted(&literal.whole),
            ..*literal
        };
        let code = code(&text[start..], &literals.iter().map(own).collect::<Vec<_>>()).0;
        let tag = tagged(&text[..start]);
        let may_be_chunk = literals[0].kind == Kind::Template
            || literals[0].kind == Kind::Raw && code.contains(";\n");
        let is_shader = tag.is_some() && literals[0].kind != Kind::Escaped
            || may_be_chunk && recognize::is_chunk(&code)
            || code.contains('{') && recognize::first_function(&code).is_some();
        let language = || recognize::language(&code, tag).or(Some(Language::Glsl));
        is_shader.then(|| Shader { language: language(), range, literals: literals.to_vec() })
    };
    literals(path, text).chunk_by(is_joined).filter_map(shader).collect()
}

/// The language that a tag or a comment gives the string which opens at the end of `before`.
fn tagged(before: &str) -> Option<Language> {
    let tag = before.trim_end_matches(['*', '/', ' ']);
    let tags = [("glsl", Language::Glsl), ("wgsl", Language::Wgsl), ("hlsl", Language::Hlsl)];
    tags.into_iter().find(|(name, _)| tag.ends_with(name)).map(|(_, language)| language)
}
