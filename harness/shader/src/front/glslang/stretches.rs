//! Divides a file into the declarations that an [excerpt](super::excerpt) may leave out, and the rest.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::items::{Item, Role};
use crate::front::tokens::{Kind, Token, text_at, words};

/// How many of a long file's declarations are preprocessed together, with what they use.
pub const BATCH: usize = 48;

/// What is surely kept of the file that a family starts with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    /// One batch of its declarations.
    Batch(usize),
    Own,
    /// All of it, and all of its headers too.
    Whole,
}

/// A file as the stretches that may be left out, and those that may not. Each is a range of bytes.
#[derive(Default)]
pub struct Stretches<'a> {
    pub fixed: Vec<Range<usize>>,
    /// The words in those, each once.
    pub words: Vec<&'a str>,
    pub optional: Vec<Range<usize>>,
    /// Indices of `optional`.
    pub by_name: FxHashMap<&'a str, Vec<usize>>,
}

pub fn within<'t, 'a>(tokens: &'t [Token<'a>], bytes: &Range<usize>) -> &'t [Token<'a>] {
    let index = |offset| tokens.partition_point(|token| token.start < offset);
    &tokens[index(bytes.start)..index(bytes.end)]
}

/// Whether the directives among these tokens are only whole conditionals, and the brackets pair up.
fn is_self_contained(tokens: &[Token]) -> bool {
    let mut open = 0;
    let is_inner = |(name, _)| {
        open += i32::from(["if", "ifdef", "ifndef"].contains(&name)) - i32::from(name == "endif");
        name.starts_with("if")
            || open > 0 && ["else", "elif"].contains(&name)
            || open >= 0 && name == "endif"
    };
    tokens.iter().filter_map(Token::directive).all(is_inner)
        && open == 0
        && tokens.iter().map(Token::nesting).sum::<isize>() == 0
}

impl<'a> Stretches<'a> {
    /// The items are of `code`, which is some of `all` the file's tokens.
    pub fn new(all: &[Token<'a>], code: &[Token<'a>], items: &[Item]) -> Self {
        let (mut stretches, mut done) = (Self::default(), 0);
        for item in items {
            let (own, bytes) = (
                &code[item.tokens.clone()],
                code[item.tokens.start].start..code[item.tokens.end - 1].range().end,
            );
            let may_go = match item.role {
                Role::Function => text_at(own, own.len() - 1) == "}",
                Role::Struct => item.names.len() == 1,
                Role::Qualified => {
                    (own[0].text, text_at(own, 1)) == ("static", "const") || own[0].text == "const"
                }
                Role::Variable | Role::Setting => false,
            };
            // Anything else before it may be a macro that belongs to it.
            let stands_alone =
                ["", ";", "}", "{"].contains(&text_at(code, item.tokens.start.wrapping_sub(1)));
            if may_go
                && stands_alone
                && !item.names.is_empty()
                && is_self_contained(within(all, &bytes))
            {
                stretches.add_fixed(all, done..bytes.start);
                for &name in &item.names {
                    stretches
                        .by_name
                        .entry(code[name].text)
                        .or_default()
                        .push(stretches.optional.len());
                }
                done = bytes.end;
                stretches.optional.push(bytes);
            }
        }
        stretches.add_fixed(all, done..usize::MAX);
        stretches.words = stretches.words.into_iter().unique().collect();
        stretches
    }

    fn add_fixed(&mut self, all: &[Token<'a>], bytes: Range<usize>) {
        let tokens = within(all, &bytes);
        self.fixed.extend(tokens.first().map(|first| first.start..bytes.end));
        self.words.extend(tokens.iter().flat_map(|token| match token.kind {
            Kind::Word => vec![token.text],
            _ if let Some(("define", rest)) = token.directive() => words(rest).collect(),
            _ => Vec::new(),
        }));
    }

    /// What has to be kept to compile the function at this byte.
    pub fn reach(&self, offset: usize) -> Reach {
        let index = self.optional.partition_point(|bytes| bytes.end <= offset);
        if self.optional.len() > 2 * BATCH { Reach::Batch(index / BATCH) } else { Reach::Own }
    }
}
