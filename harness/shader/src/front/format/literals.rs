//! Finds the strings of a program, in any usual language.

use std::ops::Range;
use std::path::Path;

use lightlab_common::files;

use super::ending::Format;

/// What stands between the quotes of one string.
#[derive(Clone)]
pub struct Literal {
    pub range: Range<usize>,
    /// With its quotes and its prefix.
    pub whole: Range<usize>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A backslash is itself.
    Raw,
    Escaped,
    /// JavaScript's, with `${…}`.
    Template,
}

/// Each string of a program, outside its comments.
pub fn literals(path: &Path, text: &str) -> Vec<Literal> {
    let ending = files::extension(path);
    let has_single_quotes = Format::of(path) == Format::JavaScript
        || ["py", "dart", "html", "htm", "vue", "svelte"].contains(&&*ending);
    // In the others, a quote that is not closed on its line is more likely no string.
    let spans_lines = ["rs", "ron", "tres", "tscn"].contains(&&*ending);
    let (bytes, mut found, mut at) = (text.as_bytes(), Vec::new(), 0);
    let skip_to = |at: usize, end: &str| text[at..].find(end).map_or(text.len(), |to| at + to);
    while at < bytes.len() {
        let mut add = |start: usize, range: Range<usize>, closer: usize, kind| {
            let end = (range.end + closer).min(text.len());
            let prefix =
                ["u8", "L", "f", "b"].into_iter().find(|prefix| text[..start].ends_with(prefix));
            found.push(Literal { range, whole: start - prefix.map_or(0, str::len)..end, kind });
            end
        };
        at = match &bytes[at..] {
            [b'/', b'/', ..] if !text[..at].ends_with(':') && ending != "py" => skip_to(at, "\n"),
            [b'#', ..] if ending == "py" || ending == "gd" => skip_to(at, "\n"),
            [b'/', b'*', ..] => skip_to(at + 2, "*/") + 2,
            // No operand stands before it, so it opens a regular expression.
            [b'/', ..]
                if has_single_quotes
                    && text[..at]
                        .trim_end()
                        .ends_with(['(', ',', '=', ':', '[', '!', '&', '|', '?']) =>
            {
                string_end(bytes, at + 1, b"/\n") + 1
            }
            [b'\\', ..] => at + 2,
            [b'\'', b'"', b'\'', ..] => at + 3,
            [b'"', ..] if let Some((prefix, start, closer)) = raw_string(text, at) => {
                add(prefix, start..skip_to(start, &closer), closer.len(), Kind::Raw)
            }
            [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => {
                add(at, at + 3..skip_to(at + 3, &text[at..at + 3]), 3, Kind::Escaped)
            }
            [b'`', ..] if has_single_quotes || ending == "go" => {
                add(at, at + 1..string_end(bytes, at + 1, b"`"), 1, Kind::Template)
            }
            [quote @ (b'"' | b'\''), ..] if *quote == b'"' || has_single_quotes => {
                let ends = &[*quote, b'\n'][..if spans_lines { 1 } else { 2 }];
                add(at, at + 1..string_end(bytes, at + 1, ends), 1, Kind::Escaped)
            }
            _ => at + 1,
        };
    }
    found
}

/// For the quote of C++'s `R"tag(`, Rust's `r#"` or C#'s `@"`: where the prefix starts, where the text does, and
/// what ends it.
fn raw_string(text: &str, quote: usize) -> Option<(usize, usize, String)> {
    let before = text[..quote].trim_end_matches('#');
    let prefix = before.len().checked_sub(1)?;
    let is_alone = || {
        !before[..prefix]
            .ends_with(|letter: char| letter.is_alphanumeric() && !"8Lub".contains(letter))
    };
    match before.as_bytes()[prefix] {
        b'R' if is_alone() => {
            let open = text[quote..].bytes().take(18).position(|byte| byte == b'(')?;
            Some((prefix, quote + open + 1, format!("){}\"", &text[quote + 1..quote + open])))
        }
        b'r' | b'@' if is_alone() && !text[quote..].starts_with("\"\"\"") => {
            Some((prefix, quote + 1, format!("\"{}", &text[before.len()..quote])))
        }
        _ => None,
    }
}

/// The first of `ends` that is neither escaped nor inside `${…}`.
fn string_end(bytes: &[u8], mut at: usize, ends: &[u8]) -> usize {
    let mut braces = 0;
    while at < bytes.len() && (braces > 0 || !ends.contains(&bytes[at])) {
        match &bytes[at..] {
            [b'\\', ..] => at += 1,
            [b'$', b'{', ..] if ends == b"`" => (braces, at) = (braces + 1, at + 1),
            [b'{', ..] if braces > 0 => braces += 1,
            [b'}', ..] if braces > 0 => braces -= 1,
            _ => {}
        }
        at += 1;
    }
    at.min(bytes.len())
}
