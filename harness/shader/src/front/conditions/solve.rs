//! Finds defines under which some tests have the values that are wanted.
//!
//! The search tries a few values for each name: its present one first, then 1, the numbers in the
//! tests and their neighbours. For GLSL and HLSL the answer is only a proposal, which the compiler's
//! preprocessor then confirms or not.

use itertools::Itertools;

use super::defines::Defines;
use super::expression::{Meaning, evaluate, integer};
use crate::front::tokens::{Token, text_at, tokenize, words};

/// Of partial choices that one search evaluates.
const MOST_STEPS: usize = 2000;

/// The compiler sets these by the file's `#version`.
const VERSION_NAMES: [&str; 3] = ["GL_ES", "GL_FRAGMENT_PRECISION_HIGH", "__VERSION__"];

/// What must hold for some text to be compiled.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    /// Each expression, with the value that it must have.
    pub tests: Vec<(String, bool)>,
    /// The macros in the tests that the files themselves define, and no `-D` can change.
    pub fixed: Defines,
    /// Those that the files define only if nobody else has.
    pub defaults: Defines,
}

pub enum Solution {
    Found(Defines),
    /// No defines can meet the condition.
    Impossible,
    /// None were found, but there may be some.
    Unknown,
}

impl Condition {
    #[must_use]
    pub fn and(mut self, other: &Self) -> Self {
        self.tests.extend(other.tests.iter().cloned());
        self.fixed = other.fixed.clone().into_iter().chain(self.fixed).collect();
        self.defaults = other.defaults.clone().into_iter().chain(self.defaults).collect();
        self
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        let bodies = self.fixed.values().chain(self.defaults.values());
        self.tests.iter().map(|(test, _)| test).chain(bodies).map(String::as_str)
    }

    /// The names that a `-D` could set.
    pub fn free_names(&self) -> Vec<&str> {
        let is_free = |name: &&str| {
            !["defined", "true", "false", "__cplusplus"].contains(name)
                && !VERSION_NAMES.contains(name)
                && !self.fixed.contains_key(*name)
        };
        self.texts().flat_map(words).filter(is_free).unique().collect()
    }

    #[cfg(feature = "glslang")]
    pub fn tests_the_version(&self) -> bool {
        self.texts().flat_map(words).any(|name| VERSION_NAMES.contains(&name))
    }

    /// Whether the tests hold, if that can be told while the `undecided` names have no value yet.
    pub(super) fn holds(&self, defines: &Defines, undecided: &[&str]) -> Option<bool> {
        let meaning = |name: &str| {
            if undecided.contains(&name) || VERSION_NAMES.contains(&name) {
                return Meaning::Unknown;
            }
            let text = [&self.fixed, defines, &self.defaults].iter().find_map(|map| map.get(name));
            text.map_or(Meaning::Undefined, |text| Meaning::Text(text))
        };
        let mut all = Some(true);
        for (test, wanted) in &self.tests {
            match evaluate(&tokenize(test, false), &meaning) {
                Some(value) if (value != 0) != *wanted => return Some(false),
                Some(_) => {}
                None => all = None,
            }
        }
        all
    }

    /// `defines`, with few changes, and none to a name that is pinned.
    pub fn solve(&self, defines: &Defines, is_pinned: impl Fn(&str) -> bool) -> Solution {
        let names: Vec<_> = self.free_names().into_iter().filter(|name| !is_pinned(name)).collect();
        let texts: Vec<_> = self.texts().map(|text| tokenize(text, false)).collect();
        let tokens = texts.concat();
        let numbers = tokens.iter().filter_map(|token| integer(token.text));
        let numbers = numbers.chain(defines.values().filter_map(|value| integer(value)));
        let near = numbers.flat_map(|n| [n, n.saturating_add(1), n.saturating_sub(1)]);
        let is_arithmetic =
            |token: &Token| "+ - * / % & | ^ << >> ~".split(' ').contains(&token.text);
        let has_arithmetic = tokens.iter().any(is_arithmetic);
        let small = 2..if has_arithmetic { 33 } else { 3 };
        let mut search = Search {
            condition: self,
            start: defines,
            numbers: [1].into_iter().chain(near).chain(small).chain([0]).unique().collect(),
            tokens: &tokens,
            steps: 0,
            is_doubtful: has_arithmetic && !names.is_empty(),
        };
        let mut chosen = defines.clone();
        match (search.choose(&names, &mut chosen), search.is_doubtful) {
            (true, _) => Solution::Found(chosen),
            (false, true) => Solution::Unknown,
            (false, false) => Solution::Impossible,
        }
    }
}

struct Search<'a> {
    condition: &'a Condition,
    start: &'a Defines,
    numbers: Vec<i64>,
    tokens: &'a [Token<'a>],
    steps: usize,
    /// Whether a failure would not show that there is no solution.
    is_doubtful: bool,
}

impl Search<'_> {
    /// Gives a value to each of `names`. The last is chosen first, so the first is changed soonest.
    fn choose(&mut self, names: &[&str], defines: &mut Defines) -> bool {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            self.is_doubtful = true;
            return false;
        }
        let (&name, rest) = match (self.condition.holds(defines, names), names.split_last()) {
            (Some(holds), _) => return holds,
            (None, Some(split)) => split,
            // Only the preprocessor can tell, so any change is worth showing to it.
            (None, None) => {
                self.is_doubtful = true;
                return defines != self.start;
            }
        };
        let numbers = if self.is_compared(name) { &self.numbers[..] } else { &[1] };
        let present = defines.get(name).cloned();
        let others = numbers.iter().map(|number| Some(number.to_string()));
        let values: Vec<_> = [present.clone(), None].into_iter().chain(others).unique().collect();
        let set = |defines: &mut Defines, value: Option<String>| match value {
            Some(value) => defines.insert(name.into(), value),
            None => defines.remove(name),
        };
        for value in values {
            set(defines, value);
            if self.choose(rest, defines) {
                return true;
            }
        }
        set(defines, present);
        false
    }

    /// Whether the name's value is used, and not only whether it is defined.
    fn is_compared(&self, name: &str) -> bool {
        (0..self.tokens.len()).any(|at| {
            let before = |distance| text_at(self.tokens, at.wrapping_sub(distance));
            let is_asked = before(1) == "defined" || (before(2), before(1)) == ("defined", "(");
            self.tokens[at].text == name && !is_asked
        })
    }
}
