//! What a GLSL or HLSL file declares, defines and includes, under any of its conditions.
//!
//! It is read before the preprocessor has run, and so is only a guide: to the functions that there
//! are, and to the file in which a missing symbol will be found.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::items::{self, Role};
use super::split;
use super::stretches::Stretches;
use crate::front::conditions::{Branch, around, directive_branches};
use crate::front::library::Unit;
use crate::front::tokens::{Kind, Token, closing, text_at, tokenize, words};

pub struct Outline<'a> {
    pub unit: &'a Arc<Unit>,
    /// Without directives.
    pub tokens: Vec<Token<'a>>,
    pub directives: Vec<Token<'a>>,
    pub branches: Vec<Branch>,
    /// Each name declared at the top level.
    pub declared: Vec<(Token<'a>, Role)>,
    /// Each macro's `#define` lines.
    pub macros: HashMap<&'a str, Vec<Token<'a>>>,
    pub undefs: HashMap<&'a str, Vec<Token<'a>>>,
    /// The bytes of each top-level declaration of a name.
    pub extents: HashMap<&'a str, Vec<Range<usize>>>,
    pub stretches: Stretches<'a>,
    /// Where each word stands among the tokens.
    places: FxHashMap<&'a str, Vec<u32>>,
    /// What follows each directive, by the directive's name.
    by_kind: HashMap<&'a str, Vec<&'a str>>,
    own_names: OnceLock<HashSet<&'a str>>,
}

/// In `extents`, the name for such statements as `precision mediump float;`.
pub const SETTINGS: &str = "(settings)";

impl<'a> Outline<'a> {
    pub fn new(unit: &'a Arc<Unit>) -> Self {
        let all = tokenize(&unit.code, false);
        let (directives, tokens): (Vec<_>, Vec<Token>) =
            all.iter().partition(|token| token.kind == Kind::Directive);
        let [macros, undefs] = ["define", "undef"].map(|kind| {
            let named = |token: &Token<'a>| Some((words(directive(token, kind)?).next()?, *token));
            directives.iter().filter_map(named).into_group_map()
        });
        let balanced = without_rival_braces(&all);
        let (mut declared, mut extents) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        let items = split::split(&balanced).items;
        let stretches = Stretches::new(&all, &balanced, &items);
        for item in items {
            let bytes =
                balanced[item.tokens.start].start..balanced[item.tokens.end - 1].range().end;
            let names = item.names.iter().map(|&at| balanced[at]);
            declared.extend(names.clone().map(|name| (name, item.role)));
            let setting = (item.role == Role::Setting).then_some(SETTINGS);
            for name in names.map(|name| name.text).chain(setting) {
                extents.entry(name).or_default().push(bytes.clone());
            }
            for (member, is_global) in scoped_members(&balanced[item.tokens.clone()]) {
                extents.entry(member.text).or_default().extend([bytes.clone(), member.range()]);
                declared.extend(is_global.then_some((member, Role::Qualified)));
            }
        }
        let branches = directive_branches(&all);
        let mut places = FxHashMap::<_, Vec<_>>::default();
        for (at, token) in (0..).zip(&tokens).filter(|(_, token)| token.is_word()) {
            places.entry(token.text).or_default().push(at);
        }
        let (by_kind, own_names) =
            (directives.iter().filter_map(Token::directive).into_group_map(), OnceLock::new());
        Self {
            unit,
            tokens,
            directives,
            branches,
            declared,
            macros,
            undefs,
            extents,
            stretches,
            places,
            by_kind,
            own_names,
        }
    }

    /// The index of each token that is this word.
    pub fn places(&self, word: &str) -> impl Iterator<Item = usize> {
        self.places.get(word).into_iter().flatten().map(|&at| at as usize)
    }

