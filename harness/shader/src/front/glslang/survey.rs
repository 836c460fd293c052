//! Finds the branches that could change a linked GLSL or HLSL function.
//!
//! They are those inside it and inside each declaration that it uses; those that hold another
//! declaration or macro of a name that it uses; and those that decide a macro which one of these
//! tests.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use lightlab_ir::Unmodelled;

use super::expand::Expanded;
use super::files::Files;
use super::link::Linker;
use super::outline::{Outline, SETTINGS};
use super::part::Part;
use super::{hlsl, items};
use crate::front::conditions::cover::{Survey, Switch};
use crate::front::conditions::{Condition, Defines, around};
use crate::front::source::Location;
use crate::front::tokens::words;

pub fn survey<'a>(
    files: &Files<'a>,
    linker: &Linker<'_, 'a>,
    function: &Part<'a>,
    defines: &Defines,
) -> Survey {
    let own = &function.file;
    let (file, bytes) = own.extent(function.item());
    let name = own.locate_or_line(function.item().names[0]).range.start.max(bytes.start);
    let stays = own.trace.condition(&own.family, file, own.family[file].innermost(name));
    let mut survey = Survey::default();
    for source in &linker.sources {
        let parts = || linker.parts.iter().filter(|part| Arc::ptr_eq(&part.file, source));
        let (names, branches, headers) = Default::default();
        let (stays, survey) = (&stays, &mut survey);
        let mut walk = Walk {
            files,
            source,
            defines,
            stays,
            survey,
            names,
            branches,
            headers,
            is_at_settings: false,
        };
        for part in parts() {
            let (file, bytes) = source.extent(part.item());
            walk.stretch(file, bytes);
        }
        // The function's own file comes first in the search for any name.
        let users = linker
            .parts
            .iter()
            .filter(|part| Arc::ptr_eq(&part.file, source) || Arc::ptr_eq(source, own));
        for part in users {
            for (name, _) in items::uses(&part.tokens()) {
                walk.declarations(name);
                walk.declarations(hlsl::unqualified(name));
            }
        }
        if Arc::ptr_eq(source, own) {
            walk.is_at_settings = true;
            walk.declarations(SETTINGS);
        }
        let end = parts().map(|part| part.item().tokens.end).max().unwrap_or(0);
        walk.faults_before(end);
    }
    survey
}

/// The survey of one preprocessed file.
struct Walk<'w, 'a> {
    files: &'w Files<'a>,
    source: &'w Expanded<'a>,
    defines: &'w Defines,
    /// What keeps the function itself switched on.
    stays: &'w Condition,
    survey: &'w mut Survey,
    /// What has been visited. A name is paired with whether it was taken for a macro.
    names: HashSet<(String, bool)>,
    branches: HashSet<(usize, usize)>,
    headers: HashSet<usize>,
    /// A `precision` under `#ifdef GL_ES` is taken to be on, which is the worst case.
    is_at_settings: bool,
}

impl<'w, 'a> Walk<'w, 'a> {
    fn outline(&self, file: usize) -> &'w Outline<'a> {
        &self.source.family[file]
    }

    fn is_on(&self, file: usize, offset: usize) -> bool {
        self.source.trace.is_on(&self.source.family, file, offset)
    }

    /// Text that is part of the function, or of something that it uses.
    fn stretch(&mut self, file: usize, bytes: Range<usize>) {
        let outline = self.outline(file);
        for (index, branch) in outline.branches.iter().enumerate() {
            if bytes.contains(&branch.range.start) {
                self.branch(file, index);
            }
        }
        let first = outline.tokens.partition_point(|token| token.start < bytes.start);
        for token in outline.tokens[first..].iter().take_while(|token| token.start < bytes.end) {
            let is_new = || !self.names.contains(&(token.text.into(), true));
            if token.is_word() && is_new() && self.is_on(file, token.start) {
                self.macro_named(token.text);
            }
        }
        for line in outline.directives.iter().filter(|line| bytes.contains(&line.start)) {
            let header = self.header(file, line.text).filter(|_| self.is_on(file, line.start));
            if let Some(header) = header.filter(|&header| self.headers.insert(header)) {
                self.stretch(header, 0..usize::MAX);
            }
        }
        for hole in outline.unit.holes.iter().filter(|hole| bytes.contains(&hole.start)) {
            if outline.unit.code[hole.clone()].trim().is_empty() && self.is_on(file, hole.start) {
                self.survey.left_out.push(outline.unit.pasted(hole));
            }
        }
    }

    /// The file of the family that a directive includes.
    fn header(&self, file: usize, directive: &str) -> Option<usize> {
        let header = self.files.included(self.outline(file).unit, directive)?;
        self.source.family.iter().position(|other| other.unit.id() == header.id())
    }

