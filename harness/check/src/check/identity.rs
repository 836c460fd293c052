//! What `check --identify` found, as data, as text and as JSON.

use std::fmt;

use lightlab_common::numbers::plain;
use serde_json::{Value, json};

use super::report::{Finding, Verdict};
use crate::audit::report::counted;
use crate::known::Known;

/// How a function compares with the known formulas.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Match {
    /// It computes the formula of this check, whose verdict is a pass or a hazard.
    Is(Box<Finding>),
    /// It computes none of them.
    #[non_exhaustive]
    Nearest {
        /// The one that its values are nearest to.
        formula: String,
        /// The greatest difference found: absolute, or relative where the formula exceeds 1.
        max_error: f64,
        /// What the formula is multiplied by, if that is all the difference.
        factor: Option<f64>,
        /// The check against that formula, unless even it is far away.
        finding: Option<Box<Finding>>,
    },
    /// No formula has such parameters and such a result.
    NoSignature,
    /// It could not be compiled or evaluated, for this reason.
    Skipped(String),
}

/// The result for one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identity {
    /// The file that defines it.
    pub file: String,
    /// Its name, as the source spells it.
    pub function: String,
    /// The line of its definition, from 1.
    pub line: u32,
    /// What it is.
    pub outcome: Match,
}

/// The result of [`identify`](crate::identify). Its `Display` is what `lightlab check --identify` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identification {
    /// Every function that was found, in the order of the files.
    pub functions: Vec<Identity>,
}

impl Identity {
    /// As the JSON spells it.
    fn verdict(&self) -> &'static str {
        match &self.outcome {
            Match::Is(finding) if finding.verdict == Verdict::Pass => "pass",
            Match::Is(_) => "hazard",
            Match::Nearest { finding: Some(_), .. } => "near",
            Match::Nearest { .. } | Match::NoSignature => "unknown",
            Match::Skipped(_) => "skipped",
        }
    }

    fn to_json(&self) -> Value {
        let mut json = match &self.outcome {
            Match::Is(finding) => finding.to_json(),
            Match::Nearest { formula, max_error, factor, finding } => json!({
                "formula": null,
                "nearest": formula,
                "max_error": max_error,
                "factor": factor,
                "slip": finding.as_ref().and_then(|finding| finding.slip.as_ref()),
            }),
            Match::NoSignature => json!({ "formula": null }),
            Match::Skipped(reason) => json!({ "formula": null, "reason": reason }),
        };
        json["file"] = json!(self.file);
        json["function"] = json!(self.function);
        json["line"] = json!(self.line);
        json["verdict"] = json!(self.verdict());
        json
    }
}

impl Identification {
    fn count(&self, verdict: &str) -> usize {
        self.functions.iter().filter(|identity| identity.verdict() == verdict).count()
    }

    /// How many functions were not skipped.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count("skipped")
    }

    /// Whether a function that is a known formula has a hazard.
    pub fn has_hazard(&self) -> bool {
        self.count("hazard") > 0
    }

    /// What `lightlab check --identify --json` prints.
    pub fn to_json(&self) -> Value {
        json!({ "functions": self.functions.iter().map(Identity::to_json).collect::<Vec<_>>() })
    }
}

/// With more functions than this, those that are like no formula are only counted.
const MOST_LISTED: usize = 30;

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { file, function, line, outcome } = self;
        write!(out, "{:<8}{function} ({file}:{line}): ", self.verdict().to_uppercase())?;
        match outcome {
            Match::Is(finding) => {
                let about = Known::named(&finding.formula).map_or("", Known::about);
                writeln!(out, "this is {}\n    which is {about}", finding.formula)?;
                finding.write_details(out)
            }
            Match::Nearest { formula, max_error, finding: None, .. } => {
                writeln!(
                    out,
                    "like no formula; nearest to {formula}, at most {} away",
                    plain(*max_error)
                )
            }
            Match::Nearest { formula, max_error, factor, finding: Some(finding) } => {
                writeln!(out, "nearest to {formula}, at most {} away", plain(*max_error))?;
                match factor {
                    Some(factor) => {
                        writeln!(out, "    it is that formula times {}", plain(*factor))?
                    }
                    None => {
                        finding.counterexample.iter().try_for_each(|example| example.fmt(out))?
                    }
                }
                finding.write_details(out)
            }
            Match::NoSignature => writeln!(out, "no formula has such a signature"),
            Match::Skipped(reason) => writeln!(out, "{reason}"),
        }
    }
}

impl fmt::Display for Identification {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_listed =
            |of: &&Identity| self.functions.len() <= MOST_LISTED || of.verdict() != "unknown";
        self.functions.iter().filter(is_listed).try_for_each(|identity| identity.fmt(out))?;
        let [pass, hazard, near, unknown, skipped] =
            ["pass", "hazard", "near", "unknown", "skipped"].map(|verdict| self.count(verdict));
        writeln!(
            out,
            "Of {}: {} identified ({hazard} with a hazard), {near} near a formula, {unknown} like none, {skipped} skipped.",
            counted(self.functions.len(), "function"),
            pass + hazard,
        )
    }
}
