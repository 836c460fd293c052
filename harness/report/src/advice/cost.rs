//! What a variant costs against its baseline, over any number of cases, as an effect and as a phrase.
//!
//! A GPU decides: the one that was timed, or else the compiled ones. The CPU decides only where no GPU
//! can. A software adapter's times never count, since they say nothing about hardware.

use std::fmt;

use crate::axis::extent;
use crate::records::Row;
use crate::statistics::LEAST_DIFFERENCE;
use crate::statistics::Verdict::{self, Faster, Slower};

const CPU: &str = "the CPU";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// In some cases, and dearer in none.
    Cheaper,
    Dearer,
    /// Cheaper in some cases or on some GPUs, and dearer in others.
    Mixed,
    /// Every case rules out a difference that counts.
    Same,
    /// No difference was measured, and none was ruled out.
    Unknown,
}

/// Prints as what follows the variant's name: "saves 20–30% on compiled GPUs".
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    deciding: Option<OnTarget>,
    /// The CPU, if a GPU decides.
    other: Option<OnTarget>,
}

#[derive(Clone, Copy, Debug)]
struct OnTarget {
    name: &'static str,
    effect: Effect,
    /// The least and the greatest ratio of the cases that differ.
    range: (f64, f64),
    /// Whether every case differs.
    is_everywhere: bool,
    /// The geometric mean over all cases.
    ratio: f64,
}

impl OnTarget {
    fn of<'a>(name: &'static str, rows: impl Iterator<Item = &'a Row>) -> Option<Self> {
        let rows: Vec<_> = rows.collect();
        rows.first()?;
        let any = |verdict: Verdict| rows.iter().any(|row| row.verdict == verdict);
        let is_same = |row: &&Row| {
            let is_near = |ratio: f64| (ratio - 1.0).abs() <= LEAST_DIFFERENCE + f64::EPSILON;
            row.verdict == Verdict::Same && is_near(row.ratio_low) && is_near(row.ratio_high)
        };
        let effect = match (any(Faster), any(Slower)) {
            (true, true) => Effect::Mixed,
            (true, false) => Effect::Cheaper,
            (false, true) => Effect::Dearer,
            (false, false) if rows.iter().all(is_same) => Effect::Same,
            (false, false) => Effect::Unknown,
        };
        let different = || rows.iter().filter(|row| row.verdict.is_different());
        Some(Self {
            name,
            effect,
            range: extent(different().map(|row| row.ratio)),
            is_everywhere: different().count() == rows.len(),
            ratio: (rows.iter().map(|row| row.ratio.ln()).sum::<f64>() / rows.len() as f64).exp(),
        })
    }

    fn differs(&self) -> bool {
        !matches!(self.effect, Effect::Same | Effect::Unknown)
    }

    /// The verb, and what follows it.
    fn phrase(&self) -> (&'static str, String) {
        let (least, most) = self.range;
        let span = |low: String, high: String| match () {
            () if !self.is_everywhere => format!("up to {high}"),
            () if low == high => high,
            () => format!("{low}–{high}"),
        };
        // No saving is all of the cost.
        let percent = |ratio: f64| format!("{:.0}", 100.0 * (ratio.max(0.01) - 1.0).abs());

        let (verb, amount) = match self.effect {
            Effect::Cheaper => ("saves", span(percent(most), percent(least)) + "%"),
            Effect::Dearer if most < 2.0 => {
                ("costs", span(percent(least), percent(most)) + "% more")
            }
            Effect::Dearer => {
                ("costs", span(format!("{least:.1}"), format!("{most:.1}")) + "× as much")
            }
            Effect::Mixed => {
                ("costs", format!("from {}% less to {}% more", percent(least), percent(most)))
            }
            Effect::Same => ("costs", "the same".into()),
            Effect::Unknown => ("is", "too close to call".into()),
        };
        (verb, format!("{amount} on {}", self.name))
    }
}

impl Cost {
    /// `compiled` are rows with a compiled cost in place of their time.
    pub(super) fn of(timed: &[&Row], compiled: &[Row]) -> Self {
        let on = |is_gpu: bool| {
            let counts =
                move |row: &&Row| !row.software_adapter && (row.backend == "gpu") == is_gpu;
            timed.iter().copied().filter(counts)
        };
        let gpu = OnTarget::of("this GPU", on(true))
            .or_else(|| OnTarget::of("compiled GPUs", compiled.iter()));
        let cpu = OnTarget::of(CPU, on(false));
        Self { deciding: gpu.or(cpu), other: gpu.and(cpu) }
    }

    pub fn effect(&self) -> Effect {
        self.deciding.map_or(Effect::Unknown, |target| target.effect)
    }

    /// Whether a GPU decides, and not the CPU.
    pub fn is_on_a_gpu(&self) -> bool {
        self.deciding.is_some_and(|target| target.name != CPU)
    }

    pub(super) fn ratio_on_the_cpu(&self) -> f64 {
        self.other.map_or(self.ratio(), |cpu| cpu.ratio)
    }

    /// A typical cost over the baseline's. Two variants may have theirs from different targets, so
    /// rank them by [`sort_by_cost`](super::sort_by_cost).
    pub fn ratio(&self) -> f64 {
        self.deciding.map_or(1.0, |target| target.ratio)
    }

    /// Whether the variant is cheaper on one of the GPU and the CPU, and shown not to be on the other.
    pub(super) fn is_split(&self) -> bool {
        let is_cheaper = |effect| effect == Effect::Cheaper;
        self.other
            .is_some_and(|cpu| cpu.differs() && is_cheaper(cpu.effect) != is_cheaper(self.effect()))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Some(deciding) = self.deciding else { return write!(out, "has no known cost") };
        let (verb, rest) = deciding.phrase();
        write!(out, "{verb} {rest}")?;
        match self.other.filter(OnTarget::differs).map(|cpu| cpu.phrase()) {
            Some((own, rest)) if own == verb => write!(out, " and {rest}"),
            Some((own, rest)) => write!(out, " and {own} {rest}"),
            None => Ok(()),
        }
    }
}
