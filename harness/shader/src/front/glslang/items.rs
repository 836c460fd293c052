//! A top-level declaration of GLSL or HLSL: what it declares, and what it uses.

use std::ops::Range;

use crate::front::tokens::{Token, closing, text_at};

/// Words that may stand before a name without declaring it.
pub const STATEMENTS: [&str; 6] = ["return", "else", "case", "do", "if", "in"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Function,
    Struct,
    /// A constant, a uniform, an input or an output.
    Qualified,
    /// A bare variable. In a chunk that is pasted into a function, it is a local.
    Variable,
    /// `precision mediump float;`, or `layout(…) in;`.
    Setting,
}

#[derive(Debug)]
pub struct Item {
    /// Indices of tokens.
    pub tokens: Range<usize>,
    pub names: Vec<usize>,
    pub role: Role,
}

pub fn declaration(tokens: &[Token], range: Range<usize>) -> Item {
    let own = &tokens[range.clone()];
    let has = |words: &[&str]| own.iter().any(|token| words.contains(&token.text));
    let is_block = opens_block(own) && !has(&["struct"]);
    let qualifiers = [
        "const",
        "uniform",
        "varying",
        "attribute",
        "in",
        "out",
        "buffer",
        "static",
        "cbuffer",
        "tbuffer",
        "shared",
        "groupshared",
        "register",
        "typedef",
    ];
    let is_bare_layout = text_at(own, 0) == "layout" && own.len() == closing(own, 1) + 3;
    let role = match () {
        () if text_at(own, 0) == "precision" || is_bare_layout => Role::Setting,
        () if text_at(own, 0) == "struct" => Role::Struct,
        () if has(&qualifiers) => Role::Qualified,
        () => Role::Variable,
    };
    // The members of a block that has no name of its own are globals.
    let is_anonymous = is_block && own.iter().rev().take(2).any(|token| token.text == "}");
    let (mut depth, mut in_block, mut in_value) = (0, false, false);
    let declares = |&at: &usize| {
        depth += own[at].nesting();
        in_block |= is_anonymous && own[at].text == "{";
        let is_outermost = depth == 0 || in_block && depth == 1;
        in_value = own[at].text == "=" && is_outermost
            || in_value && !(is_outermost && [",", ";"].contains(&own[at].text));
        let before = own.get(at.wrapping_sub(1));
        own[at].is_word()
            && is_outermost
            && !in_value
            && before.is_some_and(|before| {
                before.is_word() || [",", "]", ">", "}"].contains(&before.text)
            })
            && [";", ",", "=", "[", ":", "{"].contains(&text_at(own, at + 1))
            && !is_type(own[at].text)
            && !STATEMENTS.contains(&own[at].text)
    };
    let names = (0..own.len()).filter(declares).map(|at| at + range.start);
    Item {
        names: if role == Role::Setting { Vec::new() } else { names.collect() },
        tokens: range,
        role,
    }
}

/// Whether a declaration has members: its first brace does not start a value.
pub fn opens_block(tokens: &[Token]) -> bool {
    tokens
        .iter()
        .position(|token| token.text == "{")
        .is_some_and(|at| text_at(tokens, at.wrapping_sub(1)) != "=")
}

/// As in `const float[3] weights`.
pub fn is_type(word: &str) -> bool {
    let kind = word.trim_end_matches(['2', '3', '4', 'x']);
    ["float", "int", "uint", "bool"].contains(&kind)
        || kind != word && ["vec", "mat"].contains(&kind)
}

/// Whether the word at `at` is the name in `TYPE NAME`.
pub fn is_declared_at(tokens: &[Token], at: usize) -> bool {
    let before = tokens.get(at.wrapping_sub(1));
    before.is_some_and(|before| before.is_word() && !STATEMENTS.contains(&before.text))
        && !tokens.get(at + 1).is_some_and(Token::is_word)
}

/// The words that name something outside these tokens, each once, and whether each is called.
pub fn uses<'a>(tokens: &[Token<'a>]) -> Vec<(&'a str, bool)> {
    let (mut locals, mut found) = (Vec::<(&str, isize)>::new(), Vec::new());
    let (mut depth, mut pending) = (0, Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        let before = text_at(tokens, at.wrapping_sub(1));
        match token.text {
            "{" | ";" => {
                depth += token.nesting();
                locals.append(&mut pending);
            }
            "}" => {
                depth -= 1;
                locals.retain(|&(_, block)| block <= depth);
            }
            _ if !token.is_word() || before == "." => {}
            name if is_declared_at(tokens, at) => pending.push((name, depth.max(1))),
            name => {
                let entry = (name, text_at(tokens, at + 1) == "(");
                let is_local = !entry.1 && locals.iter().any(|&(local, _)| local == name);
                if !is_local && !found.contains(&entry) {
                    found.push(entry);
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::super::split::split;
    use crate::front::tokens::tokenize;

    #[test]
    fn each_kind_of_declaration_gives_its_names() {
        let text = "precision highp float; uniform vec3 a, b[2]; const float c = f(1., d), e = 2.;
            struct S { float m; }; layout(binding = 0) uniform B { float g; }; uniform C { float n; } h;
            cbuffer P : register(b0) { float3 i : packoffset(c0); } Texture2D<float4> j : register(t0);
            float proto(float x); STRAY(x) float lost() { if (a) { return 1.; }
            namespace N { float4 k(float x) : SV_Target { return x; } }";
        let tokens = tokenize(text, false);
        let names: Vec<_> = split(&tokens)
            .items
            .into_iter()
            .flat_map(|item| item.names)
            .map(|at| tokens[at].text)
            .collect();
        assert_eq!(names.join(" "), "a b c e S B g C h P i j lost k");
    }
}
