//! What became of each function of a run, and so how the run ends.

use std::fmt::Display;

use itertools::Itertools;
use lightlab_common::printable;

use super::message::{Diagnostic, Level, Place};
use super::rule::Rule;

/// What became of one function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It was examined, and nothing fails it.
    Passed,
    /// It was examined, and fails the run.
    Failed,
    /// It was not examined, which fails the run.
    Skipped,
    /// It was not examined, and need not be, for this reason.
    Excused(String),
}

/// One function's part in a run. A file or a folder that could not be read is one case too.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its name, as the source spells it.
    pub function: String,
    /// Where it is defined.
    pub place: Place,
    /// What became of it.
    pub standing: Standing,
    /// What is wrong with it, and not accepted; worst first.
    pub diagnostics: Vec<Diagnostic>,
    /// How long it took, or 0 if it was not timed.
    pub seconds: f64,
}

impl Case {
    pub(crate) fn examined(
        function: &str,
        place: Place,
        fails: bool,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        let standing = if fails { Standing::Failed } else { Standing::Passed };
        Self { function: function.into(), place, standing, diagnostics, seconds: 0.0 }
    }

    /// For a function that was not examined, and need not be.
    pub(crate) fn excused(function: &str, place: Place, why: String) -> Self {
        Self {
            standing: Standing::Excused(why),
            ..Self::examined(function, place, false, Vec::new())
        }
    }

    /// For a function that was not examined. It fails the run, unless the user has given a reason to
    /// accept that.
    pub(crate) fn skipped(
        function: &str,
        place: Place,
        reason: &str,
        accepted: Option<&str>,
    ) -> Self {
        if let Some(accepted) = accepted {
            return Self::excused(function, place, format!("{reason}; accepted: {accepted}"));
        }
        let message = format!("`{function}` was not examined: {reason}");
        let diagnostic = Diagnostic::new(Level::Error, Rule::Skipped, message, place.clone());
        Self {
            standing: Standing::Skipped,
            ..Self::examined(function, place, true, vec![diagnostic])
        }
    }
}

/// How a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Every function passed, or is excused. A shader may have none.
    Passed,
    /// A function failed, or was not examined.
    Failed,
    /// There were functions, and none could be examined.
    NothingExamined,
}

/// A whole run, in the form that every command shares.
#[derive(Clone, Debug)]
pub struct Examination {
    /// In the order of the files.
    pub cases: Vec<Case>,
    /// Those of the cases. One that several functions reach stands here once.
    pub diagnostics: Vec<Diagnostic>,
    /// How many functions have no case, because they have not changed.
    pub(crate) unchanged: usize,
}

impl Examination {
    pub(crate) fn new(cases: Vec<Case>) -> Self {
        let all = cases.iter().flat_map(|case| &case.diagnostics);
        let distinct = all.unique_by(|diagnostic| {
            let Place { file, line, column, .. } = &diagnostic.place;
            (file, line, column, &diagnostic.message)
        });
        Self { diagnostics: distinct.cloned().collect(), cases, unchanged: 0 }
    }

    fn count(&self, standing: &Standing) -> usize {
        self.cases.iter().filter(|case| case.standing == *standing).count()
    }

    /// Whether there was no function at all.
    pub fn is_empty(&self) -> bool {
        self.cases.len() + self.unchanged == 0
    }

    /// How the run ends.
    pub fn status(&self) -> Status {
        let [passed, failed, skipped] = [Standing::Passed, Standing::Failed, Standing::Skipped]
            .map(|standing| self.count(&standing));
        if passed + failed + self.unchanged == 0 && !self.is_empty() {
            Status::NothingExamined
        } else if failed + skipped > 0 {
            Status::Failed
        } else {
            Status::Passed
        }
    }

    /// The line that ends a report in which a function was not examined; otherwise nothing.
    pub(crate) fn advice_on_skips(&self) -> String {
        let count = match self.count(&Standing::Skipped) {
            0 => return String::new(),
            1 => "1 function or file was".into(),
            count => format!("{count} functions or files were"),
        };
        format!(
            "{count} not examined, which fails the run. Fix the cause; or in lightlab.toml, \
             `exclude` the file or add an [[accept]] of kind \"skipped\".\n"
        )
    }

    /// Panics with the report unless the run passed.
    #[track_caller]
    pub(crate) fn assert_passed(&self, report: &impl Display) {
        assert!(self.status() == Status::Passed, "\n{}", printable(&report.to_string()));
    }
}
