//! Spells out HLSL's matrix swizzles, such as `m._m03_m13_m23`. glslang can assign to one, but not read it.

use std::borrow::Cow;

use itertools::Itertools;

use crate::front::tokens::{Token, text_at};

/// `spelled` has what is to be written for each token.
pub fn spell_out(tokens: &[Token], spelled: &mut [Cow<str>]) {
    for at in 2..tokens.len() {
        let is_read = tokens[at - 1].text == "." && text_at(tokens, at + 1) != "=";
        if let Some(elements) = elements(tokens[at].text).filter(|_| is_read)
            && let Some(start) = pure_operand(tokens, at - 2)
        {
            let matrix = spelled[start..at].join(" ");
            spelled[start] = format!("float{}({}", elements.len(), spelled[start]).into();
            spelled[at] = format!("_{})", elements.iter().join(&format!(", {matrix} _"))).into();
        }
    }
}

/// The elements that a swizzle names, if it names several.
fn elements(word: &str) -> Option<Vec<&str>> {
    let elements: Vec<_> = word.strip_prefix('_')?.split('_').collect();
    let is_element = |element: &&str| {
        matches!(element.as_bytes(), [b'm', b'0'..=b'3', b'0'..=b'3'] | [b'1'..=b'4', b'1'..=b'4'])
    };
    ((2..=4).contains(&elements.len()) && elements.iter().all(is_element)).then_some(elements)
}

/// The first token of the operand that ends at `end`. `None` if it assigns, and so cannot be repeated.
fn pure_operand(tokens: &[Token], end: usize) -> Option<usize> {
    let mut depth = 0;
    let start = (0..=end).rev().find(|&at| {
        depth += tokens[at].nesting();
        let previous = tokens.get(at.wrapping_sub(1));
        let is_joined = |previous: &Token| match tokens[at].text {
            "(" => previous.is_word() && previous.text != "return",
            "." | "[" => true,
            _ => previous.text == ".",
        };
        depth == 0 && !previous.is_some_and(is_joined)
    })?;
    let assigns = |token: &Token| crate::front::assigned::ASSIGNMENTS.contains(&token.text);
    (!tokens[start..=end].iter().any(assigns)).then_some(start)
}
