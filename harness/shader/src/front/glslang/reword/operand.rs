//! Finds where an operand starts or ends, from its tokens alone.

use crate::front::assigned::ASSIGNMENTS;
use crate::front::glslang::hlsl::intrinsics::is_intrinsic;
use crate::front::glslang::items::STATEMENTS;
use crate::front::tokens::{Kind, Token, closing, text_at};

/// The token after the operand that begins at `start`: the first that `is_end` names, outside its brackets.
pub fn end(tokens: &[Token], start: usize, is_end: impl Fn(&str) -> bool) -> usize {
    let mut depth = 0;
    let is_past = |token: &Token| {
        depth += token.nesting();
        depth < 0 || depth == 0 && is_end(token.text)
    };
    start + tokens.iter().skip(start).position(is_past).unwrap_or(0)
}

/// The token after the operand of a cast or a sign, which begins at `at`.
pub fn unary_end(tokens: &[Token], mut at: usize) -> usize {
    let starts_operand =
        |token: &Token| token.kind != Kind::Punctuation || ["(", "!", "~"].contains(&token.text);
    loop {
        let is_cast =
            text_at(tokens, at + 2) == ")" && tokens.get(at + 3).is_some_and(starts_operand);
        match text_at(tokens, at) {
            "-" | "+" | "!" | "~" | "++" | "--" => at += 1,
            "(" if is_cast
                || is_number_type(text_at(tokens, at + 1)) && text_at(tokens, at + 2) == ")" =>
            {
                at += 3
            }
            _ => break,
        }
    }
    at += usize::from(text_at(tokens, at) != "(");
    loop {
        match text_at(tokens, at) {
            "(" | "[" if closing(tokens, at) > at => at = closing(tokens, at) + 1,
            "." | "::" => at += 2,
            "++" | "--" => at += 1,
            _ => return at,
        }
    }
}

/// Such as `uint`, `half3` or `float4x4`.
pub fn is_number_type(word: &str) -> bool {
    let scalar = word.trim_end_matches(['1', '2', '3', '4', 'x']);
    ["float", "half", "fixed", "float16_t", "min16float", "int", "uint", "bool"].contains(&scalar)
}

/// The first token of the name, call or element that ends at `last`. `None` if it may have an effect, and so cannot
/// be repeated.
pub fn pure_start(tokens: &[Token], last: usize) -> Option<usize> {
    let mut depth = 0;
    let start = (0..=last).rev().find(|&at| {
        depth += tokens[at].nesting();
        let is_joined = |previous: &Token| match tokens[at].text {
            "(" => previous.is_word() && !STATEMENTS.contains(&previous.text),
            "." | "[" | "::" => true,
            _ => [".", "::"].contains(&previous.text),
        };
        depth == 0 && !tokens.get(at.wrapping_sub(1)).is_some_and(is_joined)
    })?;
    let assigns = |token: &Token| ASSIGNMENTS.contains(&token.text);
    let calls_in_index = (start..last).skip_while(|&at| tokens[at].text != "[").any(|at| {
        let name = tokens[at].text;
        tokens[at].is_word()
            && tokens[at + 1].text == "("
            && !is_number_type(name)
            && !is_intrinsic(name)
    });
    (!calls_in_index && !tokens[start..=last].iter().any(assigns)).then_some(start)
}