    /// The name of each function, method and operator that is written out, under any condition.
    pub fn definitions(&self) -> Vec<Token<'a>> {
        let tokens = &self.tokens;
        // Of several heads that share one body, only the last is followed by it.
        let is_rival_head = |at: usize| {
            let end = tokens[closing(tokens, at + 1)].start;
            let next =
                self.directives.get(self.directives.partition_point(|line| line.start < end));
            let next = next.filter(|line| self.unit.code[end + 1..line.start].trim().is_empty());
            matches!(next.and_then(Token::directive), Some(("else" | "elif", _)))
        };
        let is_name = |&at: &usize| {
            split::is_definition(tokens, at)
                || split::names_function(tokens, at)
                    && tokens[at - 1].is_word()
                    && tokens[closing(tokens, at + 1)].text == ")"
                    && is_rival_head(at)
        };
        let functions = self.declared.iter().filter(|(_, role)| *role == Role::Function);
        let written = (0..tokens.len()).filter(is_name).map(|at| tokens[at]);
        let mut names: Vec<_> = functions.map(|(name, _)| *name).chain(written).collect();
        names.sort_by_key(|name| name.start);
        names.dedup_by_key(|name| name.start);
        names
    }

    /// The first argument of each `MACRO(name, …)` outside any function, which may be what it declares.
    pub fn made_by_macros(&self) -> Vec<&'a str> {
        let (mut names, mut at) = (Vec::new(), 0);
        while let Some([name, open, first, ..]) = self.tokens.get(at..) {
            let is_macro = name.is_word() && !name.text.contains(char::is_lowercase);
            names.extend((is_macro && open.text == "(" && first.is_word()).then_some(first.text));
            at = closing(&self.tokens, at) + 1;
        }
        names
    }

    /// The index of the innermost branch around a byte.
    pub fn innermost(&self, offset: usize) -> Option<usize> {
        let started = self.branches.partition_point(|branch| branch.range.start <= offset);
        self.lineage(started.checked_sub(1)).find(|&at| self.branches[at].range.contains(&offset))
    }

    /// A branch, and then each that is around it.
    pub fn lineage(&self, branch: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(branch, |&index| self.branches[index].parent)
    }

    /// What follows each directive of this name.
    pub fn directives(&self, name: &'static str) -> impl Iterator<Item = &'a str> {
        self.by_kind.get(name).into_iter().flatten().copied()
    }

    pub fn includes(&self) -> impl Iterator<Item = &'a str> {
        self.directives("include").map(|rest| rest.trim_matches(['"', '<', '>']))
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.places.contains_key(word))
    }

    /// The places where this name is declared: as a global, a local or a member.
    pub fn declarations_of(&self, name: &str) -> Vec<usize> {
        let locals = self
            .places(name)
            .filter(|&at| items::is_declared_at(&self.tokens, at))
            .map(|at| &self.tokens[at]);
        let globals = self.globals_named(name);
        let macros = self.macros.get(name).into_iter().flatten();
        globals.chain(locals).chain(macros).map(|token| token.start).collect()
    }

    pub fn globals_named(&self, name: &str) -> impl Iterator<Item = &Token<'a>> {
        let all = if self.extents.contains_key(name) { &self.declared[..] } else { &[] };
        all.iter().map(|(token, _)| token).filter(move |token| token.text == name)
    }

    /// Whether no other file's macro may replace the name, as this one declares or tests it.
    pub fn owns(&self, name: &str) -> bool {
        let all = || {
            let declared =
                (0..self.tokens.len()).filter(|&at| items::is_declared_at(&self.tokens, at));
            let tested = ["ifdef", "ifndef"].into_iter().flat_map(|name| self.directives(name));
            let declared = declared.map(|at| self.tokens[at].text);
            declared.chain(self.macros.keys().copied()).chain(tested).collect()
        };
        self.own_names.get_or_init(all).contains(name)
    }

    /// The macro's definitions, under their conditions. If none holds, the first is taken, unless the
    /// file has a variable of that name for that case.
    pub fn definition(&self, name: &str) -> String {
        let mut text = String::new();
        let lines = self.macros.get(name).map_or(&[][..], Vec::as_slice);
        for line in lines {
            let tests = around(&self.branches, line.start).flat_map(|branch| &branch.tests);
            let tests = tests
                .map(|(test, wanted)| format!(" && {}({test})", if *wanted { "" } else { "!" }));
            text += &format!(
                "#if !defined {name}{}\n{}\n#endif\n",
                tests.collect::<String>(),
                line.text
            );
        }
        let is_variable = |&(own, _): &(Token, Role)| {
            own.text == name
                && self.unit.code[own.range().end..].trim_start().starts_with([';', '['])
        };
        if self.declared.iter().any(is_variable) {
            return text;
        }
        text + &format!("#ifndef {name}\n{}\n#endif\n", lines.first().map_or("", |line| line.text))
    }
}

/// The names within a struct or an enum that are no fields, each with whether it is visible outside.
fn scoped_members<'a>(tokens: &[Token<'a>]) -> Vec<(Token<'a>, bool)> {
    if !["struct", "class", "enum"].contains(&text_at(tokens, 0)) {
        return Vec::new();
    }
    let (mut members, mut is_static, mut in_enum) = (Vec::new(), false, false);
    for (at, token) in tokens.iter().enumerate() {
        is_static = ["static", "typedef", "struct"].contains(&token.text)
            || is_static && ![";", "{"].contains(&token.text);
        in_enum = token.text == "enum" || in_enum && token.text != "}";
        let is_enumerator = in_enum && ["{", ","].contains(&text_at(tokens, at.wrapping_sub(1)));
        let is_member = is_enumerator
            || is_static && items::is_declared_at(tokens, at)
            || split::is_definition(tokens, at);
        if at > 1 && token.is_word() && is_member {
            members.push((*token, is_enumerator && tokens[0].text == "enum"));
        }
    }
    members
}

fn directive<'a>(token: &Token<'a>, name: &str) -> Option<&'a str> {
    token.directive().filter(|(found, _)| *found == name).map(|(_, rest)| rest)
}

/// The code of all branches, but for an `#else` that opens or closes the same brace as its `#if`.
fn without_rival_braces<'a>(tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    // For each open conditional, where its later branch starts.
    let (mut kept, mut open) = (Vec::<Token>::new(), Vec::<Option<usize>>::new());
    for token in tokens {
        match token.directive() {
            None => kept.push(*token),
            Some(("if" | "ifdef" | "ifndef", _)) => open.push(None),
            Some((name @ ("else" | "elif" | "endif"), _)) => {
                if let Some(start) = open.pop().flatten()
                    && kept[start..].iter().map(Token::nesting).sum::<isize>() != 0
                {
                    kept.truncate(start);
                }
                open.extend((name != "endif").then_some(Some(kept.len())));
            }
            Some(_) => {}
        }
    }
    kept
}
