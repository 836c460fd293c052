//! What a GLSL or HLSL file declares, defines and includes, under any of its conditions.
//!
//! It is read before the preprocessor has run, and so is only a guide: to the functions that there
//! are, and to the file in which a missing symbol will be found.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::items::{self, Role};
use crate::front::conditions::{Branch, around, directive_branches};
use crate::front::library::Unit;
use crate::front::tokens::{Kind, Token, tokenize, words};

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
}

impl<'a> Outline<'a> {
    pub fn new(unit: &'a Arc<Unit>) -> Self {
        let all = tokenize(&unit.code, false);
        let (directives, tokens): (Vec<_>, _) =
            all.iter().partition(|token| token.kind == Kind::Directive);
        let mut macros = HashMap::<_, Vec<_>>::new();
        for token in &directives {
            if let Some(name) = directive(token, "define").and_then(|rest| words(rest).next()) {
                macros.entry(name).or_default().push(*token);
            }
        }
        let balanced = without_rival_braces(&all);
        let names = |item: items::Item| item.names.into_iter().map(move |at| (at, item.role));
        let declared = items::split(&balanced).into_iter().flat_map(names);
        let declared = declared.map(|(at, role)| (balanced[at], role)).collect();
        Self { unit, tokens, branches: directive_branches(&all), directives, declared, macros }
    }

    /// What follows each directive of this name.
    pub fn directives(&self, name: &'static str) -> impl Iterator<Item = &'a str> {
        self.directives.iter().filter_map(move |token| directive(token, name))
    }

    pub fn includes(&self) -> impl Iterator<Item = &'a str> {
        self.directives("include").map(|rest| rest.trim_matches(['"', '<', '>']))
    }

    pub fn has_word(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| words.contains(&token.text))
    }

    /// The places where this name is declared: as a global, a local or a member.
    pub fn declarations_of(&self, name: &str) -> Vec<usize> {
        let local =
            |&at: &usize| self.tokens[at].text == name && items::is_declared_at(&self.tokens, at);
        let locals = (0..self.tokens.len()).filter(local).map(|at| &self.tokens[at]);
        let globals =
            self.declared.iter().map(|(token, _)| token).filter(|token| token.text == name);
        let macros = self.macros.get(name).into_iter().flatten();
        globals.chain(locals).chain(macros).map(|token| token.start).collect()
    }

    /// The names that no other file's macro may replace: those that this one declares or tests.
    pub fn own_names(&self) -> HashSet<&'a str> {
        let declared = (0..self.tokens.len()).filter(|&at| items::is_declared_at(&self.tokens, at));
        let tested = ["ifdef", "ifndef"].into_iter().flat_map(|name| self.directives(name));
        let declared = declared.map(|at| self.tokens[at].text);
        declared.chain(self.macros.keys().copied()).chain(tested).collect()
    }

    /// The macro's definitions, under their conditions. If none holds, the first is taken.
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
        text + &format!("#ifndef {name}\n{}\n#endif\n", lines.first().map_or("", |line| line.text))
    }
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
