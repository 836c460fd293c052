//! A linked text as tokens, and a draft of changes to it.

use std::ops::Range;

use crate::front::source::Language;
use crate::front::tokens::{Kind, Token, closing, text_at, tokenize};

/// Words that may stand before a name without being its type.
const KEYWORDS: [&str; 9] =
    ["return", "else", "case", "do", "if", "for", "while", "switch", "discard"];

pub struct Text<'t> {
    pub language: Language,
    source: &'t str,
    pub tokens: Vec<Token<'t>>,
    /// The first token of each top-level declaration.
    starts: Vec<usize>,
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
        Self { language, source, tokens, starts }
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
        (0..self.tokens.len()).filter(|&at| self.at(at) == name && self.before(at) != ".").collect()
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

/// Changes to a [`Text`]. None has a line break.
pub struct Draft<'t> {
    text: &'t Text<'t>,
    /// For each token: what to write before it, in its place, and after it.
    words: Vec<(String, Option<String>, String)>,
    is_dropped: Vec<bool>,
    /// Each with the token that it must come before.
    declarations: Vec<(usize, String)>,
}

impl<'t> Draft<'t> {
    pub fn new(text: &'t Text<'t>) -> Self {
        let count = text.tokens.len();
        Self {
            text,
            words: vec![Default::default(); count],
            is_dropped: vec![false; count],
            declarations: Vec::new(),
        }
    }

    pub fn replace(&mut self, at: usize, word: impl Into<String>) {
        self.words[at].1 = Some(word.into());
    }

    /// The brackets may not cross those of an earlier call, but may be around them or within them.
    pub fn wrap(&mut self, range: Range<usize>, function: &str) {
        self.words[range.start - 1].2 += &format!(" {function}(");
        self.words[range.end].0.push(')');
    }

    pub fn append(&mut self, at: usize, word: &str) {
        self.words[at].2 += word;
    }

    pub fn drop(&mut self, range: Range<usize>) {
        self.is_dropped[range].fill(true);
    }

    pub fn declare(&mut self, first_use: usize, declaration: String) {
        self.declarations.push((self.text.item(first_use).start, declaration));
    }

    /// How many declarations there are so far.
    pub fn count(&self) -> usize {
        self.declarations.len()
    }

    pub fn write(&self) -> Rewritten {
        let Text { source, tokens, language, .. } = self.text;
        let (mut out, mut done) = (Rewritten::default(), 0);
        let mut declarations = self.declarations.iter().collect::<Vec<_>>();
        declarations.sort_by_key(|(at, _)| *at);
        let mut declarations = declarations.into_iter().peekable();
        let is_wgsl = *language == Language::Wgsl;
        // WGSL takes a directive twice, and its declarations in any order.
        out.text += if is_wgsl { "enable f16;" } else { "" };
        for (at, token) in tokens.iter().enumerate() {
            out.copy(source, done..token.start);
            done = token.range().end;
            while let Some((_, declaration)) =
                declarations.next_if(|(start, _)| !is_wgsl && *start <= at)
            {
                out.text += declaration;
            }
            if self.is_dropped[at] {
                continue;
            }
            let (before, own, after) = &self.words[at];
            out.text += before;
            match own {
                Some(word) => {
                    out.copies.push((out.text.len(), token.start..token.start));
                    out.text += word;
                    out.copies.push((out.text.len(), done..done));
                }
                None => out.copy(source, token.range()),
            }
            out.text += after;
        }
        out.copy(source, done..source.len());
        out.end = out.text.len();
        out.text.extend(declarations.map(|(_, declaration)| &declaration[..]));
        out
    }
}

/// A text with its unknowns declared.
#[derive(Default)]
pub struct Rewritten {
    pub text: String,
    /// Where each stretch of the linked text starts in this one.
    copies: Vec<(usize, Range<usize>)>,
    /// After this byte there are only declarations that were added.
    end: usize,
}

impl Rewritten {
    pub fn unchanged(text: &str) -> Self {
        Self { text: text.into(), copies: vec![(0, 0..text.len())], end: text.len() }
    }

    fn copy(&mut self, source: &str, range: Range<usize>) {
        self.copies.push((self.text.len(), range.clone()));
        self.text += &source[range];
    }

    /// The bytes of the linked text that these stand for.
    pub fn linked(&self, span: Range<usize>) -> Option<Range<usize>> {
        let linked = |offset: usize| {
            let (start, from) =
                self.copies[..self.copies.partition_point(|(start, _)| *start <= offset)].last()?;
            Some((from.start + offset - start).min(from.end))
        };
        (span.start < self.end).then_some(())?;
        Some(linked(span.start)?..linked(span.end)?)
    }
}
