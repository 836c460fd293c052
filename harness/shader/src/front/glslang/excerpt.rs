//! The part of a file that the preprocessor is given.
//!
//! Every file that includes a large header would otherwise pay for all of it. So a function, a struct or a constant
//! is left out if no word that is kept could name it. The linker notices if one is wanted all the same, as when a
//! macro pastes its name together, and then starts again with the whole files.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::outline::Outline;
use super::stretches::{BATCH, Reach, within};

/// What is kept of a family's files.
pub struct Excerpts<'a> {
    /// For each file, in order.
    pub kept: Vec<Vec<Range<usize>>>,
    /// Every word in them. Each declaration of such a name is kept.
    pub words: FxHashSet<&'a str>,
}

impl<'a> Excerpts<'a> {
    /// `more` gives further words that a word stands for, as a neighbour's macro does.
    pub fn new(
        family: &[Arc<Outline<'a>>],
        reach: Reach,
        roots: Vec<&'a str>,
        mut more: impl FnMut(&'a str) -> Vec<&'a str>,
    ) -> Self {
        let mut kept = family.iter().map(|outline| outline.stretches.fixed.clone()).collect_vec();
        let mut names = roots;
        names.extend(family.iter().flat_map(|outline| &outline.stretches.words));
        let mut seen = FxHashSet::default();
        let mut keep = |file: usize, index: usize, names: &mut Vec<&'a str>| {
            let (outline, bytes) = (&family[file], &family[file].stretches.optional[index]);
            if seen.insert((file, index)) {
                kept[file].push(bytes.clone());
                names.extend(
                    within(&outline.tokens, bytes)
                        .iter()
                        .filter(|own| own.is_word())
                        .map(|own| own.text),
                );
            }
        };
        for (file, outline) in family.iter().enumerate() {
            let count = outline.stretches.optional.len();
            let sure = match reach {
                Reach::Batch(batch) if file == 0 => batch * BATCH..count.min((batch + 1) * BATCH),
                Reach::Own if file == 0 => 0..count,
                Reach::Whole => 0..count,
                Reach::Batch(_) | Reach::Own => 0..0,
            };
            sure.for_each(|index| keep(file, index, &mut names));
        }
        let mut words = FxHashSet::default();
        while let Some(name) = names.pop() {
            if words.insert(name) {
                for (file, outline) in family.iter().enumerate() {
                    let found = outline.stretches.by_name.get(name).into_iter().flatten();
                    found.for_each(|&index| keep(file, index, &mut names));
                }
                names.extend(more(name));
            }
        }
        kept.iter_mut().for_each(|all| all.sort_by_key(|bytes| bytes.start));
        Self { kept, words }
    }
}
