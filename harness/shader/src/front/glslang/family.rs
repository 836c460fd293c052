//! A file with all that it may include, ready for the preprocessor under any defines.

use std::sync::Arc;

use super::files::Files;
use super::macros::{LONGEST_EXPANSION, Macros};
use super::outline::Outline;
use super::{dialect, trace};
use crate::front::function::Skip;
use crate::front::library::Unit;
use crate::front::source::{Language, Location};
use crate::front::tokens::blank;

pub struct Family<'a> {
    /// The file, then its preludes, and then their headers.
    pub outlines: Vec<Arc<Outline<'a>>>,
    /// The macros that only a neighbour defines.
    pub borrowed: Vec<(&'a str, Arc<Outline<'a>>)>,
    /// For each file, the file and the byte of each line that includes it.
    pub includers: Arc<[Vec<(usize, usize)>]>,
    pub texts: Vec<String>,
    /// The uses of macros that would expand past the limit. Each is taken out of its text, so that
    /// only the function which has it fails.
    pub vast: Vec<Skip>,
}

impl<'a> Family<'a> {
    pub fn new(files: &Files<'a>, unit: &'a Arc<Unit>) -> Self {
        let outlines = files.family(unit);
        let borrowed = files.missing_macros(&outlines);
        let mut macros = Macros::default();
        let lenders = borrowed.iter().map(|(_, lender)| lender);
        outlines.iter().chain(lenders).for_each(|outline| macros.add(outline));
        let index_of = |unit: Option<&Arc<Unit>>| {
            outlines.iter().position(|other| Some(other.unit.id()) == unit.map(|unit| unit.id()))
        };
        let (mut texts, mut vast) = (Vec::new(), Vec::new());
        let mut includers = vec![Vec::new(); outlines.len()];
        for (file, outline) in outlines.iter().enumerate() {
            let mut text = dialect::for_preprocessor(outline);
            for (first, last) in macros.vast_uses(&outline.tokens) {
                let (name, end) = (outline.tokens[first], outline.tokens[last].range().end);
                let with = "@".to_owned() + &blank(&text[name.start..end])[1..];
                text.replace_range(name.start..end, &with);
                let message = format!(
                    "`{}` expands to more than the limit of {LONGEST_EXPANSION} tokens",
                    name.text
                );
                vast.push(Skip::new(
                    message,
                    Some(Location::new(&outline.unit.file, name.range())),
                ));
            }
            for line in &outline.directives {
                if let Some(header) = index_of(files.included(outline.unit, line.text)) {
                    includers[header].push((file, line.start));
                }
            }
            let header = |name: &str| index_of(files.header(outline.unit, name));
            let text = trace::marked(&text, file, outline, header);
            let is_hlsl = outline.unit.language == Language::Hlsl;
            texts.push(if is_hlsl { dialect::with_wide_literals(&text) } else { text });
        }
        Self { outlines, borrowed, includers: includers.into(), texts, vast }
    }

    /// Whether defining this name could change anything.
    pub fn mentions(&self, name: &str) -> bool {
        let lenders = self.borrowed.iter().map(|(_, lender)| lender);
        self.outlines
            .iter()
            .chain(lenders)
            .any(|outline| outline.unit.mentions(name.split('(').next().unwrap_or(name)))
    }
}
