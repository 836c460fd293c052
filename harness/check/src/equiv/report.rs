//! The result of comparing old functions with new ones, as data, as text and as JSON.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use lightlab_common::numbers::plain;
use lightlab_shader::front;
use serde_json::{Value, json};

use crate::audit::diagnostic::{assignments, value};
use crate::audit::report::{conditions, counted, finding_json, input_json, ranges_json};
use crate::audit::{Finding, Range};

/// The outcome for one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Equal but for rounding, in the old function's precision.
    Same,
    /// Different, by no more than [`Options::within`](super::Options::within) allows.
    Close,
    /// Different, or undefined where the old function is not.
    Differs,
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
            Self::Skipped => "skipped",
        }
    }
}

/// The error along one parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Curve {
    /// The parameter that matters most.
    pub parameter: String,
    /// Its values, each with the greatest error found there over the other inputs.
    pub points: Vec<(f64, f64)>,
}

/// The result for one pair of functions.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
    /// The outcome.
    pub verdict: Verdict,
    /// Why it was skipped.
    pub reason: Option<String>,
    /// The greatest absolute error found, in any component, where both have a value.
    pub max_error: f64,
    /// The input that gives it. If the only difference is that the new function is undefined, an input
    /// on which it is.
    pub input: Vec<(String, Vec<f64>)>,
    /// What the old function gives there.
    pub old: Vec<f64>,
    /// What the new one gives; NaN if it is undefined.
    pub new: Vec<f64>,
    /// The fraction of evenly drawn inputs on which they differ by more than rounding.
    pub frequency: f64,
    /// Each input's name in the old function and in the new, where it has one.
    pub parameters: Vec<(Option<String>, Option<String>)>,
    /// The range of each input.
    pub ranges: Vec<Range>,
    /// The error over the parameter that matters most, unless there is no error.
    pub curve: Option<Curve>,
    /// What [`audit`](crate::audit) finds in the new function on inputs where the old one is sound.
    pub hazards: Vec<Finding>,
    /// Whether the two are the same operations in the same order, and so equal on every input.
    pub is_unchanged: bool,
    #[doc(hidden)]
    pub sources: [Arc<front::Function>; 2],
    pub(super) has_undefined: bool,
    pub(super) lowers_precision: bool,
    pub(super) unreached: usize,
}

/// The result of a comparison. Its `Display` is what `lightlab equiv` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Every old function that has a new one, in the order of the files.
    pub functions: Vec<Function>,
    /// The names that only the old files define.
    pub only_old: Vec<String>,
    /// The names that only the new files define.
    pub only_new: Vec<String>,
    /// For [`since`](super::since), how many functions are left out because they have not changed.
    pub unchanged: usize,
    /// What the user should know, such as a range that no input took.
    pub warnings: Vec<String>,
}

impl Function {
    pub(super) fn skipped(old: &Arc<front::Function>, new: &Arc<front::Function>) -> Self {
        Self {
            function: old.name.clone(),
            new_function: new.name.clone(),
            old_file: old.location.file.path.display().to_string(),
            file: new.location.file.path.display().to_string(),
            line: new.location.line as u32,
            verdict: Verdict::Skipped,
            reason: None,
            max_error: 0.0,
            input: Vec::new(),
            old: Vec::new(),
            new: Vec::new(),
            frequency: 0.0,
            parameters: Vec::new(),
            ranges: Vec::new(),
            curve: None,
            hazards: Vec::new(),
            is_unchanged: false,
            sources: [old.clone(), new.clone()],
            has_undefined: false,
            lowers_precision: false,
            unreached: 0,
        }
    }

    fn headline(&self) -> String {
        let error = plain(self.max_error);
        match self.verdict {
            Verdict::Skipped => self.reason.clone().unwrap_or_default(),
            Verdict::Same if self.is_unchanged => "the same operations, in the same order".into(),
            Verdict::Same if self.max_error == 0.0 => "equal on every input tried".into(),
            Verdict::Same => format!("equal but for rounding, which moved it by up to {error}"),
            _ if self.max_error == 0.0 => {
                "the new one is undefined where the old one is not".into()
            }
            _ if self.has_undefined => {
                format!("off by up to {error}, and undefined where the old one is not")
            }
            _ if self.lowers_precision => format!("off by up to {error}, with the new one in f16"),
            _ => format!("off by up to {error}"),
        }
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
        let programs = self.sources.iter().filter_map(|of| of.program.as_ref().ok());
        programs.flat_map(|program| program.assumed.clone()).unique().collect()
    }

