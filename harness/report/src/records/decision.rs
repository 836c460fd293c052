//! What was decided, and the conditions that it was decided under.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::statistics::Verdict;

/// What a decision needs to know of a case besides its rows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Conditions {
    pub study: String,
    pub sweep: String,
    /// Width and height. A case that draws no scene has none.
    pub size: Option<[u32; 2]>,
    pub views: u32,
    /// How the case departs from the scene as it stands, such as "in the built-in room".
    pub basis: String,
    /// What the errors are against, in a few words.
    pub truth: String,
    /// Without a budget, a variant must look the same.
    pub max_error: Option<f64>,
    /// The GPU that the user named.
    pub target: Option<String>,
    /// Why the case shows nothing, with the remedy.
    pub obstacles: Vec<String>,
    /// The variants that draw the truth itself. Their error is their backend's rounding, and no
    /// budget rejects them.
    pub exact: Vec<String>,
    /// The variants that change what no view shows, and so may not be chosen.
    pub unseen: Vec<String>,
    /// For each variant, in how many keys it departs from the truth.
    pub departures: Vec<usize>,
    /// The scene's own value of each key that some variant sets.
    pub kept: BTreeMap<String, String>,
}

/// Which variant to ship on one target. Every sentence of advice is printed from these.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Decision {
    pub study: String,
    /// A backend that was timed, a GPU that was compiled for, or `any`.
    pub target: String,
    pub choice: Option<String>,
    pub reason: String,
    pub sweep: String,
    pub x: f64,
    /// What tells it from the study's other decisions, such as "with a constant exponent".
    pub context: String,
    pub size: Option<[u32; 2]>,
    pub views: u32,
    pub basis: String,
    pub truth: String,
    pub max_error: Option<f64>,
    /// What an error is, and so what `max_error` limits.
    pub error_measure: String,
    /// What each ratio is over.
    pub baseline: String,
    /// What each ratio is of.
    pub measure: Option<Measure>,
    /// The measures that ranked the choice against the others within the budget.
    pub ranked_by: Vec<Measure>,
    pub chosen: Option<Figures>,
    /// The nearest miss among the cheaper variants, or else the nearest rival. With no choice, the
    /// most accurate variant.
    pub runner_up: Option<Figures>,
    /// How many variants are within the budget.
    pub within: usize,
    pub any_looks_the_same: bool,
    /// The others within the budget that no measure shows to be dearer.
    pub tied: Vec<String>,
    /// Those of them that are as accurate as the choice.
    pub equals: Vec<String>,
    /// The others within the budget that the target's own measure cannot rank against the choice.
    pub unranked: Vec<Unranked>,
    /// The variants that no other beats on both cost and error, the cheapest first.
    pub pareto: Vec<String>,
    pub obstacles: Vec<String>,
    /// The value that the choice gives each key that some variant sets.
    pub settings: BTreeMap<String, String>,
    /// Another study's other value for one of those keys.
    pub differs: Option<Disagreement>,
    /// The fraction of the first view's pixels that objects cover.
    pub coverage: Option<f64>,
    /// The mean FLIP over covered pixels that a path-traced truth's own noise makes, in its worst view.
    pub truth_noise: Option<f64>,
    /// The target, if it is a GPU that was compiled for.
    pub gpu: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Measure {
    pub of: Resource,
    /// The backend or the GPU.
    pub on: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Resource {
    Time,
    Cycles,
    Instructions,
    Bytes,
}

impl Resource {
    pub fn name(self) -> &'static str {
        ["time", "cycles", "instructions", "bytes"][self as usize]
    }

    /// Whether a compiler counted it, and nothing ran.
    pub fn is_static(self) -> bool {
        matches!(self, Self::Cycles | Self::Instructions)
    }
}

/// The fields of one variant's rows that a sentence may give.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figures {
    pub variant: String,
    pub error: f64,
    pub looks_the_same: bool,
    pub is_within: bool,
    /// `None` if the decision's measure cannot rank it against the baseline.
    pub cost: Option<Price>,
}

/// A cost over the baseline's.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Price {
    pub ratio: f64,
    pub ratio_low: f64,
    pub ratio_high: f64,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unranked {
    pub variant: String,
    pub cause: String,
    /// The measure that ranked the two in its place, if any could.
    pub instead: Option<Measure>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Disagreement {
    pub study: String,
    /// Its `KEY=VALUE`.
    pub setting: String,
    pub cause: String,
}
