//! What was timed: one row for each variant, case and backend.

use serde::{Deserialize, Serialize};

use crate::statistics::Verdict;

/// The variant that is the first one again, measured as if it were another.
pub const CONTROL: &str = "control";

/// The sweep whose variants were picked by a run's own results, and so differ from run to run.
pub const FOLLOW_UP: &str = "follow-up";

/// What a row's error is against, unless its case says otherwise.
pub const AGAINST_FIRST: &str = "the first variant on the reference";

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
