//! Runs glslang's preprocessor on one file, and keeps the file and line of each token that comes out.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::compiler::{self, Preprocessed, Sources, Stage, Syntax};
use super::dialect;
use super::files::Files;
use super::items::{self, Item};
use super::macros::{LONGEST_EXPANSION, Macros};
use super::outline::Outline;
use crate::front::conditions::Defines;
use crate::front::function::Skip;
use crate::front::library::Unit;
use crate::front::source::{Language, Location};
use crate::front::tokens::{Kind, Token, blank, tokenize};
use crate::front::worker::{self, Request};

struct Placed {
    kind: Kind,
    range: Range<usize>,
    /// An index of the family.
    file: usize,
    line: usize,
}

/// A file after preprocessing, with all that it includes.
pub struct Expanded<'a> {
    pub family: Vec<Arc<Outline<'a>>>,
    /// The macros that were taken from neighbours.
    pub borrowed: Vec<(&'a str, Arc<Outline<'a>>)>,
    pub items: Vec<Item>,
    pub by_name: HashMap<String, Vec<usize>>,
    /// The preprocessor's errors, and headers that were not found.
    pub faults: Vec<Skip>,
    text: String,
    placed: Vec<Placed>,
}

impl<'a> Expanded<'a> {
    pub fn new(files: &Files<'a>, unit: &'a Arc<Unit>, defines: &Defines) -> Self {
        let family = files.family(unit);
        let mut borrowed = files.missing_macros(&family);
        borrowed.retain(|(name, _)| !defines.contains_key(*name));
        let (items, by_name, faults, text, placed) = Default::default();
        let mut expanded = Self { family, borrowed, items, by_name, faults, text, placed };
        expanded.preprocess(files, defines);
        let tokens = expanded.tokens(0..expanded.placed.len());
        let items = items::split(&tokens);
        let mut by_name = HashMap::<String, Vec<usize>>::new();
        for (index, item) in items.iter().enumerate() {
            item.names
                .iter()
                .for_each(|&at| by_name.entry(tokens[at].text.into()).or_default().push(index));
        }
        Self { items, by_name, ..expanded }
    }

    fn preprocess(&mut self, files: &Files<'a>, defines: &Defines) {
        let unit = self.family[0].unit;
        let mut code = dialect::macros(&self.family[0], defines);
        code.extend(self.borrowed.iter().map(|(name, lender)| lender.definition(name)));
        let texts = self.texts(files);
        // The family starts with the file and then its preludes.
        for index in (1..=files.preludes(unit).count()).chain([0]) {
            code += &format!("#include \"{index}\"\n");
        }
        let headers = texts.into_iter().enumerate().map(|(index, text)| (index.to_string(), text));
        let syntax = if unit.language == Language::Hlsl {
            Syntax::Hlsl
        } else {
            Syntax::Glsl(Stage::Fragment)
        };
        let request = Request::Preprocess(Sources { code, syntax, headers: headers.collect() });
        let Preprocessed { text, log } = worker::run(request).unwrap_or_else(|skip| {
            self.faults.insert(0, skip);
            Preprocessed::default()
        });
        for complaint in compiler::complaints(&log) {
            let file = complaint.file.parse().ok().and_then(|index: usize| self.family.get(index));
            let place =
                file.map(|outline| Location::whole_line(&outline.unit.file, complaint.line));
            self.faults
                .push(Skip::new(format!("`{}`: {}", complaint.token, complaint.message), place));
        }
        self.placed = place(&text, self.family.len());
        self.text = text;
    }