    fn declarations(&mut self, name: &str) {
        if self.names.insert((name.into(), false)) {
            for file in 0..self.source.family.len() {
                for extent in self.outline(file).extents.get(name).into_iter().flatten() {
                    self.place(file, extent.start);
                }
            }
        }
    }

    /// Every definition of a macro, and the macros that those which are on use in turn.
    fn macro_named(&mut self, name: &'w str) {
        let mut names = vec![name];
        while let Some(name) = names.pop() {
            if !self.names.insert((name.into(), true)) {
                continue;
            }
            for file in 0..self.source.family.len() {
                let outline = self.outline(file);
                for line in [&outline.macros, &outline.undefs]
                    .iter()
                    .filter_map(|map| map.get(name))
                    .flatten()
                {
                    self.place(file, line.start);
                    if self.is_on(file, line.start) {
                        names.extend(words(&line.text[1..]).skip(2));
                    }
                }
            }
            for (_, lender) in self.source.borrowed.iter().filter(|(lent, _)| *lent == name) {
                self.borrowed_macro(name, lender);
                names.extend(lender.macros[name].iter().flat_map(|line| words(&line.text[1..])));
            }
        }
    }

    /// A neighbour's macro is copied with its conditions, but without marks.
    fn borrowed_macro(&mut self, name: &str, lender: &Outline) {
        let lines = &lender.macros[name];
        for line in lines.iter().filter(|_| lines.len() > 1) {
            let Some(index) = lender.innermost(line.start) else { continue };
            let (id, branches) =
                ((lender.unit.id(), index), || around(&lender.branches, line.start));
            if branches().all(|branch| branch.is_taken(self.defines)) {
                self.survey.on.insert(id);
            } else {
                let condition = Condition::of(branches()).and(self.stays);
                let location = Location::new(&lender.unit.file, line.range());
                self.survey.off.push(Switch { id, condition, location });
            }
        }
    }

    /// The branches that lead to a byte, which may be those around the includes of its file.
    fn place(&mut self, file: usize, offset: usize) {
        let outline = self.outline(file);
        outline.lineage(outline.innermost(offset)).for_each(|index| self.branch(file, index));
        if self.branches.insert((file, usize::MAX)) {
            for &(includer, offset) in &self.source.includers[file] {
                self.place(includer, offset);
            }
        }
    }

    /// A branch within one that is off comes up when that one has been switched on.
    fn branch(&mut self, file: usize, index: usize) {
        let Expanded { family, trace, .. } = self.source;
        let outline = self.outline(file);
        let (branch, id) = (&outline.branches[index], (outline.unit.id(), index));
        let is_read =
            trace.entered[file] && branch.parent.is_none_or(|up| trace.is_taken(file, up));
        if !is_read || branch.is_error || !self.branches.insert((file, index)) {
            return;
        }
        if trace.is_taken(file, index) {
            self.survey.on.insert(id);
            return;
        }
        let own = trace.own_condition(family, file, index);
        let has_version = family[0].directives("version").next().is_some();
        let is_version_open = !self.is_at_settings && own.tests_the_version() && !has_version;
        // No switch changes the language.
        if own.free_names().iter().any(|name| !self.files.platform().languages.contains(name))
            || is_version_open
        {
            let location =
                Location::whole_line(&outline.unit.file, outline.unit.file.line_of(branch.opener));
            let around = trace.condition(family, file, branch.parent);
            self.survey.off.push(Switch {
                id,
                condition: own.and(&around).and(self.stays),
                location,
            });
        }
        for name in branch.tests.iter().flat_map(|(test, _)| words(test)) {
            self.tested_macro(name, (file, branch.opener));
        }
    }

    /// A test may come out otherwise if its macro is defined elsewhere, or is not where it now is.
    fn tested_macro(&mut self, name: &'w str, test: (usize, usize)) {
        self.macro_named(name);
        for event in self.source.trace.history(name) {
            let outline = self.outline(event.file);
            let offset = outline.directives[event.directive].start;
            for around in outline.lineage(outline.innermost(offset)).map(|at| &outline.branches[at])
            {
                if around.is_guard || event.file == test.0 && around.range.contains(&test.1) {
                    continue;
                }
                for (index, sibling) in outline.branches.iter().enumerate() {
                    if sibling.first == around.first {
                        self.branch(event.file, index);
                    }
                }
            }
        }
    }

    /// A header that is missing, or a directive that failed, could have defined any macro.
    fn faults_before(&mut self, end: usize) {
        let faults = self.source.faults.iter().filter(|fault| fault.tokens < end);
        for fault in faults {
            self.survey.errors += usize::from(fault.is_error_directive);
            if let Some(what) = fault.left_out.clone() {
                self.survey
                    .left_out
                    .push(Unmodelled { what, location: fault.skip.location.clone() });
            }
        }
    }
}
