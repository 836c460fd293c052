//! Gathers one function and every declaration that it uses, from its own file or a neighbour, each
//! after what it needs.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use lightlab_ir::Unmodelled;

use super::dialect;
use super::expand::Expanded;
use super::family::Family;
use super::files::Files;
use super::hlsl;
use super::items::{self, Role};
use super::outline::Outline;
use super::part::Part;
use super::stretches::{Reach, within};
use super::typer::{self, Declarations};
use crate::front::conditions::{self, Defines};
use crate::front::function::Skip;
use crate::front::library::{Cache, Unit};
use crate::front::reads::Reads;
use crate::front::source::Language;
use crate::front::tokens::{Kind, past_limits};

/// Of declarations that use each other in a row.
const LONGEST_CHAIN: usize = 200;

/// The files on the search path, each preprocessed once for each set of defines.
#[derive(Clone)]
pub struct Expansions<'a> {
    pub(super) files: Arc<Files<'a>>,
    pub(super) reads: Reads,
    pub(super) prepared: Arc<Cache<usize, Arc<Reaches<'a>>>>,
}

type Reaches<'a> = Cache<Reach, Arc<Prepared<'a>>>;

pub struct Prepared<'a> {
    family: Family<'a>,
    mentions: Cache<String, bool>,
    expanded: Cache<Defines, Arc<Expanded<'a>>>,
}

impl<'a> Expansions<'a> {
    pub(super) fn of(
        &self,
        unit: &'a Arc<Unit>,
        reach: Reach,
        defines: &Defines,
    ) -> Arc<Expanded<'a>> {
        let prepared = self.prepared.get(unit.id(), Arc::default).get(reach, || {
            let (family, mentions, expanded) =
                (Family::new(&self.files, unit, reach), Cache::default(), Cache::default());
            Arc::new(Prepared { family, mentions, expanded })
        });
        let Prepared { family, mentions, expanded } = &*prepared;
        let lenders = family.borrowed.iter().map(|(_, lender)| lender);
        self.reads.note_units(family.outlines.iter().chain(lenders).map(|outline| outline.unit));
        // Sets that differ only in names which these files lack share one result.
        let mut defines = self.files.platform().completed(defines, unit.language);
        defines.retain(|name, _| {
            self.files.library.defines.contains_key(name)
                || mentions.get(name.clone(), || family.mentions(name))
        });
        expanded.get(defines.clone(), || Arc::new(Expanded::new(&self.files, family, &defines)))
    }
}

pub struct Linker<'e, 'a> {
    pub expansions: &'e Expansions<'a>,
    pub defines: &'e Defines,
    /// The function's own file, and then each that lent a symbol.
    pub sources: Vec<Arc<Expanded<'a>>>,
    pub parts: Vec<Part<'a>>,
    /// Declarations that the dialect implies.
    pub implied: BTreeSet<String>,
    pub borrowed: BTreeSet<PathBuf>,
    /// The variables that were taken from neighbours, and those that may not be.
    pub lent_variables: Vec<String>,
    pub refused: Vec<String>,
    /// What lowering HLSL has lost.
    pub unmodelled: Vec<Unmodelled>,
    /// Neighbours that declare a missing name, but under conditions that do not hold.
    pub dormant: Vec<Arc<Outline<'a>>>,
    /// Whether a declaration is wanted that its file's excerpt leaves out.
    pub needs_whole_files: bool,
    lenders_reach: Reach,
    /// What each name that the function's own file lacks was first found to be, if it is called or not.
    lent: HashMap<(String, bool), Vec<Part<'a>>>,
    seen: HashSet<(usize, usize, String)>,
    /// The functions that calls have been resolved to, and whether each has been added. Its index is in its name.
    chosen: Vec<(Part<'a>, bool)>,
}

impl<'e, 'a> Linker<'e, 'a> {
    /// `left_out` are overloads that are known not to compile.
    pub fn new(
        expansions: &'e Expansions<'a>,
        defines: &'e Defines,
        reach: Reach,
        left_out: &[Part],
    ) -> Self {
        let (sources, parts, implied, borrowed, unmodelled, dormant, lent, chosen) =
            Default::default();
        let seen = left_out.iter().map(Part::identity).collect();
        let (needs_whole_files, lenders_reach) =
            (false, if reach == Reach::Whole { reach } else { Reach::Own });
        Self {
            expansions,
            defines,
            needs_whole_files,
            lenders_reach,
            sources,
            parts,
            implied,
            borrowed,
            lent_variables: Vec::new(),
            refused: Vec::new(),
            unmodelled,
            dormant,
            lent,
            seen,
            chosen,
        }
    }

