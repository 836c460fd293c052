//! What a check found, as data and as text.

use std::fmt;

use itertools::Itertools;
use lighting_core::formulas::registry::Type;
use lightlab_shader::front;
use lightlab_shader::lower::Refusal;
use serde::Serialize;

use super::subject::Cause;
use crate::audit::Range;
use crate::audit::range::ends;
use crate::diagnostic::json::{self, object};
use crate::diagnostic::words::{indented, tuple};
use crate::diagnostic::{Case, Diagnostic, Examination, Level, Note, Place, Rule};
use crate::domain::spelling::is_same_name;
use crate::known::Known;
use crate::tolerance::{Allowed, Tolerance};

const DRIVER_FAULT: &str =
    "the adapter leaves this function's own interval: the fault is the driver's";

/// The outcome for one function, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Right on every input tried.
    Pass,
    /// Right on ordinary inputs, but different on a degenerate one, undefined somewhere, far less exact
    /// than it need be, or computed wrongly by the adapter.
    Hazard,
    /// Outside the tolerance on an ordinary input.
    Wrong,
}

/// An input on which a function fails.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Counterexample {
    /// Each parameter's name and components.
    #[serde(serialize_with = "object")]
    pub input: Vec<(String, Vec<f32>)>,
    /// The components that the function returned.
    pub got: Vec<f32>,
    /// The least and the greatest value allowed for each.
    pub allowed: Vec<(f64, f64)>,
    /// For a hazard, what is degenerate about the input.
    pub degenerate: Option<String>,
    /// For a hazard, how to fix it.
    pub guard: Option<String>,
    /// Whether the result depends on an operation that is undefined or overflows. `got` is then NaN,
    /// and a GPU may return anything.
    pub undefined: bool,
    /// For a hazard in a shader, the `file:line:column` of the operation to blame.
    pub place: Option<String>,
    /// What goes wrong there.
    pub cause: Option<String>,
    #[serde(skip)]
    pub(super) is_inexact: bool,
}

/// The result for one function.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    /// Its name in the shader; for a closure, the formula's name.
    pub function: String,
    /// The formula that it was compared with.
    pub formula: String,
    /// The outcome.
    pub verdict: Verdict,
    /// The ordinary inputs tried.
    pub cases: usize,
    /// Those on which it left the tolerance.
    pub failures: usize,
    /// Those whose bound was too wide to say anything.
    pub too_wide: usize,
    /// The greatest fraction of the tolerance that a case used; above 1 is wrong.
    pub tolerance_used: f64,
    /// If it is wrong, a plain input that shows it.
    pub counterexample: Option<Counterexample>,
    /// The known mistake that it matches, if any.
    pub slip: Option<String>,
    /// An example of each kind of hazard. A wrong function may have some too.
    pub hazards: Vec<Counterexample>,
    /// If it is wrong, the other formula or published variant that it computes, if any.
    pub variant: Option<String>,
    /// An input on which the adapter left the function's own interval: a fault of its driver.
    pub driver: Option<Counterexample>,
    /// The values that each of the formula's parameters was given.
    #[serde(serialize_with = "ends")]
    pub ranges: Vec<Range>,
    /// Each input of a shader's function, and the formula's parameter that it was taken for.
    #[serde(serialize_with = "object")]
    pub arguments: Vec<(String, String)>,
    /// What had to be defined to compile it, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// Where a shader's function is defined.
    #[serde(skip)]
    pub(super) place: Place,
}

/// The result of a check. Its `Display` is what `lightlab check` prints.
#[derive(Clone, Debug, Serialize)]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// One for each function checked; never empty.
    pub functions: Vec<Finding>,
    /// Why a function that should have been checked was not, such as a wrong signature.
    pub unchecked: Vec<String>,
    /// What was left out, or not run on the adapter.
    pub warnings: Vec<String>,
    /// The adapter that also ran a shader, if there was one.
    pub adapter: Option<String>,
    /// The seed that draws these inputs again.
    pub seed: u64,
    #[serde(skip)]
    pub(super) is_of_shader: bool,
}

impl Report {
    pub(super) fn new(seed: u64) -> Self {
        let (functions, unchecked, warnings) = Default::default();
        Self { functions, unchecked, warnings, adapter: None, seed, is_of_shader: false }
    }

