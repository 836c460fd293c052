//! Splits shader text into tokens. WGSL, GLSL and HLSL are alike enough to share this.
//!
//! The front ends use tokens only to tell where each declaration starts and ends, and which names it
//! uses. Parsing is left to the compilers.

use std::ops::Range;

/// Of brackets of any kind. The compilers recurse, and a deeper function is refused.
pub const DEEPEST_NESTING: usize = 100;
/// Of operators and keywords in one statement, each of which can add a level to the syntax tree.
pub const LONGEST_STATEMENT: usize = 2000;

/// C's binary operators, from the loosest to the tightest.
pub const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

const OPERATORS: [&str; 23] = [
    "<<=", ">>=", "::", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^",
    "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    /// A number or a string.
    Literal,
    Punctuation,
    /// A whole preprocessor line, with its continuations.
    Directive,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    /// 1 for an opening bracket, -1 for a closing one, else 0.
    pub fn nesting(&self) -> isize {
        match self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }

    /// A directive's name, and what follows it.
    pub fn directive(&self) -> Option<(&'a str, &'a str)> {
        let text = self.text.strip_prefix('#').filter(|_| self.kind == Kind::Directive)?.trim();
        let (name, rest) = text.split_at(word_length(text));
        Some((name, rest.trim()))
    }
}

/// The text of a token, or nothing past either end.
pub fn text_at<'a>(tokens: &[Token<'a>], index: usize) -> &'a str {
    tokens.get(index).map_or("", |token| token.text)
}

/// The index of the bracket that closes the one at `open`, or of the last token.
pub fn closing(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    let close = (open..tokens.len()).find(|&index| {
        depth += tokens[index].nesting();
        depth <= 0
    });
    close.unwrap_or(tokens.len().saturating_sub(1))
}

/// Block comments nest in WGSL, and not in the others. One that is never closed is a literal, up to
/// the end of its line.
pub fn tokenize(text: &str, mut comments_nest: bool) -> Vec<Token<'_>> {
    let (mut tokens, mut start, mut starts_line) = (Vec::new(), 0, true);
    let mut may_close = true;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let (kind, length) = match first {
            ' ' => (None, rest.bytes().take_while(|&byte| byte == b' ').count()),
            '(' | ')' | ',' | ';' | '[' | ']' | '{' | '}' => (Some(Kind::Punctuation), 1),
            'a'..='z' | 'A'..='Z' | '_' => (Some(Kind::Word), word_length(rest)),
            _ if first.is_whitespace() || ['\\', '\u{feff}'].contains(&first) => {
                (None, first.len_utf8())
            }
            '/' if rest.starts_with("//") => (None, rest.find('\n').unwrap_or(rest.len())),
            '/' if rest.starts_with("/*") => {
                match may_close.then(|| comment_length(rest, comments_nest)).flatten() {
                    Some(length) => (None, length),
                    None => {
                        // Searching the rest again for each later one would take quadratic time.
                        may_close &= std::mem::take(&mut comments_nest);
                        (Some(Kind::Literal), rest.find('\n').unwrap_or(rest.len()))
                    }
                }
            }
            '#' if starts_line && !rest.starts_with("#{") => {
                (Some(Kind::Directive), directive_length(rest))
            }
            '"' => (Some(Kind::Literal), string_length(rest)),
            _ if rest
                .strip_prefix('.')
                .unwrap_or(rest)
                .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                (Some(Kind::Literal), number_length(rest))
            }
            _ if word_length(rest) > 0 => (Some(Kind::Word), word_length(rest)),
            _ => {
                let operator = OPERATORS.iter().find(|operator| rest.starts_with(**operator));
                (Some(Kind::Punctuation), operator.map_or(first.len_utf8(), |text| text.len()))
            }
        };
        starts_line = first == '\n' || starts_line && kind.is_none();
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], start }));
        start += length;
    }
    tokens
}

