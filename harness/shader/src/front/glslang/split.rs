//! Splits GLSL or HLSL into its top-level declarations.
//!
//! Whatever comes before it, `TYPE NAME(…) {` starts a function. So a syntax error spoils only its
//! own declaration, and is noted as a flaw.

use std::ops::Range;

use super::items::{Item, Role, STATEMENTS, declaration, is_type};
use crate::front::syntax::{self, Extent, Flaw, misplaced_in_value, unclosed, unexpected};
use crate::front::tokens::{Token, closing, text_at};

/// Words whose brackets are not a function's parameters.
const NOT_FUNCTIONS: [&str; 8] =
    ["layout", "register", "packoffset", "if", "for", "while", "switch", "catch"];
/// Words that may stand before a function's type.
const QUALIFIERS: &str = "const static inline extern export precise highp mediump lowp unsigned \
    signed row_major column_major snorm unorm noinline nointerpolation struct constexpr";

pub struct Split {
    pub items: Vec<Item>,
    /// At tokens.
    pub flaws: Vec<Flaw>,
    /// The name of each. A prototype is no item, since definitions are put in order of use.
    pub prototypes: Vec<usize>,
}

pub fn split(tokens: &[Token]) -> Split {
    let closers = syntax::closers(tokens, |at| starts_function(tokens, at));
    let (items, flaws, prototypes) = Default::default();
    let mut splitter = Splitter { tokens, closers, namespaces: 0, items, flaws, prototypes };
    let mut start = 0;
    while start < tokens.len() {
        start = splitter.item_at(start).max(start + 1);
    }
    let Splitter { items, flaws, prototypes, .. } = splitter;
    Split { items, flaws, prototypes }
}

/// Whether the token is the name in `TYPE NAME(`.
pub fn names_function(tokens: &[Token], at: usize) -> bool {
    let before = tokens.get(at.wrapping_sub(1));
    tokens[at].is_word()
        && text_at(tokens, at + 1) == "("
        && !NOT_FUNCTIONS.contains(&tokens[at].text)
        && before.is_some_and(|before| {
            before.is_word() && !STATEMENTS.contains(&before.text)
                || ["]", ">"].contains(&before.text)
        })
}

/// The brace that opens the body after the parameters at `list`, past any HLSL semantic.
pub fn body(tokens: &[Token], list: usize) -> Option<usize> {
    let after = closing(tokens, list) + 1;
    let open = match text_at(tokens, after) {
        ":" => after + 2,
        "const" => after + 1,
        _ => after,
    };
    (text_at(tokens, open) == "{").then_some(open)
}

/// Whether the token can only be the name of a function with a body.
fn starts_function(tokens: &[Token], at: usize) -> bool {
    names_function(tokens, at) && tokens[at - 1].is_word() && body(tokens, at + 1).is_some()
}

/// Whether the token is the name of a function, a method or an operator that has a body.
pub fn is_definition(tokens: &[Token], at: usize) -> bool {
    let list = match tokens[at].text {
        "operator" => (at + 2..at + 4).find(|&list| text_at(tokens, list) == "("),
        _ if tokens[at].is_word() && ["::", ">"].contains(&text_at(tokens, at.wrapping_sub(1))) => {
            Some(at + 1).filter(|&list| text_at(tokens, list) == "(")
        }
        _ => return starts_function(tokens, at),
    };
    list.and_then(|list| body(tokens, list)).is_some()
}

struct Splitter<'t, 'a> {
    tokens: &'t [Token<'a>],
    closers: Vec<Option<usize>>,
    /// How many are open. The functions of an HLSL namespace are read as if they stood outside it.
    namespaces: usize,
    items: Vec<Item>,
    flaws: Vec<Flaw>,
    prototypes: Vec<usize>,
}

