//! What a WGSL function depends on beyond its linked text: the branches that could change it, and
//! all the text that it could use.

use std::collections::HashSet;
use std::sync::Arc;

use super::branches::ATTRIBUTE;
use super::files::Files;
use super::link::Linker;
use super::module::Outline;
use crate::front::conditions::cover::{Survey, Switch};
use crate::front::conditions::{Condition, Defines, around};
use crate::front::fingerprint::{self, Stretch};
use crate::front::function::Found;
use crate::front::library::Unit;
use crate::front::source::Location;

/// The branches inside each linked declaration, and around any other declaration or import of a name
/// that one uses. `stays` keeps the function itself switched on.
pub fn survey(linker: &Linker, defines: &Defines, stays: &Condition) -> Survey {
    let (mut survey, mut seen) = (Survey::default(), HashSet::new());
    let mut note = |survey: &mut Survey, outline: &Outline, index: usize| {
        let (branch, id) = (&outline.branches[index], (outline.unit.id(), index));
        if !seen.insert(id) {
            return;
        }
        let all = || around(&outline.branches, branch.range.start).chain([branch]);
        let outer = || {
            all().filter(|other| {
                other.range.len() >= branch.range.len() && other.opener != ATTRIBUTE
            })
        };
        if outer().all(|branch| branch.is_taken(defines)) {
            survey.on.insert(id);
        } else {
            let file = &outline.unit.file;
            let location = Location::whole_line(file, file.line_of(branch.opener));
            survey.off.push(Switch { id, condition: Condition::of(outer()).and(stays), location });
        }
    };
    let mut names = HashSet::new();
    for (file, item) in &linker.queue {
        let (item, outline) = (&file.module.items[*item], &file.outline);
        let tokens = &file.module.tokens[item.tokens.clone()];
        let inside = tokens[0].start + 1..tokens[tokens.len() - 1].start + 1;
        for (index, branch) in outline.branches.iter().enumerate() {
            if inside.contains(&branch.range.start) && branch.opener != ATTRIBUTE {
                note(&mut survey, outline, index);
            }
        }
        let holes = outline.unit.holes.iter().filter(|hole| inside.contains(&hole.start));
        let pasted = holes.filter(|&hole| outline.unit.code[hole.clone()].trim().is_empty());
        survey.left_out.extend(pasted.map(|hole| outline.unit.pasted(hole)));
        let own = file.module.tokens[item.name].start;
        let used = tokens.iter().filter(|token| token.is_word() && token.start != own);
        for name in used.map(|token| token.text).filter(|&name| names.insert(name)) {
            for outline in linker.searched.iter().map(|file| &file.outline) {
                for extent in outline.everything().extents.get(name).into_iter().flatten() {
                    for (index, branch) in outline.branches.iter().enumerate() {
                        if branch.range.contains(&(extent.end - 1)) {
                            note(&mut survey, outline, index);
                        }
                    }
                }
            }
        }
    }
    survey
}

/// A hash of all the text that the function could use.
pub fn fingerprint<'a>(files: &Files<'a>, unit: &'a Arc<Unit>, found: &Found) -> u64 {
    let stretches = |unit: &'a Arc<Unit>, name: &str| -> Vec<Stretch<'a>> {
        let outline = files.outline(unit);
        let extents = outline.everything().extents.get(name).into_iter().flatten();
        extents.map(|range| Stretch::new(unit, &outline.branches, range.clone())).collect()
    };
    let find = |name: &str, user: &'a Arc<Unit>| {
        let outline = files.outline(user);
        let module = outline.everything();
        let mut found = stretches(user, name);
        let original = module.imports.get(name).and_then(|path| path.last()).map_or(name, |it| it);
        if !module.by_name.contains_key(name) || module.imports.contains_key(name) {
            for other in files.may_declare(user, original) {
                found.extend(stretches(other, original));
            }
        }
        found
    };
    let outline = files.outline(unit);
    let mut extents = outline.everything().extents.get(&found.name[..]).into_iter().flatten();
    let own = extents.find(|extent| extent.contains(&found.location.range.start));
    let mut start =
        vec![Stretch::new(unit, &outline.branches, own.cloned().unwrap_or(0..unit.code.len()))];
    let defines =
        outline.directives.iter().filter(|token| matches!(token.directive(), Some(("define", _))));
    start.extend(defines.map(|line| Stretch::new(unit, &outline.branches, line.range())));
    fingerprint::of_reach(start, &files.library.defines, find)
}
