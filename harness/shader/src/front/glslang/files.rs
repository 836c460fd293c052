//! The GLSL and HLSL files on the search path, and which of them a missing symbol is taken from.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use super::built_in;
use super::items::Role;
use super::outline::Outline;
use super::platform::Platform;
use crate::front::library::{Cache, Library, Unit};
use crate::front::source::Language;
use crate::front::tokens::{Token, words};

pub struct Files<'a> {
    pub library: &'a Library<'a>,
    outlines: Cache<usize, Arc<Outline<'a>>>,
    headers: Cache<(usize, String), Option<&'a Arc<Unit>>>,
    /// The neighbours that declare or define each name.
    declaring: OnceLock<HashMap<&'a str, Vec<Arc<Outline<'a>>>>>,
    platform: OnceLock<Platform<'a>>,
}

impl<'a> Files<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        let (outlines, headers, declaring, platform) = Default::default();
        Self { library, outlines, headers, declaring, platform }
    }

    pub fn platform(&self) -> &Platform<'a> {
        self.platform.get_or_init(|| {
            let mut platform = Platform::default();
            let units = self.library.neighbors.iter().filter(|_| self.library.settings.may_guess());
            for unit in
                units.filter(|unit| unit.language != Language::Wgsl && unit.code.contains("error"))
            {
                platform.add(&self.outline(unit), |directive| self.included(unit, directive));
            }
            platform
        })
    }

    pub fn outline(&self, unit: &'a Arc<Unit>) -> Arc<Outline<'a>> {
        self.outlines.get(unit.id(), || Arc::new(Outline::new(unit)))
    }

    pub fn header(&self, from: &Unit, name: &str) -> Option<&'a Arc<Unit>> {
        self.headers.get((from.id(), name.into()), || self.library.include(from, name))
    }

    /// The header that a directive names, if it is an `#include`.
    pub fn included(&self, from: &Unit, directive: &str) -> Option<&'a Arc<Unit>> {
        let rest = directive.strip_prefix('#')?.trim().strip_prefix("include")?;
        self.header(from, rest.trim().trim_matches(['"', '<', '>']))
    }

    /// The preludes that go before this file.
    pub fn preludes(&self, unit: &Unit) -> impl Iterator<Item = &'a Arc<Unit>> {
        let fits = move |prelude: &&Arc<Unit>| {
            prelude.language != Language::Wgsl && prelude.id() != unit.id()
        };
        self.library.preludes.iter().filter(fits)
    }

    /// The file, its preludes, and all that they include under any condition.
    pub fn family(&self, unit: &'a Arc<Unit>) -> Vec<Arc<Outline<'a>>> {
        let mut units: Vec<_> = std::iter::once(unit).chain(self.preludes(unit)).collect();
        let mut family = Vec::new();
        while let Some(&unit) = units.get(family.len()) {
            let outline = self.outline(unit);
            for header in outline.includes().filter_map(|name| self.header(unit, name)) {
                if units.iter().all(|known| known.id() != header.id()) {
                    units.push(header);
                }
            }
            family.push(outline);
        }
        family
    }

    /// The neighbour to take a name from. One that includes the file knows best; then one that is
    /// `in_use` already; then the nearest, a header before a whole shader.
    pub fn lender(&self, name: &str, to: &Unit, in_use: &[&Arc<Unit>]) -> Option<Arc<Outline<'a>>> {
        let declaring = self.declaring.get_or_init(|| self.index()).get(name)?;
        let others = declaring
            .iter()
            .filter(|other| other.unit.language == to.language && other.unit.id() != to.id());
        let rank = |other: &&Arc<Outline<'a>>| {
            let mut headers = other.includes().filter_map(|name| self.header(other.unit, name));
            let is_header = other.declared.iter().all(|(name, _)| name.text != "main");
            (
                !self.platform().is_foreign(other.unit),
                is_header && other.unit.is_beside(to) && to.language == Language::Glsl,
                headers.any(|header| header.id() == to.id()),
                in_use.iter().any(|unit| unit.id() == other.unit.id()),
                other.unit.nearness(to),
                is_header,
            )
        };
        others
            .rev()
            .max_by_key(rank)
            .filter(|_| !built_in::is_never_lent(name, to.language))
            .cloned()
    }

    fn index(&self) -> HashMap<&'a str, Vec<Arc<Outline<'a>>>> {
        let [mut index, mut made] = [(); 2].map(|()| HashMap::<_, Vec<_>>::new());
        for unit in self.library.neighbors.iter().filter(|unit| unit.language != Language::Wgsl) {
            let outline = self.outline(unit);
            let lends = |&(name, role): &(Token, Role)| {
                // In GLSL, a variable with a value is more likely the local of a chunk of statements.
                let has_value = || unit.code[name.range().end..].trim_start().starts_with('=');
                role != Role::Variable || unit.language == Language::Hlsl || !has_value()
            };
            let declared =
                outline.declared.iter().filter(|own| lends(own)).map(|(name, _)| name.text);
            let names: HashSet<_> = declared.chain(outline.macros.keys().copied()).collect();
            names.into_iter().for_each(|name| index.entry(name).or_default().push(outline.clone()));
            for name in outline.made_by_macros() {
                made.entry(name).or_default().push(outline.clone());
            }
        }
        // What a macro may have made counts only if no file is seen to have it.
        made.extend(index);
        made
    }

    /// The macros that the family uses and only a neighbour defines, each with that neighbour.
    pub fn missing_macros(&self, family: &[Arc<Outline<'a>>]) -> Vec<(&'a str, Arc<Outline<'a>>)> {
        let mut seen: HashSet<_> = family.iter().flat_map(|outline| outline.own_names()).collect();
        let mut names = Vec::new();
        for outline in family {
            let is_member = |at: usize| at > 0 && outline.tokens[at - 1].text == ".";
            let used = outline
                .tokens
                .iter()
                .enumerate()
                .filter(|(at, token)| token.is_word() && !is_member(*at));
            names.extend(
                used.map(|(_, token)| token.text)
                    .chain(outline.directives("define").flat_map(words)),
            );
        }
        let mut found = Vec::new();
        while let Some(name) = names.pop() {
            let lender =
                seen.insert(name).then(|| self.lender(name, family[0].unit, &[])).flatten();
            if let Some(lender) = lender.filter(|lender| lender.macros.contains_key(name)) {
                names.extend(lender.macros[name].iter().flat_map(|line| words(&line.text[1..])));
                found.push((name, lender));
            }
        }
        found
    }
}
