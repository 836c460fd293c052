//! Syntax errors outside any function, which no compiler would be shown.
//!
//! Only what a function uses is compiled, so these are found here. Each is reported, and reading goes
//! on after it.

use super::tokens::{Kind, Token, blank, text_at, tokenize};

/// A syntax error.
#[derive(Clone, Debug)]
pub struct Flaw {
    /// A byte of the file, or an index of tokens, as its finder says.
    pub at: usize,
    pub message: String,
    pub extent: Extent,
}

/// Which kinds of text a flaw is an error in. Engines paste chunks together, and keep strings that
/// only look like shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// In any: it is in the head of a function.
    Anywhere,
    /// In a whole file, or where there is a function.
    InFiles,
    /// Only where there is a function: a chunk of statements may have it.
    BesideFunctions,
}

impl Flaw {
    pub fn new(at: usize, extent: Extent, message: impl Into<String>) -> Self {
        Self { at, message: message.into(), extent }
    }
}

/// Blanks each comment, string or conditional that is never closed, since it would swallow the rest
/// of the file. The flaws are at bytes.
pub fn repair(code: &mut String, comments_nest: bool) -> Vec<Flaw> {
    let (mut found, mut open) = (Vec::new(), Vec::<Vec<Token>>::new());
    let original = code.clone();
    let mut remove = |token: &Token, message: Option<&str>| {
        code.replace_range(token.range(), &blank(token.text));
        found.extend(message.map(|message| Flaw::new(token.start, Extent::InFiles, message)));
    };
    for token in tokenize(&original, comments_nest) {
        match (token.directive().map(|(name, _)| name), open.last_mut()) {
            (Some("if" | "ifdef" | "ifndef"), _) => open.push(vec![token]),
            (Some("else" | "elif"), Some(directives)) => directives.push(token),
            (Some("endif"), Some(_)) => _ = open.pop(),
            (Some("else" | "elif" | "endif"), None) => remove(&token, Some("this has no `#if`")),
            _ if token.text.starts_with("/*") => remove(&token, Some("this comment is not closed")),
            _ if token.text == "\"" => remove(&token, Some("this string is not closed")),
            _ => {}
        }
    }
    for directives in open {
        remove(&directives[0], Some("this has no `#endif`"));
        directives[1..].iter().for_each(|token| remove(token, None));
    }
    found
}

/// For each opening bracket, the index of the one that closes it, if any does. A `;` or a `}` ends
/// any round or square bracket, and so does a token that `starts_afresh`.
pub fn closers(tokens: &[Token], starts_afresh: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
    let (mut closers, mut open) = (vec![None; tokens.len()], Vec::<usize>::new());
    for (at, token) in tokens.iter().enumerate() {
        let goes_on = |start: usize| {
            tokens[start].text == "{"
                || token.text == ";" && text_at(tokens, start.wrapping_sub(1)) == "for"
        };
        if [";", "}"].contains(&token.text) || !open.is_empty() && starts_afresh(at) {
            while open.pop_if(|start| !goes_on(*start)).is_some() {}
        }
        let matches = |start: &mut usize| {
            matches!((tokens[*start].text, token.text), ("(", ")") | ("[", "]") | ("{", "}"))
        };
        if token.nesting() > 0 {
            open.push(at);
        } else if let Some(start) = open.pop_if(matches) {
            closers[start] = Some(at);
        }
    }
    closers
}

/// The first token that cannot stand where it does in the value of a declaration.
pub fn misplaced_in_value(tokens: &[Token]) -> Option<usize> {
    let is_operand = |token: &Token| matches!(token.kind, Kind::Word | Kind::Literal);
    let is_operator = |token: &Token| "= + - * / % . ? && ||".split(' ').any(|o| o == token.text);
    let mut depth = 0;
    let start = tokens.iter().position(|token| {
        depth += token.nesting();
        depth == 0 && token.text == "="
    })?;
    (start + 1..tokens.len()).find(|&at| {
        let (before, token) = (&tokens[at - 1], &tokens[at]);
        let is_outermost = depth == 0;
        depth += token.nesting();
        is_outermost && is_operand(before) && is_operand(token)
            || is_operator(before) && [";", ")", ",", "=", "/"].contains(&token.text)
    })
}

pub fn unexpected(tokens: &[Token], at: usize, extent: Extent) -> Flaw {
    Flaw::new(at, extent, format!("`{}` is not expected here", tokens[at].text))
}

pub fn unclosed(tokens: &[Token], at: usize, extent: Extent) -> Flaw {
    Flaw::new(at, extent, format!("this `{}` is not closed", tokens[at].text))
}
