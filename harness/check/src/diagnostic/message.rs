//! One thing that is wrong at one place, as data and as rustc would show it.

use std::fmt;

use annotate_snippets::{self as snippets, AnnotationKind, Group, Origin, Renderer, Snippet};
use lightlab_common::printable;
use lightlab_ir::Location;
use serde::Serialize;

use super::rule::Rule;

/// How likely a diagnostic is to be a bug, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// It needs a degenerate input, or rests on a guess.
    Note,
    /// It needs an edge case.
    Warning,
    /// Ordinary inputs show it.
    Error,
}

/// Where a diagnostic points.
#[derive(Clone, Debug, Serialize)]
pub struct Place {
    /// The file's path, as it was given.
    pub file: String,
    /// From 1. It is 0 for a whole file, and for SPIR-V without debug information.
    pub line: u32,
    /// In characters, from 1.
    pub column: u32,
    /// The text to underline, if the place is narrower than a line.
    #[serde(skip)]
    pub(super) source: Option<Location>,
}

impl Place {
    pub(crate) fn line(file: &str, line: u32) -> Self {
        Self { file: file.into(), line, column: 1, source: None }
    }
}

impl From<&Location> for Place {
    fn from(location: &Location) -> Self {
        Self {
            file: location.file.path.display().to_string(),
            line: location.line as u32,
            column: location.column() as u32,
            source: Some(location.clone()),
        }
    }
}

/// `file:line`, or the file alone.
impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            0 => out.write_str(&self.file),
            line => write!(out, "{}:{line}", self.file),
        }
    }
}

/// A line under a diagnostic.
#[derive(Clone, Debug, Serialize)]
pub struct Note {
    /// A word such as `input`, `ranges` or `help`.
    pub name: &'static str,
    /// What it says.
    pub text: String,
}

impl Note {
    pub(crate) fn new(name: &'static str, text: impl Into<String>) -> Self {
        Self { name, text: text.into() }
    }
}

/// A change to the source that removes a diagnostic.
#[derive(Clone, Debug, Serialize)]
pub struct Fix {
    /// Whether it keeps every result that was defined before.
    pub safe: bool,
    /// They do not overlap, and are applied together.
    pub edits: Vec<Edit>,
}

/// A replacement of some bytes of a file, as it is on disk.
#[derive(Clone, Debug, Serialize)]
pub struct Edit {
    /// The file's path.
    pub file: String,
    /// The first byte to replace.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
    /// What takes their place.
    pub text: String,
}

/// One thing that is wrong at one place.
#[derive(Clone, Debug, Serialize)]
pub struct Diagnostic {
    /// How likely it is to be a bug.
    pub level: Level,
    /// What it is about.
    pub rule: Rule,
    /// One sentence.
    pub message: String,
    /// Where it points.
    #[serde(flatten)]
    pub place: Place,
    /// What stands beside the underlined text.
    pub label: Option<String>,
    /// The input, the ranges and the advice.
    pub notes: Vec<Note>,
    /// The change that removes it, if one is known.
    pub fix: Option<Fix>,
}

impl Diagnostic {
    pub(crate) fn new(level: Level, rule: Rule, message: String, place: Place) -> Self {
        Self { level, rule, message, place, label: None, notes: Vec::new(), fix: None }
    }

    /// With its source line, and with terminal colours or without. They are its only escapes.
    pub fn render(&self, color: bool) -> String {
        let level = match self.level {
            Level::Note => snippets::Level::NOTE,
            Level::Warning => snippets::Level::WARNING,
            Level::Error => snippets::Level::ERROR,
        };
        let title = level.primary_title(printable(&self.message)).id(self.rule.name());
        let (file, line) = (printable(&self.place.file), self.place.line as usize);
        let label = self.label.as_deref().map(printable);
        let group = match self.place.source.as_ref().and_then(marked_lines) {
            Some([before, marked, after]) => {
                let span = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
                let snippet =
                    Snippet::source(before + &marked + &after).line_start(line).path(file);
                Group::with_title(title).element(snippet.annotation(span.label(label)))
            }
            None => {
                let origin =
                    if line > 0 { Origin::path(file).line(line) } else { Origin::path(file) };
                let label = label.map(|label| snippets::Level::NOTE.message(label));
                Group::with_title(title).element(origin).elements(label)
            }
        };
        let note =
            |note: &Note| snippets::Level::NOTE.with_name(note.name).message(printable(&note.text));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group.elements(self.notes.iter().map(note))])
    }
}

/// The lines that hold a location, cut into what is before it, in it and after it.
fn marked_lines(location: &Location) -> Option<[String; 3]> {
    let Location { file, line, range } = location;
    let (start, end) = (file.line_range(*line).start, file.line_range(file.line_of(range.end)).end);
    let [before, marked] = [start..range.start, range.clone()].map(|part| file.text.get(part));
    let after = file.text.get(range.end..end).unwrap_or_default().trim_end_matches('\r');
    let has_source = !location.line_text().trim().is_empty();
    has_source.then_some([before?, marked?, after].map(printable))
}
