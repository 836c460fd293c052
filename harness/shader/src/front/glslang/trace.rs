//! What glslang's preprocessor did with each directive: which branches it took, and which macros it
//! had defined by then.
//!
//! The preprocessor reports none of this, but it does pass on each `#line` that it reads. So one is
//! put at every directive, with the directive's number in its file name. The preprocessor alone
//! decides every condition, and nothing here can disagree with it.

use std::collections::HashMap;
use std::sync::Arc;

use super::dialect;
use super::outline::Outline;
use crate::front::conditions::{Branch, Condition};
use crate::front::tokens::{Token, words};

/// The marks of one file of a family.
pub struct Marks<'o, 'a> {
    file: usize,
    outline: &'o Outline<'a>,
    /// The branch that each directive opens, by its byte; for an `#endif`, the `else` that is not written.
    branches: HashMap<usize, usize>,
}

impl<'o, 'a> Marks<'o, 'a> {
    pub fn new(file: usize, outline: &'o Outline<'a>) -> Self {
        let place = |(index, branch): (usize, &Branch)| {
            (if branch.range.is_empty() { branch.range.start } else { branch.opener }, index)
        };
        Self { file, outline, branches: outline.branches.iter().enumerate().map(place).collect() }
    }

    /// A directive with its marks. An include names the index that `header` gives, so that the worker need not look
    /// for files.
    pub fn around(&self, token: &Token, header: impl Fn(&str) -> Option<usize>) -> String {
        let (file, unit, end) = (self.file, self.outline.unit, token.range().end);
        // In a string, the line break after a directive need not be one of the file.
        let line = unit.code[end..]
            .find('\n')
            .map_or(unit.file.line_of(end), |at| unit.file.line_of(end + at + 1) - 1);
        let mark = |suffix: &str| format!("\n#line {line} \"{file}{suffix}\"\n");
        let event = || {
            mark(&format!(
                ".d{}",
                self.outline.directives.partition_point(|own| own.start < token.start)
            ))
        };
        let opened = self.branches.get(&token.start).map(|branch| mark(&format!(".b{branch}")));
        let ((name, rest), written) =
            (token.directive().unwrap_or_default(), dialect::for_preprocessor(token));
        match (name, opened) {
            ("endif", Some(implied)) => format!("#else{implied}{written}{}", mark("")),
            (_, Some(opened)) => written + &opened,
            ("include", _) => {
                let header = header(rest.trim_matches(['"', '<', '>']));
                event()
                    + &header.map_or(String::new(), |header| format!("#include \"{header}\""))
                    + &mark("")
            }
            ("define" | "undef" | "error", _) => written + &event(),
            _ => written + &mark(""),
        }
    }

    /// The file's text, with a guard in the place of its `#pragma once`.
    pub fn guarded(&self, text: String) -> String {
        match self.outline.directives("pragma").any(|rest| rest == "once") {
            true => format!("#ifndef LL_ONCE_{0}\n#define LL_ONCE_{0}{text}\n#endif\n", self.file),
            false => text + "\n",
        }
    }
}

/// The index of the file that a mark's name is in.
pub fn file_of(name: &str) -> Option<usize> {
    name.split('.').next()?.parse().ok()
}

/// A directive that the preprocessor obeyed.
#[derive(Clone, Copy)]
pub struct Event {
    pub file: usize,
    /// An index of that file's directives.
    pub directive: usize,
    /// How many tokens had come out by then.
    pub tokens: usize,
}

#[derive(Default)]
pub struct Trace<'a> {
    pub events: Vec<Event>,
    /// The events that define or undefine each macro.
    macros: HashMap<&'a str, Vec<usize>>,
    /// For a file and one of its branches that was taken, how many events came first.
    taken: HashMap<(usize, usize), usize>,
    /// The same for a conditional that was read, by its first branch.
    read: HashMap<(usize, usize), usize>,
    pub entered: Vec<bool>,
}

