//! Puts glslang's first error in the user's terms, at their line.

use super::built_in::is_built_in;
use super::hlsl;
use super::items::is_declared_at;
use super::listing::Listing;
use super::part::Part;
use crate::front::function::Skip;
use crate::front::tokens::{Token, text_at};
use crate::front::worker::glslang::{self as compiler, Complaint};

/// What glslang says of a name that it does not know.
const UNKNOWN: [&str; 3] =
    ["undeclared identifier", "unknown variable", "no matching overloaded function"];

/// A part of one of glslang's messages, and what to say instead. `{}` is the word at fault.
const WORDINGS: [(&str, &str); 20] = [
    ("no matching overloaded function", "no form of `{}` takes these arguments"),
    ("ambiguous", "several forms of `{}` fit these arguments equally well"),
    ("no such field", "there is no member `{}`"),
    ("unknown swizzle", "there is no component or member `{}`"),
    ("swizzle too long", "there is no component or member `{}`"),
    ("swizzle selection out of range", "the vector has too few components for `{}`"),
    ("l-value required", "this assigns to a constant, a uniform or an input"),
    ("wrong operand type", "`{}` does not take operands of these types"),
    ("cannot convert", "the value is not of a type that converts to the one wanted here"),
    ("can't convert", "the value is not of a type that converts to the one wanted here"),
    ("type does not match", "the value is not of a type that converts to the one wanted here"),
    ("function already has a body", "`{}` is defined twice with the same parameters"),
    ("does not return a value", "it has no `return`"),
    ("redefinition", "`{}` is declared twice"),
    ("not enough data", "the constructor is given too few components"),
    ("too many arguments", "the constructor is given too many components"),
    ("left of '['", "what is indexed here is no array, vector or matrix"),
    (
        "required extension not requested",
        "`{}` needs an extension that no `#extension` line asks for",
    ),
    ("unknown variable", "`{}` is used before it is declared"),
    ("undeclared identifier", "`{}` is used before it is declared"),
];

pub struct Explanation<'a> {
    pub skip: Skip,
    /// The name that it is about.
    pub name: String,
    /// The declaration at fault.
    pub part: Option<Part<'a>>,
    /// Of the listing.
    pub line: usize,
}

fn is_syntax_error(complaint: &Complaint) -> bool {
    complaint.message == "Expected" || complaint.message.starts_with("syntax error")
}

