//! The syntax that OBJ and MTL share: statements, comments and numbers.

use std::borrow::Cow;

/// Each statement with its line number: joined where a line is continued, and without comments.
pub fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let lines = ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]));
    let mut lines = (1..).zip(lines.map(without_comment));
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

fn without_comment(line: &str) -> &str {
    // Joining two files leaves a byte-order mark in the middle.
    let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if memchr::memchr(b'#', line.as_bytes()).is_none() {
        return line;
    }
    let keyword = keyword_and_rest(line).0.to_lowercase();
    // Within a name, # is a letter: 3ds Max writes "Material #25".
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

pub fn keyword_and_rest(statement: &str) -> (&str, &str) {
    statement
        .split_once(char::is_whitespace)
        .map_or((statement, ""), |(word, rest)| (word, rest.trim()))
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

/// Reads numbers, and remembers a spelling that the user should hear of.
#[derive(Default)]
pub struct Numbers {
    decimal_comma: Option<String>,
}

impl Numbers {
    /// Any number, NaN and infinity included.
    pub fn any(&mut self, word: &str) -> Result<f64, String> {
        let number = word.parse().ok().or_else(|| self.unusual(word));
        number.ok_or_else(|| format!("{} is not a number", quoted(word)))
    }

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
        // As in a list, in C and in Fortran.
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
