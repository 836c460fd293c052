//! The code of strings that a program joins, without moving a byte.

use std::ops::Range;

use super::literals::{Kind, Literal};
use crate::front::tokens::{Token, blank, tokenize};

/// What a program pastes between two strings that it joins, which may be nothing. `None` if it does not join them.
pub fn pasted<'t>(text: &'t str, first: &Literal, second: &Literal) -> Option<&'t str> {
    let gap = text.get(first.whole.end..second.whole.start)?;
    let is_line = |literal: &Literal| !text[literal.range.clone()].contains('\n');
    let starts_anew = text[second.range.clone()].trim_start().starts_with("#version");
    // Python's comments start so.
    let lines = (gap.len() < 200 && !starts_anew)
        .then(|| gap.lines().map(|line| line.split("# ").next().unwrap_or("")))?;
    let tokens: Vec<_> = lines.flat_map(|line| tokenize(line, false)).collect();
    let is_joint = |text: &str| ["+", "<<"].contains(&text);
    match &tokens[..] {
        [] => Some(""),
        [end, _, append] if end.text == ";" && ["+=", "<<"].contains(&append.text) => Some(""),
        [only] if is_joint(only.text) || only.text == "," && is_line(first) && is_line(second) => {
            Some("")
        }
        [only] if only.is_word() && !only.text.contains(char::is_lowercase) => Some(only.text),
        [open, inner @ .., close]
            if is_joint(open.text) && is_joint(close.text) && !gap.contains(';') =>
        {
            Some(inner.iter().rfind(|token| token.is_word()).map_or("_", |token| token.text))
        }
        _ => None,
    }
}

/// The code of strings that are joined, and where the program pastes into it.
///
/// What is pasted on a line of its own is a chunk, whose symbols are found as any others are. Within a line it
/// becomes a name, for the user to define.
pub fn code(text: &str, literals: &[Literal]) -> (String, Vec<Range<usize>>) {
    let (mut code, mut holes) = (String::new(), Vec::new());
    for (index, literal) in literals.iter().enumerate() {
        let gap = code.len()..literal.range.start;
        let name = index.checked_sub(1).and_then(|last| pasted(text, &literals[last], literal));
        holes.extend(name.filter(|name| !name.is_empty()).map(|name| (gap.clone(), name)));
        code += &blank(&text[gap]);
        code += &text[literal.range.clone()];
        if literal.kind == Kind::Template {
            holes.extend(interpolations(text, literal.range.clone()));
        }
    }
    holes
        .iter()
        .for_each(|(hole, _)| code.replace_range(hole.clone(), &blank(&text[hole.clone()])));
    for literal in literals.iter().filter(|literal| literal.kind != Kind::Raw) {
        unescape(&mut code, literal.range.clone());
    }
    let (whole, last) = (literals[0].whole.start, literals[literals.len() - 1].whole.end);
    let is_formatted = ["format!(", "formatdoc!(", "format("]
        .iter()
        .any(|call| text[..whole].trim_end().ends_with(call));
    if is_formatted || text[whole..].starts_with('f') || text[last..].starts_with(".format(") {
        code = code.replace("{{", "{ ").replace("}}", "} ");
    }
    let declared = if holes.is_empty() { Vec::new() } else { declared_names(&code) };
    for (hole, expression) in &holes {
        let before = code[..hole.start].rsplit('\n').next().unwrap_or("");
        let after = code[hole.end..].split('\n').next().unwrap_or("");
        if before.trim().is_empty() && after.trim().is_empty() {
            continue;
        }
        // It may be the digits of a literal, or a part of a longer name.
        let suffix = [".0f", ".0", "u", "f"].into_iter().find(|suffix| {
            after.strip_prefix(suffix).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
        });
        let is_joined = suffix.is_none()
            && after.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_');
        let room = code[hole.clone()].find('\n').unwrap_or(hole.len());
        let mut name = name_for(expression);
        name.extend(
            (declared.contains(&name) && !before.ends_with(char::is_alphanumeric)).then_some('_'),
        );
        name.extend(std::iter::repeat_n('_', if is_joined { room } else { 0 }));
        name.truncate(room);
        code.replace_range(hole.start..hole.start + name.len(), &name);
        let suffix = hole.end..hole.end + suffix.map_or(0, str::len);
        code.replace_range(suffix.clone(), &" ".repeat(suffix.len()));
    }
    (code, holes.into_iter().map(|(hole, _)| hole).collect())
}

/// The shader's own variables, which the program's of the same names are not.
fn declared_names(code: &str) -> Vec<String> {
    let tokens = tokenize(code, false);
    let is_declared = |three: &&[Token]| {
        three[1].is_word()
            && (three[0].is_word() && three[0].text != "return" || three[2].text == ":")
    };
    tokens.windows(3).filter(is_declared).map(|three| three[1].text.into()).collect()
}

/// A name in ASCII, which differs for expressions that do.
fn name_for(expression: &str) -> String {
    let letter = |own: char| match "+-*/".find(own) {
        Some(operator) => ['P', 'M', 'T', 'D'][operator],
        None if own.is_ascii_alphanumeric() => own,
        None => '_',
    };
    let name: String = expression.chars().filter(|own| !own.is_whitespace()).map(letter).collect();
    if name.starts_with(|own: char| own.is_ascii_digit()) { format!("_{name}") } else { name }
}

/// Each `${…}`, with what is in it.
fn interpolations(text: &str, range: Range<usize>) -> Vec<(Range<usize>, &str)> {
    let hole = |done: usize| {
        let start = done + text[done..range.end].find("${")?;
        let mut depth = 0;
        let close = text[start + 1..range.end].find(|letter| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            depth == 0
        });
        let end = close.map_or(range.end, |length| start + length + 2);
        Some((start..end, text[start + 2..end].trim_end_matches('}')))
    };
    std::iter::successors(hole(range.start), |(last, _)| hole(last.end)).collect()
}

/// A `\n` becomes a line break only where a directive needs one, since each line of the code is otherwise one of
/// the file.
fn unescape(code: &mut String, range: Range<usize>) {
    let mut at = range.start;
    let mut line_start = code[..at].rfind('\n').map_or(0, |at| at + 1);
    while let Some(found) = code[at..range.end].find(['\\', '\n']).map(|length| at + length) {
        at = found + 1;
        match code.as_bytes()[found..range.end] {
            [b'\n', ..] => line_start = at,
            [_, b'n', ..] => {
                if let Some(comment) = code[line_start..found].find("//").map(|at| line_start + at)
                {
                    code.replace_range(comment..found, &" ".repeat(found - comment));
                }
                let rest = code[found + 2..].trim_start_matches([' ', '\t']);
                let is_needed =
                    rest.starts_with('#') || code[line_start..found].trim_start().starts_with('#');
                let breaks = is_needed && !rest.is_empty() && !rest.starts_with('\n');
                code.replace_range(found..found + 2, if breaks { " \n" } else { "  " });
                (at, line_start) = (found + 2, found + 2);
            }
            [_, b'r' | b't' | b'0', ..] => code.replace_range(found..found + 2, "  "),
            [_, b'"' | b'\\', ..] => {
                code.replace_range(found..at, " ");
                at += 1;
            }
            _ => {}
        }
    }
}
