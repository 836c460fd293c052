//! What was measured: the contents of `results.json`, and all that a report is drawn from.

use std::collections::BTreeMap;

pub use lightlab_common::bounds::FrameCounts;
use serde::{Deserialize, Serialize};

use crate::cost_row::CostRow;
use crate::section::{Emphasis, Section};
use crate::setup::Setup;
use crate::statistics::Verdict;

/// The format version of `results.json`.
pub const VERSION: u32 = 2;

/// Counts additions within that version, which older releases pass over.
pub const REVISION: u32 = 1;

/// The variant that is the first one again, measured as if it were another.
pub const CONTROL: &str = "control";

/// The sweep whose variants were picked by a run's own results, and so differ from run to run.
pub const FOLLOW_UP: &str = "follow-up";

/// What a row's error is against, unless its case says otherwise.
pub const AGAINST_FIRST: &str = "the first variant on the reference";
/// What pictures of the parity check have in place of a study's name.
pub const PARITY: &str = "parity";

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
    /// Of `lightlab compare`.
    #[serde(default)]
    pub decision: Option<Decision>,
    pub parity: Parity,
    pub rows: Vec<Row>,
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

/// One variant of one case, on one backend.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub study: String,
    /// The series of cases that this one belongs to.
    pub sweep: String,
    /// What the sweep varies, and its value in this case.
    pub axis: String,
    pub x: f64,
    /// What the sweep holds fixed, as a phrase.
    pub setting: String,
    pub backend: String,
    pub variant: String,
    pub median_ms: f64,
    pub median_low_ms: f64,
    pub median_high_ms: f64,
    /// The part of the time that the host spent on per-object work.
    pub host_ms: Option<f64>,
    /// The time over the first variant's.
    pub ratio: f64,
    pub ratio_low: f64,
    pub ratio_high: f64,
    pub verdict: Verdict,
    pub flip_mean: f64,
    pub flip_p999: f64,
    pub max_error: f64,
    /// Pixels of a frame, or elements of a kernel.
    pub pixels: usize,
    pub triangles: Option<usize>,
    pub vertices: Option<usize>,
    pub objects: Option<usize>,
    pub lights: Option<usize>,
    pub rounds: usize,
    pub timer: Timer,
    pub device: String,
    pub software_adapter: bool,
    /// What the three errors are against, as a phrase.
    #[serde(default = "against_first")]
    pub against: String,
    #[serde(default)]
    pub picture: PictureCheck,
    /// One unit of the calibration workload, such that `median_ms` over it is the median of the
    /// rounds' own quotients. The two bounds give that quotient's 95% interval.
    #[serde(default)]
    pub calibration_ms: Option<f64>,
    #[serde(default)]
    pub calibration_low_ms: Option<f64>,
    #[serde(default)]
    pub calibration_high_ms: Option<f64>,
    #[serde(default)]
    pub against_kind: Against,
    /// The mean FLIP over the pixels that objects cover.
    #[serde(default)]
    pub flip_covered: Option<f64>,
    #[serde(default)]
    pub looks_the_same: bool,
    /// On an adapter, the time without the host's part.
    #[serde(default)]
    pub device_ms: Option<f64>,
    /// On an adapter, the first variant's time when it has nothing to compute.
    #[serde(default)]
    pub overhead_ms: Option<f64>,
    /// Each side of the timed picture was this many times the scene's. `pixels` includes it.
    #[serde(default = "unscaled")]
    pub timed_scale: u32,
}

fn unscaled() -> u32 {
    1
}

impl Row {
    /// The error that a budget limits. Older results have only the mean over the whole picture.
    pub fn budgeted_error(&self) -> f64 {
        self.flip_covered.unwrap_or(self.flip_mean)
    }
}

/// What a row's errors are measured against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Against {
    /// The first variant, drawn by the reference.
    #[default]
    First,
    /// The same variant on the reference, for variants that are meant to differ.
    Itself,
    /// Some other picture, such as a ray-traced one.
    Picture,
}

fn against_first() -> String {
    AGAINST_FIRST.into()
}

/// `vertex` for `technique.shading=vertex`, and `vertex, eye` if `technique.space=eye` follows.
/// A value that is no word keeps the end of its key.
pub fn short_name(variant: &str) -> String {
    let mut name = String::new();
    for word in variant.split(' ') {
        let (joint, part) = match word.split_once('=') {
            None => (" ", word),
            Some((key, value)) => {
                let is_word =
                    value.starts_with(char::is_alphabetic) && value.parse::<bool>().is_err();
                (
                    ", ",
                    if is_word { value } else { &word[key.rfind('.').map_or(0, |dot| dot + 1)..] },
                )
            }
        };
        name.extend([if name.is_empty() { "" } else { joint }, part]);
    }
    name
}

