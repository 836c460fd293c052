//! The user's files, and places in them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use lightlab_common::files::DiskOffsets;

/// A file as the user saved it.
#[derive(Debug, Hash)]
pub struct SourceFile {
    pub path: PathBuf,
    /// Empty where SPIR-V names a file and does not hold it.
    pub text: String,
    line_starts: Vec<usize>,
    offsets: DiskOffsets,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        Self::saved(path, text.into(), DiskOffsets::default())
    }

    /// A file whose encoding or line endings on disk may be other than those of `text`.
    pub fn saved(path: impl Into<PathBuf>, text: String, offsets: DiskOffsets) -> Arc<Self> {
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self { path: path.into(), text, line_starts, offsets })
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

    /// The same stretch in the file as it was saved, where an edit has to be made.
    pub fn bytes_on_disk(&self) -> Range<usize> {
        self.file.offsets.on_disk(self.range.start)..self.file.offsets.on_disk(self.range.end)
    }

    pub fn text(&self) -> &str {
        self.file.text.get(self.range.clone()).unwrap_or("")
    }

    /// The whole of the line on which this starts.
    pub fn line_text(&self) -> &str {
        &self.file.text[self.file.line_range(self.line)]
    }
}

/// It adds nothing, so that a program has the same hash wherever its text stands.
impl Hash for Location {
    fn hash<H: Hasher>(&self, _: &mut H) {}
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

/// Something in a function that its program does not represent. A verdict cannot vouch for it.
#[derive(Clone, Debug, Hash)]
pub struct Unmodelled {
    /// As a noun phrase, such as "a subgroup operation".
    pub what: String,
    pub location: Option<Location>,
}
