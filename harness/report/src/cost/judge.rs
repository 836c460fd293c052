//! What a static count can say about two variants, and why a cost may say nothing.

use crate::cost_row::CostRow;
use crate::records::Row;
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

/// A variant's cost, beside that of its case's first variant on the same GPU.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub own: &'a CostRow,
    pub baseline: &'a CostRow,
}

/// Why a measure of cost cannot rank two variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Memory,
    Loop,
    Shadows,
    Rasterisation,
    Precision,
    Unknown,
    Software,
    Interpreter,
    Overhead,
    Unmeasured,
}

impl Doubt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Memory => {
                "the variants fetch different numbers of texels, and a static count leaves out memory"
            }
            Self::Loop => "the shaders loop, and a static count cannot know how often",
            Self::Shadows => {
                "their shadow passes differ, and a static count leaves out filling a map"
            }
            Self::Rasterisation => {
                "they draw different numbers of triangles or pixels, and a static count leaves out rasterisation"
            }
            Self::Precision => "an emulated precision is compiled as the shader is written",
            Self::Unknown => "the compiler does not say whether the shaders fetch or loop",
            Self::Software => "a software adapter's time says nothing of a GPU's",
            Self::Interpreter => {
                "the reference is an interpreter, and its time says nothing of a renderer's"
            }
            Self::Overhead => "the overhead dominates the times",
            Self::Unmeasured => "one of them was not measured there",
        }
    }
}

/// Whether two counts differ by a margin that matters.
fn differ(a: f64, b: f64) -> bool {
    a.max(b) > a.min(b) * (1.0 + LEAST_DIFFERENCE)
}

/// Every row of these, with its baseline: the first of its case on its GPU.
pub fn pairs<'a>(rows: &[&'a CostRow]) -> Vec<Pair<'a>> {
    let case = |row: &'a CostRow| (&row.sweep, row.x, &row.gpu);
    let pair = |&own: &&'a CostRow| {
        let baseline = rows.iter().copied().find(|row| case(row) == case(own)).unwrap_or(own);
        Pair { own, baseline }
    };
    rows.iter().map(pair).collect()
}

impl Pair<'_> {
    pub fn is_baseline(&self) -> bool {
        std::ptr::eq(self.own, self.baseline)
    }

    pub fn doubt(&self) -> Option<Doubt> {
        let Self { own, baseline: other } = *self;
        let sizes_differ = |size: fn(&CostRow) -> Option<usize>| {
            size(own).zip(size(other)).is_some_and(|(a, b)| differ(a as f64, b as f64))
        };
        let (fetches, loops) = (own.fetches.zip(other.fetches), own.loops.zip(other.loops));
        let doubts = [
            (own.is_emulated || other.is_emulated, Doubt::Precision),
            (sizes_differ(|row| row.shadow_texels), Doubt::Shadows),
            (sizes_differ(|row| row.triangles), Doubt::Rasterisation),
            (sizes_differ(|row| Some(row.pixels)), Doubt::Rasterisation),
            (fetches.is_none() || loops.is_none(), Doubt::Unknown),
            (fetches.is_some_and(|(a, b)| differ(a as f64, b as f64)), Doubt::Memory),
            (loops.is_some_and(|(a, b)| a + b > 0), Doubt::Loop),
        ];
        doubts.into_iter().find_map(|(applies, doubt)| applies.then_some(doubt))
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of_a_count(self.own.ratio)
    }

    /// The variant's first timed row, with this cost in place of its time, for what judges rows.
    pub fn as_row(&self, timed: &[&Row]) -> Option<Row> {
        let CostRow { sweep, x, variant, gpu, ratio, .. } = self.own;
        let row =
            timed.iter().find(|row| (&row.sweep, &row.x, &row.variant) == (sweep, x, variant))?;
        Some(Row {
            backend: gpu.clone(),
            software_adapter: false,
            ratio: *ratio,
            ratio_low: *ratio,
            ratio_high: *ratio,
            verdict: self.verdict(),
            ..Row::clone(row)
        })
    }
}
