//! One WGSL file under one set of defines: its declarations, and what it imports.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::branches::{attribute_branches, skip_attributes};
use crate::front::conditions::{Branch, directive_branches};
use crate::front::library::Unit;
use crate::front::tokens::{DEEPEST_NESTING, Kind, Token, closing, text_at, tokenize};

/// A file's tokens and conditions, whatever is defined.
pub struct Outline<'a> {
    pub unit: &'a Arc<Unit>,
    pub tokens: Vec<Token<'a>>,
    pub branches: Vec<Branch>,
}

impl<'a> Outline<'a> {
    pub fn new(unit: &'a Arc<Unit>) -> Self {
        let tokens = tokenize(&unit.code, true);
        let mut branches = directive_branches(&tokens);
        branches.extend(attribute_branches(&unit.code, &tokens));
        Self { unit, tokens, branches }
    }

    /// The name of each function, whether or not its conditions hold.
    pub fn functions(&self) -> impl Iterator<Item = Token<'a>> {
        let pairs = self.tokens.windows(2);
        pairs.filter(|pair| pair[0].text == "fn" && pair[1].is_word()).map(|pair| pair[1])
    }

    /// The places where this name is declared or imported, as a global, a local or a member.
    pub fn declarations_of(&self, name: &str) -> Vec<usize> {
        let mut in_import = false;
        let declares = |&at: &usize| {
            let (token, before) = (self.tokens[at], text_at(&self.tokens, at.wrapping_sub(1)));
            in_import = token.text == "import" || in_import && token.text != ";";
            let keywords = ["fn", "struct", "const", "let", "var", "alias", "override"];
            match token.directive() {
                Some(("import", rest)) => {
                    crate::front::tokens::words(rest).any(|word| word == name)
                }
                _ if token.text != name => false,
                _ => {
                    in_import || keywords.contains(&before) || text_at(&self.tokens, at + 1) == ":"
                }
            }
        };
        (0..self.tokens.len()).filter(declares).map(|at| self.tokens[at].start).collect()
    }
}

/// A declaration at module scope.
pub struct Item {
    /// Indices of the module's tokens.
    pub tokens: Range<usize>,
    pub name: usize,
}

#[derive(Default)]
pub struct Module<'a> {
    /// Those whose conditions hold, without directives.
    pub tokens: Vec<Token<'a>>,
    pub items: Vec<Item>,
    pub by_name: HashMap<&'a str, usize>,
    /// From a name in this file to the path that it stands for.
    pub imports: HashMap<&'a str, Vec<&'a str>>,
    pub extensions: Vec<&'a str>,
}

impl<'a> Module<'a> {
    /// `taken` says of each of the outline's branches whether it is taken.
    pub fn new(outline: &Outline<'a>, taken: &[bool]) -> Self {
        let mut is_off = vec![false; outline.tokens.len()];
        for (branch, _) in outline.branches.iter().zip(taken).filter(|(_, taken)| !**taken) {
            let index = |offset| outline.tokens.partition_point(|token| token.start < offset);
            is_off[index(branch.range.start)..index(branch.range.end)].fill(true);
        }
        let mut module = Self::default();
        for (token, _) in outline.tokens.iter().zip(is_off).filter(|(_, is_off)| !is_off) {
            match token.directive() {
                Some(("import", rest)) => module.import(&tokenize(rest, true), &[]),
                Some(_) => {}
                None => module.tokens.push(*token),
            }
        }
        let mut start = 0;
        while start < module.tokens.len() {
            start = module.declaration(start);
        }
        module
    }

    /// Reads the declaration at `start`, and returns where the next one starts.
    fn declaration(&mut self, start: usize) -> usize {
        let tokens = &self.tokens;
        let mut keyword = skip_attributes(tokens, start);
        let start = match text_at(tokens, keyword) {
            // naga_oil's marks on a function, and WESL's on any declaration.
            "virtual" | "public" | "private" => {
                keyword += 1;
                keyword
            }
            _ => start,
        };
        let end = declaration_end(tokens, keyword);
        let rest = tokens.get(keyword + 1..end).unwrap_or_default().to_vec();
        let name = match text_at(tokens, keyword) {
            "var" if text_at(&rest, 0) == "<" => {
                rest.iter().position(|t| t.text == ">").map(|at| at + 1)
            }
            "fn" | "struct" | "const" | "let" | "var" | "alias" | "override" => Some(0),
            "import" => {
                self.import(&rest, &[]);
                None
            }
            "enable" => {
                self.extensions.extend(rest.iter().filter(|t| t.is_word()).map(|t| t.text));
                None
            }
            _ => None,
        };
        if let Some(name) = name.filter(|&name| rest.get(name).is_some_and(Token::is_word)) {
            self.by_name.entry(rest[name].text).or_insert(self.items.len());
            self.items.push(Item { tokens: start..end, name: keyword + 1 + name });
        }
        end
    }

    /// Reads `a::b::{c, d::e as f}`, and naga_oil's older `a::b c, d`.
    fn import(&mut self, tokens: &[Token<'a>], prefix: &[&'a str]) {
        let (mut prefix, mut at) = (prefix.to_vec(), 0);
        let mut path = prefix.clone();
        while at < tokens.len() && path.len() < DEEPEST_NESTING {
            let (token, next) = (tokens[at], text_at(tokens, at + 1));
            if token.text == "{" {
                let close = closing(tokens, at);
                if at > 0 {
                    self.import(tokens.get(at + 1..close).unwrap_or_default(), &path);
                    (path, at) = (prefix.clone(), close);
                }
            } else if token.kind != Kind::Punctuation {
                path.push(token.text);
                if next == "as" {
                    at += 2;
                } else if tokens.get(at + 1).is_some_and(Token::is_word) {
                    prefix.clone_from(&path);
                }
                if next != "::" {
                    self.imports
                        .insert(text_at(tokens, at), std::mem::replace(&mut path, prefix.clone()));
                }
            }
            at += 1;
        }
    }
}

/// One past the last token. A `fn` always starts a declaration, so a lost brace spoils only one.
fn declaration_end(tokens: &[Token], keyword: usize) -> usize {
    let has_body = ["fn", "struct"].contains(&text_at(tokens, keyword));
    let starters = ["fn", "struct", "const", "let", "var", "alias", "override", "import", "enable"];
    if !starters.contains(&text_at(tokens, keyword)) {
        return (keyword + 1).min(tokens.len());
    }
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate().skip(keyword + 1) {
        depth += token.nesting();
        match token.text {
            "fn" | "struct" => return at,
            "}" if depth <= 0 && has_body => return at + 1,
            ";" if depth <= 0 => return at + 1,
            _ => {}
        }
    }
    tokens.len()
}
