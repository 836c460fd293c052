//! Gathers one function and every declaration that it uses, from its own file or a neighbour, each
//! after what it needs.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::dialect;
use super::expand::Expanded;
use super::family::Family;
use super::files::Files;
use super::items::{self, Item, Role};
use super::outline::Outline;
use crate::front::conditions::{self, Defines};
use crate::front::function::Skip;
use crate::front::library::{Cache, Unit};
use crate::front::tokens::{Token, past_limits};

/// Of declarations that use each other in a row.
const LONGEST_CHAIN: usize = 200;

/// The files on the search path, each preprocessed once for each set of defines.
pub struct Expansions<'a> {
    pub(super) files: Files<'a>,
    pub(super) prepared: Cache<usize, Arc<Prepared<'a>>>,
}

pub struct Prepared<'a> {
    family: Family<'a>,
    mentions: Cache<String, bool>,
    expanded: Cache<Defines, Arc<Expanded<'a>>>,
}

impl<'a> Expansions<'a> {
    pub(super) fn of(&self, unit: &'a Arc<Unit>, defines: &Defines) -> Arc<Expanded<'a>> {
        let prepared = self.prepared.get(unit.id(), || {
            let (family, mentions, expanded) =
                (Family::new(&self.files, unit), Cache::default(), Cache::default());
            Arc::new(Prepared { family, mentions, expanded })
        });
        let Prepared { family, mentions, expanded } = &*prepared;
        // Sets that differ only in names which these files lack share one result.
        let mut defines = defines.clone();
        defines.retain(|name, _| {
            self.files.library.defines.contains_key(name)
                || mentions.get(name.clone(), || family.mentions(name))
        });
        expanded.get(defines.clone(), || Arc::new(Expanded::new(&self.files, family, &defines)))
    }
}

/// One declaration of a preprocessed file.
#[derive(Clone)]
pub struct Part<'a> {
    pub file: Arc<Expanded<'a>>,
    pub index: usize,
}

impl Part<'_> {
    pub fn item(&self) -> &Item {
        &self.file.items[self.index]
    }

    pub fn tokens(&self) -> Vec<Token<'_>> {
        self.file.tokens(self.item().tokens.clone())
    }

    /// The same for a header's declaration, through whichever file it was included.
    pub fn identity(&self) -> (usize, usize, String) {
        let (outline, line) = self.file.origin(self.item().tokens.start);
        let head = self.tokens().into_iter().take_while(|token| token.text != "{");
        (outline.unit.id(), line, head.map(|token| token.text).collect())
    }
}

pub struct Linker<'e, 'a> {
    expansions: &'e Expansions<'a>,
    defines: &'e Defines,
    /// The function's own file, and then each that lent a symbol.
    pub sources: Vec<Arc<Expanded<'a>>>,
    pub parts: Vec<Part<'a>>,
    /// Declarations that the dialect implies.
    pub implied: BTreeSet<&'static str>,
    pub borrowed: BTreeSet<PathBuf>,
    /// Neighbours that declare a missing name, but under conditions that do not hold.
    pub dormant: Vec<Arc<Outline<'a>>>,
    resolved: HashSet<(String, bool)>,
    seen: HashSet<(usize, usize, String)>,
}

impl<'e, 'a> Linker<'e, 'a> {
    /// `left_out` are overloads that are known not to compile.
    pub fn new(expansions: &'e Expansions<'a>, defines: &'e Defines, left_out: &[Part]) -> Self {
        let (sources, parts, implied, borrowed, dormant, resolved) = Default::default();
        let seen = left_out.iter().map(Part::identity).collect();
        Self { expansions, defines, sources, parts, implied, borrowed, dormant, resolved, seen }
    }

    /// The function comes last.
    pub fn link(&mut self, function: Part<'a>) -> Result<(), Skip> {
        let file = function.file.clone();
        self.sources.push(file.clone());
        for index in (0..function.index).filter(|&index| file.items[index].role == Role::Setting) {
            self.add(Part { file: file.clone(), index }, 0)?;
        }
        self.add(function, 0)
    }

