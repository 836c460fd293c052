//! Rewords what glslang would compile to something else than the language says.
//!
//! Each token keeps its own line of the listing, so words are only added before a token, after it or in
//! its place.

mod hlsl;
mod locals;
mod operand;
mod signatures;
mod wording;

use std::borrow::Cow;
use std::collections::BTreeSet;

use wording::Wording;

use crate::front::source::Language;
use crate::front::tokens::Token;

/// What is common to the declarations of one listing.
pub struct Rewording {
    pub language: Language,
    /// Whether any of them names a type of reduced precision.
    pub has_half: bool,
    /// The functions that the new words call.
    pub helpers: BTreeSet<String>,
}

#[derive(Clone, Copy)]
pub struct Function {
    /// The index of the token.
    pub name: usize,
    /// Whether it is there for another function's sake.
    pub is_called: bool,
}

impl Rewording {
    /// What to write for each token of a declaration, where `words` would be written otherwise.
    pub fn reword<'a>(
        &mut self,
        tokens: &[Token<'a>],
        words: Vec<Cow<'a, str>>,
        function: Option<Function>,
    ) -> Vec<Cow<'a, str>> {
        let is_function = function.is_some();
        let in_hlsl = function.filter(|_| self.language == Language::Hlsl);
        let mut wording = Wording::new(tokens, words);
        if is_function {
            locals::unset_in_each_iteration(&mut wording);
        }
        if self.language == Language::Hlsl {
            hlsl::spell_out_swizzles(&mut wording);
            hlsl::unfold_calls(&mut wording);
        }
        if let Some(function) = in_hlsl {
            signatures::split_void_returns(&mut wording, function.name);
            hlsl::unfold_operators(&mut wording);
            hlsl::spell_out_assignments(&mut wording);
        }
        if self.has_half && in_hlsl.is_some() {
            self.helpers.extend(hlsl::keep_conversions(&mut wording));
        }
        let mut words = wording.finish();
        if let Some(Function { name, is_called }) = in_hlsl {
            signatures::spell_out_defaults(tokens, &mut words, name, is_called);
        }
        words
    }
}
