//! The result of a furnace test, as data, as text and as JSON.

use std::fmt;
use std::ops::Deref;

use lightlab_common::numbers::rounded;
use lightlab_shader::front;
use serde::{Serialize, Serializer};

use super::fault::{Fault, Kind, Row};
use crate::audit::Range;
use crate::audit::range::{conditions, ends};
use crate::diagnostic::json::{self, object};
use crate::diagnostic::words::{assignments, counted, heading, indented};
use crate::diagnostic::{
    Case, Claim, Conclusion, Diagnostic, Examination, Level, Note, Place, Rule, Status,
};

/// The outcome for one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It breaks no law.
    Pass,
    /// It breaks one.
    Fail,
    /// It was seen to break none, but something was left out.
    Unknown,
    /// It was not integrated, for a [`Cause`].
    Skipped,
}

impl Verdict {
    /// As the JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Unknown => "unknown",
            Self::Skipped => "skipped",
        }
    }
}

impl Claim for Verdict {
    fn weakened(self) -> Self {
        match self {
            Self::Pass | Self::Unknown => Self::Unknown,
            Self::Fail | Self::Skipped => self,
        }
    }
}

/// Why a function was skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// It is neither a BRDF nor a normal distribution. This alone fails nothing.
    NotABrdf,
    /// It could not be compiled or evaluated, so it may be either.
    NotCompiled,
    /// It looks like one, or was asked for, and could not be integrated.
    NotIntegrated,
}

/// What the plots show for one setting of the parameters, in the brightest channel.
#[derive(Clone, Debug)]
pub struct Lobe {
    /// Only the first differs from one lobe of a function to the next.
    pub parameters: Vec<(String, f64)>,
    /// N·V, and the albedo there.
    pub albedo: Vec<(f64, f64)>,
    /// The light's angle from the normal in degrees, and the BRDF times N·L for a view at −45°. For a
    /// distribution, the half vector's angle, and the density times N·H.
    pub section: Vec<(f64, f64)>,
}

/// The result for one function. Its `verdict` and its `unmodelled` are those of its [`Conclusion`].
#[derive(Clone, Debug, Serialize)]
pub struct Function {
    /// The file that defines it.
    pub file: String,
    /// Its name, as the source spells it.
    pub function: String,
    /// The line of its definition, from 1.
    pub line: u32,
    /// What it was tested as, unless it was skipped.
    pub kind: Option<Kind>,
    #[serde(flatten)]
    conclusion: Conclusion<Verdict>,
    /// Why it was skipped.
    pub cause: Option<Cause>,
    /// The same, in words.
    pub reason: Option<String>,
    /// The reason for which it is accepted that it was skipped, if it is.
    pub accepted: Option<String>,
    /// The least albedo, in any channel, over the views and the ranges.
    #[serde(skip)]
    pub min_albedo: f64,
    /// The greatest.
    #[serde(skip)]
    pub max_albedo: f64,
    /// The laws that it breaks.
    #[serde(skip)]
    pub faults: Vec<Fault>,
    /// The range of each of its other parameters.
    #[serde(serialize_with = "ends")]
    pub ranges: Vec<Range>,
    /// What had to be defined to compile it, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// Every integral.
    #[serde(skip)]
    pub rows: Vec<Row>,
    /// What the plots show.
    #[serde(skip)]
    pub lobes: Vec<Lobe>,
    /// The greatest estimate of an integral's relative error.
    #[serde(skip)]
    pub(super) uncertainty: f64,
}

/// The result of a furnace test. Its `Display` is what `lightlab furnace` prints.
#[derive(Clone, Debug, Serialize)]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Every function that was found, in the order of the files.
    #[serde(serialize_with = "functions_json")]
    pub functions: Vec<Function>,
    /// What the user should know, such as a range that no input took.
    pub warnings: Vec<String>,
}

impl Function {
    /// A function is skipped until it is concluded.
    pub(super) fn skipped(function: &front::Function) -> Self {
        Self {
            file: function.location.file.path.display().to_string(),
            function: function.name.clone(),
            line: function.location.line as u32,
            kind: None,
            conclusion: Conclusion::new(Verdict::Skipped, []),
            cause: None,
            reason: None,
            accepted: None,
            min_albedo: 0.0,
            max_albedo: 0.0,
            faults: Vec::new(),
            ranges: Vec::new(),
            assumed: Vec::new(),
            rows: Vec::new(),
            lobes: Vec::new(),
            uncertainty: 0.0,
        }
    }

