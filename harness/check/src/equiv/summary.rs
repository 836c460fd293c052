//! The result of a whole comparison: its functions, those that had no partner, and how it ends.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::Serialize;

use super::options::Options;
use super::report::{Function, Verdict, functions_json};
use crate::diagnostic::words::{counted, first_few};
use crate::diagnostic::{Case, Examination, Place, json};

const UNCOMPARED: &str = "only the old side has it; if it was renamed, pass --map OLD_FN=NEW_FN";

/// The result of a comparison. Its `Display` is what `lightlab equiv` prints.
#[derive(Clone, Debug, Serialize)]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Every old function that has a new one, in the order of the files.
    #[serde(serialize_with = "functions_json")]
    pub functions: Vec<Function>,
    /// The names that only the old files define.
    pub only_old: Vec<String>,
    /// The names that only the new files define.
    pub only_new: Vec<String>,
    /// Those of `only_old` that fail the run, because nothing vouches for them.
    pub uncompared: Vec<String>,
    /// Where each of `only_old` is defined.
    #[serde(skip)]
    pub(super) old_places: HashMap<String, Place>,
    /// For [`since`](super::since), how many functions are left out because they have not changed.
    pub unchanged: usize,
    /// What the user should know, such as a range that no input took.
    pub warnings: Vec<String>,
}

impl Report {
    pub(super) fn with_accepted_skips(mut self, options: &Options) -> Self {
        for function in
            self.functions.iter_mut().filter(|function| function.verdict == Verdict::Skipped)
        {
            function.accepted =
                options.shared.accepted_skip(&function.file, &function.new_function);
        }
        self
    }

    /// Fails each function that a port has lost. A helper that was inlined is compared through its
    /// callers, and a user who pairs functions by hand has said which ones matter.
    pub(super) fn requiring_every_old_function(mut self, options: &Options) -> Self {
        let compared =
            self.functions.iter().filter(|function| function.verdict != Verdict::Skipped);
        let reached: HashSet<_> = compared.flat_map(|function| &function.old_callees).collect();
        // An entry's `file` is one of the new side, which does not have this function.
        let is_accepted = |name: &String| {
            options.shared.accepted.iter().any(|entry| entry.is_skip && entry.function == *name)
        };
        let is_lost = |name: &&String| {
            options.maps.is_empty() && !reached.contains(name) && !is_accepted(name)
        };
        self.uncompared = self.only_old.iter().filter(is_lost).cloned().collect();
        self
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.functions.iter().filter(|function| function.verdict == verdict).count()
    }

    /// How many functions were compared, or found not to have changed.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count(Verdict::Skipped) + self.unchanged
    }

    /// Whether a function differs. It may be unknown or skipped instead, which fails too.
    pub fn differs(&self) -> bool {
        self.count(Verdict::Differs) > 0
    }

    /// What became of each function, for the exit status and the files for CI.
    pub fn examination(&self) -> Examination {
        let lost = self
            .uncompared
            .iter()
            .map(|name| Case::skipped(name, self.old_places[name].clone(), UNCOMPARED, None));
        let cases = self.functions.iter().map(Function::case).chain(lost).collect();
        Examination { unchanged: self.unchanged, ..Examination::new(cases) }
    }

    /// For a test.
    ///
    /// # Panics
    ///
    /// With the report, if a function differs or is unknown, or was not compared and is not accepted.
    #[track_caller]
    pub fn assert_equivalent(&self) {
        self.examination().assert_passed(self);
    }

    /// What follows the functions: the names that were not compared, and the counts.
    pub fn summary(&self) -> String {
        let mut text = String::new();
        for name in &self.uncompared {
            text += &format!("MISSING {name} ({}): {UNCOMPARED}\n", self.old_places[name]);
        }
        let removed: Vec<_> =
            self.only_old.iter().filter(|name| !self.uncompared.contains(name)).cloned().collect();
        for (side, names) in [("old", removed), ("new", self.only_new.clone())] {
            if !names.is_empty() {
                text += &format!("Only in the {side}: {}.\n", first_few(names, 8));
            }
        }
        let [same, close, differ, unknown, skipped] =
            [Verdict::Same, Verdict::Close, Verdict::Differs, Verdict::Unknown, Verdict::Skipped]
                .map(|verdict| self.count(verdict));
        let all = counted(self.functions.len(), "function");
        text += &format!(
            "Of {all}: {same} same, {close} close, {differ} different, {unknown} unknown, {skipped} skipped"
        );
        if self.unchanged > 0 {
            text += &format!("; {} more unchanged", self.unchanged);
        }
        text + ".\n" + &self.examination().advice_on_skips()
    }

    /// What `lightlab equiv --json` prints, but for the files and the costs.
    pub fn to_json(&self) -> serde_json::Value {
        json::document(self, &self.examination())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.functions.iter().try_for_each(|function| function.fmt(out))?;
        out.write_str(&self.summary())
    }
}
