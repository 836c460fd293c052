//! The syntax that OBJ and MTL share: statements, comments and numbers.

use std::borrow::Cow;

/// Each statement with its line number: joined where a line is continued, and without comments.
pub fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    // One search finds both: most of a large file's time goes into what is done once a line.
    let mut marks = memchr::memchr2_iter(b'\n', b'#', text.as_bytes());
    let mut start = 0;
    let lines = std::iter::from_fn(move || {
        let mut has_hash = false;
        let end = marks.find(|&at| {
            let is_end = text.as_bytes()[at] == b'\n';
            has_hash |= !is_end;
            is_end
        });
        let end = end.unwrap_or(text.len());
        let line = trimmed(text.get(std::mem::replace(&mut start, end + 1)..end)?);
        Some(if has_hash { without_comment(line) } else { line })
    });
    let mut lines = (1..).zip(lines);
    std::iter::from_fn(move || {
        let (number, first) = lines.find(|(_, line)| !line.is_empty())?;
        let mut statement = Cow::Borrowed(first);
        while statement.ends_with('\\') {
            let joined = statement.to_mut();
            joined.pop();
            joined.extend([" ", lines.next().map_or("", |(_, line)| line)]);
        }
        Some((number, statement))
    })
}

#[inline]
fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] => text,
        // Joining two files leaves a byte-order mark in the middle.
        _ => text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
    }
}

fn without_comment(line: &str) -> &str {
    let keyword = keyword_and_rest(line).0.to_lowercase();
    // Within a name, # starts no comment: 3ds Max writes "Material #25".
    let has_name = ["usemtl", "newmtl", "mtllib", "map_", "bump", "norm"]
        .iter()
        .any(|start| keyword.starts_with(start));
    let begins_comment = |&at: &usize| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        match has_name {
            true => before.ends_with([' ', '\t']) && after.starts_with([' ', '\t']),
            // Older Microsoft compilers print NaN as 1.#IND or 1.#QNAN.
            false => !(before.ends_with("1.") && after.starts_with(['I', 'Q'])),
        }
    };
    let end = line.match_indices('#').map(|(at, _)| at).find(begins_comment);
    line[..end.unwrap_or(line.len())].trim_end()
}

#[inline]
pub fn keyword_and_rest(statement: &str) -> (&str, &str) {
    let (keyword, rest) = match statement.bytes().position(|byte| !byte.is_ascii_graphic()) {
        Some(end) if statement.as_bytes()[end] == b' ' => {
            (&statement[..end], &statement[end + 1..])
        }
        _ => statement.split_once(char::is_whitespace).unwrap_or((statement, "")),
    };
    (keyword, trimmed(rest))
}

/// A list of numbers, with the spaces and minus signs of a typeset page made plain.
pub fn plain(numbers: &str) -> Cow<'_, str> {
    let plain = |c: char| match c {
        '\u{2212}' => '-',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    if numbers.is_ascii() { numbers.into() } else { numbers.chars().map(plain).collect() }
}

/// A word, short enough for a message.
pub fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(40).collect::<String>())
}

/// A fast path for most numbers, with the same result as `parse`: up to 15 digits and a power of
/// ten are both exact, so their quotient is correctly rounded (Clinger, 1990).
#[inline]
fn short_decimal(word: &str) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let (sign, digits) = word.strip_prefix('-').map_or((1.0, word), |digits| (-1.0, digits));
    if digits.len() > POWERS.len() || matches!(digits, "" | ".") {
        return None;
    }
    let (mut integer, mut decimals) = (0i64, None);
    for (at, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => integer = 10 * integer + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(digits.len() - 1 - at),
            _ => return None,
        }
    }
    Some(sign * integer as f64 / POWERS[decimals.unwrap_or(0)])
}

/// Reads numbers, and remembers a decimal comma so that it can be warned of.
#[derive(Default)]
pub struct Numbers {
    decimal_comma: Option<String>,
}

impl Numbers {
    /// Any number, NaN and infinity included.
    #[inline]
    pub fn any(&mut self, word: &str) -> Result<f64, String> {
        let number =
            short_decimal(word).or_else(|| word.parse().ok()).or_else(|| self.unusual(word));
        number.ok_or_else(|| format!("{} is not a number", quoted(word)))
    }

    #[inline]
    pub fn finite(&mut self, word: &str) -> Result<f64, String> {
        let number = Some(self.any(word)?).filter(|number| number.is_finite());
        number.ok_or_else(|| format!("{} is not a finite number", quoted(word)))
    }

    #[cold]
    fn unusual(&mut self, written: &str) -> Option<f64> {
        let word = written.to_lowercase();
        if word.contains("1.#") || word.contains("nan(") {
            return Some(f64::NAN);
        }
        // Accepts a trailing separator, C's `f` suffix and Fortran's `d` exponent.
        let word = word.trim_end_matches([',', ';']).trim_end_matches('f').replace('d', "e");
        let number = word.replace(',', ".").parse().ok()?;
        if word.contains(',') {
            self.decimal_comma.get_or_insert_with(|| quoted(written));
        }
        Some(number)
    }

    pub fn warning(&self) -> Option<String> {
        let example = self.decimal_comma.as_ref()?;
        Some(format!("the comma in numbers such as {example} is read as a decimal mark"))
    }
}

#[test]
fn a_short_decimal_is_what_parse_gives() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100_000 {
        let letters = std::iter::repeat_with(|| random.choice(*b"0123456789012345678.-").unwrap());
        let word: String = letters.take(15).map(char::from).collect();
        let word = &word[..random.usize(..=15)];
        assert_eq!(
            short_decimal(word).map(f64::to_bits),
            word.parse().ok().map(f64::to_bits),
            "{word}"
        );
    }
}
