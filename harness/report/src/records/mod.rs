//! What was measured: the contents of `results.json`, and all that a report is drawn from.

mod conclusions;
mod decision;
mod parity;
pub mod section;
mod timed;
mod untimed;
pub mod variant;

use std::collections::BTreeMap;

pub use lightlab_common::bounds::FrameCounts;
use serde::{Deserialize, Serialize};

pub use self::conclusions::{Answer, RuleVerdict, Standing, StudyAdvice};
pub use self::decision::{
    Conditions, Decision, Disagreement, Figures, Measure, Price, Resource, Unranked,
};
pub use self::parity::{ErrorCurve, ErrorPoint, FormulaParity, FrameParity, PARITY, Parity};
use self::section::{Emphasis, Section};
pub use self::timed::{AGAINST_FIRST, Against, CONTROL, FOLLOW_UP, PictureCheck, Row, Timer};
pub use self::untimed::{BandingRow, PrecisionRow, Reading};
pub use self::variant::short_name;
use crate::cost_row::CostRow;
use crate::setup::Setup;

/// The format version of `results.json`.
pub const VERSION: u32 = 2;

/// Counts additions within that version, which older releases pass over.
pub const REVISION: u32 = 2;

/// A field that version 1 lacks has a default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Results {
    pub version: u32,
    #[serde(default)]
    pub revision: u32,
    /// The release that measured them.
    pub lightlab: String,
    #[serde(default)]
    pub build: Build,
    pub scene: String,
    /// `quick`, `default` or `full`.
    pub effort: String,
    /// `None` in results from before it was recorded.
    #[serde(default)]
    pub setup: Option<Setup>,
    /// The command lines that measured these results: several if they were merged.
    #[serde(default)]
    pub commands: Vec<String>,
    pub machine: Machine,
    /// Anything that a reader must know, such as what was left out and why.
    pub notes: Vec<String>,
    /// For each study, how it changed the scene or which other one it took.
    #[serde(default)]
    pub remarks: BTreeMap<String, Vec<String>>,
    /// For each study that could not use the user's scene, the remark that says so. It must go
    /// wherever the study's findings do.
    #[serde(default)]
    pub stand_ins: BTreeMap<String, String>,
    pub studies: Vec<String>,
    #[serde(skip)]
    pub sections: Vec<Section>,
    #[serde(default)]
    pub advice: Vec<StudyAdvice>,
    #[serde(default)]
    pub rules: Vec<RuleVerdict>,
    /// One for each piece of advice and target.
    #[serde(default)]
    pub decisions: Vec<Decision>,
    /// Of `lightlab compare`: the first of those, with a reason that speaks of the other targets too.
    #[serde(default)]
    pub decision: Option<Decision>,
    /// For each sweep that a decision is made on.
    #[serde(default)]
    pub conditions: Vec<Conditions>,
    pub parity: Parity,
    pub rows: Vec<Row>,
    /// A comparison's variants timed on `cpu` too, where its own backend's times can rank nothing.
    #[serde(default)]
    pub cpu_rows: Vec<Row>,
    #[serde(default)]
    pub costs: Vec<CostRow>,
    #[serde(default)]
    pub readings: Vec<Reading>,
    pub precision: Vec<PrecisionRow>,
    pub banding: Vec<BandingRow>,
    pub pictures: Vec<Picture>,
    /// Every other file of the report, so that the next run in this folder can remove stale ones.
    pub files: Vec<String>,
    /// The CRC-32 of each, so that one that has changed since is left alone.
    #[serde(default)]
    pub checksums: BTreeMap<String, u32>,
    /// The results that `report --from` put beside these.
    #[serde(default)]
    pub others: Vec<Results>,
}

impl Results {
    /// These and the others.
    pub fn runs(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.others)
    }

    pub fn rows_of(&self, study: &str) -> Vec<&Row> {
        self.rows.iter().filter(|row| row.study == study).collect()
    }

    pub fn costs_of(&self, study: &str) -> Vec<&CostRow> {
        self.costs.iter().filter(|cost| cost.study == study).collect()
    }

    pub fn readings_of(&self, study: &str) -> Vec<&Reading> {
        self.readings.iter().filter(|reading| reading.study == study).collect()
    }

    pub fn conditions_of(&self, study: &str, sweep: &str) -> Option<&Conditions> {
        self.conditions.iter().find(|case| case.study == study && case.sweep == sweep)
    }

    pub fn section(&self, study: &str) -> Option<&Section> {
        self.sections.iter().find(|section| section.study == study)
    }

    pub fn advice_of(&self, study: &str) -> Option<&str> {
        self.advice.iter().find(|advice| advice.study == study).map(|advice| advice.text.as_str())
    }

    /// The variant that a comparison chose.
    pub fn choice(&self) -> Option<&str> {
        self.decision.as_ref()?.choice.as_deref()
    }

    /// The sections whose advice a report opens with.
    pub fn headlines(&self) -> Vec<&Section> {
        let mut sections: Vec<_> =
            self.sections.iter().filter(|it| it.headline.is_some()).collect();
        sections.sort_by_key(|section| !section.leads);
        sections
    }

    /// What the row's sweep is there to show.
    pub fn emphasis(&self, row: &Row) -> Option<Emphasis> {
        let all = &self.section(&row.study)?.emphasis;
        all.iter().find(|(sweep, _)| *sweep == row.sweep).map(|&(_, emphasis)| emphasis)
    }

    /// Whether the results hold advice from before a run had a shipping size. It cannot be decided
    /// again, since they lack the cases.
    pub fn has_stored_advice(&self) -> bool {
        !self.advice.is_empty()
            && self.setup.as_ref().is_some_and(|setup| setup.ship_size.is_none())
    }

    pub fn has_a_wrong_picture(&self, study: &str) -> bool {
        self.rows_of(study).iter().any(|row| row.picture == PictureCheck::Wrong)
    }

    /// Whether parity holds, and no timed variant drew a wrong picture.
    pub fn passed(&self) -> bool {
        self.parity.passed() && self.rows.iter().all(|row| row.picture != PictureCheck::Wrong)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Build {
    /// `release` or `debug`, with the optimisation level.
    pub profile: String,
    pub compiler: String,
    pub target: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    /// Operating system and architecture.
    pub platform: String,
    /// The CPU's own name, where the system tells it.
    #[serde(default)]
    pub processor: String,
    /// Instruction set and threads.
    pub cpu: String,
    pub adapter: Option<Adapter>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Adapter {
    pub name: String,
    pub api: String,
    pub driver: String,
    /// Whether it runs on the CPU, so that its times say nothing about a hardware GPU.
    pub software: bool,
    pub f16: bool,
    /// Name, API and kind in one.
    pub label: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    pub study: String,
    /// Pictures of one group are shown side by side.
    pub group: String,
    /// Of the case that it shows.
    #[serde(default)]
    pub sweep: String,
    /// Of what it shows: a variant's short name, or the truth's.
    #[serde(default)]
    pub name: String,
    pub caption: String,
    pub file: String,
    /// Its FLIP map; a reference has none.
    pub error_map: Option<String>,
}

/// A file that a record names.
#[derive(Clone)]
pub struct Attachment {
    pub name: String,
    pub bytes: Vec<u8>,
}
