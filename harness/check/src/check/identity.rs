//! What `check --identify` found, as data, as text and as JSON.

use std::fmt;

use lightlab_common::numbers::plain;
use serde::Serialize;

use super::report::{Finding, Verdict};
use crate::diagnostic::words::{counted, heading};
use crate::diagnostic::{Case, Examination, Place, json};
use crate::known::Known;

/// How a function compares with the known formulas.
#[derive(Clone, Debug)]
pub enum Match {
    /// It computes the formula of this check, whose verdict is a pass or a hazard.
    Is(Box<Finding>),
    /// It computes none of them.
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
pub struct Identification {
    /// Every function that was found, in the order of the files.
    pub functions: Vec<Identity>,
}

/// A match, as the JSON and the summary class it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Pass,
    Hazard,
    Near,
    Unknown,
    Skipped,
}

impl Class {
    fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Hazard => "hazard",
            Self::Near => "near",
            Self::Unknown => "unknown",
            Self::Skipped => "skipped",
        }
    }
}

#[derive(Serialize)]
struct IdentityJson<'a> {
    file: &'a str,
    function: &'a str,
    line: u32,
    verdict: &'static str,
    formula: Option<&'a str>,
    #[serde(flatten)]
    outcome: Option<MatchJson<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum MatchJson<'a> {
    Is(&'a Finding),
    Nearest { nearest: &'a str, max_error: f64, factor: Option<f64>, slip: Option<&'a str> },
    Skipped { reason: &'a str },
}

impl Identity {
    fn class(&self) -> Class {
        match &self.outcome {
            Match::Is(finding) if finding.verdict == Verdict::Pass => Class::Pass,
            Match::Is(_) => Class::Hazard,
            Match::Nearest { finding: Some(_), .. } => Class::Near,
            Match::Nearest { .. } | Match::NoSignature => Class::Unknown,
            Match::Skipped(_) => Class::Skipped,
        }
    }

    fn place(&self) -> Place {
        Place::line(&self.file, self.line)
    }

    /// Identifying vouches for nothing, so a function that was skipped is named and fails nothing.
    fn case(&self, is_strict: bool) -> Case {
        match &self.outcome {
            Match::Is(finding) => finding.case(is_strict),
            Match::Nearest { .. } | Match::NoSignature => {
                Case::examined(&self.function, self.place(), false, Vec::new())
            }
            Match::Skipped(reason) => Case::excused(&self.function, self.place(), reason.clone()),
        }
    }

    fn json(&self) -> IdentityJson<'_> {
        let (formula, outcome) = match &self.outcome {
            Match::Is(finding) => (Some(&*finding.formula), Some(MatchJson::Is(finding))),
            &Match::Nearest { ref formula, max_error, factor, ref finding } => {
                let slip = finding.as_ref().and_then(|finding| finding.slip.as_deref());
                (None, Some(MatchJson::Nearest { nearest: formula, max_error, factor, slip }))
            }
            Match::NoSignature => (None, None),
            Match::Skipped(reason) => (None, Some(MatchJson::Skipped { reason })),
        };
        let Self { file, function, line, .. } = self;
        IdentityJson { file, function, line: *line, verdict: self.class().name(), formula, outcome }
    }
}

impl Identification {
    fn count(&self, class: Class) -> usize {
        self.functions.iter().filter(|identity| identity.class() == class).count()
    }

    /// How many functions were not skipped.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count(Class::Skipped)
    }

    /// Whether a function that is a known formula has a hazard.
    pub fn has_hazard(&self) -> bool {
        self.count(Class::Hazard) > 0
    }

    /// What became of each function, for the exit status and the files for CI. A known formula with a
    /// hazard fails only if `is_strict`.
    pub fn examination(&self, is_strict: bool) -> Examination {
        Examination::new(self.functions.iter().map(|identity| identity.case(is_strict)).collect())
    }

    /// What `lightlab check --identify --json` prints.
    pub fn to_json(&self) -> serde_json::Value {
        #[derive(Serialize)]
        struct Json<'a> {
            functions: Vec<IdentityJson<'a>>,
        }
        let functions = self.functions.iter().map(Identity::json).collect();
        json::document(Json { functions }, &self.examination(false))
    }
}

/// With more functions than this, those that are like no formula are only counted.
const MOST_LISTED: usize = 30;

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let heading =
            |headline: &str| heading(self.class().name(), &self.function, &self.place(), headline);
        match &self.outcome {
            Match::Is(finding) => {
                let about = Known::named(&finding.formula).map_or("", Known::about);
                writeln!(
                    out,
                    "{}    which is {about}",
                    heading(&format!("this is {}", finding.formula))
                )?;
                finding.write_details(out)
            }
            Match::Nearest { formula, max_error, factor, finding } => {
                let nearest = format!("nearest to {formula}, at most {} away", plain(*max_error));
                let Some(finding) = finding else {
                    return out.write_str(&heading(&format!("like no formula; {nearest}")));
                };
                out.write_str(&heading(&nearest))?;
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
            Match::NoSignature => out.write_str(&heading("no formula has such a signature")),
            Match::Skipped(reason) => out.write_str(&heading(reason)),
        }
    }
}

impl fmt::Display for Identification {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_listed = |identity: &&Identity| {
            self.functions.len() <= MOST_LISTED || identity.class() != Class::Unknown
        };
        self.functions.iter().filter(is_listed).try_for_each(|identity| identity.fmt(out))?;
        let [pass, hazard, near, unknown, skipped] =
            [Class::Pass, Class::Hazard, Class::Near, Class::Unknown, Class::Skipped]
                .map(|class| self.count(class));
        writeln!(
            out,
            "Of {}: {} identified ({hazard} with a hazard), {near} near a formula, {unknown} like none, {skipped} skipped.",
            counted(self.functions.len(), "function"),
            pass + hazard,
        )
    }
}