/// The identifiers of a directive's text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    tokenize(text, false).into_iter().filter(Token::is_word).map(|token| token.text)
}

/// Spaces in place of the text, with its length in bytes and its line breaks.
pub fn blank(text: &str) -> String {
    text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect()
}

pub fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn word_length(text: &str) -> usize {
    let ascii =
        text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.find(|letter| !is_in_word(letter)).unwrap_or(text.len()),
        _ => ascii,
    }
}

fn number_length(text: &str) -> usize {
    let exponent: &[u8] = if text.starts_with("0x") { b"pP" } else { b"eE" };
    let bytes = text.as_bytes();
    let continues = |&at: &usize| match bytes[at] {
        b'+' | b'-' => exponent.contains(&bytes[at - 1]),
        byte => byte.is_ascii_alphanumeric() || byte == b'.',
    };
    1 + (1..bytes.len()).take_while(continues).count()
}

fn string_length(text: &str) -> usize {
    match text[1..].find(['"', '\n']) {
        Some(end) if text.as_bytes()[end + 1] == b'"' => end + 2,
        _ => 1,
    }
}

fn comment_length(text: &str, nests: bool) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 1, 2);
    while at < bytes.len() && depth > 0 {
        let step = match bytes.get(at..at + 2) {
            Some(b"*/") => -1,
            Some(b"/*") if nests => 1,
            _ => 0,
        };
        depth += step;
        at += if step == 0 { 1 } else { 2 };
    }
    (depth == 0).then_some(at)
}

/// Up to the end of the line or a comment. naga_oil's `#import` goes on while a brace is open.
fn directive_length(text: &str) -> usize {
    let (bytes, mut at, mut braces) = (text.as_bytes(), 0, 0);
    let is_import = text.starts_with("#import");
    while at < bytes.len() {
        match &bytes[at..] {
            [b'\\', b'\n', ..] => at += 1,
            [b'/', b'*', ..] => match comment_length(&text[at..], false) {
                Some(length) => at += length - 1,
                None => break,
            },
            [b'{', ..] if is_import => braces += 1,
            [b'}', ..] if is_import => braces -= 1,
            // No list of imports holds these, so its brace was lost.
            [b'(' | b'=' | b';', ..] if braces > 0 => return text[..at].rfind('\n').unwrap_or(at),
            [b'\n', ..] | [b'/', b'/', ..] if braces <= 0 => break,
            _ => {}
        }
        at += 1;
    }
    at
}

/// The first token that passes one of the limits above, and what to say of it.
pub fn past_limits(tokens: &[Token]) -> Option<(usize, String)> {
    let (mut depth, mut operators, mut branches) = (0, 0, 0);
    tokens.iter().enumerate().find_map(|(index, token)| {
        depth += token.nesting();
        match token.text {
            ";" => operators = 0,
            "else" => branches += 1,
            "if" | "for" | "while" | "do" => operators += 1,
            "," => operators = operators.min(LONGEST_STATEMENT / 2),
            _ => operators += usize::from(token.kind == Kind::Punctuation && token.nesting() == 0),
        }
        let message = if depth > DEEPEST_NESTING as isize {
            format!("brackets are nested deeper than the limit of {DEEPEST_NESTING}")
        } else if operators.max(branches) > LONGEST_STATEMENT {
            format!(
                "it has more than the limit of {LONGEST_STATEMENT} operators or branches in a row"
            )
        } else {
            return None;
        };
        Some((index, message))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_operators_comments_and_directives_are_told_apart() {
        let text = "#define A \\\n 1 // a\nx+=1.e-3f-.5/* /* */ */é::b #{N}u";
        let texts: Vec<_> = tokenize(text, true).iter().map(|token| token.text).collect();
        let expected = "#define A \\\n 1 |x|+=|1.e-3f|-|.5|é|::|b|#|{|N|}|u";
        assert_eq!(texts.join("|"), expected);
    }
}
