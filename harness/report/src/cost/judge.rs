//! What a static count can say about two variants, and when it can say nothing.

use crate::cost_row::CostRow;
use crate::records::Row;
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

/// A variant's cost, beside that of its case's first variant on the same GPU.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub own: &'a CostRow,
    pub baseline: &'a CostRow,
}

/// Why a static count cannot rank two variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Memory,
    Loop,
    Unknown,
}

impl Doubt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Memory => {
                "the variants fetch different numbers of texels, and a static count leaves out memory"
            }
            Self::Loop => "the shaders loop, and a static count cannot know how often",
            Self::Unknown => "the compiler does not say whether the shaders fetch or loop",
        }
    }
}

/// Whether one count is more than another by a margin that matters.
pub fn exceeds(count: f64, other: f64) -> bool {
    count > other * (1.0 + LEAST_DIFFERENCE)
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
        let counts = |row: &CostRow| Some((row.fetches? as f64, row.loops?));
        let Some(((own, own_loops), (other, other_loops))) =
            counts(self.own).zip(counts(self.baseline))
        else {
            return Some(Doubt::Unknown);
        };
        if exceeds(own, other) || exceeds(other, own) {
            Some(Doubt::Memory)
        } else {
            (own_loops + other_loops > 0).then_some(Doubt::Loop)
        }
    }

    /// A count has no noise, but a difference too small to count in a time does not count here either.
    pub fn verdict(&self) -> Verdict {
        match self.own.ratio {
            ratio if ratio < 1.0 - LEAST_DIFFERENCE => Verdict::Faster,
            ratio if ratio > 1.0 + LEAST_DIFFERENCE => Verdict::Slower,
            _ => Verdict::Same,
        }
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