/// Whether a timed variant drew what the reference draws for that same variant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PictureCheck {
    Right,
    Wrong,
    /// The reference cannot draw it, as with a user's shader.
    #[default]
    Unchecked,
}

/// A quantity that a study measures without timing anything.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reading {
    pub study: String,
    pub sweep: String,
    pub axis: String,
    pub x: f64,
    pub variant: String,
    /// What the value is, with its unit, as a chart's axis says it.
    pub quantity: String,
    pub value: f64,
    /// Whether more is worse, so that `regress` watches it.
    pub is_error: bool,
    #[serde(default)]
    pub unit: String,
}

impl Reading {
    /// The quantity without its unit.
    pub fn quantity_name(&self) -> &str {
        self.quantity.strip_suffix(&format!(" ({})", self.unit)).unwrap_or(&self.quantity)
    }
}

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

/// Which variant to ship.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Decision {
    /// The budget in mean FLIP over covered pixels. Without one, a variant must look the same.
    pub max_error: Option<f64>,
    pub choice: Option<String>,
    /// The others within the budget that the timings cannot tell from the cheapest.
    pub tied: Vec<String>,
    /// The variants that no other beats on both time and error, the cheapest first.
    pub pareto: Vec<String>,
    pub reason: String,
    /// The fraction of the first view's pixels that objects cover.
    #[serde(default)]
    pub coverage: Option<f64>,
    /// The GPU by whose compiled cost the choice was made, in place of time.
    #[serde(default)]
    pub gpu: Option<String>,
}

/// The error of one formula at one precision: absolute, or relative where the value exceeds 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PrecisionRow {
    pub formula: String,
    pub precision: String,
    /// `emulated`, or `gpu` for the adapter's own arithmetic.
    pub backend: String,
    pub cases: usize,
    pub median_error: f64,
    pub p99_error: f64,
    pub max_error: f64,
    /// Cases that gave NaN or infinity; the three errors leave them out.
    pub not_finite: usize,
}

/// One highlight at 8 bits. Levels are out of 255.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BandingRow {
    pub variant: String,
    pub exponent: u32,
    /// The distinct greys along the highlight's radius.
    pub levels: usize,
    /// The greatest jump between neighbouring greys.
    pub largest_step: f64,
    pub flip_mean: f64,
    pub flip_p999: f64,
    /// In levels.
    pub max_error: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    pub study: String,
    /// Pictures of one group are shown side by side.
    pub group: String,
    /// Of what it shows: a variant's short name, or the truth's.
    #[serde(default)]
    pub name: String,
    pub caption: String,
    pub file: String,
    /// Its FLIP map; a reference has none.
    pub error_map: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parity {
    pub seed: u64,
    pub formulas: Vec<FormulaParity>,
    pub frames: Vec<FrameParity>,
    pub curves: Vec<ErrorCurve>,
}

impl Parity {
    pub fn passed(&self) -> bool {
        self.formulas.iter().all(|row| row.passed)
            && self.frames.iter().all(|row| row.counts.passed)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FormulaParity {
    pub formula: String,
    pub backend: String,
    pub cases: usize,
    /// `None` if a result was not finite.
    pub worst_error: Option<f64>,
    /// The greatest fraction of a tolerance that a case used; `None` if that was infinite.
    pub tolerance_used: Option<f64>,
    pub failures: usize,
    /// Cases whose bound was too wide to say anything.
    pub too_wide: usize,
    pub passed: bool,
    pub first_failure: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FrameParity {
    pub scene: String,
    pub changes: String,
    pub width: u32,
    pub height: u32,
    pub backend: String,
    pub subpixel_bits: u32,
    #[serde(flatten)]
    pub counts: FrameCounts,
    /// If it failed: the expected, the actual and the difference image.
    pub images: Vec<String>,
}

/// A formula's worst error along one of its inputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ErrorCurve {
    pub formula: String,
    pub backend: String,
    pub axis: String,
    /// Whether errors are divided by the exact value.
    pub relative: bool,
    pub points: Vec<ErrorPoint>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ErrorPoint {
    pub input: f64,
    pub error: f64,
    pub tolerance: f64,
}

/// A file that a record names.
#[derive(Clone)]
pub struct Attachment {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Timer {
    /// Timestamp queries for the pass, plus the wall clock for the host's work.
    Timestamps,
    WallClock,
}

impl Timer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Timestamps => "timestamps",
            Self::WallClock => "wall clock",
        }
    }
}
