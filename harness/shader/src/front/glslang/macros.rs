//! Estimates what macros expand to, before the preprocessor is asked: one that doubles and doubles
//! again would fill the memory.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::front::tokens::{DEEPEST_NESTING, Token, closing, text_at, tokenize};

/// Of tokens that one use of a macro may stand for.
pub const LONGEST_EXPANSION: usize = 1 << 16;

#[derive(Default)]
pub struct Macros<'a> {
    /// Each macro's line, which is read when the macro is first used.
    definitions: FxHashMap<&'a str, (&'a str, OnceCell<Definition<'a>>)>,
}

/// The parameters and the body.
type Definition<'a> = (Vec<&'a str>, Vec<Token<'a>>);

/// The macros being expanded, and how many more tokens may be visited.
struct Walk<'a> {
    open: Vec<&'a str>,
    budget: usize,
}

impl<'a> Macros<'a> {
    /// The first definition of a name counts.
    pub fn add(&mut self, name: &'a str, line: &Token<'a>) {
        self.definitions.entry(name).or_insert((line.text, OnceCell::new()));
    }

    fn definition(&self, name: &str) -> Option<&Definition<'a>> {
        let (line, read) = self.definitions.get(name)?;
        Some(read.get_or_init(|| {
            let tokens = tokenize(&line[1..], false);
            let has_parameters =
                text_at(&tokens, 2) == "(" && tokens[2].start == tokens[1].range().end;
            let start = if has_parameters { closing(&tokens, 2) + 1 } else { 2.min(tokens.len()) };
            let parameters = tokens[..start].iter().skip(2).filter(|token| token.is_word());
            (parameters.map(|token| token.text).collect(), tokens[start..].to_vec())
        }))
    }

    /// The uses of macros among these tokens that pass the limit, each as its first and last token.
    pub fn vast_uses(&self, tokens: &[Token<'a>]) -> Vec<(usize, usize)> {
        let (mut found, mut at) = (Vec::new(), 0);
        while at < tokens.len() {
            let mut walk = Walk { open: Vec::new(), budget: LONGEST_EXPANSION };
            let (size, last) = self.size_at(tokens, at, &[], &mut walk, 0);
            found.extend((size > LONGEST_EXPANSION).then_some((at, last)));
            at = last + 1;
        }
        found
    }

    fn size(
        &self,
        tokens: &[Token<'a>],
        arguments: &[(&str, usize)],
        walk: &mut Walk<'a>,
        depth: usize,
    ) -> usize {
        let (mut total, mut at) = (0_usize, 0);
        while at < tokens.len() && total <= LONGEST_EXPANSION {
            let (size, last) = self.size_at(tokens, at, arguments, walk, depth);
            (total, at) = (total.saturating_add(size), last + 1);
        }
        total
    }

    /// How many tokens the one at `at` stands for, and the last token that this takes in.
    fn size_at(
        &self,
        tokens: &[Token<'a>],
        at: usize,
        arguments: &[(&str, usize)],
        walk: &mut Walk<'a>,
        depth: usize,
    ) -> (usize, usize) {
        let name = tokens[at].text;
        walk.budget = walk.budget.saturating_sub(1);
        if let Some(&(_, size)) = arguments.iter().find(|(parameter, _)| *parameter == name) {
            return (size, at);
        }
        let Some((parameters, body)) = self.definition(name).filter(|_| !walk.open.contains(&name))
        else {
            return (1, at);
        };
        let is_called = !parameters.is_empty() && text_at(tokens, at + 1) == "(";
        let last = if is_called { closing(tokens, at + 1) } else { at };
        if depth > DEEPEST_NESTING || walk.budget == 0 {
            return (usize::MAX, last);
        }
        let mut nesting = 0;
        let given = tokens.get(at + 2..last).unwrap_or_default().split(|token| {
            nesting += token.nesting();
            nesting == 0 && token.text == ","
        });
        let sizes = given.map(|tokens| self.size(tokens, arguments, walk, depth + 1));
        let own: Vec<_> = parameters.iter().copied().zip(sizes).collect();
        walk.open.push(name);
        let size = self.size(body, &own, walk, depth + 1);
        walk.open.pop();
        (size, last)
    }
}
