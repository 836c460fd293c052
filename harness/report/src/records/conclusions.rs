//! What was concluded from the measurements: advice, and verdicts on rules.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What one study recommends.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StudyAdvice {
    pub study: String,
    pub text: String,
}

/// What the rows say of one rule of thumb.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RuleVerdict {
    pub rule: String,
    pub verdict: Standing,
    pub test: String,
    pub evidence: String,
    pub study: String,
    /// The files of the charts that show it.
    pub plots: Vec<String>,
    /// The verdict on each backend, and on each GPU by its compiled cost.
    #[serde(default)]
    pub targets: BTreeMap<String, Standing>,
    /// For each GPU whose compiled cost cannot judge the rule, why not.
    #[serde(default)]
    pub left_out: BTreeMap<String, String>,
    /// For each of `targets`, the verdict in more detail.
    #[serde(default)]
    pub answers: BTreeMap<String, Answer>,
}

/// Whether a rule is true on one target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    Yes,
    /// The saving is real, and the picture pays for it.
    YesButLooksDifferent,
    /// Shown to be true in some cases, and untrue in others.
    OnlySometimes,
    /// A gain that counts is ruled out.
    NoGain,
    No,
    CouldNotTell,
}

impl Answer {
    pub fn standing(self) -> Standing {
        match self {
            Self::Yes | Self::YesButLooksDifferent => Standing::Holds,
            Self::OnlySometimes | Self::NoGain | Self::No => Standing::Fails,
            Self::CouldNotTell => Standing::Undecided,
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::YesButLooksDifferent => "yes, but looks different",
            Self::OnlySometimes => "only sometimes",
            Self::NoGain => "no gain",
            Self::No => "no",
            Self::CouldNotTell => "could not tell",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Holds,
    Fails,
    Undecided,
}

impl Standing {
    pub fn name(self) -> &'static str {
        ["holds", "fails", "undecided"][self as usize]
    }
}