    /// Sets the verdict from the faults. If anything was left out, it is not `Pass`.
    pub(super) fn conclude<'a>(
        &mut self,
        left_out: impl IntoIterator<Item = &'a lightlab_ir::Unmodelled>,
    ) {
        let claim = if self.faults.is_empty() { Verdict::Pass } else { Verdict::Fail };
        self.conclusion = Conclusion::new(claim, left_out);
    }

    /// Whether swapping the light and the eye leaves it as it is.
    pub fn is_reciprocal(&self) -> bool {
        !self.faults.iter().any(|fault| matches!(fault, Fault::NotReciprocal { .. }))
    }

    fn place(&self) -> Place {
        Place::line(&self.file, self.line)
    }

    fn example(&self, fault: &Fault) -> Note {
        Note::new("at", assignments(&fault.input(self.kind), 12))
    }

    fn case(&self) -> Case {
        let (name, reason) = (&self.function, self.reason.as_deref().unwrap_or_default());
        match self.cause {
            Some(Cause::NotABrdf) => Case::excused(name, self.place(), reason.into()),
            Some(Cause::NotCompiled | Cause::NotIntegrated) => {
                Case::skipped(name, self.place(), reason, self.accepted.as_deref())
            }
            None => {
                let faults = self.faults.iter().map(|fault| {
                    let message = format!("`{name}`: {}: {}", fault.name(), fault.message());
                    let diagnostic =
                        Diagnostic::new(Level::Error, Rule::Unphysical, message, self.place());
                    Diagnostic { notes: vec![self.example(fault)], ..diagnostic }
                });
                let left_out =
                    self.unmodelled.iter().map(|part| part.diagnostic(Level::Error, &self.place()));
                Case::examined(
                    name,
                    self.place(),
                    self.verdict != Verdict::Pass,
                    faults.chain(left_out).collect(),
                )
            }
        }
    }
}

/// In JSON, a function's albedos are rounded, or null if it was skipped, and its faults are in words.
fn functions_json<S: Serializer>(functions: &[Function], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct FaultJson {
        kind: &'static str,
        message: String,
        #[serde(serialize_with = "object")]
        input: Vec<(String, Vec<f64>)>,
    }
    #[derive(Serialize)]
    struct Json<'a> {
        #[serde(flatten)]
        function: &'a Function,
        min_albedo: Option<f64>,
        max_albedo: Option<f64>,
        reciprocal: Option<bool>,
        faults: Vec<FaultJson>,
    }
    serializer.collect_seq(functions.iter().map(|function| {
        let kind = function.kind;
        let fault = |fault: &Fault| FaultJson {
            kind: fault.name(),
            message: fault.message(),
            input: fault.input(kind),
        };
        Json {
            function,
            min_albedo: kind.map(|_| rounded(function.min_albedo)),
            max_albedo: kind.map(|_| rounded(function.max_albedo)),
            reciprocal: kind.map(|_| function.is_reciprocal()),
            faults: function.faults.iter().map(fault).collect(),
        }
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
        let Self { min_albedo: least, max_albedo: most, .. } = self;
        let laws =
            if self.verdict == Verdict::Pass { "; reciprocal, and never negative" } else { "" };
        let accepted = if self.accepted.is_some() { " (accepted)" } else { "" };
        let headline = match self.kind {
            None => self.reason.clone().unwrap_or_default() + accepted,
            Some(Kind::Brdf) => format!("albedo from {least:.3} to {most:.3}{laws}"),
            Some(Kind::Distribution) => format!(
                "as a normal distribution, it integrates to between {least:.3} and {most:.3}"
            ),
        };
        let mut notes: Vec<_> =
            self.unmodelled.iter().map(|part| Note::new("left out", part.to_string())).collect();
        if !(self.ranges.is_empty() && self.assumed.is_empty()) {
            notes.push(Note::new("ranges", conditions(&self.ranges, &self.assumed)));
        }
        let verdict =
            if self.cause == Some(Cause::NotABrdf) { "other" } else { self.verdict.name() };
        out.write_str(&heading(verdict, &self.function, &self.place(), &headline))?;
        out.write_str(&indented(&notes))?;
        self.faults.iter().try_for_each(|fault| {
            write!(
                out,
                "  {}: {}\n{}",
                fault.name(),
                fault.message(),
                indented(&[self.example(fault)])
            )
        })
    }
}

impl Report {
    fn count(&self, verdict: Verdict) -> usize {
        self.functions.iter().filter(|function| function.verdict == verdict).count()
    }

    /// How many functions were not skipped.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count(Verdict::Skipped)
    }

    /// What became of each function, for the exit status and the files for CI.
    pub fn examination(&self) -> Examination {
        Examination::new(self.functions.iter().map(Function::case).collect())
    }

    /// Whether the command would exit with 0: every function that may be a BRDF passed, or is accepted
    /// as skipped.
    pub fn is_physical(&self) -> bool {
        self.examination().status() == Status::Passed
    }

    /// For a test.
    ///
    /// # Panics
    ///
    /// With the report, unless it [`is_physical`](Self::is_physical).
    #[track_caller]
    pub fn assert_physical(&self) {
        self.examination().assert_passed(self);
    }

    /// What `lightlab furnace --json` prints, but for the files.
    pub fn to_json(&self) -> serde_json::Value {
        json::document(self, &self.examination())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_other = |function: &&Function| function.cause == Some(Cause::NotABrdf);
        let others = self.functions.iter().filter(is_other).count();
        // Most functions of a real file are no BRDF, and would bury those that are.
        let lists_all = self.examined() == 0 || others <= 5;
        for function in self.functions.iter().filter(|function| lists_all || !is_other(function)) {
            function.fmt(out)?;
        }
        let [passed, failed, unknown, skipped] =
            [Verdict::Pass, Verdict::Fail, Verdict::Unknown, Verdict::Skipped]
                .map(|verdict| self.count(verdict));
        writeln!(
            out,
            "Of {}: {passed} passed, {failed} failed, {unknown} unknown, {} skipped, {others} not a BRDF{}.",
            counted(self.functions.len(), "function"),
            skipped - others,
            if lists_all { "" } else { " (--json says why)" },
        )?;
        out.write_str(&self.examination().advice_on_skips())
    }
}
