//! Tells whether any code may change a global. If none does, the global is a constant in all but name.
//!
//! The code that does so may be in another file, under any condition, and may never have compiled. So
//! this reads tokens, and in doubt says that the global is changed, which makes it an input.

use super::tokens::{Token, closing, text_at, tokenize};

pub const ASSIGNMENTS: [&str; 13] =
    ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "++", "--"];

/// The starts of the built-in functions and methods that write to an argument.
const WRITING: [&str; 9] = [
    "modf",
    "frexp",
    "sincos",
    "GetDimensions",
    "Interlocked",
    "uaddCarry",
    "usubBorrow",
    "umulExtended",
    "imulExtended",
];

/// Whether `name` may be assigned in the files that are read with it, or in a neighbour that does not
/// declare something of that name for itself.
pub fn is_assigned(name: &str, own: &[&[Token]], neighbors: &[&[Token]]) -> bool {
    let declares = |tokens: &[Token]| uses(tokens, name).any(|at| is_declaration(tokens, at));
    let others = neighbors.iter().filter(|tokens| !declares(tokens));
    let files: Vec<_> = own.iter().chain(others).copied().collect();
    let assigns = |tokens: &[Token]| uses(tokens, name).any(|at| is_written(tokens, at, &files));
    let in_macro = |token: &Token| match token.directive() {
        // The macro's own name would read as a type.
        Some(("define", rest)) if rest.contains(name) => assigns(&tokenize(rest, false)[1..]),
        _ => false,
    };
    files.iter().any(|tokens| assigns(tokens) || tokens.iter().any(in_macro))
}

fn uses<'a>(tokens: &'a [Token], name: &'a str) -> impl Iterator<Item = usize> {
    (0..tokens.len()).filter(move |&at| tokens[at].text == name && before(tokens, at) != ".")
}

fn before<'a>(tokens: &[Token<'a>], at: usize) -> &'a str {
    text_at(tokens, at.wrapping_sub(1))
}

/// Whether the word follows a type, or WGSL's `var<private>`.
fn is_declaration(tokens: &[Token], at: usize) -> bool {
    let previous = tokens.get(at.wrapping_sub(1));
    let follows_type = previous
        .is_some_and(|word| word.is_word() && !["return", "else", "do"].contains(&word.text));
    follows_type || before(tokens, at) == ">" && [":", "="].contains(&text_at(tokens, at + 1))
}

fn is_written(tokens: &[Token], at: usize, files: &[&[Token]]) -> bool {
    let mut end = at + 1;
    loop {
        match text_at(tokens, end) {
            "." => end += 2,
            "[" => end = closing(tokens, end) + 1,
            _ => break,
        }
    }
    match (before(tokens, at), text_at(tokens, end)) {
        _ if is_declaration(tokens, at) => false,
        ("++" | "--", _) => true,
        (_, next) if ASSIGNMENTS.contains(&next) => true,
        // WGSL takes its address, where no operand stands before the `&`.
        ("&", _) => ["(", ",", "=", "*"].contains(&before(tokens, at - 1)),
        ("(" | ",", ")" | ",") => is_passed_to_be_written(tokens, at, files),
        _ => false,
    }
}

/// Whether the argument at `at` goes to an `out` parameter, or to a macro, which may do anything.
fn is_passed_to_be_written(tokens: &[Token], at: usize, files: &[&[Token]]) -> bool {
    let (mut depth, mut position) = (0, 0);
    let open = (0..at).rev().find(|&index| {
        depth += tokens[index].nesting();
        position += usize::from(depth == 0 && tokens[index].text == ",");
        depth > 0
    });
    let Some(open) = open else { return false };
    let Some(callee) = tokens.get(open.wrapping_sub(1)).filter(|callee| callee.is_word()) else {
        // It is in brackets, which may be assigned to.
        return ASSIGNMENTS.contains(&text_at(tokens, closing(tokens, open) + 1));
    };
    let takes_out = |tokens: &[Token], name: usize| {
        let list = tokens.get(name + 2..closing(tokens, name + 1)).unwrap_or_default();
        let parameter = list.split(|token| token.text == ",").nth(position).unwrap_or_default();
        parameter.iter().any(|word| ["out", "inout"].contains(&word.text))
    };
    let is_writing_macro = |token: &Token| match token.directive() {
        Some(("define", rest)) if rest.starts_with(callee.text) => {
            let body = tokenize(rest, false);
            body[0].text == callee.text && body.iter().any(|word| ASSIGNMENTS.contains(&word.text))
        }
        _ => false,
    };
    WRITING
        .iter()
        .any(|start| callee.text.starts_with(start) && (position > 0 || *start == "GetDimensions"))
        || files.iter().any(|file| {
            uses(file, callee.text).any(|name| is_declaration(file, name) && takes_out(file, name))
                || file.iter().any(is_writing_macro)
        })
}

#[test]
fn every_way_to_change_a_global_is_seen() {
    let is_changed = |code: &str| {
        let text = format!("float g = 1.0; void fill(float a, out float b) {{}}\n{code}");
        is_assigned("g", &[&tokenize(&text, false)], &[])
    };
    let changes = [
        "g = 2.0;",
        "if (a) g.x[1] %= 2;",
        "else g--;",
        "--g;",
        "(g) = 1.0;",
        "fill(1.0, g);",
        "modf(x, g.y);",
        "let p = &g;",
        "#define RESET g = 0.0",
        "#define SET(v) v = 0.0\nSET(g);",
    ];
    changes.into_iter().for_each(|code| assert!(is_changed(code), "{code}"));
    for code in
        ["x = g;", "fill(g, x);", "s.g = 2.0;", "x = max(g, 1.0);", "x = y & g;", "g == 1.0"]
    {
        assert!(!is_changed(code), "{code}");
    }
    let chunks = ["g = 2.0;", "float g; g = 2.0;"].map(|text| tokenize(text, false));
    assert_eq!(chunks.map(|chunk| is_assigned("g", &[], &[&chunk])), [true, false]);
}
