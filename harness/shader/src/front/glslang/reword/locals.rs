//! A variable that is declared in a loop is new in each iteration. SPIR-V declares it once for the function.

use super::operand;
use super::wording::Wording;
use crate::front::glslang::items::STATEMENTS;
use crate::front::tokens::{Token, text_at};
use crate::spirv::NEVER_SET;

/// Gives each such variable that has no initialiser the value of another, which is never set.
pub fn unset_in_each_iteration(wording: &mut Wording) {
    let tokens = wording.tokens;
    let is_loop = |token: &Token| ["for", "while", "do"].contains(&token.text);
    let first_loop = tokens.iter().position(is_loop).unwrap_or(tokens.len());
    // A member of a struct takes no initialiser.
    if tokens.iter().any(|token| token.text == "struct") {
        return;
    }
    for start in (first_loop + 1..tokens.len()).filter(|&at| starts_declaration(tokens, at)) {
        let mut name = start + tokens[start..].iter().take_while(|word| word.is_word()).count() - 1;
        loop {
            let end = operand::end(tokens, name, |next| [",", ";"].contains(&next));
            if end == name + 1 {
                let word = &wording.words[name];
                wording.words[name] =
                    format!("{word}{NEVER_SET}, {word} = {word}{NEVER_SET}").into();
            }
            if text_at(tokens, end) != "," {
                break;
            }
            name = end + 1;
        }
    }
}

fn starts_declaration(tokens: &[Token], at: usize) -> bool {
    let is_other =
        |word| STATEMENTS.contains(&word) || ["static", "precision", "typedef"].contains(&word);
    ["{", "}", ";"].contains(&tokens[at - 1].text)
        && tokens.get(at..at + 2).is_some_and(|words| words.iter().all(Token::is_word))
        && !is_other(tokens[at].text)
}
