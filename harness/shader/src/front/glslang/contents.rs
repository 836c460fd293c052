//! What a GLSL or HLSL unit holds: its functions under any condition, and its syntax errors.

use std::collections::HashSet;
use std::sync::Arc;

use lightlab_common::error::Result;

use super::expand::Expanded;
use super::hlsl;
use super::items::{self, Role};
use super::link::Expansions;
use super::outline::{Outline, SETTINGS};
use super::stretches::Reach;
use crate::front::conditions::{self, Defines, Solution};
use crate::front::fingerprint::{self, Stretch};
use crate::front::function::Found;
use crate::front::library::Unit;
use crate::front::source::Location;
use crate::front::syntax::Flaw;
use crate::front::tokens::{closing, text_at, words};

/// The flaws are at bytes.
pub fn contents<'a>(
    expansions: &Expansions<'a>,
    unit: &'a Arc<Unit>,
) -> Result<(Vec<Found>, Vec<Flaw>)> {
    let outline = expansions.files.outline(unit);
    if outline.tokens.is_empty() {
        return Ok(Default::default());
    }
    let given = &expansions.files.library.defines;
    if let Some(user) = expansions.files.user_of(unit) {
        let mut found = Vec::new();
        add_expanded(&mut found, &expansions.of(user, Reach::Whole, given), unit);
        return Ok((found, Vec::new()));
    }
    let file = expansions.of(unit, Reach::Own, given);
    let mut found = Vec::<Found>::new();
    for name in outline.definitions() {
        // The preprocessor gives the real name of one that is a macro.
        let is_macro = file.trace.history(name.text).any(|event| {
            (event.file != 0 || outline.directives[event.directive].start < name.start)
                && file.trace.is_on(&file.family, 0, name.start)
        });
        // The file's own `#define` may switch it off for good.
        let is_dead = || {
            let condition = file.trace.condition(&file.family, 0, outline.innermost(name.start));
            let has_version = outline.directives("version").next().is_some();
            conditions::is_dead(&outline.branches, name.start)
                || has_version && condition.tests_the_version() && condition.free_names().is_empty()
                || matches!(condition.solve(&Defines::new(), |_| false), Solution::Impossible)
        };
        if !is_macro && (file.trace.is_on(&file.family, 0, name.start) || !is_dead()) {
            found.push(Found::after(&found, name.text, Location::new(&unit.file, name.range())));
        }
    }
    add_expanded(&mut found, &file, unit);
    let mut tried = HashSet::new();
    for offset in makers_that_are_off(&outline, &file) {
        if let Some(defines) = reaching(&file, offset, given).filter(|it| tried.insert(it.clone()))
        {
            add_expanded(&mut found, &expansions.of(unit, Reach::Own, &defines), unit);
        }
    }
    found.sort_by_key(|found| found.location.range.start);
    let own = file.flaws.iter().filter(|flaw| file.origin(flaw.at).0.unit.id() == unit.id());
    let flaws =
        own.map(|flaw| Flaw { at: file.locate_or_line(flaw.at).range.start, ..flaw.clone() });
    Ok((found, flaws.collect()))
}

/// Defines under which a byte of the file itself should be on.
pub fn reaching(file: &Expanded, offset: usize, given: &Defines) -> Option<Defines> {
    let condition = file.trace.condition(&file.family, 0, file.family[0].innermost(offset));
    conditions::meeting(&condition, given)
}

/// Adds the functions that a macro writes, which show only after preprocessing.
fn add_expanded(found: &mut Vec<Found>, file: &Expanded, unit: &Unit) {
    let key = |found: &Found| (found.location.line, found.name.clone(), found.ordinal);
    let known: HashSet<_> = found.iter().map(key).collect();
    let mut all = Vec::new();
    for item in file.items.iter().filter(|item| item.role == Role::Function) {
        let name = item.names[0];
        if file.origin(name).0.unit.id() == unit.id() {
            let text = hlsl::written(file.tokens(name..name + 1)[0].text);
            all.push(Found::after(&all, text, file.locate_or_line(name)));
        }
    }
    found.extend(all.into_iter().filter(|found| !known.contains(&key(found))));
}

/// The bytes at which a macro that may write a function is used, in a branch that is off.
fn makers_that_are_off(outline: &Outline, file: &Expanded) -> Vec<usize> {
    let lines = |name| file.family.iter().filter_map(move |other| other.macros.get(name)).flatten();
    let has_brace = |name| lines(name).any(|line| line.text.contains('{'));
    let (tokens, mut offsets, mut depth) = (&outline.tokens, Vec::new(), 0);
    for (at, token) in tokens.iter().enumerate() {
        depth = (depth + token.nesting()).max(0);
        if depth > 0 || lines(token.text).next().is_none() {
            continue;
        }
        let is_head = text_at(tokens, at + 1) == "("
            && !items::is_declared_at(tokens, at)
            && ["{", ":"].contains(&text_at(tokens, closing(tokens, at + 1) + 1));
        let mut used = lines(token.text).flat_map(|line| words(&line.text[1..]));
        if (is_head || used.any(has_brace)) && !file.trace.is_on(&file.family, 0, token.start) {
            offsets.push(token.start);
        }
    }
    offsets
}

/// A hash of all the text that the function could use.
pub fn fingerprint<'a>(expansions: &Expansions<'a>, unit: &'a Arc<Unit>, found: &Found) -> u64 {
    let files = &expansions.files;
    let stretches = |outline: &Outline<'a>, name: &str| -> Vec<Stretch<'a>> {
        let lines = [&outline.macros, &outline.undefs].into_iter().filter_map(|map| map.get(name));
        let extents = outline.extents.get(name).into_iter().flatten().cloned();
        let ranges = extents.chain(lines.flatten().map(|line| line.range()));
        ranges.map(|range| Stretch::new(outline.unit, &outline.branches, range)).collect()
    };
    let in_family = |unit: &'a Arc<Unit>, name: &str| -> Vec<_> {
        files.family(unit).iter().flat_map(|outline| stretches(outline, name)).collect()
    };
    let find = |name: &str, user: &'a Arc<Unit>| {
        if let Some(header) = files.included(user, name) {
            return vec![Stretch::new(header, &[], 0..header.code.len())];
        }
        let mut found = in_family(unit, name);
        found.extend(in_family(user, name));
        let lender = files.lender(name, unit, &[]);
        found.extend(lender.iter().flat_map(|lender| stretches(lender, name)));
        found
    };
    let outline = files.outline(unit);
    let mut extents = outline.extents.get(&found.name[..]).into_iter().flatten();
    let own = extents.find(|extent| extent.contains(&found.location.range.start));
    let mut start = in_family(unit, SETTINGS);
    for member in files.family(unit) {
        // An include matters by itself if it may be left out, or was not found.
        let matters = |line: &&crate::front::tokens::Token| match line.directive() {
            Some(("include", _)) => {
                files.included(member.unit, line.text).is_none()
                    || conditions::around(&member.branches, line.start).any(|it| !it.is_guard)
            }
            Some(("pragma", rest)) => rest.starts_with("pack_matrix"),
            Some((name, _)) => ["version", "extension", "error"].contains(&name),
            None => false,
        };
        let lines = member.directives.iter().filter(matters);
        start.extend(lines.map(|line| Stretch::new(member.unit, &member.branches, line.range())));
    }
    start.push(Stretch::new(unit, &outline.branches, own.cloned().unwrap_or(0..unit.code.len())));
    fingerprint::of_reach(start, &files.library.defines, find)
}
