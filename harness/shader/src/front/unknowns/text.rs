//! A linked text as tokens.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::front::source::Language;
use crate::front::tokens::{Kind, Token, closing, text_at, tokenize};

/// Words that may stand before a name without being its type.
const KEYWORDS: [&str; 9] =
    ["return", "else", "case", "do", "if", "for", "while", "switch", "discard"];

pub struct Text<'t> {
    pub language: Language,
    pub source: &'t str,
    pub tokens: Vec<Token<'t>>,
    /// The first token of each top-level declaration.
    starts: Vec<usize>,
    /// Where each word stands, other than as a member.
    uses: FxHashMap<&'t str, Vec<usize>>,
}

/// By the usual convention, a name in capitals is a macro's.
pub fn is_macro(name: &str) -> bool {
    name.len() > 2 && !name.contains(char::is_lowercase)
}

impl<'t> Text<'t> {
    pub fn new(source: &'t str, language: Language) -> Self {
        let tokens = tokenize(source, language == Language::Wgsl);
        let (mut starts, mut at, mut takes_semicolon) = (vec![0], 0, false);
        while let Some(token) = tokens.get(at) {
            takes_semicolon |= language != Language::Wgsl
                && ["struct", "uniform", "buffer", "in", "out", "="].contains(&token.text);
            let ends = token.kind == Kind::Directive
                || token.text == ";"
                || token.text == "{" && !takes_semicolon;
            at = if token.nesting() > 0 { closing(&tokens, at) + 1 } else { at + 1 };
            if ends {
                starts.push(at);
                takes_semicolon = false;
            }
        }
        let mut uses = FxHashMap::<_, Vec<_>>::default();
        for at in (0..tokens.len())
            .filter(|&at| tokens[at].is_word() && text_at(&tokens, at.wrapping_sub(1)) != ".")
        {
            uses.entry(tokens[at].text).or_default().push(at);
        }
        Self { language, source, tokens, starts, uses }
    }

    pub fn at(&self, index: usize) -> &'t str {
        text_at(&self.tokens, index)
    }

    pub fn before(&self, index: usize) -> &'t str {
        self.at(index.wrapping_sub(1))
    }

    /// Whether the token is a word, and none that starts a statement.
    pub fn is_name(&self, index: usize) -> bool {
        self.tokens
            .get(index)
            .is_some_and(|token| token.is_word() && !KEYWORDS.contains(&token.text))
    }

    /// Each place where the name stands, other than as a member.
    pub fn uses(&self, name: &str) -> Vec<usize> {
        self.uses.get(name).cloned().unwrap_or_default()
    }

    /// The last token that starts before this byte.
    pub fn token_before(&self, offset: usize) -> usize {
        self.tokens.partition_point(|token| token.start < offset).saturating_sub(1)
    }

    /// The top-level declaration around a token.
    pub fn item(&self, index: usize) -> Range<usize> {
        let next = self.starts.partition_point(|&start| start <= index);
        self.starts[next - 1]..self.starts.get(next).copied().unwrap_or(self.tokens.len())
    }

    pub fn statement(&self, index: usize) -> Range<usize> {
        let is_end = |&at: &usize| [";", "{", "}"].contains(&self.at(at));
        let start = (0..index).rev().find(is_end).map_or(0, |at| at + 1);
        start..(index..self.tokens.len()).find(is_end).map_or(self.tokens.len(), |at| at + 1)
    }

    /// Whether the token is in the head of a function.
    pub fn is_in_head(&self, index: usize) -> bool {
        (self.item(index).start..index).all(|at| !["{", "="].contains(&self.at(at)))
    }

    /// The arguments after the bracket at `open`.
    pub fn arguments(&self, open: usize) -> Vec<Range<usize>> {
        let (close, mut all, mut start) = (closing(&self.tokens, open), Vec::new(), open + 1);
        let mut at = start;
        while at <= close {
            if at == close || self.at(at) == "," {
                all.extend((at > start).then_some(start..at));
                start = at + 1;
            }
            at = if self.tokens[at].nesting() > 0 { closing(&self.tokens, at) + 1 } else { at + 1 };
        }
        all
    }

    /// The type that the expression in `range` is given to whole, by a declaration or a `return`.
    pub fn wanted_type(&self, range: Range<usize>) -> Option<String> {
        (self.at(range.end) == ";").then_some(())?;
        let (item, statement) = (self.item(range.start), self.statement(range.start));
        let find =
            |within: Range<usize>, text: &str| within.clone().find(|&at| self.at(at) == text);
        let ty = match (self.language, self.before(range.start)) {
            (Language::Wgsl, "=") => find(statement, ":")? + 1..range.start - 1,
            (Language::Wgsl, "return") => find(item.clone(), "->")? + 1..find(item, "{")?,
            (_, "=") if self.is_name(range.start.checked_sub(3)?) => {
                range.start - 3..range.start - 2
            }
            (_, "return") => {
                find(item, "(").map(|open| open.saturating_sub(2)..open.saturating_sub(1))?
            }
            _ => return None,
        };
        let words: String = ty.map(|at| self.at(at)).collect();
        (words.starts_with(char::is_alphabetic) && words != "void").then_some(words)
    }
}
