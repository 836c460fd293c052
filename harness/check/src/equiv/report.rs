//! The result of comparing an old function with a new one, as data, as text and as JSON.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::numbers::plain;
use lightlab_shader::front;
use serde::{Serialize, Serializer};

use super::outcomes::RESULT;
use crate::audit::finding::findings_json;
use crate::audit::range::{conditions, ends};
use crate::audit::{Finding, Range};
use crate::diagnostic::json::object;
use crate::diagnostic::words::{assignments, counted, heading, indented, value};
use crate::diagnostic::{Case, Claim, Conclusion, Diagnostic, Level, Note, Place, Rule};

/// The outcome for one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Equal but for rounding, in the old function's precision.
    Same,
    /// Different, by no more than [`Options::within`](super::Options::within) allows.
    Close,
    /// Different, or one is undefined where the other is not.
    Differs,
    /// No difference was found, but something was left out.
    Unknown,
    /// One could not be compiled or evaluated, or their parameters or results do not correspond.
    Skipped,
}

impl Verdict {
    /// As the JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Close => "close",
            Self::Differs => "differs",
            Self::Unknown => "unknown",
            Self::Skipped => "skipped",
        }
    }
}

impl Claim for Verdict {
    fn weakened(self) -> Self {
        match self {
            Self::Same | Self::Close | Self::Unknown => Self::Unknown,
            Self::Differs | Self::Skipped => self,
        }
    }
}

/// The error along one parameter.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The parameter that matters most.
    pub parameter: String,
    /// Its values, each with the greatest error found there over the other inputs.
    pub points: Vec<(f64, f64)>,
}

/// The result for one pair of functions. Its `verdict` and its `unmodelled` are those of its
/// [`Conclusion`].
#[derive(Clone, Debug, Serialize)]
pub struct Function {
    /// The old function's name.
    pub function: String,
    /// The new one's.
    pub new_function: String,
    /// The file that defines the old function.
    pub old_file: String,
    /// The file that defines the new one.
    pub file: String,
    /// The line of the new one's definition, from 1.
    pub line: u32,
    #[serde(flatten)]
    conclusion: Conclusion<Verdict>,
    /// Why it was skipped, or why the verdict is unknown.
    pub reason: Option<String>,
    /// The reason for which it is accepted that it was skipped, if it is.
    pub accepted: Option<String>,
    /// Which result or effect differs, such as "whether it discards".
    pub difference: Option<String>,
    /// The greatest absolute error found, in any component, where both have a value.
    #[serde(skip)]
    pub max_error: f64,
    /// The input that gives it. If the only difference is that the new function is undefined, an input
    /// on which it is.
    #[serde(serialize_with = "object")]
    pub input: Vec<(String, Vec<f64>)>,
    /// What the old function gives there.
    pub old: Vec<f64>,
    /// What the new one gives; NaN if it is undefined.
    pub new: Vec<f64>,
    /// The fraction of evenly drawn inputs on which they differ by more than rounding.
    pub frequency: f64,
    /// The fraction of evenly drawn inputs on which only the old function is undefined.
    pub old_undefined: f64,
    /// Each input's name in the old function and in the new, where it has one.
    pub parameters: Vec<(Option<String>, Option<String>)>,
    /// The range of each input.
    #[serde(serialize_with = "ends")]
    pub ranges: Vec<Range>,
    /// The error over the parameter that matters most, unless there is no error.
    #[serde(skip)]
    pub curve: Option<Curve>,
    /// What [`audit`](crate::audit) finds in the new function on inputs where the old one is sound.
    #[serde(serialize_with = "findings_json")]
    pub hazards: Vec<Finding>,
    /// Whether the two are the same operations in the same order, and so equal on every input.
    #[serde(skip)]
    pub is_unchanged: bool,
    /// The old function and the new one, as they were compiled.
    #[serde(skip)]
    pub sources: [Arc<front::Function>; 2],
    #[serde(rename = "undefined")]
    pub(super) has_undefined: bool,
    #[serde(skip)]
    pub(super) is_decision: bool,
    #[serde(skip)]
    pub(super) lowers_precision: bool,
    #[serde(rename = "unreached_branches")]
    pub(super) unreached: usize,
    /// The names of the functions that the old one calls, directly or not.
    #[serde(skip)]
    pub(super) old_callees: Vec<String>,
}

