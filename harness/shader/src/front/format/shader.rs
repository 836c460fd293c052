//! Where one shader stands in its file.

use std::ops::Range;

use super::joined;
use super::literals::Literal;
use crate::front::source::Language;
use crate::front::tokens::blank;

pub struct Shader {
    /// Nothing, if neither its text nor what is around it tells.
    pub language: Option<Language>,
    pub range: Range<usize>,
    /// The strings that it is made of, if it is a program's.
    pub(super) literals: Vec<Literal>,
}

impl Shader {
    pub(super) fn new(language: Option<Language>, range: Range<usize>) -> Self {
        Self { language, range, literals: Vec::new() }
    }

    /// Its code, at the positions that it has in the file; and where a program pastes into it.
    pub fn code(&self, text: &str) -> (String, Vec<Range<usize>>) {
        match self.literals.is_empty() {
            true => (blank(&text[..self.range.start]) + &text[self.range.clone()], Vec::new()),
            false => joined::code(text, &self.literals),
        }
    }
}