    /// The worst verdict of any function.
    pub fn verdict(&self) -> Verdict {
        self.functions.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Pass)
    }

    /// What became of each function, for the exit status and the files for CI. A hazard fails only if
    /// `is_strict`.
    pub fn examination(&self, is_strict: bool) -> Examination {
        let checked = self.functions.iter().map(|finding| finding.case(is_strict));
        let unchecked = self
            .unchecked
            .iter()
            .map(|reason| Case::skipped("a function", Place::line("", 0), reason, None));
        Examination::new(checked.chain(unchecked).collect())
    }

    /// For a test: panics with the report if a function is wrong or could not be checked.
    #[track_caller]
    pub fn assert_right(&self) {
        self.examination(false).assert_passed(self);
    }

    /// As [`Self::assert_right`], and also panics on a hazard.
    #[track_caller]
    pub fn assert_strict(&self) {
        self.examination(true).assert_passed(self);
    }

    /// What `lightlab check --json` prints.
    pub fn to_json(&self) -> serde_json::Value {
        let mut document = json::document(self, &self.examination(false));
        document["verdict"] = self.verdict().to_string().into();
        document
    }
}

impl Finding {
    pub(super) fn new(function: &str, formula: Known) -> Self {
        Self {
            function: function.into(),
            formula: formula.name().into(),
            verdict: Verdict::Pass,
            cases: 0,
            failures: 0,
            too_wide: 0,
            tolerance_used: 0.0,
            counterexample: None,
            slip: None,
            hazards: Vec::new(),
            variant: None,
            driver: None,
            ranges: Vec::new(),
            arguments: Vec::new(),
            assumed: Vec::new(),
            place: Place::line("", 0),
        }
    }

    /// For a function whose loops could not be followed to their end.
    pub(super) fn endless(function: &front::Function, formula: Known, refusal: &Refusal) -> Self {
        let hazard = Counterexample {
            degenerate: Some("every input".into()),
            undefined: true,
            place: Some(function.location.to_string()),
            cause: Some(refusal.to_string()),
            guard: Some("give each loop a count that is sure to end".into()),
            ..Counterexample::default()
        };
        Self {
            verdict: Verdict::Hazard,
            hazards: vec![hazard],
            place: (&function.location).into(),
            ..Self::new(&function.name, formula)
        }
    }

    pub(super) fn case(&self, is_strict: bool) -> Case {
        let Self { function, formula, place, .. } = self;
        let diagnostic = |level, rule, message: &str, example: &Counterexample| Diagnostic {
            notes: example.notes(),
            ..Diagnostic::new(
                level,
                rule,
                format!("`{function}`, as {formula}: {message}"),
                place.clone(),
            )
        };
        let wrong = self
            .counterexample
            .iter()
            .map(|example| diagnostic(Level::Error, Rule::Wrong, &self.headline(), example));
        let hazards = self.hazards.iter().map(|hazard| {
            diagnostic(Level::Warning, Rule::Hazard, &hazard.headline().unwrap_or_default(), hazard)
        });
        let driver = self
            .driver
            .iter()
            .map(|example| diagnostic(Level::Warning, Rule::Hazard, DRIVER_FAULT, example));
        let fails = self.verdict >= if is_strict { Verdict::Hazard } else { Verdict::Wrong };
        Case::examined(function, place.clone(), fails, wrong.chain(hazards).chain(driver).collect())
    }

    fn headline(&self) -> String {
        let Self { cases, failures, .. } = self;
        match self.verdict {
            Verdict::Wrong => {
                format!("outside the tolerance on {failures} of {cases} ordinary inputs")
            }
            Verdict::Pass | Verdict::Hazard if *cases == 0 => "it could not be compared".into(),
            Verdict::Pass | Verdict::Hazard => format!(
                "right on {cases} ordinary inputs, using {:.0}% of the tolerance",
                100.0 * self.tolerance_used
            ),
        }
    }

    /// Such as "`roughness` as alpha, `dotNH` as n_dot_h".
    pub(super) fn arguments_in_words(&self) -> String {
        let renamed = self.arguments.iter().filter(|(own, formulas)| !is_same_name(own, formulas));
        renamed.map(|(own, formulas)| format!("`{own}` as {formulas}")).join(", ")
    }

