//! Evaluates the expression of an `#if` or an `@if`, with C's integer arithmetic.
//!
//! A name's value may be unknown, and then so is the result, unless `&&` or `||` settles it anyway.
//! That lets a search for defines give up on a choice early.

use crate::front::tokens::{BINARY, DEEPEST_NESTING, Kind, Token, text_at, tokenize};

/// What a name stands for.
#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Undefined,
    Text(&'a str),
    Unknown,
}

/// Of tokens in an expression after its macros are replaced.
const MOST_ATOMS: usize = 4096;

/// A number, if it is known.
type Value = Option<i64>;

#[derive(Clone, Copy, PartialEq)]
enum Atom<'a> {
    Value(Value),
    Operator(&'a str),
}

/// `None` if it depends on what is unknown, or is no expression of integers.
pub fn evaluate<'a>(tokens: &[Token<'a>], meaning: &dyn Fn(&str) -> Meaning<'a>) -> Value {
    let mut atoms = Vec::new();
    expand(tokens, meaning, &mut Vec::new(), &mut atoms)?;
    let mut rest = &atoms[..];
    conditional(&mut rest, 0).filter(|_| rest.is_empty())?
}

/// An integer literal in any base, with any suffix.
pub fn integer(text: &str) -> Value {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L', 'i']);
    match digits.strip_prefix("0x").or_else(|| digits.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

/// `open` holds the macros that are being replaced, which do not stand for themselves again.
fn expand<'a>(
    tokens: &[Token<'a>],
    meaning: &dyn Fn(&str) -> Meaning<'a>,
    open: &mut Vec<&'a str>,
    atoms: &mut Vec<Atom<'a>>,
) -> Option<()> {
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        at += 1;
        let atom = match (token.kind, token.text) {
            (Kind::Word, "defined") => {
                let has_brackets = text_at(tokens, at) == "(";
                let name = text_at(tokens, at + usize::from(has_brackets));
                at += if has_brackets { 3 } else { 1 };
                Atom::Value(match meaning(name) {
                    Meaning::Undefined => Some(0),
                    Meaning::Text(_) => Some(1),
                    Meaning::Unknown => None,
                })
            }
            (Kind::Word, "true") => Atom::Value(Some(1)),
            (Kind::Word, name) => match meaning(name) {
                Meaning::Text(text) if !open.contains(&name) => {
                    (open.len() < DEEPEST_NESTING && !text.is_empty()).then_some(())?;
                    open.push(name);
                    expand(&tokenize(text, false), meaning, open, atoms)?;
                    open.pop();
                    continue;
                }
                Meaning::Text(_) | Meaning::Undefined => Atom::Value(Some(0)),
                Meaning::Unknown => Atom::Value(None),
            },
            (Kind::Literal, text) => Atom::Value(integer(text)),
            (Kind::Punctuation | Kind::Directive, text) => Atom::Operator(text),
        };
        (atoms.len() < MOST_ATOMS).then(|| atoms.push(atom))?;
    }
    Some(())
}

/// Takes the next atom if it is one of these operators.
fn take<'a>(atoms: &mut &[Atom<'a>], operators: &[&str]) -> Option<&'a str> {
    let &Atom::Operator(operator) = atoms.first()? else { return None };
    operators.contains(&operator).then(|| *atoms = &atoms[1..])?;
    Some(operator)
}

/// Here and below, `None` is a syntax error.
fn conditional(atoms: &mut &[Atom], depth: usize) -> Option<Value> {
    let test = binary(atoms, 0, depth)?;
    if take(atoms, &["?"]).is_none() {
        return Some(test);
    }
    let first = conditional(atoms, depth + 1)?;
    take(atoms, &[":"])?;
    let second = conditional(atoms, depth + 1)?;
    Some(test.and_then(|test| if test != 0 { first } else { second }))
}

fn binary(atoms: &mut &[Atom], level: usize, depth: usize) -> Option<Value> {
    let Some(operators) = BINARY.get(level) else { return unary(atoms, depth) };
    let mut left = binary(atoms, level + 1, depth)?;
    while let Some(operator) = take(atoms, operators) {
        left = apply(left, operator, binary(atoms, level + 1, depth)?);
    }
    Some(left)
}

fn unary(atoms: &mut &[Atom], depth: usize) -> Option<Value> {
    (depth < DEEPEST_NESTING).then_some(())?;
    match *atoms.split_off_first()? {
        Atom::Value(value) => Some(value),
        Atom::Operator("(") => {
            conditional(atoms, depth + 1).filter(|_| take(atoms, &[")"]).is_some())
        }
        Atom::Operator("!") => Some(apply(unary(atoms, depth + 1)?, "==", Some(0))),
        Atom::Operator("~") => Some(apply(unary(atoms, depth + 1)?, "^", Some(-1))),
        Atom::Operator(sign @ ("+" | "-")) => Some(apply(Some(0), sign, unary(atoms, depth + 1)?)),
        Atom::Operator(_) => None,
    }
}

fn apply(left: Value, operator: &str, right: Value) -> Value {
    let either_is =
        |wanted: bool| [left, right].iter().flatten().any(|side| (*side != 0) == wanted);
    match operator {
        "||" if either_is(true) => return Some(1),
        "&&" if either_is(false) => return Some(0),
        _ => {}
    }
    let (a, b) = (left?, right?);
    match operator {
        "||" => Some(0),
        "&&" => Some(1),
        "|" => Some(a | b),
        "^" => Some(a ^ b),
        "&" => Some(a & b),
        "==" => Some((a == b).into()),
        "!=" => Some((a != b).into()),
        "<" => Some((a < b).into()),
        "<=" => Some((a <= b).into()),
        ">" => Some((a > b).into()),
        ">=" => Some((a >= b).into()),
        "<<" => a.checked_shl(b.try_into().ok()?),
        ">>" => a.checked_shr(b.try_into().ok()?),
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_have_the_values_that_c_gives_them() {
        let meaning = |name: &str| match name {
            "SUM" => Meaning::Text("1 + 2"),
            "SELF" => Meaning::Text("SELF + 1"),
            "OPEN" => Meaning::Unknown,
            _ => Meaning::Undefined,
        };
        let cases = [
            ("SUM * 3", Some(7)),
            ("(0x10 | 010) >> 2u == 6", Some(1)),
            ("-7 / 2 + -7 % 2 - ~0", Some(-3)),
            ("!defined(SUM) ? 4 : defined ABSENT + SELF", Some(1)),
            ("OPEN && 0", Some(0)),
            ("OPEN || 0", None),
            ("1 / 0", None),
            ("AT_LEAST(3)", None),
        ];
        for (text, value) in cases {
            assert_eq!(evaluate(&tokenize(text, false), &meaning), value, "{text}");
        }
    }
}
