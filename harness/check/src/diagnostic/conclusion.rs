//! A verdict, together with what it could not take into account.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::message::{Diagnostic, Level, Place};
use super::rule::Rule;

/// Something in a function that the evaluator could not represent.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Unmodelled {
    /// As a noun phrase, such as "a subgroup operation".
    pub what: String,
    /// The file that holds it, if the compiler said.
    pub file: Option<String>,
    /// Its line, from 1.
    pub line: Option<u32>,
}

impl From<&lightlab_ir::Unmodelled> for Unmodelled {
    fn from(unmodelled: &lightlab_ir::Unmodelled) -> Self {
        let (file, line) =
            unmodelled.location.as_ref().map(Place::from).map(|at| (at.file, at.line)).unzip();
        Self { what: unmodelled.what.clone(), file, line }
    }
}

impl Unmodelled {
    /// `function` stands in for a place that the compiler did not give.
    pub(crate) fn diagnostic(&self, level: Level, function: &Place) -> Diagnostic {
        let own = self.file.as_ref().zip(self.line).map(|(file, line)| Place::line(file, line));
        let message = format!("{} is not modelled", self.what);
        Diagnostic::new(level, Rule::Unmodelled, message, own.unwrap_or_else(|| function.clone()))
    }
}

impl fmt::Display for Unmodelled {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.file.as_ref().zip(self.line) {
            Some((file, line)) => write!(out, "{} ({file}:{line})", self.what),
            None => out.write_str(&self.what),
        }
    }
}

/// One command's verdicts.
pub(crate) trait Claim: Copy {
    /// What can still be said when a part of the function was left out.
    fn weakened(self) -> Self;
}

/// A verdict, and what it could not take into account. A command's `Function` dereferences to its
/// own, so both fields can be read there, and neither can be set alone.
#[derive(Clone, Debug, Serialize)]
#[expect(clippy::manual_non_exhaustive, reason = "the attribute does not bind this crate")]
pub struct Conclusion<Verdict> {
    /// The outcome. It is never `proved`, `same`, `close` or `furnace`'s `pass` if anything is unmodelled.
    pub verdict: Verdict,
    /// What the evaluator could not represent.
    pub unmodelled: Vec<Unmodelled>,
    /// This keeps other modules from writing the struct out.
    #[serde(skip)]
    _sealed: (),
}

impl<Verdict> Conclusion<Verdict> {
    /// `claim` is the verdict on what was modelled.
    pub(crate) fn new<'a>(
        claim: Verdict,
        left_out: impl IntoIterator<Item = &'a lightlab_ir::Unmodelled>,
    ) -> Self
    where
        Verdict: Claim,
    {
        let nothing = Self { verdict: claim, unmodelled: Vec::new(), _sealed: () };
        nothing.amended(claim, left_out.into_iter().map(Unmodelled::from))
    }

    /// With another claim, and more that was left out.
    pub(crate) fn amended(&self, claim: Verdict, more: impl IntoIterator<Item = Unmodelled>) -> Self
    where
        Verdict: Claim,
    {
        let unmodelled: Vec<_> = self.unmodelled.iter().cloned().chain(more).unique().collect();
        let verdict = if unmodelled.is_empty() { claim } else { claim.weakened() };
        Self { verdict, unmodelled, _sealed: () }
    }
}
