//! The choices that an engine's build must make, such as its graphics API.
//!
//! Such a choice is a chain of `#if defined(…)` that ends in an `#error`. No shader compiles until one of
//! its names is defined, so the first whose headers are all there is taken, unless another is set. A header for
//! several languages asks which one it is compiled as, by such a name as `TARGET_GLSL`.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::outline::Outline;
use crate::front::conditions::{Branch, Defines};
use crate::front::library::Unit;
use crate::front::source::Language;
use crate::front::tokens::words;

#[derive(Default)]
pub struct Platform<'a> {
    /// The names of each choice, with the one to take first.
    pub choices: Vec<Vec<&'a str>>,
    /// The names that ask after a language, and that no file defines.
    pub languages: BTreeSet<&'a str>,
    /// The headers that only the other names include.
    foreign: HashSet<usize>,
}

impl<'a> Platform<'a> {
    /// `included` gives the header that a directive names.
    pub fn add(&mut self, outline: &Outline<'a>, included: impl Fn(&str) -> Option<&'a Arc<Unit>>) {
        let is_last =
            |branch: &&Branch| branch.is_error && branch.tests.iter().all(|(_, wanted)| !wanted);
        for last in outline.branches.iter().filter(is_last).filter(|last| last.tests.len() > 1) {
            let is_sibling = |other: &&Branch| other.first == last.first && !other.is_error;
            let option = |branch: &Branch| {
                let opener = outline.directives.iter().find(|line| line.start == branch.opener)?;
                let mut names = words(opener.directive()?.1).filter(|&word| word != "defined");
                let name = names.next().filter(|name| !outline.macros.contains_key(name))?;
                let is_switch =
                    branch.tests.last()?.0.starts_with("defined") && !opener.text.contains("&&");
                let lines =
                    outline.directives.iter().filter(|line| branch.range.contains(&line.start));
                let includes =
                    lines.filter(|line| matches!(line.directive(), Some(("include", _))));
                is_switch
                    .then(|| (name, includes.map(|line| included(line.text)).collect::<Vec<_>>()))
            };
            let options = outline.branches.iter().filter(is_sibling).map(option);
            let mut options = options.collect::<Option<Vec<_>>>().unwrap_or_default();
            let is_whole = |(_, headers): &(_, Vec<Option<_>>)| headers.iter().all(Option::is_some);
            let Some(first) = options.iter().position(is_whole) else { continue };
            options[..=first].rotate_right(1);
            let ids = |options: &[(&str, Vec<Option<&Arc<Unit>>>)]| -> HashSet<_> {
                options
                    .iter()
                    .flat_map(|(_, headers)| headers)
                    .flatten()
                    .map(|unit| unit.id())
                    .collect()
            };
            self.foreign.extend(&ids(&options[1..]) - &ids(&options[..1]));
            self.choices.push(options.into_iter().map(|(name, _)| name).collect());
        }
    }

    pub fn add_languages(&mut self, outlines: &[Arc<Outline<'a>>]) {
        let tests = outlines.iter().flat_map(|own| {
            ["if", "ifdef", "ifndef", "elif"].into_iter().flat_map(|name| own.directives(name))
        });
        let names =
            tests.flat_map(words).filter(|name| name.ends_with("_GLSL") || name.ends_with("_HLSL"));
        self.languages
            .extend(names.filter(|name| !outlines.iter().any(|own| own.macros.contains_key(name))));
    }

    /// The defines, with a name for each choice that they leave open.
    pub fn completed(&self, defines: &Defines, language: Language) -> Defines {
        let mut defines = defines.clone();
        let ending = if language == Language::Hlsl { "_HLSL" } else { "_GLSL" };
        for (name, start) in
            self.languages.iter().filter_map(|name| Some((name, name.strip_suffix(ending)?)))
        {
            if !defines.keys().any(|given| given.starts_with(start)) {
                defines.insert((*name).into(), "1".into());
            }
        }
        for names in &self.choices {
            if !names.iter().any(|&name| defines.contains_key(name)) {
                defines.insert(names[0].into(), "1".into());
            }
        }
        defines
    }

    pub fn is_foreign(&self, unit: &Unit) -> bool {
        self.foreign.contains(&unit.id())
    }
}
