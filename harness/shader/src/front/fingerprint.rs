//! A hash of all the text that a function could use, under any defines and whether or not it compiles.
//!
//! It follows every word to every declaration, macro and import of that name, so it takes in too much
//! and never too little. Spacing and comments do not count.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::conditions::{Branch, Defines, around};
use super::library::Unit;
use super::source::Language;
use super::tokens::{Kind, tokenize, words};

/// A declaration, or a directive.
pub struct Stretch<'a> {
    unit: &'a Arc<Unit>,
    range: Range<usize>,
    /// Those of the branches around it.
    tests: Vec<(String, bool)>,
}

impl<'a> Stretch<'a> {
    pub fn new(unit: &'a Arc<Unit>, branches: &[Branch], range: Range<usize>) -> Self {
        let tests = around(branches, range.start).flat_map(|branch| branch.tests.clone()).collect();
        Self { unit, range, tests }
    }
}

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The lines of a script from the one that declares `name` up to the next declaration.
fn script_declaration<'a>(script: &'a str, name: &str) -> Vec<&'a str> {
    let is_keyword = |word: &&str| ["export", "const", "let", "var", "function"].contains(word);
    let declared = |line: &'a str| {
        words(line).next().filter(is_keyword).and(words(line).find(|word| !is_keyword(word)))
    };
    let mut lines = script.lines().skip_while(|line| declared(line) != Some(name));
    let first = lines.next();
    // Within a template string, `const` is the shader's.
    let mut quotes = first.map_or(0, |line| line.matches('`').count());
    let is_inside = |line: &&'a str| {
        let is_next = quotes % 2 == 0 && declared(line).is_some();
        quotes += line.matches('`').count();
        !is_next
    };
    first.into_iter().chain(lines.take_while(is_inside)).collect()
}

/// `find` gives what a word, or an `#include` line within a declaration, may mean in a unit.
pub fn of_reach<'a>(
    mut stretches: Vec<Stretch<'a>>,
    given: &Defines,
    find: impl Fn(&str, &'a Arc<Unit>) -> Vec<Stretch<'a>>,
) -> u64 {
    let (mut hasher, mut seen, mut asked) = (DefaultHasher::new(), HashSet::new(), HashSet::new());
    while let Some(Stretch { unit, range, tests }) = stretches.pop() {
        if !seen.insert((unit.id(), range.clone())) {
            continue;
        }
        let tokens = tokenize(&unit.code[range.clone()], unit.language == Language::Wgsl);
        // JavaScript's `${…}` is blanked in the code, and may have changed.
        for hole in unit.holes.iter().filter(|hole| range.contains(&hole.start)) {
            let pasted = &unit.file.text[hole.clone()];
            pasted.hash(&mut hasher);
            words(pasted)
                .for_each(|name| script_declaration(&unit.file.text, name).hash(&mut hasher));
        }
        tests.hash(&mut hasher);
        let mut names: Vec<_> = tests.iter().flat_map(|(test, _)| words(test)).collect();
        // An import lists many names, of which the function may use only one.
        let is_import = tokens.first().is_some_and(|first| first.text == "import");
        for token in &tokens {
            token.text.trim_end().hash(&mut hasher);
            match token.directive() {
                Some(("include", _)) if tokens.len() > 1 => names.push(token.text),
                Some(("include" | "import", _)) => {}
                Some((_, rest)) => names.extend(words(rest)),
                None if token.kind == Kind::Word && !is_import => names.push(token.text),
                None => {}
            }
        }
        for name in names {
            if asked.insert((unit.id(), name.to_owned())) {
                given.get(name).hash(&mut hasher);
                stretches.extend(find(name, unit));
            }
        }
    }
    hasher.finish()
}
