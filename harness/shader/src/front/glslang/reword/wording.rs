//! The words of one declaration, while they are being changed.

use std::borrow::Cow;
use std::ops::Range;

use crate::front::tokens::Token;

pub struct Wording<'t, 'a> {
    pub tokens: &'t [Token<'a>],
    /// One for each token.
    pub words: Vec<Cow<'a, str>>,
    /// Runs of tokens, each with what opens a bracket before it and what closes that after it.
    brackets: Vec<(Range<usize>, [String; 2])>,
}

impl<'t, 'a> Wording<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], words: Vec<Cow<'a, str>>) -> Self {
        Self { tokens, words, brackets: Vec::new() }
    }

    pub fn wrap(&mut self, run: Range<usize>, before: impl Into<String>, after: impl Into<String>) {
        if !run.is_empty() && run.end <= self.tokens.len() {
            self.brackets.push((run, [before.into(), after.into()]));
        }
    }

    pub fn finish(mut self) -> Vec<Cow<'a, str>> {
        // Runs may share an end, and the shorter one's brackets must then be the inner.
        self.brackets.sort_by_key(|(run, _)| run.len());
        for (run, [before, after]) in self.brackets {
            self.words[run.start].to_mut().insert_str(0, &before);
            self.words[run.end - 1].to_mut().push_str(&after);
        }
        self.words
    }
}