    /// What `lightlab equiv --json` prints for it.
    pub fn to_json(&self) -> Value {
        json!({
            "function": self.function,
            "new_function": self.new_function,
            "old_file": self.old_file,
            "file": self.file,
            "line": self.line,
            "verdict": self.verdict.name(),
            "reason": self.reason,
            "max_error": (self.verdict != Verdict::Skipped).then_some(self.max_error),
            "input": input_json(&self.input),
            "old": self.old,
            "new": self.new,
            "frequency": self.frequency,
            "undefined": self.has_undefined,
            "parameters": self.parameters,
            "ranges": ranges_json(&self.ranges),
            "assumed": self.assumed(),
            "matters_most": self.curve.as_ref().map(|curve| &curve.parameter),
            "unreached_branches": self.unreached,
            "hazards": self.hazards.iter().map(finding_json).collect::<Vec<_>>(),
        })
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { function, new_function, file, line, verdict, .. } = self;
        let renamed =
            if function == new_function { String::new() } else { format!(", now {new_function}") };
        writeln!(
            out,
            "{:<8}{function}{renamed} ({file}:{line}): {}",
            verdict.name().to_uppercase(),
            self.headline()
        )?;
        if self.is_unchanged || *verdict == Verdict::Skipped {
            return Ok(());
        }
        let shown = |values: &[f64]| match values.iter().any(|value| value.is_nan()) {
            true => "undefined".into(),
            false => value(&values[..values.len().min(16)]),
        };
        if self.max_error > 0.0 || self.has_undefined {
            writeln!(out, "    input    {}", assignments(&self.input))?;
            writeln!(out, "    old      {}\n    new      {}", shown(&self.old), shown(&self.new))?;
        }
        match (verdict, 100.0 * self.frequency) {
            (Verdict::Same, _) => {}
            (_, ..1.0) => writeln!(
                out,
                "    extent   under 1% of evenly drawn inputs differ; if such inputs cannot occur, narrow a --range"
            )?,
            (_, percent) => {
                writeln!(out, "    extent   about {percent:.0}% of evenly drawn inputs differ")?
            }
        }
        let taking = self.parameters_in_words();
        if !taking.is_empty() {
            writeln!(out, "    taking   {taking}")?;
        }
        writeln!(out, "    ranges   {}", conditions(&self.ranges, &self.assumed()))?;
        if self.unreached > 0 && *verdict != Verdict::Differs {
            let sides = counted(self.unreached, "side");
            writeln!(
                out,
                "    note     no input in these ranges was found to take {sides} of its comparisons"
            )?;
        }
        self.hazards.iter().try_for_each(|hazard| {
            writeln!(out, "  A hazard that only the new one has:\n{}", hazard.render(false))
        })
    }
}

impl Report {
    fn count(&self, verdict: Verdict) -> usize {
        self.functions.iter().filter(|function| function.verdict == verdict).count()
    }

    /// How many functions were compared, or found not to have changed.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count(Verdict::Skipped) + self.unchanged
    }

    /// Whether a function differs.
    pub fn differs(&self) -> bool {
        self.count(Verdict::Differs) > 0
    }

    /// For a test.
    ///
    /// # Panics
    ///
    /// With the report, if a function differs or was skipped, or there is none.
    #[track_caller]
    pub fn assert_equivalent(&self) {
        assert!(
            !self.differs() && self.count(Verdict::Skipped) == 0 && self.examined() > 0,
            "\n{self}"
        );
    }

    /// What follows the functions: the names that were not compared, and the counts.
    pub fn summary(&self) -> String {
        let mut lines = Vec::new();
        for (side, names) in [("old", &self.only_old), ("new", &self.only_new)] {
            let more = if names.len() > 8 {
                format!(" and {} more", names.len() - 8)
            } else {
                String::new()
            };
            let listed = names.iter().take(8).join(", ");
            lines.extend(
                (!names.is_empty()).then(|| format!("Only in the {side}: {listed}{more}.")),
            );
        }
        let [same, close, differ, skipped] =
            [Verdict::Same, Verdict::Close, Verdict::Differs, Verdict::Skipped]
                .map(|of| self.count(of));
        let unchanged = if self.unchanged > 0 {
            format!("; {} more unchanged", self.unchanged)
        } else {
            String::new()
        };
        let all = counted(self.functions.len(), "function");
        lines.push(format!("Of {all}: {same} same, {close} close, {differ} different, {skipped} skipped{unchanged}.\n"));
        lines.join("\n")
    }

    /// What `lightlab equiv --json` prints, but for the files and the costs.
    pub fn to_json(&self) -> Value {
        json!({
            "functions": self.functions.iter().map(Function::to_json).collect::<Vec<_>>(),
            "only_old": self.only_old,
            "only_new": self.only_new,
            "unchanged": self.unchanged,
            "warnings": self.warnings,
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.functions.iter().try_for_each(|function| function.fmt(out))?;
        out.write_str(&self.summary())
    }
}
