//! Where glslang's HLSL follows GLSL's rules, or has none.

use itertools::Itertools;

use super::operand::{self, is_number_type};
use super::wording::Wording;
use crate::front::assigned::ASSIGNMENTS;
use crate::front::glslang::dialect::SUFFIX;
use crate::front::glslang::items::{STATEMENTS, is_declared_at};
use crate::front::tokens::{Kind, Token, closing, text_at};

/// glslang folds no constant that holds a comma operator.
const UNFOLDED: &str = "(0,";

const RELATIONS: [&str; 4] = ["<", ">", "<=", ">="];

/// What binds more loosely than a relation.
const LOOSER: [&str; 12] = ["==", "!=", "&", "^", "|", "&&", "||", "?", ":", "=", ",", ";"];

/// glslang can assign to a swizzle of a matrix, such as `m._m03_m13_m23`, but not read it.
pub fn spell_out_swizzles(wording: &mut Wording) {
    let tokens = wording.tokens;
    for at in 2..tokens.len() {
        let is_read = tokens[at - 1].text == "." && !ASSIGNMENTS.contains(&text_at(tokens, at + 1));
        if let Some(elements) = elements(tokens[at].text).filter(|_| is_read)
            && let Some(start) = operand::pure_start(tokens, at - 2)
        {
            let (matrix, width) = (wording.words[start..at].join(" "), elements.len());
            wording.words[at] = format!("_{}", elements.join(&format!(", {matrix} _"))).into();
            wording.wrap(start..at + 1, format!("float{width}("), ")");
        }
    }
}

/// The elements that a swizzle names, if it names several.
fn elements(word: &str) -> Option<Vec<&str>> {
    let elements = word.strip_prefix('_')?.split('_').collect_vec();
    let is_element = |element: &&str| {
        matches!(element.as_bytes(), [b'm', b'0'..=b'3', b'0'..=b'3'] | [b'1'..=b'4', b'1'..=b'4'])
    };
    ((2..=4).contains(&elements.len()) && elements.iter().all(is_element)).then_some(elements)
}

fn is_call(tokens: &[Token], at: usize) -> bool {
    text_at(tokens, at + 1) == "(" && !is_declared_at(tokens, at)
}

/// glslang folds these of constants wrongly, but for `%` of integers.
pub fn unfold_calls(wording: &mut Wording) {
    let tokens = wording.tokens;
    for at in 0..tokens.len() {
        let operand = match tokens[at].text {
            "fmod" | "any" | "all" | "asint" | "asuint" if is_call(tokens, at) => {
                at + 2..operand::end(tokens, at + 2, |next| next == ",")
            }
            "%" if !needs_constant(tokens, at) => at + 1..operand::unary_end(tokens, at + 1),
            _ => continue,
        };
        wording.wrap(operand, UNFOLDED, ")");
    }
}

/// Of two constant vectors glslang compares only the first components, and it takes `*` between two
/// constant matrices for `mul`.
pub fn unfold_operators(wording: &mut Wording) {
    let (tokens, mut at) = (wording.tokens, 0);
    while let Some(token) = tokens.get(at) {
        match token.text {
            // The brackets of a function's template arguments have been taken out.
            _ if wording.words[at].is_empty() => {}
            "<" if let Some(last) = template_end(tokens, at) => at = last,
            relation if RELATIONS.contains(&relation) && !needs_constant(tokens, at) => {
                let is_end = |next: &str| RELATIONS.contains(&next) || LOOSER.contains(&next);
                wording.wrap(at + 1..operand::end(tokens, at + 1, is_end), UNFOLDED, ")");
            }
            name if is_number_type(name) && is_matrix(name) && is_call(tokens, at) => {
                wording.wrap(at..closing(tokens, at + 1) + 1, UNFOLDED, ")");
            }
            _ => {}
        }
        at += 1;
    }
}

fn is_matrix(name: &str) -> bool {
    matches!(name.as_bytes(), [.., b'x', b'1'..=b'4'])
}

/// The `>` that closes the arguments of a type, such as `Texture2D<float4>`, if this `<` opens them.
fn template_end(tokens: &[Token], open: usize) -> Option<usize> {
    let is_inside = |token: &&Token| token.kind != Kind::Punctuation || token.text == ",";
    let last = open + 1 + tokens[open + 1..].iter().take_while(is_inside).count();
    (tokens.get(open + 1)?.is_word() && text_at(tokens, last) == ">").then_some(last)
}

/// Whether the token may be part of a case or of the length of an array.
fn needs_constant(tokens: &[Token], at: usize) -> bool {
    let earlier = tokens[..at].iter().rev().take(100).map(|token| token.text);
    let statement = earlier.take_while(|text| ![";", "{", "}"].contains(text)).collect_vec();
    let count = |word| statement.iter().filter(|&&text| text == word).count();
    count("[") > count("]")
        || count("case") > count(":")
        || count("const") > 0 && count("int") + count("uint") > 0
}

/// In `count *= 0.5` glslang makes an integer of the right side first, and HLSL of the product.
pub fn spell_out_assignments(wording: &mut Wording) {
    let tokens = wording.tokens;
    for at in 1..tokens.len() {
        if ["+=", "-=", "*=", "/=", "%="].contains(&tokens[at].text)
            && let Some(start) = operand::pure_start(tokens, at - 1)
        {
            let (target, operator) = (wording.words[start..at].join(" "), &tokens[at].text[..1]);
            wording.words[at] = format!("= {target} {operator}").into();
            wording.wrap(at + 1..value_end(tokens, at + 1), "(", ")");
        }
    }
}

/// The token after an assigned value, which may be one side of a `?:`.
fn value_end(tokens: &[Token], start: usize) -> usize {
    let open = std::cell::Cell::new(0);
    operand::end(tokens, start, |next| {
        open.set(open.get() + i32::from(next == "?") - i32::from(next == ":"));
        open.get() < 0 || [",", ";"].contains(&next)
    })
}

/// To glslang `half` and `float` are one type, so it drops a cast or a constructor between them. It keeps
/// a call, and this gives the functions that are called.
pub fn keep_conversions(wording: &mut Wording) -> Vec<String> {
    let (tokens, mut helpers) = (wording.tokens, Vec::new());
    let is_name = |token: &Token| token.is_word() && !STATEMENTS.contains(&token.text);
    for at in 2..tokens.len() {
        let ty = wording.words[at].clone();
        if !(is_number_type(tokens[at].text) && ty.contains("float")) {
            continue;
        }
        let run = match (tokens[at - 1].text, text_at(tokens, at + 1)) {
            ("(", ")") if !is_name(&tokens[at - 2]) => at - 1..operand::unary_end(tokens, at + 2),
            (_, "(") => at..closing(tokens, at + 1) + 1,
            _ => continue,
        };
        let is_variable = |token: &Token| token.is_word() && !is_number_type(token.text);
        let is_assigned = ASSIGNMENTS.contains(&text_at(tokens, run.end));
        if !is_assigned && tokens.get(run.clone()).is_some_and(|run| run.iter().any(is_variable)) {
            wording.wrap(run, format!("to_{ty}{SUFFIX}("), ")");
            helpers.push(format!("{ty} to_{ty}{SUFFIX}({ty} value) {{ return value; }}"));
        }
    }
    helpers
}
