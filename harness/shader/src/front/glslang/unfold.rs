//! Keeps glslang from folding the constants of HLSL where it would do so by GLSL's rules.
//!
//! It folds nothing that holds a comma operator, so one operand is written as `(0, operand)`.

use std::borrow::Cow;

use super::items::is_declared_at;
use crate::front::tokens::{Kind, Token, closing, text_at};

const FUNCTIONS: [&str; 4] = ["fmod", "sign", "any", "all"];

/// Of two constant vectors, glslang compares only the first components.
const RELATIONS: [&str; 4] = ["<", ">", "<=", ">="];

/// What binds more loosely than a relation.
const LOOSER: [&str; 12] = ["==", "!=", "&", "^", "|", "&&", "||", "?", ":", "=", ",", ";"];

/// `spelled` has what is to be written for each token.
pub fn unfold(tokens: &[Token], spelled: &mut [Cow<str>], in_function: bool) {
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        let is_call = text_at(tokens, at + 1) == "(" && !is_declared_at(tokens, at);
        let operand = match token.text {
            name if is_call && FUNCTIONS.contains(&name) => {
                at + 2..end(tokens, at + 2, |next| next == ",")
            }
            // `*` between two of them would become a matrix product.
            name if is_call && in_function && is_matrix(name) => at..closing(tokens, at + 1) + 1,
            "<" if let Some(last) = template_end(tokens, at) => last + 1..last + 1,
            relation if RELATIONS.contains(&relation) && in_function && !is_length(tokens, at) => {
                at + 1..end(tokens, at + 1, |next| {
                    RELATIONS.contains(&next) || LOOSER.contains(&next)
                })
            }
            _ => at + 1..at + 1,
        };
        if !operand.is_empty() && operand.end <= tokens.len() {
            spelled[operand.start].to_mut().insert_str(0, "(0,");
            spelled[operand.end - 1].to_mut().push(')');
        }
        at = operand.start.max(at + 1);
    }
}

/// The token after the operand that begins at `start`.
fn end(tokens: &[Token], start: usize, is_end: impl Fn(&str) -> bool) -> usize {
    let mut depth = 0;
    let is_past = |token: &Token| {
        depth += token.nesting();
        depth < 0 || depth == 0 && is_end(token.text)
    };
    start + tokens[start..].iter().position(is_past).unwrap_or(0)
}

fn is_matrix(name: &str) -> bool {
    let shape = ["float", "half"].iter().find_map(|scalar| name.strip_prefix(scalar));
    matches!(shape.map(str::as_bytes), Some([b'2'..=b'4', b'x', b'2'..=b'4']))
}

/// The `>` that closes the arguments of a type, such as `Texture2D<float4>`, if this `<` opens them.
fn template_end(tokens: &[Token], open: usize) -> Option<usize> {
    let is_inside = |token: &&Token| token.kind != Kind::Punctuation || token.text == ",";
    let last = open + 1 + tokens[open + 1..].iter().take_while(is_inside).count();
    (tokens.get(open + 1)?.is_word() && text_at(tokens, last) == ">").then_some(last)
}

/// Whether the token stands in square brackets, where a constant may be needed.
fn is_length(tokens: &[Token], at: usize) -> bool {
    let mut earlier = tokens[..at].iter().rev().take(100).map(|token| token.text);
    earlier.find(|text| ["[", "]", ";"].contains(text)) == Some("[")
}
