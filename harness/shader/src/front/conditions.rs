//! Conditional compilation: which text stands under which `#if`, and what to define to reach it.
//!
//! An engine keeps much of its lighting under switches such as `USE_SHEEN`. Such a function is
//! compiled with the switches that its conditions ask for, and the result says so.

use std::collections::BTreeMap;
use std::ops::Range;

use super::tokens::{DEEPEST_NESTING, Token, text_at, tokenize};

/// How many times a function is compiled, with more defined each time, before it is given up.
pub const MOST_GUESSES: usize = 12;

/// From a macro's name to its value.
pub type Defines = BTreeMap<String, String>;

/// Reads `NAME` or `NAME=VALUE`.
pub fn define(text: &str) -> (String, String) {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    (name.trim().into(), value.trim().into())
}

/// What `defines` has beyond `given`, as the user would write it after `-D`.
pub fn assumed(defines: &Defines, given: &Defines) -> Vec<String> {
    let added = defines.iter().filter(|(name, _)| !given.contains_key(*name));
    added
        .map(|(name, value)| if value == "1" { name.clone() } else { format!("{name}={value}") })
        .collect()
}

/// One branch of a conditional.
#[derive(Clone, Debug)]
pub struct Branch {
    /// In bytes.
    pub range: Range<usize>,
    /// Each expression, with the value that it must have for the branch to be taken.
    pub tests: Vec<(String, bool)>,
}

impl Branch {
    /// The `else` of this branch, with a further test if it is an `elif`.
    pub fn next(&self, range: Range<usize>, test: Option<String>) -> Self {
        let failed = self.tests.iter().map(|(test, _)| (test.clone(), false));
        Self { range, tests: failed.chain(test.map(|test| (test, true))).collect() }
    }

    pub fn is_taken(&self, defines: &Defines) -> bool {
        self.tests.iter().all(|(test, wanted)| holds(&tokenize(test, false), defines, 0) == *wanted)
    }
}

/// The branches of `#if` and its kin, each before those inside it.
pub fn directive_branches(tokens: &[Token]) -> Vec<Branch> {
    let (mut branches, mut open) = (Vec::<Branch>::new(), Vec::new());
    for token in tokens {
        let Some((name, rest)) = token.directive() else { continue };
        let range = token.range().end..usize::MAX;
        let closed = ["else", "elif", "endif"].contains(&name).then(|| open.pop()).flatten();
        let previous = closed.map(|index: usize| {
            branches[index].range.end = token.start;
            &branches[index]
        });
        let branch = match (name, previous) {
            ("elif", Some(previous)) => previous.next(range, test_of("if", rest)),
            ("else", Some(previous)) => {
                // naga_oil writes `#else ifdef NAME`.
                let test = rest.split_once(' ').and_then(|(name, rest)| test_of(name, rest));
                previous.next(range, test)
            }
            _ => match test_of(name, rest) {
                Some(test) => Branch { range, tests: vec![(test, true)] },
                None => continue,
            },
        };
        open.push(branches.len());
        branches.push(branch);
    }
    branches
}

fn test_of(directive: &str, rest: &str) -> Option<String> {
    match directive {
        "if" => Some(rest.into()),
        "ifdef" => Some(format!("defined {rest}")),
        "ifndef" => Some(format!("!defined {rest}")),
        _ => None,
    }
}

pub fn around(branches: &[Branch], offset: usize) -> impl Iterator<Item = &Branch> {
    branches.iter().filter(move |branch| branch.range.contains(&offset))
}

/// `defines`, with what the conditions around this byte ask for. Nothing given is changed.
pub fn reaching(branches: &[Branch], offset: usize, defines: &Defines) -> Defines {
    let mut defines = defines.clone();
    for (test, wanted) in around(branches, offset).flat_map(|branch| &branch.tests) {
        satisfy(&tokenize(test, false), *wanted, &mut defines, 0);
    }
    defines
}

/// Defines that reach the first of these places that more defines can reach.
pub fn reaching_any(
    branches: &[Branch],
    offsets: Vec<usize>,
    defines: &Defines,
) -> Option<Defines> {
    offsets.into_iter().find_map(|offset| {
        let more = reaching(branches, offset, defines);
        let is_reached = around(branches, offset).all(|branch| branch.is_taken(&more));
        (is_reached && more != *defines).then_some(more)
    })
}

