//! Turns the places that an engine's own code fills in, `{NAME}`, `$name` and `$NAME$`, into plain names.
//!
//! `-D` then gives such a name a value, and without one it is an unknown. No byte moves.

use std::ops::Range;

use super::tokens::{blank, tokenize};

fn is_in_word(byte: Option<&u8>) -> bool {
    byte.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
}

pub fn rename(code: &mut String) {
    drop_engine_lines(code);
    let original = code.clone();
    let bytes = original.as_bytes();
    let mut done = 0;
    for (open, mark) in original.match_indices(['{', '$']) {
        let length = (open + 1..).take_while(|&at| is_in_word(bytes.get(at))).count();
        let (name, close) = (open + 1..open + 1 + length, open + 1 + length);
        let is_closed = bytes.get(close) == Some(if mark == "{" { &b'}' } else { &b'$' });
        if open < done
            || length == 0
            || bytes[name.start].is_ascii_digit()
            || mark == "{" && !is_closed
        {
            continue;
        }
        let end = close + usize::from(is_closed);
        let rest = (end..).take_while(|&at| is_in_word(bytes.get(at))).count();
        let is_suffix = ["u", "i", "f"].contains(&&original[end..end + rest]);
        let is_joined = is_in_word(bytes.get(open.wrapping_sub(1))) || rest > 0 && !is_suffix;
        if mark == "{" && is_syntax(&original, name, is_joined) {
            continue;
        }
        // Within a longer name it stays a part of that, so that a declaration and its uses still agree.
        let filler = if is_joined { "_" } else { " " };
        done = if is_suffix && !is_joined { end + rest } else { end };
        code.replace_range(open..open + 1, filler);
        code.replace_range(close..done, &filler.repeat(done - close));
    }
}

/// Blanks such lines as `$input normal, uv`, and the declarations that only give a placeholder's value to its own name.
fn drop_engine_lines(code: &mut String) {
    let (original, mut start) = (code.clone(), 0);
    for line in original.split_inclusive(['\n', ';']) {
        let words: Vec<_> = match line.contains(['{', '$']) {
            true => tokenize(line.trim_start().trim_start_matches('#'), false)
                .iter()
                .map(|token| token.text)
                .collect(),
            false => Vec::new(),
        };
        let is_dropped = match &words[..] {
            ["$", "input" | "output" | "raw", rest @ ..] => !rest.contains(&";"),
            ["define", name, "{", own, "}"] => name == own,
            ["const", a, b, .., "=", "{", own, "}", ";"]
            | ["const", a, b, .., "=", "{", own, "}", _, ";"] => [a, b].contains(&own),
            _ => false,
        };
        if is_dropped {
            code.replace_range(start..start + line.len(), &blank(line));
        }
        start += line.len();
    }
}

/// Whether `{name}` is the language's own: a list of one value, import or enumerator, or naga_oil's constant.
fn is_syntax(code: &str, name: Range<usize>, is_joined: bool) -> bool {
    let before = code[..name.start - 1].trim_end();
    let statement = &before[before.rfind([';', '\n']).map_or(0, |at| at + 1)..];
    let is_a_list = || {
        let is_nested =
            statement.contains('{') && before.ends_with(['{', ',']) || statement.trim().is_empty();
        let starts_a_value =
            before.ends_with('=') && code[name.end + 1..].trim_start().starts_with([';', ',']);
        // What the file has elsewhere as a plain name is no placeholder.
        let word = &code[name.clone()];
        let is_plain = |at: usize| {
            let [before, after] =
                [at.wrapping_sub(1), at + word.len()].map(|at| code.as_bytes().get(at));
            !is_in_word(before) && !is_in_word(after) && before != Some(&b'{')
        };
        (is_nested || starts_a_value)
            && (statement.contains('[') || code.match_indices(word).any(|(at, _)| is_plain(at)))
    };
    before.ends_with(['#', '$'])
        || before.ends_with("::")
        || ["enum", "import"].iter().any(|word| statement.contains(word))
        || !is_joined && is_a_list()
}

#[test]
fn placeholders_become_names_and_the_languages_own_braces_stay() {
    let renamed = |text: &str| {
        let mut code = text.to_owned();
        rename(&mut code);
        code
    };
    assert_eq!(
        renamed("x * {N}u + $gain / $TAPS$ - light{i}_color"),
        "x *  N   +  gain /  TAPS  - light_i__color"
    );
    assert_eq!(renamed("const int a = {COUNT};"), "const int a =  COUNT ;");
    for text in [
        "float a[1] = {X};",
        "float x; S s = {x};",
        "enum E {A};",
        "import a::{b};",
        "n = #{N};",
        "m[2] = {{a}, {b}};",
    ] {
        assert_eq!(renamed(text), text);
    }
}