impl<'a> Trace<'a> {
    pub fn new(files: usize) -> Self {
        Self { entered: vec![false; files], ..Self::default() }
    }

    /// Takes in the name of a `#line`, and gives its file.
    pub fn note(
        &mut self,
        family: &[Arc<Outline<'a>>],
        name: &str,
        tokens: usize,
    ) -> Option<usize> {
        let file = file_of(name).filter(|&file| file < family.len())?;
        self.entered[file] = true;
        let (outline, time) = (&family[file], self.events.len());
        match name.split_once('.').and_then(|(_, mark)| mark.split_at_checked(1)) {
            Some(("b", number)) => {
                let branch = number.parse().ok()?;
                self.read
                    .entry((file, outline.branches.get::<usize>(branch)?.first))
                    .or_insert(time);
                self.taken.entry((file, branch)).or_insert(time);
            }
            Some((_, number)) => {
                let directive: usize = number.parse().ok()?;
                if let ("define" | "undef", rest) =
                    outline.directives.get(directive)?.directive()?
                {
                    self.macros.entry(words(rest).next()?).or_default().push(time);
                }
                self.events.push(Event { file, directive, tokens });
            }
            None => {}
        }
        Some(file)
    }

    pub fn is_taken(&self, file: usize, branch: usize) -> bool {
        self.taken.contains_key(&(file, branch))
    }

    /// Whether the preprocessor read this byte of the file.
    pub fn is_on(&self, family: &[Arc<Outline>], file: usize, offset: usize) -> bool {
        let innermost = family[file].innermost(offset);
        self.entered[file] && innermost.is_none_or(|branch| self.is_taken(file, branch))
    }

    /// The `#define` and `#undef` lines of this macro that were obeyed.
    pub fn history(&self, name: &str) -> impl Iterator<Item = Event> {
        self.macros.get(name).into_iter().flatten().map(|&time| self.events[time])
    }

    /// The tests of one branch, with the macros as they stood when its conditional was read; or, if
    /// it never was, when the nearest around it was.
    pub fn own_condition(&self, family: &[Arc<Outline>], file: usize, branch: usize) -> Condition {
        let outline = &family[file];
        let read = |index: usize| self.read.get(&(file, outline.branches[index].first)).copied();
        let time = outline.lineage(Some(branch)).find_map(read).unwrap_or(usize::MAX);
        let mut condition = Condition::of([&outline.branches[branch]]);
        let tests = outline.branches[branch].tests.iter();
        let mut names: Vec<&str> = tests.flat_map(|(test, _)| words(test)).collect();
        while let Some(name) = names.pop() {
            let times = self.macros.get(name).into_iter().flatten();
            let Some(&last) = times.take_while(|&&then| then < time).last() else { continue };
            let Event { file, directive, .. } = self.events[last];
            let line = family[file].directives[directive];
            let Some(("define", rest)) = line.directive() else { continue };
            let body = rest.strip_prefix(name).unwrap_or("").trim();
            let guard = family[file].innermost(line.start).map(|at| &family[file].branches[at]);
            let is_default = !body.is_empty()
                && guard.is_some_and(|it| it.is_guard && words(&it.tests[0].0).any(|w| w == name));
            let map = if is_default { &mut condition.defaults } else { &mut condition.fixed };
            if map.insert(name.into(), body.into()).is_none() {
                names.extend(words(body));
            }
        }
        condition
    }

    /// What must hold for a branch and all those around it to be taken.
    pub fn condition(
        &self,
        family: &[Arc<Outline>],
        file: usize,
        branch: Option<usize>,
    ) -> Condition {
        let outline = &family[file];
        let switches = outline.lineage(branch).filter(|&index| !outline.branches[index].is_guard);
        switches.fold(Condition::default(), |all, index| {
            all.and(&self.own_condition(family, file, index))
        })
    }
}