impl Splitter<'_, '_> {
    /// Reads what starts here, and returns where the next thing does.
    fn item_at(&mut self, start: usize) -> usize {
        let tokens = self.tokens;
        match (tokens[start].text, text_at(tokens, start + 1)) {
            ("namespace", _) => {
                self.namespaces += 1;
                (start..tokens.len()).find(|&at| tokens[at].text == "{").map_or(start, |at| at + 1)
            }
            ("}", _) if self.namespaces > 0 => {
                self.namespaces -= 1;
                start + 1
            }
            (word, "(") if tokens[start].is_word() && !is_keyword(word) => self.call_at(start),
            _ => self.declaration_at(start),
        }
    }

    /// `NAME(…)` is a statement of a chunk, or else a macro that nobody defined.
    fn call_at(&mut self, start: usize) -> usize {
        let (tokens, name) = (self.tokens, self.tokens[start].text);
        let Some(close) = self.closers[start + 1] else { return self.declaration_at(start) };
        let advice = "if it is a macro, give its file with -I or --prelude";
        if let Some(open) = body(tokens, start + 1) {
            let message = format!("`{name}` has a body but no type; {advice}");
            self.flaws.push(Flaw::new(start, Extent::InFiles, message));
            return function_end(tokens, open);
        }
        if ![";", "."].contains(&text_at(tokens, close + 1)) {
            let message = format!("`{name}(…)` is no declaration; {advice}");
            self.flaws.push(Flaw::new(start, Extent::BesideFunctions, message));
        }
        close + 1
    }

    fn declaration_at(&mut self, start: usize) -> usize {
        let tokens = self.tokens;
        let (mut at, mut has_value, mut prototype) = (start, false, None);
        while at < tokens.len() && tokens[at].text != ";" {
            if at > start && names_function(tokens, at) && (!has_value || tokens[at - 1].is_word())
            {
                if let Some(open) = body(tokens, at + 1) {
                    return self.function(start, at, open);
                }
                prototype = prototype.or(Some(at).filter(|_| !has_value));
            }
            has_value |=
                tokens[at].text.ends_with('=') && text_at(tokens, at.wrapping_sub(1)) != "operator";
            let extent = match tokens[at].text {
                _ if prototype.is_some() => Extent::Anywhere,
                "{" | "}" if !takes_semicolon(&tokens[start..at]) => Extent::BesideFunctions,
                _ => Extent::InFiles,
            };
            match (tokens[at].nesting(), self.closers[at]) {
                (0, _) => {}
                (1, Some(close)) => {
                    let is_block = tokens[at].text == "{" && !has_value;
                    if is_block && !takes_semicolon(&tokens[start..at]) {
                        // A head that is no function's, with a body: a method's, or a typo.
                        let is_head = text_at(tokens, at.wrapping_sub(1)) == ")"
                            && is_type(tokens[start].text);
                        if is_head && !(start..at).any(|name| is_definition(tokens, name)) {
                            self.flaws.push(unexpected(tokens, at, Extent::Anywhere));
                        }
                        self.items.push(declaration(tokens, start..close + 1));
                        return close + 1;
                    }
                    at = close;
                }
                (1, None) => {
                    self.flaws.push(unclosed(tokens, at, extent));
                    return self.resume_after(at);
                }
                _ => {
                    self.flaws.push(unexpected(tokens, at, extent));
                    return at + 1;
                }
            }
            at += 1;
        }
        let range = start..(at + 1).min(tokens.len());
        if at == tokens.len() {
            self.unfinished(start..at);
        } else if let Some(name) = prototype {
            let after = closing(tokens, name + 1) + 1;
            if ![";", ":", ",", "const"].contains(&text_at(tokens, after)) {
                self.flaws.push(unexpected(tokens, after.min(at), Extent::Anywhere));
            }
        } else if let Some(index) = misplaced(&tokens[range.clone()]) {
            self.flaws.push(unexpected(tokens, start + index, Extent::InFiles));
        }
        self.prototypes.extend(prototype);
        self.items.extend(prototype.is_none().then(|| declaration(tokens, range)));
        at + 1
    }

    fn function(&mut self, start: usize, name: usize, open: usize) -> usize {
        let (head, end) = (self.head_start(start, name), function_end(self.tokens, open));
        if head > start {
            self.unfinished(start..head);
            self.items.push(declaration(self.tokens, start..head));
        }
        self.items.push(Item { tokens: head..end, names: vec![name], role: Role::Function });
        end
    }

