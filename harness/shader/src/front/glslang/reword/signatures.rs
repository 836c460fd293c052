//! What today's HLSL allows in a function's head and its returns, and glslang does not.

use std::borrow::Cow;

use itertools::Itertools;

use super::operand::{self, is_number_type};
use super::wording::Wording;
use crate::front::tokens::{Token, closing, text_at};

/// `return f();` in a function that returns nothing.
pub fn split_void_returns(wording: &mut Wording, name: usize) {
    let tokens = wording.tokens;
    let returns = (0..tokens.len())
        .filter(|&at| tokens[at].text == "return" && text_at(tokens, at + 1) != ";");
    for at in returns.filter(|_| text_at(tokens, name.wrapping_sub(1)) == "void") {
        let end = operand::end(tokens, at, |next| next == ";");
        (wording.words[at], wording.words[end]) = ("{".into(), "; return; }".into());
    }
}

/// glslang takes only constants as default arguments. If there is another, all are taken out. A function that `is_called`
/// is then followed by a shorter overload for each, which passes the default on.
pub fn spell_out_defaults(tokens: &[Token], words: &mut [Cow<str>], name: usize, is_called: bool) {
    let (close, mut parameters, mut start) = (closing(tokens, name + 1), Vec::new(), name + 2);
    while start < close {
        let end = operand::end(tokens, start, |next| next == ",").max(start + 1);
        parameters.push((
            start,
            (start..end).find(|&at| tokens[at].text == "=").unwrap_or(end),
            end,
        ));
        start = end + 1;
    }
    let is_name = |token: &Token| {
        token.is_word() && !is_number_type(token.text) && !["true", "false"].contains(&token.text)
    };
    if !parameters.iter().any(|&(_, equals, end)| tokens[equals..end].iter().any(is_name)) {
        return;
    }
    let text = |from: usize, to: usize| words[from..to].join(" ");
    // Declarations that were put before the function are no part of its head.
    let head = text(0, name + 1).rsplit(';').next().unwrap_or("").to_owned();
    let verb = if tokens[name - 1].text == "void" { "" } else { "return" };
    let shorter = |count: usize| {
        let (given, rest) = parameters.split_at(count);
        let own = |&(start, equals, _): &(usize, usize, usize)| {
            let last =
                (start..equals).find(|&at| ["[", ":"].contains(&tokens[at].text)).unwrap_or(equals);
            text(last - 1, last)
        };
        let arguments = given
            .iter()
            .map(own)
            .chain(rest.iter().map(|&(_, equals, end)| text(equals + 1, end)))
            .join(", ");
        let list = given.iter().map(|&(start, equals, _)| text(start, equals)).join(", ");
        format!(" {head}({list}) {{ {verb} {}({arguments}); }}", words[name])
    };
    let first =
        parameters.iter().position(|(_, equals, end)| equals < end).unwrap_or(parameters.len());
    let overloads: String = (first..parameters.len()).filter(|_| is_called).map(shorter).collect();
    parameters.iter().for_each(|&(_, equals, end)| words[equals..end].fill("".into()));
    words[tokens.len() - 1].to_mut().push_str(&overloads);
}