impl Function {
    /// A function is skipped until it is concluded.
    pub(super) fn skipped(old: &Arc<front::Function>, new: &Arc<front::Function>) -> Self {
        Self {
            function: old.name.clone(),
            new_function: new.name.clone(),
            old_file: old.location.file.path.display().to_string(),
            file: new.location.file.path.display().to_string(),
            line: new.location.line as u32,
            conclusion: Conclusion::new(Verdict::Skipped, []),
            reason: None,
            accepted: None,
            difference: None,
            max_error: 0.0,
            input: Vec::new(),
            old: Vec::new(),
            new: Vec::new(),
            frequency: 0.0,
            old_undefined: 0.0,
            parameters: Vec::new(),
            ranges: Vec::new(),
            curve: None,
            hazards: Vec::new(),
            is_unchanged: false,
            sources: [old.clone(), new.clone()],
            has_undefined: false,
            is_decision: false,
            lowers_precision: false,
            unreached: 0,
            old_callees: Vec::new(),
        }
    }

    /// Sets the verdict. If anything was left out of either function, `Same` and `Close` become `Unknown`.
    pub(super) fn conclude<'a>(
        &mut self,
        claim: Verdict,
        left_out: impl IntoIterator<Item = &'a lightlab_ir::Unmodelled>,
    ) {
        self.conclusion = Conclusion::new(claim, left_out);
    }

    /// Sets the verdict again, with more that was left out.
    pub(super) fn amend(
        &mut self,
        claim: Verdict,
        more: impl IntoIterator<Item = crate::diagnostic::Unmodelled>,
    ) {
        self.conclusion = self.conclusion.amended(claim, more);
    }

    /// Rewrites each text that may hold a path of the old side.
    pub(super) fn reword(&mut self, shown: impl Fn(&str) -> String) {
        self.old_file = shown(&self.old_file);
        self.reason = self.reason.as_deref().map(&shown);
        for part in &mut self.conclusion.unmodelled {
            (part.what, part.file) = (shown(&part.what), part.file.as_deref().map(&shown));
        }
    }

    /// The first line of its entry, after its name.
    fn headline(&self) -> String {
        let error = plain(self.max_error);
        match self.verdict {
            Verdict::Skipped | Verdict::Unknown => (self.reason.clone())
                .unwrap_or_else(|| "no difference was found, but not all of it is modelled".into()),
            Verdict::Same if self.is_unchanged => "the same operations, in the same order".into(),
            Verdict::Same if self.max_error == 0.0 => "equal on every input tried".into(),
            Verdict::Same => format!("equal but for rounding, which moved it by up to {error}"),
            Verdict::Close | Verdict::Differs => match (self.max_error > 0.0, &self.difference) {
                (false, _) if self.has_undefined => {
                    "the new one is undefined where the old one is not".into()
                }
                (_, Some(difference)) if self.is_decision => format!("they differ in {difference}"),
                (false, _) => {
                    format!("only the old one is undefined, on {}", share(self.old_undefined))
                }
                (true, _) if self.has_undefined => {
                    format!("off by up to {error}, and undefined where the old one is not")
                }
                (true, _) if self.lowers_precision => {
                    format!("off by up to {error}, with the new one in f16")
                }
                (true, _) => format!("off by up to {error}"),
            },
        }
    }

    /// The lines under the headline.
    fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        let mut note =
            |name, text: String| notes.extend((!text.is_empty()).then(|| Note::new(name, text)));
        for part in &self.unmodelled {
            note("left out", part.to_string());
        }
        if self.is_unchanged {
            note("taking", self.parameters_in_words());
        }
        if self.is_unchanged || self.verdict == Verdict::Skipped {
            return notes;
        }
        let shown = |values: &[f64]| match values.iter().any(|value| value.is_nan()) {
            true => "undefined".into(),
            false if self.is_decision => {
                if values.contains(&1.0) { "it does" } else { "it does not" }.into()
            }
            false => value(&values[..values.len().min(16)]),
        };
        let has_example = self.max_error > 0.0 || self.verdict == Verdict::Differs;
        if has_example && !self.old.is_empty() {
            note("input", assignments(&self.input, 12));
            let is_told = |difference: &&String| {
                *difference == RESULT || self.headline().contains(*difference)
            };
            note(
                "in",
                self.difference
                    .iter()
                    .find(|difference| !is_told(difference))
                    .cloned()
                    .unwrap_or_default(),
            );
            note("old", shown(&self.old));
            note("new", shown(&self.new));
        }
        let is_different = self.max_error > 0.0 || self.has_undefined || self.frequency > 0.0;
        if is_different && matches!(self.verdict, Verdict::Close | Verdict::Differs) {
            let advice = "; if such inputs cannot occur, narrow a --range";
            let advice = if self.frequency < 0.01 { advice } else { "" };
            note("extent", format!("{} differ{advice}", share(self.frequency)));
        }
        if self.old_undefined > 0.0 && (is_different || self.verdict != Verdict::Differs) {
            let share = share(self.old_undefined);
            note(
                "note",
                format!(
                    "on {share} the old one is undefined, so nothing vouches for the new one there"
                ),
            );
        }
        note("taking", self.parameters_in_words());
        note("ranges", conditions(&self.ranges, &self.assumed()));
        if self.unreached > 0 && self.verdict != Verdict::Differs {
            let sides = counted(self.unreached, "side");
            note(
                "note",
                format!("no input in these ranges was found to take {sides} of its comparisons"),
            );
        }
        notes
    }

    /// The inputs whose names differ, and those that only one function has.
    fn parameters_in_words(&self) -> String {
        let words = self.parameters.iter().filter_map(|names| match names {
            (Some(old), Some(new)) => (old != new).then(|| format!("`{old}` as `{new}`")),
            (Some(old), None) => Some(format!("`{old}` in the old alone")),
            (None, new) => Some(format!("`{}` in the new alone", new.as_ref()?)),
        });
        words.take(12).join(", ")
    }

    fn assumed(&self) -> Vec<String> {
        let programs = self.sources.iter().filter_map(|source| source.program.as_ref().ok());
        programs.flat_map(|program| program.assumed.clone()).unique().collect()
    }

    fn place(&self) -> Place {
        Place::line(&self.file, self.line)
    }

    pub(super) fn case(&self) -> Case {
        let (name, headline) = (&self.new_function, self.headline());
        let failure = match self.verdict {
            Verdict::Skipped => {
                return Case::skipped(name, self.place(), &headline, self.accepted.as_deref());
            }
            Verdict::Same | Verdict::Close => None,
            Verdict::Differs => Some((Rule::Differs, format!("`{name}` differs: {headline}"))),
            Verdict::Unknown => {
                Some((Rule::Unmodelled, format!("`{name}` may differ: {headline}")))
            }
        };
        let fails = failure.is_some();
        let failure = failure.map(|(rule, message)| Diagnostic {
            notes: self.notes(),
            ..Diagnostic::new(Level::Error, rule, message, self.place())
        });
        let hazards = self.hazards.iter().map(Finding::diagnostic);
        Case::examined(name, self.place(), fails, failure.into_iter().chain(hazards).collect())
    }
}