    /// The function comes last.
    pub fn link(&mut self, function: Part<'a>) -> Result<(), Skip> {
        let file = function.file.clone();
        self.sources.push(file.clone());
        for index in (0..function.index).filter(|&index| file.items[index].role == Role::Setting) {
            self.add(Part::new(&file, index), 0)?;
        }
        self.add(function, 0)
    }

    /// Whether the name is used, and was not found.
    pub fn lacks(&self, name: &str) -> bool {
        let found = [true, false].map(|is_called| self.lent.get(&(name.to_owned(), is_called)));
        found.iter().any(Option::is_some) && found.iter().flatten().all(|parts| parts.is_empty())
    }

    /// Adds a declaration under its own name.
    fn add(&mut self, part: Part<'a>, depth: usize) -> Result<(), Skip> {
        match self.seen.insert(part.identity()) {
            true => self.place(part, None, depth),
            false => Ok(()),
        }
    }

    /// Adds a function that a call was resolved to, under a name of its own.
    fn add_chosen(&mut self, part: Part<'a>, depth: usize) -> Result<(), Skip> {
        let (name, index) = (self.name_of(&part), self.index_of(&part));
        match std::mem::replace(&mut self.chosen[index].1, true) {
            false => self.place(part, Some(name), depth),
            true => Ok(()),
        }
    }

    fn index_of(&mut self, function: &Part<'a>) -> usize {
        let is_it = |(other, _): &(Part, bool)| {
            other.name() == function.name()
                && other.instance == function.instance
                && other.identity() == function.identity()
        };
        self.chosen.iter().position(is_it).unwrap_or_else(|| {
            self.chosen.push((function.clone(), false));
            self.chosen.len() - 1
        })
    }

    fn place(&mut self, part: Part<'a>, name: Option<String>, depth: usize) -> Result<(), Skip> {
        let (mut tokens, start) = (part.tokens(), part.item().tokens.start);
        let too_long = || format!("its calls are nested deeper than the limit of {LONGEST_CHAIN}");
        if let Some((at, message)) =
            past_limits(&tokens).or((depth > LONGEST_CHAIN).then(|| (0, too_long())))
        {
            return Err(Skip::new(message, Some(part.file.locate_or_line(start + at))));
        }
        let typed = match part.file.family[0].unit.language {
            Language::Hlsl => typer::lower(&part, name, self)?,
            _ => Default::default(),
        };
        for &at in &typed.resolved {
            tokens[at].kind = Kind::Literal;
        }
        for (name, is_called) in items::uses(&tokens) {
            let mut found = self.find(name, is_called, &part.file);
            let unit = self.sources[0].family[0].unit;
            self.implied.extend(
                found.is_empty().then(|| dialect::implied_declaration(name, unit)).flatten(),
            );
            found.retain(|used| {
                used.item().role != Role::Function || part.can_see(used) && !used.is_template()
            });
            found.into_iter().try_for_each(|used| self.add(used, depth + 1))?;
        }
        typed.callees.into_iter().try_for_each(|callee| self.add_chosen(callee, depth + 1))?;
        self.note_borrowed_macros(&part);
        let located =
            |(at, what)| Unmodelled { what, location: Some(part.file.locate_or_line(start + at)) };
        self.unmodelled.extend(typed.unmodelled.into_iter().map(located));
        self.parts.push(Part { edits: typed.edits.into(), ..part });
        Ok(())
    }