impl<'a> Listing<'_, 'a> {
    /// `is_missing` tells whether the linker found no declaration of a name.
    pub fn explain(&self, log: &str, is_missing: impl Fn(&str) -> bool) -> Explanation<'a> {
        let Some(complaint) = compiler::complaints(log).next() else {
            let line =
                log.lines().find(|line| !line.trim().is_empty()).unwrap_or("it does not compile");
            let skip = Skip::new(line.trim_start_matches("ERROR: "), None);
            return Explanation { skip, name: String::new(), part: None, line: 0 };
        };
        let method = complaint.token.strip_prefix("__BI_");
        let mut name = hlsl::written(method.unwrap_or(complaint.token));
        let mut is_unknown =
            method.is_none() && UNKNOWN.iter().any(|text| complaint.message.contains(text));
        let found = self.at(complaint.line).map(|(part, tokens, mut at)| {
            if is_syntax_error(&complaint) {
                let stranger = self.stranger(tokens, at, &is_missing);
                (at, is_unknown) = (stranger.unwrap_or(at), stranger.is_some());
                name = hlsl::written(tokens[at].text);
            }
            // In HLSL glslang complains first of what is done with a name that it does not know.
            let is_lacking = |&at: &usize| {
                let word = tokens[at].text;
                ["[", "."].contains(&text_at(tokens, at + 1))
                    && is_missing(word)
                    && !self.is_known(word)
            };
            let mut statement = (0..=at)
                .rev()
                .take_while(|&own| own == at || ![";", "{", "}"].contains(&tokens[own].text));
            if let Some(lacking) = statement.find(is_lacking).filter(|_| !is_unknown) {
                (at, name, is_unknown) = (lacking, tokens[lacking].text, true);
            }
            let near = (0..tokens.len().min(at + 2))
                .rev()
                .find(|&at| hlsl::written(tokens[at].text) == name);
            (part.clone(), part.file.locate_or_line(part.item().tokens.start + near.unwrap_or(at)))
        });
        let (part, place) = found.unzip();
        let skip = match is_unknown && !self.is_known(name) {
            true if self.has_prototype(name) => Skip::new(
                format!(
                    "`{name}` has a prototype, but no body in any file on the search path; give its folder with -I, or its branch with -D"
                ),
                place,
            ),
            true => Skip::undeclared(name, place),
            false => Skip::new(in_plain_words(&complaint, name), place),
        };
        Explanation { skip, name: name.into(), part, line: complaint.line }
    }

    fn is_known(&self, name: &str) -> bool {
        let mut files = self.parts.iter().map(|(part, ..)| &part.file);
        is_built_in(name, self.parts[0].0.file.family[0].unit.language)
            || files
                .any(|file| file.by_name.contains_key(name) || file.functions.contains_key(name))
    }

    /// The type or the macro that nobody declared, and that a syntax error at this token comes from.
    fn stranger(
        &self,
        tokens: &[Token],
        at: usize,
        is_missing: impl Fn(&str) -> bool,
    ) -> Option<usize> {
        let is_word = |at: usize| tokens.get(at).is_some_and(Token::is_word);
        let is_stranger = |&at: &usize| {
            let (before, next) = (text_at(tokens, at.wrapping_sub(1)), text_at(tokens, at + 1));
            let is_macro =
                !tokens[at].text.contains(char::is_lowercase) && ["(", "}", ";"].contains(&next);
            let starts_declaration = ["", "(", ",", ";", "{", "}"].contains(&before);
            (is_word(at + 1) || (before, next) == ("<", ">") || is_macro && starts_declaration)
                && !is_keyword(tokens[at].text)
                && (is_missing(tokens[at].text)
                    || is_declared_at(tokens, at)
                    || before.is_empty()
                    || is_macro)
                && !self.is_known(tokens[at].text)
        };
        (at.saturating_sub(1)..at + 3).filter(|&at| is_word(at)).find(is_stranger)
    }

    /// A type, the name and a bracket, in a file that does not define it.
    fn has_prototype(&self, name: &str) -> bool {
        let is_prototype = |tokens: &[Token], at: usize| {
            let before = tokens.get(at.wrapping_sub(1));
            before.is_some_and(|ty| ty.is_word() && !["return", "else"].contains(&ty.text))
                && text_at(tokens, at + 1) == "("
        };
        let mut outlines = self.parts.iter().flat_map(|(part, ..)| &part.file.family);
        outlines.any(|own| own.places(name).any(|at| is_prototype(&own.tokens, at)))
    }
}

/// Of either language.
fn is_keyword(word: &str) -> bool {
    let kinds = ["vec", "mat", "sampler", "image", "texture"];
    let is_of_kind = |rest: &str| {
        kinds
            .iter()
            .filter_map(|kind| rest.strip_prefix(kind))
            .any(|shape| shape.starts_with(['1', '2', '3', '4', 'C', 'B']))
    };
    let is_glsl =
        is_of_kind(word) || word.strip_prefix(['i', 'u', 'b', 'd']).is_some_and(is_of_kind);
    hlsl::is_keyword(word)
        || is_glsl
        || ["layout", "flat", "smooth", "buffer", "precision"].contains(&word)
}

fn in_plain_words(complaint: &Complaint, name: &str) -> String {
    match WORDINGS.iter().find(|(part, _)| complaint.message.contains(part)) {
        Some((_, wording)) => wording.replace("{}", name),
        None if is_syntax_error(complaint) && name.is_empty() => {
            "syntax error: a bracket in it is not closed".into()
        }
        None if is_syntax_error(complaint) => format!("syntax error at `{name}`"),
        None if name.is_empty() => format!("it does not compile: {}", complaint.message),
        None => format!("it does not compile at `{name}`: {}", complaint.message),
    }
}
