//! The GLSL and HLSL files on the search path, and which of them a missing symbol is taken from.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use lightlab_common::cache::digest;
use lightlab_ir::Bounds;
use rayon::prelude::*;

use super::built_in;
use super::items::Role;
use super::outline::Outline;
use super::platform::Platform;
use crate::front::format::Format;
use crate::front::library::{Cache, Library, Unit};
use crate::front::source::Language;
use crate::front::tokens::{Token, text_at};

pub struct Files<'a> {
    pub library: &'a Library<'a>,
    outlines: Cache<usize, Arc<Outline<'a>>>,
    headers: Cache<(usize, String), Option<&'a Arc<Unit>>>,
    users: Cache<usize, Option<&'a Arc<Unit>>>,
    /// The neighbours that declare or define each name.
    declaring: OnceLock<HashMap<&'a str, Vec<Arc<Outline<'a>>>>>,
    /// Those of the names that are macros.
    macros: OnceLock<HashSet<&'a str>>,
    platform: OnceLock<Platform<'a>>,
    ranges: OnceLock<Arc<HashMap<String, Bounds>>>,
    /// Whether a global may be assigned, by its name and the units that a function was linked from.
    pub assigned: Cache<(String, Vec<usize>), bool>,
}

impl<'a> Files<'a> {
    pub fn new(library: &'a Library<'a>) -> Self {
        let (outlines, headers, users, declaring, macros, platform, ranges, assigned) =
            Default::default();
        Self { library, outlines, headers, users, declaring, macros, platform, ranges, assigned }
    }

    pub fn platform(&self) -> &Platform<'a> {
        self.platform.get_or_init(|| {
            let mut platform = Platform::default();
            let units = self.library.neighbors.iter().filter(|_| self.library.settings.may_guess());
            let outlines = units
                .filter(|unit| unit.language != Language::Wgsl)
                .map(|unit| self.outline(unit))
                .collect_vec();
            for outline in
                outlines.iter().filter(|outline| outline.directives("error").next().is_some())
            {
                platform.add(outline, |directive| self.included(outline.unit, directive));
            }
            platform.add_languages(&outlines);
            platform
        })
    }

    /// Which file could lend each name, and all else by which one is chosen.
    pub fn interface(&self, is_wanted: impl Fn(&str) -> bool) -> u128 {
        let units =
            self.library.neighbors.par_iter().filter(|unit| unit.language != Language::Wgsl);
        let outlines: Vec<_> = units.map(|unit| self.outline(unit)).collect();
        let declaring =
            self.declaring.get_or_init(|| self.index()).iter().filter(|(name, _)| is_wanted(name));
        let names = declaring.map(|(name, all)| {
            (
                name,
                all.iter()
                    .map(|own| (&own.unit.real_path, own.macros.contains_key(name)))
                    .collect_vec(),
            )
        });
        let files = outlines.iter().map(|own| {
            let kind = (
                own.extents.contains_key("main"),
                own.has_word(&["main"]),
                self.platform().is_foreign(own.unit),
            );
            (kind, own.includes().collect_vec())
        });
        digest((
            names.sorted().collect_vec(),
            files.collect_vec(),
            &self.platform().choices,
            &self.platform().languages,
        ))
    }

    /// The ranges that hold for a unit's uniforms. An HLSL header has those of all the materials that could include it.
    pub fn ranges(&self, unit: &Unit) -> Arc<HashMap<String, Bounds>> {
        let widest = || {
            let mut all = HashMap::<String, Bounds>::new();
            let materials =
                self.library.neighbors.iter().filter(|unit| unit.language == Language::Hlsl);
            for (name, own) in materials.flat_map(|unit| unit.ranges.iter()) {
                let known = all.entry(name.clone()).or_insert(*own);
                *known = Bounds::new(known.low.min(own.low), known.high.max(own.high));
            }
            Arc::new(all)
        };
        let is_header = unit.language == Language::Hlsl && !unit.is_embedded();
        if is_header { self.ranges.get_or_init(widest) } else { &unit.ranges }.clone()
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

    /// For a header that is shared with C++, a shader that includes it. Only that shader's defines tell which of its
    /// functions are a shader's, and in which language.
    pub fn user_of(&self, header: &Unit) -> Option<&'a Arc<Unit>> {
        let is_shared =
            |unit: &Unit| Format::of(&unit.file.path) == Format::Host && !unit.is_embedded();
        is_shared(header).then_some(())?;
        self.users.get(header.id(), || {
            let shaders = self
                .library
                .neighbors
                .iter()
                .filter(|unit| unit.language != Language::Wgsl && !is_shared(unit));
            let includes = |unit: &&'a Arc<Unit>| {
                self.family(unit).iter().any(|own| own.unit.id() == header.id())
            };
            let (whole, chunks): (Vec<_>, Vec<_>) =
                shaders.partition(|unit| self.outline(unit).has_word(&["main"]));
            whole.into_iter().chain(chunks).find(includes)
        })
    }

    /// The neighbour to take a name from. One that includes the file knows best; then one that is
    /// `in_use` already; then the nearest, a header before a whole shader.
    pub fn lender(&self, name: &str, to: &Unit, in_use: &[&Arc<Unit>]) -> Option<Arc<Outline<'a>>> {
        let declaring = self.declaring.get_or_init(|| self.index()).get(name)?;
        (!built_in::is_never_lent(name, to.language)).then_some(())?;
        let others = declaring
            .iter()
            .filter(|other| other.unit.language == to.language && other.unit.id() != to.id());
        let rank = |other: &&Arc<Outline<'a>>| {
            let mut headers = other.includes().filter_map(|name| self.header(other.unit, name));
            let is_header = !other.extents.contains_key("main");
            (
                !self.platform().is_foreign(other.unit),
                is_header && other.unit.is_beside(to) && to.language == Language::Glsl,
                headers.any(|header| header.id() == to.id()),
                in_use.iter().any(|unit| unit.id() == other.unit.id()),
                other.unit.nearness(to),
                is_header,
            )
        };
        others.rev().max_by_key(rank).cloned()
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

    /// The neighbour to take a macro from, if the family has no meaning of its own for the name.
    pub fn macro_lender(
        &self,
        name: &str,
        family: &[Arc<Outline<'a>>],
    ) -> Option<Arc<Outline<'a>>> {
        let declaring = self.declaring.get_or_init(|| self.index());
        let all = || {
            declaring
                .iter()
                .filter(|(name, all)| all.iter().any(|own| own.macros.contains_key(*name)))
        };
        let is_macro =
            self.macros.get_or_init(|| all().map(|(name, _)| *name).collect()).contains(name);
        let is_used = |outline: &Arc<Outline>| {
            let mut places = outline.places(name);
            places.any(|at| text_at(&outline.tokens, at.wrapping_sub(1)) != ".")
        };
        let is_only_a_member =
            || family.iter().any(|own| own.has_word(&[name])) && !family.iter().any(is_used);
        let is_missing =
            is_macro && !family.iter().any(|outline| outline.owns(name)) && !is_only_a_member();
        is_missing
            .then(|| self.lender(name, family[0].unit, &[]))?
            .filter(|lender| lender.macros.contains_key(name))
    }
}