    fn lender(&mut self, name: &str) -> Option<Arc<Expanded<'a>>> {
        let family = &self.sources[0].family;
        // A name that the file declares under another condition is not missing, if it can be reached.
        let can_reach = |outline: &Arc<Outline>| {
            let places = outline.globals_named(name).map(|token| token.start).collect();
            conditions::reaching_any(&outline.branches, places, self.defines).is_some()
        };
        if family[0].unit.godot.is_some_and(|kind| kind.declaration(name).is_some())
            || family.iter().any(can_reach)
        {
            return None;
        }
        let in_use: Vec<_> = self.sources.iter().map(|file| file.family[0].unit).collect();
        let lender = self.expansions.files.lender(name, family[0].unit, &in_use)?;
        self.dormant.push(lender.clone());
        let user = self.expansions.files.user_of(lender.unit).map(|user| (user, Reach::Whole));
        let (unit, reach) = user.unwrap_or((lender.unit, self.lenders_reach));
        Some(self.expansions.of(unit, reach, self.defines))
    }

    fn note_borrowed_macros(&mut self, part: &Part<'a>) {
        let (outline, first) = part.file.origin(part.item().tokens.start);
        let (file, last) = (&outline.unit.file, part.file.origin(part.item().tokens.end - 1).1);
        let bytes = file.line_range(first).start..file.line_range(last.max(first)).end;
        let written = || within(&outline.tokens, &bytes).iter();
        let used = part
            .file
            .borrowed
            .iter()
            .filter(|(name, _)| written().any(|token| token.text == *name));
        self.borrowed.extend(used.map(|(_, lender)| lender.unit.file.path.clone()));
    }
}

impl<'a> Declarations<'a> for Linker<'_, 'a> {
    /// In the function's own file, in the user's, or in a neighbour.
    fn find(&mut self, name: &str, is_called: bool, user: &Arc<Expanded<'a>>) -> Vec<Part<'a>> {
        let declarations = |file: &Arc<Expanded<'a>>| {
            let fits = |&index: &usize| match file.items[index].role {
                Role::Function => is_called,
                role => {
                    let is_alias = file.text_at(file.items[index].tokens.start) == "typedef";
                    role == Role::Struct || !is_called || is_alias
                }
            };
            let indices = file.by_name.get(name).into_iter().flatten().copied().filter(fits);
            let mut parts: Vec<_> = indices.map(|index| Part::new(file, index)).collect();
            // Only functions have overloads.
            if parts.first().is_some_and(|part| part.item().role != Role::Function) {
                parts.truncate(1);
            }
            Some(parts).filter(|parts| !parts.is_empty())
        };
        self.needs_whole_files |= self.sources[0].lacks(name) || user.lacks(name);
        let key = (name.to_owned(), is_called);
        if let Some(parts) = declarations(&self.sources[0]).or_else(|| self.lent.get(&key).cloned())
        {
            return parts;
        }
        // A method is in the file that lent its struct.
        let is_member = name != hlsl::written(name);
        let beside = || self.sources.iter().filter(|_| is_member).find_map(declarations);
        let parts = declarations(user).or_else(beside).or_else(|| {
            let lender =
                self.lender(name).filter(|_| !self.refused.iter().any(|own| own == name))?;
            let parts = declarations(&lender)?;
            let is_variable = matches!(parts[0].item().role, Role::Qualified | Role::Variable);
            self.lent_variables.extend(is_variable.then(|| name.into()));
            self.borrowed
                .insert(lender.origin(parts[0].item().tokens.start).0.unit.file.path.clone());
            self.sources.push(lender);
            Some(parts)
        });
        self.lent.entry(key).or_insert(parts.unwrap_or_default()).clone()
    }

    fn name_of(&mut self, function: &Part<'a>) -> String {
        format!("{}{}{}", hlsl::written(function.name()), dialect::SUFFIX, self.index_of(function))
    }
}
