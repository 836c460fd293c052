//! The user's files, and the way back to them from a position in what was compiled.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use naga::Span;

/// The language that a function was written in. What is undefined differs between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    /// Also WESL, and naga_oil's dialect.
    Wgsl,
    Glsl,
    /// Also Cg.
    Hlsl,
    SpirV,
}

/// A file as the user saved it.
#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    /// Empty where SPIR-V names a file and does not hold it.
    pub text: String,
    line_starts: Vec<usize>,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        let text = text.into();
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self { path: path.into(), text, line_starts })
    }

    /// The line, from 1, that holds this byte.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The bytes of a line, without its line break. Empty if there is no such line.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let end = self.text.len();
        let start = self.line_starts.get(line.wrapping_sub(1)).copied().unwrap_or(end);
        start..self.line_starts.get(line).map_or(end, |next| next.saturating_sub(1)).max(start)
    }
}

/// A stretch of one of the user's files.
#[derive(Clone)]
pub struct Location {
    pub file: Arc<SourceFile>,
    /// From 1. It is 0 for SPIR-V without debug information.
    pub line: usize,
    /// Bytes of `file.text`.
    pub range: Range<usize>,
}

impl Location {
    pub fn new(file: &Arc<SourceFile>, range: Range<usize>) -> Self {
        Self { file: file.clone(), line: file.line_of(range.start), range }
    }

    /// A line without its indentation.
    pub fn whole_line(file: &Arc<SourceFile>, line: usize) -> Self {
        let range = file.line_range(line);
        let text = &file.text[range.clone()];
        let start = range.end - text.trim_start().len();
        Self { file: file.clone(), line, range: start..start + text.trim().len() }
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        let start = self.file.line_range(self.line).start;
        self.file.text.get(start..self.range.start).map_or(0, |text| text.chars().count()) + 1
    }

    pub fn text(&self) -> &str {
        self.file.text.get(self.range.clone()).unwrap_or("")
    }

    /// The whole of the line on which this starts.
    pub fn line_text(&self) -> &str {
        &self.file.text[self.file.line_range(self.line)]
    }
}

/// `path:line:column`.
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.file.path.display())?;
        match self.line {
            0 => Ok(()),
            line => write!(out, ":{line}:{}", self.column()),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// What stands in the compiled text, or SPIR-V, from `start` to the next piece.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub start: usize,
    pub from: Location,
    /// Whether it is a byte-for-byte copy, so that a position inside it means something.
    pub is_copy: bool,
    pub is_half: bool,
}

/// Turns naga's spans into locations. The pieces are in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceMap(pub Vec<Piece>);

impl SourceMap {
    pub fn piece(&self, offset: usize) -> Option<&Piece> {
        self.0[..self.0.partition_point(|piece| piece.start <= offset)].last()
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let span = span.to_range()?;
        let first = self.piece(span.start)?;
        let last = self.piece(span.end.saturating_sub(1).max(span.start))?;
        let within = |piece: &Piece, offset: usize| {
            let range = &piece.from.range;
            piece.is_copy.then(|| (range.start + offset - piece.start).min(range.end))
        };
        let start = within(first, span.start).unwrap_or(first.from.range.start);
        let end = within(last, span.end).unwrap_or(last.from.range.end);
        let is_one_stretch = Arc::ptr_eq(&first.from.file, &last.from.file) && start <= end;
        Some(match (first.is_copy || last.is_copy, is_one_stretch) {
            (true, true) => Location::new(&first.from.file, start..end),
            _ => first.from.clone(),
        })
    }
}