    /// The text of each file of the family. A macro that would expand past the limit is taken out, so
    /// that only the function which uses it fails.
    fn texts(&mut self, files: &Files<'a>) -> Vec<String> {
        let mut macros = Macros::default();
        self.family
            .iter()
            .chain(self.borrowed.iter().map(|(_, lender)| lender))
            .for_each(|outline| macros.add(outline));
        let text_of = |(index, outline): (usize, &Arc<Outline<'a>>)| {
            let mut text = dialect::for_preprocessor(outline);
            for (first, last) in macros.vast_uses(&outline.tokens) {
                let (name, end) = (outline.tokens[first], outline.tokens[last].range().end);
                text.replace_range(
                    name.start..end,
                    &("@".to_owned() + &blank(&text[name.start..end])[1..]),
                );
                let message = format!(
                    "`{}` expands to more than the limit of {LONGEST_EXPANSION} tokens",
                    name.text
                );
                self.faults.push(Skip::new(
                    message,
                    Some(Location::new(&outline.unit.file, name.range())),
                ));
            }
            for line in outline.directives.iter().rev() {
                let Some(("include", rest)) = line.directive() else { continue };
                let name = rest.trim_matches(['"', '<', '>']);
                let header = files.header(outline.unit, name).map(|unit| unit.id());
                let found = self.family.iter().position(|other| Some(other.unit.id()) == header);
                if found.is_none() {
                    let message = format!("`{name}` was not found; give its folder with -I");
                    let place = Location::new(&outline.unit.file, line.range());
                    self.faults.push(Skip::new(message, Some(place)));
                }
                let with = found.map_or(String::new(), |index| format!("#include \"{index}\""));
                text.replace_range(line.range(), &with);
            }
            if outline.directives("pragma").any(|rest| rest == "once") {
                let guard = format!("LL_ONCE_{index}");
                return format!("#ifndef {guard}\n#define {guard}\n#line 1\n{text}\n#endif\n");
            }
            text + "\n"
        };
        self.family.iter().enumerate().map(text_of).collect()
    }

    pub fn tokens(&self, range: Range<usize>) -> Vec<Token<'_>> {
        let token = |placed: &Placed| Token {
            kind: placed.kind,
            text: &self.text[placed.range.clone()],
            start: placed.range.start,
        };
        self.placed[range].iter().map(token).collect()
    }

    /// The file and the line that a token came from.
    pub fn origin(&self, token: usize) -> (&Arc<Outline<'a>>, usize) {
        (&self.family[self.placed[token].file], self.placed[token].line)
    }

    /// The token's own place in the user's file, unless a macro on its line makes that uncertain.
    pub fn locate(&self, token: usize) -> Option<Location> {
        let (outline, line) = self.origin(token);
        let text = |placed: &Placed| &self.text[placed.range.clone()];
        let own = &self.placed[token];
        let on_line = |other: &&Placed| (other.file, other.line) == (own.file, own.line);
        let is_alike = |other: &&Placed| text(other) == text(own);
        let before = self.placed[..token].iter().rev().take_while(on_line).filter(is_alike).count();
        let after = self.placed[token..].iter().take_while(on_line).filter(is_alike).count();
        let bytes = outline.unit.file.line_range(line);
        let first = outline.tokens.partition_point(|token| token.start < bytes.start);
        let written = outline.tokens[first..].iter().take_while(|token| token.start < bytes.end);
        let alike: Vec<_> = written.filter(|token| token.text == text(own)).collect();
        (alike.len() == before + after)
            .then(|| Location::new(&outline.unit.file, alike[before].range()))
    }

    pub fn locate_or_line(&self, token: usize) -> Location {
        let (outline, line) = self.origin(token);
        self.locate(token).unwrap_or_else(|| Location::whole_line(&outline.unit.file, line))
    }
}

/// Follows the `#line` directives that the preprocessor writes around each header.
fn place(text: &str, files: usize) -> Vec<Placed> {
    let (mut file, mut line, mut counted) = (0, 1, 0);
    let mut placed = Vec::new();
    for token in tokenize(text, false) {
        line += text[counted..token.start].matches('\n').count();
        counted = token.start;
        match token.directive() {
            Some(("line", rest)) => {
                let mut numbers = rest
                    .split_whitespace()
                    .map(|word| word.trim_matches('"').parse::<usize>().ok());
                line = numbers.next().flatten().map_or(line, |next| next.saturating_sub(1));
                file = numbers.next().flatten().filter(|&index| index < files).unwrap_or(file);
            }
            Some(_) => {}
            None => placed.push(Placed { kind: token.kind, range: token.range(), file, line }),
        }
    }
    placed
}