    /// All but the first line and the counterexample.
    pub(super) fn write_details(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let variant = self.variant.as_ref().map(|name| {
            let about = Known::named(name).map_or("", Known::about);
            format!("this is {name}: {about}. If that is meant, check it against that formula")
        });
        let lines = [
            ("matches", self.slip.clone().unwrap_or_default()),
            ("variant", variant.unwrap_or_default()),
            ("taking", self.arguments_in_words()),
            ("ranges", self.ranges.iter().join(", ")),
            ("assuming", self.assumed.iter().map(|define| format!("-D {define}")).join(" ")),
        ];
        let notes = lines.into_iter().filter(|(_, text)| !text.is_empty());
        out.write_str(&indented(&notes.map(|(name, text)| Note::new(name, text)).collect_vec()))?;
        self.hazards.iter().try_for_each(|hazard| write!(out, "{hazard}"))?;
        self.driver.iter().try_for_each(|example| write!(out, "  {DRIVER_FAULT}\n{example}"))
    }
}

impl Counterexample {
    pub(super) fn new(
        formula: Known,
        mut input: &[f32],
        result: [f32; 4],
        tolerance: &Tolerance,
    ) -> Self {
        let argument = |&(name, kind): &(&str, Type)| {
            (name.to_owned(), input.split_off(..kind.width()).unwrap_or_default().to_vec())
        };
        let range =
            |allowed: &Allowed| (allowed.sides[0].low, allowed.sides[allowed.sides.len() - 1].high);
        Self {
            input: formula.parameters().iter().map(argument).collect(),
            got: result[..tolerance.0.len()].to_vec(),
            allowed: tolerance.0.iter().map(range).collect(),
            ..Self::default()
        }
    }

    pub(super) fn caused_by(self, Cause { place, message, guard }: Cause) -> Self {
        Self { place: Some(place), cause: Some(message), guard: Some(guard), ..self }
    }

    /// For a hazard, what happens on which kind of input.
    fn headline(&self) -> Option<String> {
        let what = match (self.undefined, self.is_inexact) {
            (true, _) => "undefined",
            (false, true) => "loses its digits",
            (false, false) => "differs",
        };
        self.degenerate.as_ref().map(|degenerate| format!("{what} on {degenerate}"))
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        if let Some((place, cause)) = self.place.as_ref().zip(self.cause.as_ref()) {
            notes.push(Note::new("at", format!("{place}: {cause}")));
        }
        let mut input =
            self.input.iter().map(|(name, parts)| format!("{name} = {}", floats(parts)));
        let got = if self.undefined { "any value, or NaN".into() } else { floats(&self.got) };
        let range = |&(low, high): &(f64, f64)| match high as f32 {
            1e15.. => "any finite value".to_owned(),
            high => format!("{:?} to {high:?}", low as f32),
        };
        if !self.input.is_empty() {
            let allowed = tuple(self.allowed.iter().map(range));
            notes.extend([
                Note::new("input", input.join(", ")),
                Note::new("got", got),
                Note::new("allowed", allowed),
            ]);
        }
        notes.extend(self.guard.iter().map(|guard| Note::new("guard", guard)));
        notes
    }
}

fn floats(values: &[f32]) -> String {
    tuple(values.iter().map(|value| format!("{value:?}")))
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(["pass", "hazard", "wrong"][*self as usize])
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.headline().iter().try_for_each(|headline| writeln!(out, "  {headline}"))?;
        out.write_str(&indented(&self.notes()))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { function, formula, verdict, .. } = self;
        let name = if function == formula {
            function.clone()
        } else {
            format!("{function} (as {formula})")
        };
        writeln!(out, "{:<7}{name}: {}", verdict.to_string().to_uppercase(), self.headline())?;
        self.counterexample.iter().try_for_each(|example| example.fmt(out))?;
        self.write_details(out)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.functions.iter().try_for_each(|finding| finding.fmt(out))?;
        self.unchecked.iter().try_for_each(|reason| writeln!(out, "NOT CHECKED {reason}"))?;
        match (&self.adapter, self.seed) {
            (Some(adapter), seed) => writeln!(out, "adapter: {adapter}; replay with --seed {seed}"),
            (None, seed) if self.is_of_shader => {
                writeln!(
                    out,
                    "evaluated on the CPU, and run on no adapter; replay with --seed {seed}"
                )
            }
            (None, seed) => writeln!(out, "replay with Options::seed({seed})"),
        }
    }
}
