//! Rewrites spellings that TOML refuses but that have one clear meaning, such as `.5`, curly quotes
//! and Windows paths. It runs only on a scene file that failed to parse.

/// The text with such spellings made into TOML. Every line stays where it was.
pub fn normalize(text: &str) -> String {
    let (mut normalized, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => {
                let line = rest.find('\n').unwrap_or(rest.len());
                normalized += &rest[..line];
                line
            }
            '"' | '“' | '„' | '”' => string(rest, &['"', '”', '“'], &mut normalized),
            '\'' | '‘' | '’' => string(rest, &['\'', '’', '‘'], &mut normalized),
            _ if is_in_word(first) => {
                let length = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
                let is_key = rest[length..].trim_start().starts_with('=');
                let word = &rest[..length];
                normalized += value(word).filter(|_| !is_key).as_deref().unwrap_or(word);
                length
            }
            _ => {
                let is_blank = first != '\n' && first.is_whitespace() || first == '\u{feff}';
                normalized.push(if is_blank { ' ' } else { first });
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    normalized
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_.+-\u{2212}".contains(letter)
}

/// Copies the string that `text` starts with, and returns its length. Its quotes may be curly, and
/// a backslash in it is a Windows path's.
fn string(text: &str, closers: &[char], normalized: &mut String) -> usize {
    let start = text.chars().next().map_or(0, char::len_utf8);
    let closers = if text.starts_with(closers[0]) { &closers[..1] } else { closers };
    let mut ends = text[start..].match_indices(|c| c == '\n' || closers.contains(&c));
    match ends.next() {
        Some((length, closer)) if closer != "\n" => {
            let inner = text[start..start + length].replace("\\\\", "\\");
            normalized.extend(["\"", &inner.replace('\\', "\\\\").replace('"', "\\\""), "\""]);
            start + length + closer.len()
        }
        _ => {
            *normalized += text;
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
