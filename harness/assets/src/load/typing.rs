//! What people type into a scene file that TOML refuses, though it can mean only one thing.

/// The text with such spellings made into TOML. Every line stays where it was.
pub fn mend(text: &str) -> String {
    let (mut mended, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => {
                let line = rest.find('\n').unwrap_or(rest.len());
                mended += &rest[..line];
                line
            }
            '"' | '“' | '„' | '”' => string(rest, &['"', '”', '“'], &mut mended),
            '\'' | '‘' | '’' => string(rest, &['\'', '’', '‘'], &mut mended),
            _ if is_in_word(first) => {
                let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
                let is_key = rest[length..].trim_start().starts_with('=');
                let word = &rest[..length];
                mended += value(word).filter(|_| !is_key).as_deref().unwrap_or(word);
                length
            }
            _ => {
                let is_blank = first != '\n' && first.is_whitespace() || first == '\u{feff}';
                mended.push(if is_blank { ' ' } else { first });
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    mended
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_.+-\u{2212}".contains(letter)
}

/// Copies the string that `text` starts with, and returns its length. Its quotes may be curly, and
/// a backslash in it is a Windows path's.
fn string(text: &str, closers: &[char], mended: &mut String) -> usize {
    let start = text.chars().next().map_or(0, char::len_utf8);
    let closers = if text.starts_with(closers[0]) { &closers[..1] } else { closers };
    let mut ends = text[start..].match_indices(|c| c == '\n' || closers.contains(&c));
    match ends.next() {
        Some((length, closer)) if closer != "\n" => {
            let inner = text[start..start + length].replace("\\\\", "\\");
            mended.extend(["\"", &inner.replace('\\', "\\\\").replace('"', "\\\""), "\""]);
            start + length + closer.len()
        }
        _ => {
            *mended += text;
            text.len()
        }
    }
}

/// `.5`, `5.`, `05`, `0.5f`, a typeset minus, `True`.
fn value(word: &str) -> Option<String> {
    let word = word.to_lowercase().replace('\u{2212}', "-");
    if word == "true" || word == "false" {
        return Some(word);
    }
    let number: f64 = word.trim_end_matches('f').parse().ok()?;
    number.is_finite().then(|| format!("{number:?}"))
}