/// An expression, taken apart at its loosest operator.
enum Expression<'t, 'a> {
    Any(Vec<&'t [Token<'a>]>),
    All(Vec<&'t [Token<'a>]>),
    Not(&'t [Token<'a>]),
    /// `defined NAME`, `NAME` or a comparison, without brackets.
    Simple(Vec<&'a str>),
}

fn take_apart<'t, 'a>(tokens: &'t [Token<'a>], depth: usize) -> Expression<'t, 'a> {
    let split = |operator: &str| {
        let mut nesting = 0;
        let parts = tokens.split(|token| {
            nesting += token.nesting();
            nesting == 0 && token.text == operator
        });
        Some(parts.collect::<Vec<_>>()).filter(|parts| parts.len() > 1)
    };
    if depth > DEEPEST_NESTING {
        Expression::Simple(Vec::new())
    } else if let Some(parts) = split("||") {
        Expression::Any(parts)
    } else if let Some(parts) = split("&&") {
        Expression::All(parts)
    } else if text_at(tokens, 0) == "!" {
        Expression::Not(&tokens[1..])
    } else if let [Token { text: "(", .. }, inner @ .., Token { text: ")", .. }] = tokens {
        Expression::All(vec![inner])
    } else {
        let plain = tokens.iter().filter(|token| token.nesting() == 0);
        Expression::Simple(plain.map(|token| token.text).collect())
    }
}

fn number(text: &str, defines: &Defines) -> i64 {
    match defines.get(text).map_or(text, String::as_str) {
        "true" => 1,
        text => text.trim_end_matches('u').parse().unwrap_or(0),
    }
}

fn holds(tokens: &[Token], defines: &Defines, depth: usize) -> bool {
    let part_holds = |part: &[Token]| holds(part, defines, depth + 1);
    match take_apart(tokens, depth) {
        Expression::Any(parts) => parts.into_iter().any(part_holds),
        Expression::All(parts) => parts.into_iter().all(part_holds),
        Expression::Not(part) => !part_holds(part),
        Expression::Simple(words) => match words[..] {
            ["defined", name] => defines.contains_key(name),
            [value] => number(value, defines) != 0,
            [left, operator, right] => match number(left, defines).cmp(&number(right, defines)) {
                std::cmp::Ordering::Less => ["<", "<=", "!="].contains(&operator),
                std::cmp::Ordering::Equal => ["==", "<=", ">="].contains(&operator),
                std::cmp::Ordering::Greater => [">", ">=", "!="].contains(&operator),
            },
            _ => false,
        },
    }
}

/// Adds the fewest names that give the expression this value, as far as adding names can.
fn satisfy(tokens: &[Token], wanted: bool, defines: &mut Defines, depth: usize) {
    let expression = take_apart(tokens, depth);
    let is_met = |defines: &Defines| holds(tokens, defines, depth) == wanted;
    match expression {
        _ if is_met(defines) => {}
        Expression::Not(part) => satisfy(part, !wanted, defines, depth + 1),
        Expression::Any(parts) | Expression::All(parts) => {
            for part in parts {
                if !is_met(defines) {
                    satisfy(part, wanted, defines, depth + 1);
                }
            }
        }
        Expression::Simple(words) => {
            let (name, near) = match words[..] {
                ["defined", name] | [name] => (name, 1),
                [name, _, bound] => (name, number(bound, defines)),
                _ => return,
            };
            let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
            if !is_name || name == "false" || name == "__cplusplus" || defines.contains_key(name) {
                return;
            }
            for value in [near, near.saturating_add(1)] {
                defines.insert(name.into(), value.to_string());
                if is_met(defines) {
                    return;
                }
            }
            defines.remove(name);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fewest_names_are_defined_to_reach_a_branch() {
        let cases = [
            ("#ifdef A\n#if (N > 2) && !defined(B)\nhere", "A N=3"),
            ("#if defined(A) || defined(B)\nhere", "A"),
            ("#ifndef A\n#else\nhere", "A"),
            ("#ifdef A\n#else ifdef B // note\nhere", "B"),
            ("#if A == 1\n#elif A == 2\nhere", "A=2"),
            ("#ifndef GUARD\nhere", ""),
            ("#ifdef A\n#endif\n#if 0\nhere", ""),
        ];
        for (text, expected) in cases {
            let (branches, none) = (directive_branches(&tokenize(text, false)), Defines::new());
            let defines = reaching(&branches, text.len() - 1, &none);
            assert_eq!(assumed(&defines, &none).join(" "), expected, "{text}");
        }
    }
}
