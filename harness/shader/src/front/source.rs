//! The user's files, and the way back to them from a position in what was compiled.

use std::sync::Arc;

pub use lightlab_ir::{Location, SourceFile};

pub const LARGEST_FILE: u64 = 4 << 20;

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

/// What stands in the compiled text from `start` to the next piece.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub start: usize,
    pub from: Location,
    /// Whether it is a byte-for-byte copy, so that a position inside it means something.
    pub is_copy: bool,
}

/// Turns naga's spans into locations. The pieces are in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceMap(pub Vec<Piece>);

impl SourceMap {
    fn piece(&self, offset: usize) -> Option<&Piece> {
        self.0[..self.0.partition_point(|piece| piece.start <= offset)].last()
    }

    pub fn locate(&self, span: std::ops::Range<usize>) -> Option<Location> {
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