/// A fraction of the inputs, in words.
pub(super) fn share(fraction: f64) -> String {
    match 100.0 * fraction {
        ..1.0 => "under 1% of evenly drawn inputs".into(),
        percent => format!("about {percent:.0}% of evenly drawn inputs"),
    }
}

/// In JSON, a function also has what Rust leaves to its methods and its curve.
pub(super) fn functions_json<S: Serializer>(
    functions: &[Function],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Json<'a> {
        #[serde(flatten)]
        function: &'a Function,
        max_error: Option<f64>,
        assumed: Vec<String>,
        matters_most: Option<&'a str>,
    }
    serializer.collect_seq(functions.iter().map(|function| Json {
        function,
        max_error: (function.verdict != Verdict::Skipped).then_some(function.max_error),
        assumed: function.assumed(),
        matters_most: function.curve.as_ref().map(|curve| &*curve.parameter),
    }))
}

impl Deref for Function {
    type Target = Conclusion<Verdict>;

    fn deref(&self) -> &Self::Target {
        &self.conclusion
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut name = self.function.clone();
        if self.new_function != name {
            name += &format!(", now {}", self.new_function);
        }
        let accepted = if self.accepted.is_some() { " (accepted)" } else { "" };
        out.write_str(&heading(
            self.verdict.name(),
            &name,
            &self.place(),
            &(self.headline() + accepted),
        ))?;
        out.write_str(&indented(&self.notes()))?;
        self.hazards.iter().try_for_each(|hazard| {
            writeln!(out, "  A hazard that only the new one has:\n{}", hazard.render(false))
        })
    }
}