    fn add(&mut self, part: Part<'a>, depth: usize) -> Result<(), Skip> {
        if !self.seen.insert(part.identity()) {
            return Ok(());
        }
        let (tokens, start) = (part.tokens(), part.item().tokens.start);
        let too_long = || format!("its calls are nested deeper than the limit of {LONGEST_CHAIN}");
        if let Some((at, message)) =
            past_limits(&tokens).or((depth > LONGEST_CHAIN).then(|| (0, too_long())))
        {
            return Err(Skip::new(message, Some(part.file.locate_or_line(start + at))));
        }
        for (name, is_called) in items::uses(&tokens) {
            for used in self.resolve(name, is_called, &part.file) {
                self.add(used, depth + 1)?;
            }
        }
        self.note_borrowed_macros(&part);
        self.parts.push(part);
        Ok(())
    }

    /// The declarations of a name: in the function's own file, in the user's, or in a neighbour.
    fn resolve(&mut self, name: &str, is_called: bool, user: &Arc<Expanded<'a>>) -> Vec<Part<'a>> {
        let declarations = |file: &Arc<Expanded<'a>>| {
            let fits = |&index: &usize| match file.items[index].role {
                Role::Function => is_called,
                role => role == Role::Struct || !is_called || file.items[index].names.len() == 1,
            };
            let indices = file.by_name.get(name).into_iter().flatten().copied().filter(fits);
            let mut parts: Vec<_> =
                indices.map(|index| Part { file: file.clone(), index }).collect();
            // Only functions have overloads.
            if parts.first().is_some_and(|part| part.item().role != Role::Function) {
                parts.truncate(1);
            }
            Some(parts).filter(|parts| !parts.is_empty())
        };
        if let Some(own) = declarations(&self.sources[0]) {
            return own;
        }
        if !self.resolved.insert((name.into(), is_called)) {
            // The first user has placed it, or is placing it now.
            let lent = self.sources.iter().find_map(declarations);
            return lent
                .filter(|parts| {
                    parts[0].item().role == Role::Function && Arc::ptr_eq(&parts[0].file, user)
                })
                .unwrap_or_default();
        }
        if let Some(parts) = declarations(user) {
            return parts;
        }
        let lent = self.lender(name).and_then(|lender| {
            let parts = declarations(&lender)?;
            self.borrowed
                .insert(lender.origin(parts[0].item().tokens.start).0.unit.file.path.clone());
            self.sources.push(lender);
            Some(parts)
        });
        self.implied.extend(
            dialect::implied_declaration(name, user.family[0].unit.language)
                .filter(|_| lent.is_none()),
        );
        lent.unwrap_or_default()
    }

    fn lender(&mut self, name: &str) -> Option<Arc<Expanded<'a>>> {
        let family = &self.sources[0].family;
        // A name that the file declares under another condition is not missing, if it can be reached.
        let can_reach = |outline: &Arc<Outline>| {
            let places = outline.declared.iter().filter(|(token, _)| token.text == name);
            let places = places.map(|(token, _)| token.start).collect();
            conditions::reaching_any(&outline.branches, places, self.defines).is_some()
        };
        if family.iter().any(can_reach) {
            return None;
        }
        let in_use: Vec<_> = self.sources.iter().map(|file| file.family[0].unit).collect();
        let lender = self.expansions.files.lender(name, family[0].unit, &in_use)?;
        self.dormant.push(lender.clone());
        Some(self.expansions.of(lender.unit, self.defines))
    }

    fn note_borrowed_macros(&mut self, part: &Part<'a>) {
        let (outline, first) = part.file.origin(part.item().tokens.start);
        let (file, last) = (&outline.unit.file, part.file.origin(part.item().tokens.end - 1).1);
        let bytes = file.line_range(first).start..file.line_range(last).end;
        let written = || outline.tokens.iter().filter(|token| bytes.contains(&token.start));
        let used = part
            .file
            .borrowed
            .iter()
            .filter(|(name, _)| written().any(|token| token.text == *name));
        self.borrowed.extend(used.map(|(_, lender)| lender.unit.file.path.clone()));
    }
}
