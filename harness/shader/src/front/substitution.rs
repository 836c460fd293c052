//! Replaces text in the user's files as they are read, as an engine's own tools would.

use std::ops::Range;
use std::path::{Path, PathBuf};

use glob::Pattern;

use super::tokens::{Token, closing, is_in_word, past_limits, text_at, tokenize};
use super::walk;

/// One entry of `[substitutions]`.
#[derive(Clone, Debug)]
pub struct Substitution {
    /// A text, or such a head as `NAME(a, b)`.
    pub from: String,
    pub to: String,
    /// A folder and a glob from it, if it is not for every file.
    pub files: Option<(PathBuf, Pattern)>,
}

impl Substitution {
    /// The name and the parameters, if it is a head.
    fn head(&self) -> Option<(&str, Vec<&str>)> {
        let (name, list) = self.from.strip_suffix(')')?.split_once('(')?;
        let parameters: Vec<_> = list.split(',').map(str::trim).collect();
        let is_word = |word: &&str| !word.is_empty() && word.chars().all(is_in_word);
        (is_word(&name) && parameters.iter().all(is_word)).then_some((name, parameters))
    }

    /// Each stretch that it replaces, and with what. A word is not replaced within a longer one.
    fn edits(&self, text: &str, within: &dyn Fn(&str) -> String) -> Vec<(Range<usize>, String)> {
        let (head, mut found) = (self.head(), Vec::<(Range<usize>, String)>::new());
        let pattern = head.as_ref().map_or(&self.from[..], |(name, _)| name);
        for (start, _) in text.match_indices(pattern) {
            let end = start + pattern.len();
            let is_joined = pattern.starts_with(is_in_word) && text[..start].ends_with(is_in_word)
                || pattern.ends_with(is_in_word) && text[end..].starts_with(is_in_word);
            let edit = match &head {
                _ if is_joined || found.last().is_some_and(|(last, _)| start < last.end) => None,
                Some((_, parameters)) => self
                    .call(&text[end..], parameters, within)
                    .map(|(length, to)| (start..end + length, to)),
                None => Some((start..end, self.to.clone())),
            };
            found.extend(edit);
        }
        found
    }

    /// The length of the arguments that `rest` starts with, and the replacement with them filled in.
    fn call(
        &self,
        rest: &str,
        parameters: &[&str],
        within: &dyn Fn(&str) -> String,
    ) -> Option<(usize, String)> {
        let rest = &rest[..rest.find([';', '{']).unwrap_or(rest.len())];
        let tokens = tokenize(rest, false);
        let close = closing(&tokens, 0);
        past_limits(tokens.get(..close)?).is_none().then_some(())?;
        (text_at(&tokens, 0) == "(" && tokens[close].text == ")").then_some(())?;
        let mut depth = 0;
        let is_comma = |token: &Token| {
            depth += token.nesting();
            depth == 0 && token.text == ","
        };
        let written =
            |own: &[Token]| Some(within(&rest[own.first()?.start..own.last()?.range().end]));
        let arguments: Vec<_> =
            tokens[1..close].split(is_comma).map(written).collect::<Option<_>>()?;
        let filled = self.to.split_inclusive(|letter| !is_in_word(letter)).flat_map(|run| {
            let word = run.trim_end_matches(|letter| !is_in_word(letter));
            let index = parameters.iter().position(|own| *own == word);
            [
                index.and_then(|index| arguments.get(index).map(String::as_str)).unwrap_or(word),
                &run[word.len()..],
            ]
        });
        (arguments.len() == parameters.len()).then(|| (tokens[close].range().end, filled.collect()))
    }
}

/// The text with every substitution made once, and for each stretch its end in the new text and in the old. Every
/// line keeps its number.
pub fn apply(all: &[Substitution], path: &Path, text: String) -> (String, Vec<(usize, usize)>) {
    let applies =
        |own: &&Substitution| own.files.as_ref().is_none_or(|glob| walk::matches(glob, path));
    let within = |argument: &str| apply(all, path, argument.into()).0;
    let mut edits: Vec<_> =
        all.iter().filter(applies).flat_map(|own| own.edits(&text, &within)).collect();
    edits.sort_by_key(|(range, _)| (range.start, usize::MAX - range.end));
    let (mut new, mut ends, mut done) = (String::new(), Vec::new(), 0);
    for (range, to) in edits {
        if range.start >= done {
            new += &text[done..range.start];
            new += &to.replace('\n', " ");
            new.extend(text[range.clone()].matches('\n'));
            ends.push((new.len(), range.end));
            done = range.end;
        }
    }
    (if ends.is_empty() { text } else { new + &text[done..] }, ends)
}
