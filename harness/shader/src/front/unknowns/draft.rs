//! Changes to a linked text, and the way back from the new text to it. No change has a line break.

use std::collections::BTreeMap;
use std::ops::Range;

use super::text::Text;
use crate::front::source::Language;

/// What is written at one token.
#[derive(Default)]
struct Change {
    declarations: String,
    before: String,
    instead: Option<String>,
    after: String,
    /// Whether only the declarations are written.
    is_dropped: bool,
}

pub struct Draft<'t> {
    text: &'t Text<'t>,
    changes: BTreeMap<usize, Change>,
    /// What comes after the text. WGSL takes its declarations in any order.
    appendix: String,
    /// How many declarations there are.
    pub count: usize,
}

impl<'t> Draft<'t> {
    pub fn new(text: &'t Text<'t>) -> Self {
        Self { text, changes: BTreeMap::new(), appendix: String::new(), count: 0 }
    }

    fn at(&mut self, token: usize) -> &mut Change {
        self.changes.entry(token).or_default()
    }

    pub fn replace(&mut self, at: usize, word: impl Into<String>) {
        self.at(at).instead = Some(word.into());
    }

    /// Passes an argument through a function. A later call's function is the inner one.
    pub fn wrap(&mut self, argument: Range<usize>, function: &str) {
        self.append(argument.start - 1, &format!(" {function}("));
        self.at(argument.end).before.push(')');
    }

    pub fn append(&mut self, at: usize, word: &str) {
        self.at(at).after += word;
    }

    pub fn drop(&mut self, range: Range<usize>) {
        range.for_each(|at| self.at(at).is_dropped = true);
    }

    pub fn declare(&mut self, first_use: usize, declaration: &str) {
        self.count += 1;
        match self.text.language {
            Language::Wgsl => self.appendix += declaration,
            _ => self.at(self.text.item(first_use).start).declarations += declaration,
        }
    }

    pub fn write(&self) -> Rewritten {
        let Text { source, tokens, language, .. } = self.text;
        let (mut out, mut done) = (Rewritten::default(), 0);
        // WGSL takes a directive twice.
        out.text += if *language == Language::Wgsl { "enable f16;" } else { "" };
        for (token, change) in
            self.changes.iter().filter_map(|(&at, change)| Some((tokens.get(at)?, change)))
        {
            out.copy(source, done..token.start);
            done = token.range().end;
            out.text += &change.declarations;
            if !change.is_dropped {
                out.text += &change.before;
                out.copies.push((out.text.len(), token.range()));
                out.text += change.instead.as_deref().unwrap_or(token.text);
                out.copies.push((out.text.len(), done..done));
                out.text += &change.after;
            }
        }
        out.copy(source, done..source.len());
        out.end = out.text.len();
        out.text += &self.appendix;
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
