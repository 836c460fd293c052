//! One WGSL file under one set of defines: its declarations, and what it imports.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::branches::{attribute_branches, skip_attributes};
use crate::front::conditions::{Branch, directive_branches};
use crate::front::library::Unit;
use crate::front::syntax::{Extent, Flaw, closers, misplaced_in_value, unclosed, unexpected};
use crate::front::tokens::{DEEPEST_NESTING, Kind, Token, closing, text_at, tokenize};

/// A file's tokens and conditions, whatever is defined.
pub struct Outline<'a> {
    pub unit: &'a Arc<Unit>,
    pub tokens: Vec<Token<'a>>,
    pub directives: Vec<Token<'a>>,
    pub branches: Vec<Branch>,
    everything: OnceLock<Module<'a>>,
}

impl<'a> Outline<'a> {
    pub fn new(unit: &'a Arc<Unit>) -> Self {
        let tokens = tokenize(&unit.code, true);
        let mut branches = directive_branches(&tokens);
        branches.extend(attribute_branches(&unit.code, &tokens));
        let directives =
            tokens.iter().filter(|token| token.kind == Kind::Directive).copied().collect();
        Self { unit, tokens, directives, branches, everything: OnceLock::new() }
    }

    /// The module with every branch taken at once.
    pub fn everything(&self) -> &Module<'a> {
        self.everything.get_or_init(|| Module::new(self, &vec![true; self.branches.len()]))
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
    /// The bytes of each declaration and import of a name.
    pub extents: HashMap<&'a str, Vec<Range<usize>>>,
    /// At bytes.
    pub flaws: Vec<Flaw>,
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
                Some(("import", rest)) => module.import_at(&tokenize(rest, true), token.range()),
                Some(_) => {}
                None => module.tokens.push(*token),
            }
        }
        let (mut start, mut blocks) = (0, Vec::new());
        while start < module.tokens.len() {
            // WESL lets one condition stand before a block of declarations.
            let at = skip_attributes(&module.tokens, start);
            start = match text_at(&module.tokens, at) {
                "{" => {
                    blocks.push(module.tokens[at].start);
                    at + 1
                }
                "}" if blocks.pop().is_some() => at + 1,
                _ => module.declaration(start),
            };
        }
        let open = |at| Flaw::new(at, Extent::BesideFunctions, "this `{` is not closed");
        module.flaws.extend(blocks.into_iter().map(open));
        module
    }

    /// Reads the declaration at `start`, and returns where the next one starts.
    fn declaration(&mut self, start: usize) -> usize {
        let tokens = &self.tokens;
        let mut keyword = skip_attributes(tokens, start);
        let start = match text_at(tokens, keyword) {
            // How a `varying` is interpolated does not change what it may hold.
            "flat" | "linear" | "perspective" if is_host_declaration(tokens, keyword + 1) => {
                keyword += 1;
                keyword
            }
            // naga_oil's marks on a function, and WESL's on any declaration.
            "virtual" | "public" | "private" | "override"
                if text_at(tokens, keyword + 1) == "fn"
                    || text_at(tokens, keyword) != "override" =>
            {
                keyword += 1;
                keyword
            }
            _ => start,
        };
        let (end, flaw) = declaration_end(tokens, keyword);
        let bytes = tokens[start.min(end - 1)].start..tokens[end - 1].range().end;
        self.flaws.extend(flaw.map(|flaw| Flaw { at: tokens[flaw.at].start, ..flaw }));
        let rest = tokens.get(keyword + 1..end).unwrap_or_default().to_vec();
        let name = match text_at(tokens, keyword) {
            "var" if text_at(&rest, 0) == "<" => {
                rest.iter().position(|t| t.text == ">").map(|at| at + 1)
            }
            "fn" | "struct" | "const" | "let" | "var" | "alias" | "override" => Some(0),
            _ if is_host_declaration(tokens, keyword) => Some(0),
            "import" => {
                self.import_at(&rest, bytes.clone());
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
            self.extents.entry(rest[name].text).or_default().push(bytes);
            self.items.push(Item { tokens: start..end, name: keyword + 1 + name });
        }
        end
    }

    fn import_at(&mut self, tokens: &[Token<'a>], bytes: Range<usize>) {
        let mut alone = Self::default();
        alone.import(tokens, &[]);
        for (name, path) in alone.imports {
            self.extents.entry(name).or_default().push(bytes.clone());
            self.imports.insert(name, path);
        }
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

/// Whether the token starts such a line as `uniform gain: f32;`, which some engines turn into WGSL.
pub fn is_host_declaration(tokens: &[Token], at: usize) -> bool {
    ["uniform", "varying", "attribute"].contains(&text_at(tokens, at))
        && text_at(tokens, at + 2) == ":"
}

/// One past the last token, and any flaw, at a token. A `fn` always starts a declaration, so a syntax
/// error spoils only one. Those within a function are left to the compiler.
fn declaration_end(tokens: &[Token], keyword: usize) -> (usize, Option<Flaw>) {
    let is_starter = |word| {
        "const let var alias override import enable requires diagnostic const_assert"
            .split(' ')
            .any(|starter| starter == word)
    };
    let kind = text_at(tokens, keyword);
    let has_body = ["fn", "struct"].contains(&kind);
    let is_named = tokens.get(keyword + 1).is_some_and(Token::is_word);
    if !(has_body && is_named || is_starter(kind) || is_host_declaration(tokens, keyword)) {
        let at = keyword.min(tokens.len() - 1);
        let extent = if kind == "fn" { Extent::Anywhere } else { Extent::BesideFunctions };
        return (at + 1, (kind != ";").then(|| unexpected(tokens, at, extent)));
    }
    let (mut end, mut depth, mut is_ended) = (keyword + 1, 0, false);
    while let Some(token) = tokens.get(end).filter(|_| !is_ended) {
        let starts_another = is_starter(token.text) || token.text == "@" && depth == 0;
        if ["fn", "struct"].contains(&token.text) || !has_body && starts_another {
            break;
        }
        depth += isize::from(token.text == "{") - isize::from(token.text == "}");
        // naga_oil's `#{NAME}` may stand in a function's head.
        let closes_body =
            token.text == "}" && has_body && text_at(tokens, end.wrapping_sub(3)) != "#";
        is_ended = depth <= 0 && closes_body || token.text == ";" && (depth <= 0 || !has_body);
        end += 1;
    }
    let own = &tokens[keyword..end];
    let closers = closers(own, |_| false);
    let open = (0..own.len()).find(|&at| own[at].nesting() > 0 && closers[at].is_none());
    let flaw = match (open, misplaced_in_value(own)) {
        _ if kind == "fn" => None,
        (Some(at), _) => Some(unclosed(tokens, keyword + at, Extent::InFiles)),
        (None, Some(at)) => Some(unexpected(tokens, keyword + at, Extent::InFiles)),
        (None, None) if is_ended => None,
        (None, None) => {
            let message = format!("a `;` is missing after `{}`", tokens[end - 1].text);
            Some(Flaw::new(end - 1, Extent::InFiles, message))
        }
    };
    (end, flaw)
}
