//! What a check found, as data and as text.

use std::fmt;

use lighting_core::registry::{Formula, Type};
use serde_json::{Value, json};

use crate::tolerance::{Allowed, Tolerance};

/// The outcome for one function, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Right on every input tried.
    Pass,
    /// Right on ordinary inputs, but different or undefined on a degenerate one.
    Hazard,
    /// Outside the tolerance on an ordinary input.
    Wrong,
}

/// An input on which a function fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// Each parameter's name and components.
    pub input: Vec<(String, Vec<f32>)>,
    /// The components that the function returned.
    pub got: Vec<f32>,
    /// The least and the greatest value allowed for each.
    pub allowed: Vec<(f64, f64)>,
    /// For a hazard, what is degenerate about the input.
    pub degenerate: Option<String>,
    /// For a hazard, how to fix it.
    pub guard: Option<String>,
    /// Whether the result depends on an operation that WGSL leaves undefined, so that `got` is only
    /// this adapter's luck.
    pub undefined: bool,
}

/// The result for one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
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
    /// If it is a hazard, an example of each kind.
    pub hazards: Vec<Counterexample>,
}

/// The result of a check. Its `Display` is what `lightlab check` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// One for each function checked; never empty.
    pub functions: Vec<Finding>,
    /// Why a function that should have been checked was not, such as a wrong signature.
    pub unchecked: Vec<String>,
    /// What had to be left out for the shader to compile.
    pub warnings: Vec<String>,
    /// The adapter that ran a shader.
    pub adapter: Option<String>,
    /// The seed that draws these inputs again.
    pub seed: u64,
}

impl Report {
    /// The worst verdict of any function.
    pub fn verdict(&self) -> Verdict {
        self.functions.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Pass)
    }

    /// For a test: panics with the report if a function is wrong or could not be checked.
    #[track_caller]
    pub fn assert_right(&self) {
        assert!(self.verdict() < Verdict::Wrong && self.unchecked.is_empty(), "\n{self}");
    }

    /// As [`Self::assert_right`], and also panics on a hazard.
    #[track_caller]
    pub fn assert_strict(&self) {
        assert!(self.verdict() == Verdict::Pass && self.unchecked.is_empty(), "\n{self}");
    }

    #[doc(hidden)]
    pub fn to_json(&self) -> Value {
        let finding = |finding: &Finding| {
            json!({
                "function": finding.function,
                "formula": finding.formula,
                "verdict": finding.verdict.to_string(),
                "cases": finding.cases,
                "failures": finding.failures,
                "too_wide": finding.too_wide,
                "tolerance_used": finding.tolerance_used,
                "counterexample": finding.counterexample.as_ref().map(Counterexample::to_json),
                "slip": finding.slip,
                "hazards": finding.hazards.iter().map(Counterexample::to_json).collect::<Vec<_>>(),
            })
        };
        json!({
            "verdict": self.verdict().to_string(),
            "functions": self.functions.iter().map(finding).collect::<Vec<_>>(),
            "unchecked": self.unchecked,
            "warnings": self.warnings,
            "adapter": self.adapter,
            "seed": self.seed,
        })
    }
}

impl Counterexample {
    pub(super) fn new(
        formula: Formula,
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
            degenerate: None,
            guard: None,
            undefined: false,
        }
    }

    pub(super) fn into_hazard(self, degenerate: &str, guard: &str, undefined: bool) -> Self {
        Self { degenerate: Some(degenerate.into()), guard: Some(guard.into()), undefined, ..self }
    }

    fn to_json(&self) -> Value {
        let input: serde_json::Map<_, _> =
            self.input.iter().map(|(name, parts)| (name.clone(), json!(parts))).collect();
        json!({
            "input": input,
            "got": self.got,
            "allowed": self.allowed,
            "degenerate": self.degenerate,
            "guard": self.guard,
            "undefined": self.undefined,
        })
    }
}

/// One value bare, and several in brackets.
fn tuple(parts: impl Iterator<Item = String>) -> String {
    match &parts.collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        all => format!("({})", all.join(", ")),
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
        if let Some(degenerate) = &self.degenerate {
            writeln!(
                out,
                "  {} on {degenerate}",
                if self.undefined { "undefined" } else { "differs" }
            )?;
        }
        let input: Vec<_> =
            self.input.iter().map(|(name, parts)| format!("{name} = {}", floats(parts))).collect();
        writeln!(out, "    input    {}", input.join(", "))?;
        let caveat =
            if self.undefined { " on this adapter; another may return anything" } else { "" };
        writeln!(out, "    got      {}{caveat}", floats(&self.got))?;
        let range = |&(low, high): &(f64, f64)| match high as f32 {
            f32::MAX => "any finite value".to_owned(),
            high => format!("{:?} to {high:?}", low as f32),
        };
        writeln!(out, "    allowed  {}", tuple(self.allowed.iter().map(range)))?;
        self.guard.iter().try_for_each(|guard| writeln!(out, "    guard    {guard}"))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { function, formula, verdict, cases, failures, .. } = self;
        let name = if function == formula {
            function.clone()
        } else {
            format!("{function} (as {formula})")
        };
        write!(out, "{:<7}{name}: ", verdict.to_string().to_uppercase())?;
        match verdict {
            Verdict::Wrong => {
                writeln!(out, "outside the tolerance on {failures} of {cases} ordinary inputs")?
            }
            _ => writeln!(
                out,
                "right on {cases} ordinary inputs, using {:.0}% of the tolerance",
                100.0 * self.tolerance_used
            )?,
        }
        self.counterexample.iter().chain(&self.hazards).try_for_each(|example| example.fmt(out))?;
        self.slip.iter().try_for_each(|slip| writeln!(out, "    matches  {slip}"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.functions.iter().try_for_each(|finding| finding.fmt(out))?;
        self.unchecked.iter().try_for_each(|reason| writeln!(out, "NOT CHECKED {reason}"))?;
        match (&self.adapter, self.seed) {
            (Some(adapter), seed) => writeln!(out, "adapter: {adapter}; replay with --seed {seed}"),
            (None, seed) => writeln!(out, "replay with Options::seed({seed})"),
        }
    }
}
