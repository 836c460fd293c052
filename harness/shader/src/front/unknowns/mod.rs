//! Declares the names that a function uses and no file declares, so that they are inputs.
//!
//! An engine's own code often writes such declarations. How a name is used tells whether it is a value, a
//! function, a type or a macro (`plan`, `calls`), and what members and elements it has (`shape`). That leaves
//! questions, such as the type of each member. Each has its answers in the order of their likelihood (`types`),
//! and the compiler tells which of them fit (`search`).

mod calls;
mod plan;
mod search;
mod shape;
mod text;
mod types;

use std::collections::HashMap;

use lightlab_ir::Unmodelled;
use plan::{Plan, Question};
use search::Search;
pub use search::Stop;
pub use text::Rewritten;
use text::Text;

use super::function::Skip;
use super::library::{Library, Unit};
use super::source::{Language, Location};

/// Of compilations of one function, in the search for its unknowns.
const MOST_TRIALS: usize = 400;

/// For each question, by its subject, the index of the answer that is taken. The first is the default.
pub type Answers = HashMap<String, usize>;

pub struct Unknowns {
    language: Language,
    /// Each with the fault that it is not declared.
    names: Vec<(String, Skip)>,
    pub answers: Answers,
    search: Search,
    trials: usize,
    /// Of the last text that was rewritten.
    questions: Vec<Question>,
    pub declared: Declared,
}

/// What was declared for a function.
#[derive(Clone, Default)]
pub struct Declared {
    /// Such as `vec3 normal`.
    pub assumed: Vec<String>,
    /// Another declaration may fit as well, so nothing is proved of a function that has one.
    pub unmodelled: Vec<Unmodelled>,
    /// The names of the globals that are inputs.
    pub inputs: Vec<String>,
    /// Whether an array was given a length, which no index should be held against.
    pub has_length: bool,
}

impl Unknowns {
    /// `answers` are those that fitted another form of the function.
    pub fn new(language: Language, answers: Answers) -> Self {
        let (names, search, trials, questions, declared) = Default::default();
        Self { language, names, answers, search, trials, questions, declared }
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Under other defines, a file may declare any of the names.
    pub fn forget_names(&mut self) {
        (self.names, self.search, self.questions, self.declared) = Default::default();
    }

    /// A linked text with the unknowns declared. Every line keeps its number.
    pub fn rewrite(&mut self, linked: &str) -> Rewritten {
        if self.is_empty() {
            return Rewritten::unchanged(linked);
        }
        let text = Text::new(linked, self.language);
        let mut plan = Plan::new(&text, &self.answers);
        for (name, fault) in &self.names {
            plan.add(name, fault.location.as_ref());
        }
        let rewritten = plan.draft.write();
        (self.questions, self.declared) = (plan.questions, plan.declared);
        rewritten
    }

    /// Whether another answer to some question could mend the fault at which the compiler stopped.
    pub fn may_mend(&self, linked: &str, stop: Stop) -> bool {
        let text = Text::new(linked, self.language);
        self.search.is_stuck() || !search::suspects(&text, &self.questions, stop).is_empty()
    }

    /// Takes in why the last trial failed. The error is what to tell the user, if there is no further one.
    pub fn revise(
        &mut self,
        (linked, stop): (&str, Option<Stop>),
        fault: Skip,
        is_hosted: impl Fn(&str, &Location) -> bool,
    ) -> Result<(), Skip> {
        self.trials += 1;
        let text = Text::new(linked, self.language);
        let is_new = |name: &String| self.names.iter().all(|(known, _)| known != name);
        if let Some((name, place)) =
            fault.undeclared.clone().filter(is_new).zip(fault.location.as_ref())
        {
            if self.trials > MOST_TRIALS
                || !plan::is_value(&text, &name) && !is_hosted(&name, place)
            {
                return Err(fault);
            }
            self.names.push((name, fault));
            self.search.go_on();
            return Ok(());
        }
        let Some(stop) = stop else { return Err(fault) };
        let next = self.search.next(&text, &self.questions, stop, &self.answers);
        self.answers = next
            .filter(|_| self.trials <= MOST_TRIALS)
            .ok_or_else(|| self.misfit().unwrap_or(fault))?;
        Ok(())
    }

    /// The fault that the search ended at, if an unknown has a part in it.
    fn misfit(&self) -> Option<Skip> {
        let (name, fault) =
            self.names.iter().find(|(name, _)| Some(name) == self.search.culprit())?;
        let message = format!(
            "`{name}` is not declared in any file on the search path, and no type was found that fits its uses; \
             give its folder with -I, or its declaration with --prelude"
        );
        Some(Skip::new(message, fault.location.clone()))
    }
}

/// Whether there is a sign that the engine's own code supplies a function or a type. Without one, a name that is
/// missing is more likely a typo, or in a folder that was not given.
pub fn is_hosted(library: &Library, unit: &Unit, name: &str, place: &Location) -> bool {
    let is_placeholder = place.file.text[..place.range.start].ends_with(['{', '$']);
    let mut users = library.neighbors.iter().filter(|other| other.mentions(name));
    is_placeholder || unit.is_embedded() || text::is_macro(name) || users.nth(1).is_some()
}
