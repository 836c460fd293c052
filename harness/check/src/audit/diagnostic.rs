//! A finding as a diagnostic: the line, the input, why, and what to do.

use itertools::Itertools;

use super::finding::{Finding, Kind};
use crate::diagnostic::words::assignments;
use crate::diagnostic::{Diagnostic, Note, Rule};

/// The most inputs that a diagnostic lists. The JSON has them all.
const MOST_SHOWN: usize = 6;

impl Finding {
    /// What every format shows of it.
    pub fn diagnostic(&self) -> Diagnostic {
        let rule = match self.kind {
            Kind::Undefined => Rule::Undefined,
            Kind::Overflow => Rule::Overflow,
            Kind::Inaccurate => Rule::Inaccurate,
        };
        let message = format!("{} in `{}`", self.message, self.function);
        Diagnostic {
            label: Some(self.detail.label.clone()),
            notes: self.notes(),
            fix: self.fix.clone(),
            ..Diagnostic::new(self.level(), rule, message, (&self.location).into())
        }
    }

    /// Its diagnostic as text, with terminal colours or without.
    pub fn render(&self, color: bool) -> String {
        self.diagnostic().render(color)
    }

    /// Its place, message and input, on one line.
    pub(super) fn render_briefly(&self) -> String {
        let Self { location, message, function, .. } = self;
        format!(
            "note[{}]: {location}: {message} in `{function}`, at {}",
            self.kind.name(),
            self.shown_input(3)
        )
    }

    fn shown_input(&self, most: usize) -> String {
        let given = |name: &str| self.input.iter().find(|(input, _)| input == name);
        let involved = self.detail.involved.iter().filter_map(|range| given(&range.name));
        let mut input = assignments(involved, most);
        if self.detail.audited != self.function {
            input += &format!(", given to `{}`", self.detail.audited);
        }
        input
    }

    fn notes(&self) -> Vec<Note> {
        let involved = &self.detail.involved;
        let mut notes = vec![Note::new("input", self.shown_input(MOST_SHOWN))];
        if !involved.is_empty() {
            notes.push(Note::new("ranges", involved.iter().take(MOST_SHOWN).join(", ")));
        }
        if !self.defines.is_empty() {
            let options = self.defines.iter().map(|define| format!("-D {define}")).join(" ");
            notes.push(Note::new("defines", options));
        }
        notes.extend(self.detail.notes.iter().map(|note| Note::new("note", note)));
        if self.detail.rests_on_guess {
            let guessed = involved.iter().find(|range| range.is_guess).or(involved.first());
            let name = crate::domain::spelling::bare(guessed.map_or("NAME", |range| &range.name));
            let advice = format!("if such an input cannot occur, pass `--range {name}=LOW..HIGH`");
            notes.push(Note::new("note", advice));
        }
        notes.push(Note::new("help", &self.advice));
        notes
    }
}
