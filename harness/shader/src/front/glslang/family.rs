//! A file with all that it may include, ready for the preprocessor under any defines.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::dialect;
use super::excerpt::Excerpts;
use super::files::Files;
use super::macros::{LONGEST_EXPANSION, Macros};
use super::outline::Outline;
use super::stretches::{Reach, within};
use super::trace::Marks;
use crate::front::function::Skip;
use crate::front::library::Unit;
use crate::front::source::{Language, Location};
use crate::front::tokens::{Kind, Token, words};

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
    /// The words of the texts, unless nothing is left out of them.
    pub words: Option<Arc<FxHashSet<&'a str>>>,
}

impl<'a> Family<'a> {
    pub fn new(files: &Files<'a>, unit: &'a Arc<Unit>, reach: Reach) -> Self {
        let (outlines, mut borrowed) = (files.family(unit), Vec::new());
        let settings = files.library.settings;
        let given = settings
            .defines
            .iter()
            .chain(settings.sets.iter().flatten())
            .flat_map(|text| words(text));
        let Excerpts { kept, words: all_words } =
            Excerpts::new(&outlines, reach, given.collect(), |name| {
                let Some(lender) = files.macro_lender(name, &outlines) else { return Vec::new() };
                let used =
                    lender.macros[name].iter().flat_map(|line| words(&line.text[1..])).collect();
                borrowed.push((name, lender));
                used
            });
        let mut macros = Macros::default();
        outlines.iter().for_each(|outline| {
            outline.macros.iter().for_each(|(name, lines)| macros.add(name, &lines[0]))
        });
        borrowed.iter().for_each(|(name, lender)| macros.add(name, &lender.macros[name][0]));
        let index_of = |unit: Option<&Arc<Unit>>| {
            outlines.iter().position(|other| Some(other.unit.id()) == unit.map(|unit| unit.id()))
        };
        let (mut texts, mut vast) = (Vec::new(), Vec::new());
        let mut includers = vec![Vec::new(); outlines.len()];
        for (file, outline) in outlines.iter().enumerate() {
            for line in &outline.directives {
                if let Some(header) = index_of(files.included(outline.unit, line.text)) {
                    includers[header].push((file, line.start));
                }
            }
            let marks = Marks::new(file, outline);
            let header = |name: &str| index_of(files.header(outline.unit, name));
            let stretch = |bytes| {
                written(outline, bytes, &macros, &mut vast, |line| marks.around(line, header))
            };
            let text = marks.guarded(kept[file].iter().map(stretch).collect());
            let is_hlsl = outline.unit.language == Language::Hlsl;
            texts.push(if is_hlsl { dialect::with_wide_literals(&text) } else { text });
        }
        let words = (reach != Reach::Whole).then(|| Arc::new(all_words));
        Self { outlines, borrowed, includers: includers.into(), texts, vast, words }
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

/// A stretch with its line breaks, and without its comments, which glslang is slow to skip.
fn written<'a>(
    outline: &Outline<'a>,
    bytes: &Range<usize>,
    macros: &Macros<'a>,
    vast: &mut Vec<Skip>,
    marked: impl Fn(&Token) -> String,
) -> String {
    let (unit, tokens) = (outline.unit, within(&outline.tokens, bytes));
    let uses = macros.vast_uses(tokens);
    let (mut text, mut done) =
        (format!("\n#line {}\n", unit.file.line_of(bytes.start)), bytes.start);
    for token in
        tokens.iter().merge_by(within(&outline.directives, bytes), |a, b| a.start < b.start)
    {
        let gap = &unit.code.as_bytes()[done..token.start];
        text.extend(
            gap.iter().filter(|&&byte| byte == b'\n').map(|_| '\n').chain(gap.first().map(|_| ' ')),
        );
        done = token.range().end;
        match uses.iter().find(|&&(first, last)| {
            (tokens[first].start..=tokens[last].start).contains(&token.start)
        }) {
            _ if token.kind == Kind::Directive => text += &marked(token),
            Some(&(first, _)) if tokens[first].start == token.start => {
                let message = format!(
                    "`{}` expands to more than the limit of {LONGEST_EXPANSION} tokens",
                    token.text
                );
                vast.push(Skip::new(message, Some(Location::new(&unit.file, token.range()))));
                text.push('@');
            }
            Some(_) => {}
            None => text += token.text,
        }
    }
    text
}
