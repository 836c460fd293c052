//! Declares the names that a function uses and no file declares, so that they are inputs.
//!
//! An engine's own code often writes such declarations. How a name is used tells whether it is a value, a
//! function, a type or a macro (`plan`, `calls`), and what members and elements it has (`shape`). That leaves
//! questions, such as the type of each member. Each has its answers in the order of their likelihood (`types`),
//! and the compiler tells which of them fit (`search`).

mod calls;
mod draft;
mod plan;
mod search;
mod shape;
mod text;
mod types;

use std::cell::OnceCell;
use std::collections::HashMap;

pub use draft::Rewritten;
use itertools::Itertools;
pub use plan::Declared;
use plan::{Answers, Plan, Question};
use search::Search;
pub use search::Stop;
use text::Text;
pub use text::is_macro;

use super::skip::Skip;
use super::source::{Language, Location};
use super::tokens::words;

/// Of compilations in the search for a function's unknowns, under all its sets of defines.
const MOST_TRIALS: usize = 300;

/// What has been learnt of a function's unknowns. It is kept from one set of defines to the next.
#[derive(Default)]
pub struct Learnt {
    /// Each with the fault that it is not declared.
    names: Vec<(String, Skip)>,
    answers: Answers,
    /// The variables of neighbours that were found not to be the ones meant.
    pub refused: Vec<String>,
    trials: usize,
}

/// The search for the unknowns of one linked text.
pub struct Unknowns<'t> {
    linked: &'t str,
    language: Language,
    /// Most functions have no unknown, and need none.
    text: OnceCell<Text<'t>>,
    learnt: &'t mut Learnt,
    /// Those of the names that this text lacks, as indices.
    missing: Vec<usize>,
    search: Search,
    /// The answers that each question has.
    candidates: HashMap<String, Vec<String>>,
    /// Of the last trial.
    questions: Vec<Question>,
    pub declared: Declared,
}

impl<'t> Unknowns<'t> {
    /// `is_missing` tells whether the text uses a name, and the linker found no declaration of it.
    pub fn new(
        linked: &'t str,
        language: Language,
        learnt: &'t mut Learnt,
        is_missing: impl Fn(&str) -> bool,
    ) -> Self {
        let missing = learnt.names.iter().positions(|(name, _)| is_missing(name)).collect();
        let (text, search, candidates, questions, declared) = Default::default();
        Self { linked, language, text, learnt, missing, search, candidates, questions, declared }
    }

    fn text(&self) -> &Text<'t> {
        self.text.get_or_init(|| Text::new(self.linked, self.language))
    }

    /// Whether the name is among the unknowns.
    pub fn has(&self, name: &str) -> bool {
        self.missing.iter().any(|&index| self.learnt.names[index].0 == name)
    }

    /// The text with the unknowns declared. Every line keeps its number.
    pub fn rewrite(&mut self) -> Rewritten {
        if self.missing.is_empty() {
            return Rewritten::unchanged(self.linked);
        }
        let text = self.text.get_or_init(|| Text::new(self.linked, self.language));
        let mut plan = Plan::new(text, &self.learnt.answers, &mut self.candidates);
        for (name, fault) in self.missing.iter().map(|&index| &self.learnt.names[index]) {
            plan.add(name, fault.location.as_ref());
        }
        let rewritten = plan.draft.write();
        (self.questions, self.declared) = (plan.questions, plan.declared);
        rewritten
    }

    /// Whether another answer to some question could mend the fault at which the compiler stopped.
    pub fn may_mend(&self, stop: Stop) -> bool {
        self.search.is_stuck()
            || !self.questions.is_empty()
                && !search::suspects(self.text(), &self.questions, stop).is_empty()
    }

    /// Takes in why the last trial failed. The error is what to tell the user, if there is no further one.
    pub fn revise(
        &mut self,
        stop: Option<Stop>,
        fault: Skip,
        is_hosted: impl Fn(&str, &Location) -> bool,
    ) -> Result<(), Skip> {
        self.learnt.trials += 1;
        let is_spent = self.learnt.trials > MOST_TRIALS;
        let is_new = |name: &String| !self.has(name);
        if let Some((name, place)) =
            fault.undeclared.clone().filter(is_new).zip(fault.location.as_ref())
        {
            if is_spent || !plan::is_value(self.text(), &name) && !is_hosted(&name, place) {
                return Err(fault);
            }
            let known = self.learnt.names.iter().position(|(own, _)| *own == name);
            self.missing.push(known.unwrap_or(self.learnt.names.len()));
            self.learnt.names.extend(known.is_none().then_some((name, fault)));
            self.search.go_on();
            return Ok(());
        }
        let Some(stop) = stop.filter(|_| !self.missing.is_empty()) else { return Err(fault) };
        let text = self.text.get_or_init(|| Text::new(self.linked, self.language));
        let goes_on = self.search.step(text, &self.questions, stop, &mut self.learnt.answers);
        if goes_on && !is_spent { Ok(()) } else { Err(self.misfit().unwrap_or(fault)) }
    }

    /// The fault that the search ended at, if an unknown has a part in it.
    fn misfit(&self) -> Option<Skip> {
        let (name, fault) =
            self.learnt.names.iter().find(|(name, _)| Some(name) == self.search.culprit())?;
        let message = format!(
            "`{name}` is not declared in any file on the search path, and no type was found that fits its uses; \
             give its folder with -I, or its declaration with --prelude"
        );
        Some(Skip::new(message, fault.location.clone()))
    }

    /// Whether the line at fault has one of these variables, which neighbours lent. It may be of another type than the
    /// one that is meant, and so is to be an unknown from now on.
    pub fn refuses(&mut self, fault: &Skip, lent: &[String]) -> bool {
        let line = fault.location.as_ref().map_or("", Location::line_text);
        let misfit = words(line).find(|word| lent.iter().any(|own| own == word));
        self.learnt.refused.extend(misfit.map(String::from));
        misfit.is_some()
    }
}
