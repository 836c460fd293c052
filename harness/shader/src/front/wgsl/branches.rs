//! WESL's conditions: what each `@if`, `@elif` and `@else` attribute applies to.

use std::collections::BTreeSet;

use crate::front::conditions::Branch;
use crate::front::tokens::{Token, closing, text_at};

/// The `opener` of the branch that stands for an attribute itself, and is never taken.
pub const ATTRIBUTE: usize = usize::MAX;

/// The branches of each attribute, and of the attribute itself.
pub fn attribute_branches(text: &str, tokens: &[Token]) -> Vec<Branch> {
    let (mut branches, mut last_of_each) = (Vec::<Branch>::new(), BTreeSet::new());
    for at in (0..tokens.len()).filter(|&at| tokens[at].text == "@") {
        let name = text_at(tokens, at + 1);
        let last = match name {
            "if" | "elif" => closing(tokens, at + 2),
            "else" => at + 1,
            _ => continue,
        };
        let attribute = tokens[at].start..tokens[last].range().end;
        let test = (last > at + 2).then(|| text[tokens[at + 2].start..attribute.end].to_owned());
        let first = first_attribute(tokens, at);
        let range = tokens[first].start..tokens[node_end(tokens, last + 1)].range().end;
        let before = first.checked_sub(1).map(|before| tokens[before].range().end);
        // Several nodes may end there: the outermost is this one's sibling.
        let previous = branches.iter().position(|branch| Some(branch.range.end) == before);
        let opener = attribute.start;
        last_of_each.insert(branches.len());
        branches.push(match previous.filter(|_| name != "if") {
            Some(previous) => {
                last_of_each.remove(&previous);
                branches[previous].next(opener, range, test)
            }
            None => {
                let tests = vec![(test.unwrap_or_default(), true)];
                Branch { range, tests, opener, ..Branch::default() }
            }
        });
        let tests = vec![("false".into(), true)];
        branches.push(Branch { range: attribute, tests, opener: ATTRIBUTE, ..Branch::default() });
    }
    for last in last_of_each {
        branches.extend(branches[last].implied_else());
    }
    branches
}

/// The first of the attributes that stand in a row with the one at `at`.
fn first_attribute(tokens: &[Token], mut at: usize) -> usize {
    loop {
        let mut depth = 0;
        let name = (0..at).rev().find(|&index| {
            depth += tokens[index].nesting();
            depth >= 0 && tokens[index].nesting() == 0 || ["{", "}"].contains(&tokens[index].text)
        });
        match name {
            Some(name @ 1..) if tokens[name - 1].text == "@" => at = name - 1,
            _ => return at,
        }
    }
}

/// The index of the first token after any attributes at `at`.
pub fn skip_attributes(tokens: &[Token], mut at: usize) -> usize {
    while text_at(tokens, at) == "@" {
        at = if text_at(tokens, at + 2) == "(" { closing(tokens, at + 2) + 1 } else { at + 2 };
    }
    at
}

/// The last token of the declaration, statement, member or parameter that starts at `start`.
fn node_end(tokens: &[Token], start: usize) -> usize {
    let start = skip_attributes(tokens, start);
    let blocks = "{ fn struct if for while loop switch case default continuing";
    let is_block = blocks.split(' ').any(|word| word == text_at(tokens, start));
    let is_listed = !is_block && text_at(tokens, start + 1) == ":";
    let (mut depth, mut angles) = (0, 0);
    for (at, token) in tokens.iter().enumerate().skip(start) {
        depth += token.nesting();
        match token.text {
            _ if depth < 0 => return at - 1,
            _ if depth > 0 => {}
            "<" => angles += 1,
            ">" | ">>" => angles -= token.text.len() as isize,
            "," if is_listed && angles == 0 => return at,
            "}" if is_block && !["else", ";"].contains(&text_at(tokens, at + 1)) => return at,
            ";" => return at,
            _ => {}
        }
    }
    tokens.len() - 1
}
