//! Rewords what glslang would compile to something else than the language says.
//!
//! Each token keeps its own line of the listing, so words are only added before a token, after it or in
//! its place.

mod hlsl;
mod locals;
mod operand;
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

impl Rewording {
    /// What to write for each token of a declaration, where `words` would be written otherwise.
    pub fn reword<'a>(
        &mut self,
        tokens: &[Token<'a>],
        words: Vec<Cow<'a, str>>,
        is_function: bool,
    ) -> Vec<Cow<'a, str>> {
        let mut wording = Wording::new(tokens, words);
        if is_function {
            locals::unset_in_each_iteration(&mut wording);
        }
        if self.language == Language::Hlsl {
            hlsl::spell_out_swizzles(&mut wording);
            hlsl::unfold_calls(&mut wording);
        }
        if self.language == Language::Hlsl && is_function {
            hlsl::unfold_operators(&mut wording);
            hlsl::spell_out_assignments(&mut wording);
        }
        if self.has_half && self.language == Language::Hlsl && is_function {
            self.helpers.extend(hlsl::keep_conversions(&mut wording));
        }
        wording.finish()
    }
}
