//! Conditional compilation: which text stands under which `#if`, and what to define to reach it.
//!
//! An engine keeps much of its lighting under switches such as `USE_SHEEN`. Such a function is
//! compiled with the switches that its conditions ask for, and the result says so. `cover` does the
//! same for the branches within a function.

pub mod cover;
mod defines;
mod expression;
pub mod sets;
mod solve;

use std::ops::Range;

pub use defines::{Defines, assumed, define};
pub use solve::{Condition, Solution};

use super::tokens::{Token, words};

/// How many times a function is compiled, with more defined each time, before it is given up.
pub const MOST_GUESSES: usize = 12;

/// One branch of a conditional. One that has no `else` is given an empty one, since the absence of
/// some code changes a function too.
#[derive(Clone, Debug, Default)]
pub struct Branch {
    /// In bytes.
    pub range: Range<usize>,
    /// Each expression, with the value that it must have for the branch to be taken.
    pub tests: Vec<(String, bool)>,
    /// Where its directive or attribute starts. For an `else` that is not written, that of the `if`.
    pub opener: usize,
    /// The index of the first branch of its conditional.
    pub first: usize,
    /// The index of the directive's branch that it stands in.
    pub parent: Option<usize>,
    /// Whether it defines the very name that it asks not to be: an include guard, or a default.
    pub is_guard: bool,
    /// Whether it holds an `#error`, and so is a choice that its author rules out.
    pub is_error: bool,
}

impl Branch {
    /// The `else` of this branch, with a further test if it is an `elif`.
    pub fn next(&self, opener: usize, range: Range<usize>, test: Option<String>) -> Self {
        let failed = self.tests.iter().map(|(test, _)| (test.clone(), false));
        let tests = failed.chain(test.map(|test| (test, true))).collect();
        Self { range, tests, opener, first: self.first, parent: self.parent, ..Self::default() }
    }

    /// The empty `else` of a conditional whose last branch this is, unless that is an `else`.
    pub fn implied_else(&self) -> Option<Self> {
        let has_test = self.tests.last().is_some_and(|(_, wanted)| *wanted);
        let end = self.range.end;
        (has_test && !self.is_guard).then(|| self.next(self.opener, end..end, None))
    }

    /// For WGSL, which has no preprocessor to ask. A test that is not valid is false.
    pub fn is_taken(&self, defines: &Defines) -> bool {
        self.tests.iter().all(|(test, wanted)| {
            let alone = Condition { tests: vec![(test.clone(), true)], ..Condition::default() };
            alone.holds(defines, &[]).unwrap_or(false) == *wanted
        })
    }
}

impl Condition {
    /// That all these branches are taken.
    pub fn of<'a>(branches: impl IntoIterator<Item = &'a Branch>) -> Self {
        let tests = branches.into_iter().flat_map(|branch| branch.tests.clone()).collect();
        Self { tests, ..Self::default() }
    }
}

/// The branches of `#if` and its kin, each before those inside it.
pub fn directive_branches(tokens: &[Token]) -> Vec<Branch> {
    let (mut branches, mut open) = (Vec::<Branch>::new(), Vec::<usize>::new());
    for token in tokens {
        let Some((name, rest)) = token.directive() else { continue };
        let range = token.range().end..usize::MAX;
        let branch = match (name, open.last().copied()) {
            ("else" | "elif" | "endif", Some(last)) => {
                open.pop();
                let previous = &mut branches[last];
                previous.range.end = token.start;
                let test = match name {
                    "elif" => test_of("if", rest),
                    // naga_oil writes `#else ifdef NAME`.
                    "else" => rest.split_once(' ').and_then(|(name, rest)| test_of(name, rest)),
                    _ => {
                        let implied = previous.implied_else();
                        branches.extend(implied);
                        continue;
                    }
                };
                previous.next(token.start, range, test)
            }
            ("define" | "error", Some(last)) => {
                let branch = &mut branches[last];
                branch.is_error |= name == "error";
                branch.is_guard |= name == "define" && is_guard_of(branch, rest);
                continue;
            }
            (_, parent) => {
                let Some(test) = test_of(name, rest) else { continue };
                let (tests, first) = (vec![(test, true)], branches.len());
                Branch { range, tests, opener: token.start, first, parent, ..Branch::default() }
            }
        };
        open.push(branches.len());
        branches.push(branch);
    }
    branches
}

fn is_guard_of(branch: &Branch, definition: &str) -> bool {
    let [(test, true)] = &branch.tests[..] else { return false };
    test.starts_with('!')
        && words(test).eq(["defined"].into_iter().chain(words(definition).take(1)))
}

fn test_of(directive: &str, rest: &str) -> Option<String> {
    let name = || words(rest).next().unwrap_or("");
    match directive {
        "if" => Some(rest.into()),
        "ifdef" => Some(format!("defined {}", name())),
        "ifndef" => Some(format!("!defined {}", name())),
        _ => None,
    }
}

pub fn around(branches: &[Branch], offset: usize) -> impl Iterator<Item = &Branch> {
    branches.iter().filter(move |branch| branch.range.contains(&offset))
}

/// Whether no defines can reach this byte, as under `#if 0` or `#ifdef __cplusplus`.
pub fn is_dead(branches: &[Branch], offset: usize) -> bool {
    around(branches, offset).any(|branch| {
        matches!(Condition::of([branch]).solve(&Defines::new(), |_| false), Solution::Impossible)
    })
}

/// `defines` with more names, under which the condition should hold.
pub fn meeting(condition: &Condition, defines: &Defines) -> Option<Defines> {
    match condition.solve(defines, |name| defines.contains_key(name)) {
        Solution::Found(more) if more != *defines => Some(more),
        Solution::Found(_) | Solution::Impossible | Solution::Unknown => None,
    }
}

/// Defines that reach the first of these places that more defines can reach.
pub fn reaching_any(
    branches: &[Branch],
    offsets: Vec<usize>,
    defines: &Defines,
) -> Option<Defines> {
    offsets.into_iter().find_map(|at| meeting(&Condition::of(around(branches, at)), defines))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::tokens::tokenize;

    #[test]
    fn the_fewest_names_are_defined_to_reach_a_branch() {
        let cases = [
            ("#ifdef A\n#if (N > 2) && !defined(B)\nhere", "A N=3"),
            ("#if defined(A) || defined(B)\nhere", "A"),
            ("#ifndef A\n#else\nhere", "A"),
            ("#ifdef A\n#else ifdef B // note\nhere", "B"),
            ("#if A == 1\n#elif A == 2\nhere", "A=2"),
            ("#if N * 2 - 1 == 13 && (FLAGS << 1) == 8\nhere", "FLAGS=4 N=7"),
            ("#ifndef GUARD\nhere", ""),
            ("#ifdef A\n#endif\n#if 0\nhere", ""),
        ];
        for (text, expected) in cases {
            let (branches, none) = (directive_branches(&tokenize(text, false)), Defines::new());
            let defines = reaching_any(&branches, vec![text.len() - 1], &none).unwrap_or_default();
            assert_eq!(assumed(&defines, &none).join(" "), expected, "{text}");
        }
    }
}