    fn unfinished(&mut self, range: Range<usize>) {
        let last = self.tokens[range.end - 1];
        let message = match range.len() == 1 && last.is_word() {
            true => {
                format!("`{}` is no declaration; if it is a macro, define it with -D", last.text)
            }
            false => format!("a `;` is missing after `{}`", last.text),
        };
        self.flaws.push(Flaw::new(range.end - 1, Extent::BesideFunctions, message));
    }

    /// Where reading goes on after a bracket that is never closed.
    fn resume_after(&self, open: usize) -> usize {
        let (tokens, mut at) = (self.tokens, open + 1);
        while at < tokens.len() {
            if at > open + 1 && starts_function(tokens, at) {
                return self.head_start(open + 1, at);
            }
            match tokens[at].text {
                ";" if tokens[open].text != "{" => return at + 1,
                "{" if tokens[open].text != "{" => return function_end(tokens, at),
                _ => at = self.closers[at].unwrap_or(at) + 1,
            }
        }
        at
    }

    /// The first of the attributes, qualifiers and type before a function's name.
    fn head_start(&self, start: usize, name: usize) -> usize {
        let tokens = &self.tokens[..name];
        let before = |at: usize| if at > start { tokens[at - 1].text } else { "" };
        // The bracket that opens the group which ends just before `at`.
        let opening = |at: usize, open: &str| {
            let mut depth = 0;
            let found = (start..at).rev().find(|&index| {
                depth += isize::from(tokens[index].text == before(at));
                depth -= isize::from(tokens[index].text == open);
                depth == 0
            });
            found.unwrap_or(start)
        };
        let mut at = match before(name) {
            "]" => opening(name, "["),
            ">" => opening(name, "<"),
            _ => name,
        };
        at = at.saturating_sub(1).max(start);
        loop {
            at = match before(at) {
                "::" => at.saturating_sub(2).max(start),
                "]" => opening(at, "["),
                ">" if before(opening(at, "<")) == "template" => opening(at, "<") - 1,
                ")" if is_keyword(before(opening(at, "("))) => opening(at, "(") - 1,
                word if QUALIFIERS.split_whitespace().any(|known| known == word) => at - 1,
                _ => return at,
            };
        }
    }
}

fn is_keyword(word: &str) -> bool {
    NOT_FUNCTIONS.contains(&word) || ["subroutine", "return"].contains(&word)
}

/// The first token that no declaration or statement has where it stands.
fn misplaced(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    let in_head = (0..tokens.len()).find(|&at| {
        depth += tokens[at].nesting();
        let is_word = |back: usize| tokens.get(at.wrapping_sub(back)).is_some_and(Token::is_word);
        let follows_name = is_word(0) && is_word(1) && is_type(text_at(tokens, at.wrapping_sub(2)));
        // The rest of an effect's annotation starts with `>`.
        let is_bad_start = at == 0 && !is_word(0) && !"; [ ( { > . ++ --".contains(tokens[0].text);
        depth == 0 && follows_name || is_bad_start || ["$", "`", "@"].contains(&tokens[at].text)
    });
    let is_effect = tokens.iter().any(|token| token.text == "compile");
    in_head.or_else(|| misplaced_in_value(tokens).filter(|_| !is_effect))
}

/// A struct or a GLSL block does. A `cbuffer`, a `technique` or a chunk's `if` does not.
fn takes_semicolon(head: &[Token]) -> bool {
    let words = ["struct", "uniform", "buffer", "in", "out", "class", "enum"];
    head.last().is_some_and(|last| last.text != ")")
        && head.iter().any(|token| words.contains(&token.text))
}

/// One past the closing brace; or the start of the next function, if a brace was lost.
fn function_end(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    for at in open..tokens.len() {
        depth += isize::from(tokens[at].text == "{") - isize::from(tokens[at].text == "}");
        if depth == 0 {
            return at + 1;
        }
        if starts_function(tokens, at) {
            return at - 1;
        }
    }
    tokens.len()
}
