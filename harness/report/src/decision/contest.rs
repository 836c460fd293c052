//! The variants of one case, as a decision sees them.

use crate::cost_row::{CostRow, Unit};
use crate::records::{
    CONTROL, Conditions, Decision, Measure, PictureCheck, Resource, Results, Row, variant,
};
use crate::rows::{by_variant, distinct};

/// The target of a decision that depends on no processor.
pub const ANY_TARGET: &str = "any";

/// What errors are against, unless a case names something else.
pub const THE_TRUTH: &str = "the truth";

#[derive(Clone, Debug, Default)]
pub struct Candidate<'a> {
    pub variant: String,
    pub error: f64,
    pub looks_the_same: bool,
    /// Whether it failed the picture check, so that it may not be chosen.
    pub is_wrong: bool,
    pub departures: usize,
    /// One row for each backend, and one for each GPU.
    pub timed: Vec<&'a Row>,
    pub compiled: Vec<&'a CostRow>,
    /// The size of a format, where that is its cost.
    pub bytes: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Contest<'a> {
    pub conditions: Conditions,
    pub x: f64,
    pub context: String,
    pub error_measure: String,
    /// The baseline first. There is at least one.
    pub candidates: Vec<Candidate<'a>>,
    /// The backend that the user had timed, unless its times can rank nothing. A GPU goes first.
    pub timed_target: Option<String>,
}

/// The error, in levels of 255, up to which a number format looks the same.
const ONE_LEVEL: f64 = 1.0;

impl Candidate<'_> {
    /// A number format, whose cost is its size. `levels` is its error, out of 255.
    pub fn of_format(name: &str, bytes: u32, levels: f64) -> Self {
        let looks_the_same = levels <= ONE_LEVEL;
        Self {
            variant: name.into(),
            error: levels,
            looks_the_same,
            bytes: Some(bytes),
            ..Self::default()
        }
    }
}

/// Whether the row's time is that of a renderer on hardware.
fn is_telling(row: &Row) -> bool {
    !row.software_adapter && row.backend != "reference"
}

impl<'a> Contest<'a> {
    /// Of the sweep's case at `x`, or else of its first.
    pub fn of_case(results: &'a Results, study: &str, sweep: &str, x: Option<f64>) -> Option<Self> {
        let is_in_sweep = |row: &&Row| row.study == study && row.sweep == sweep;
        let x = x.or(results.rows.iter().find(is_in_sweep).map(|row| row.x))?;
        let rows = results.rows.iter().filter(is_in_sweep).filter(|row| row.x == x);
        let conditions = results.conditions_of(study, sweep).cloned().unwrap_or_default();
        let mut contest = Self::of_rows(&rows.collect::<Vec<_>>(), conditions)?;
        for Candidate { variant, timed, compiled, .. } in &mut contest.candidates {
            timed.extend(results.cpu_rows.iter().filter(|row| row.variant == *variant));
            let case = (study, sweep, x, &**variant);
            let is_own = |row: &&CostRow| (&*row.study, &*row.sweep, row.x, &*row.variant) == case;
            compiled.extend(results.costs.iter().filter(is_own));
        }
        Some(contest)
    }

    /// Of one case's timed rows alone.
    pub fn of_rows(rows: &[&'a Row], mut conditions: Conditions) -> Option<Self> {
        let first = rows.first()?;
        (conditions.study, conditions.sweep) = (first.study.clone(), first.sweep.clone());
        let variants = by_variant(rows).into_iter().filter(|rows| rows[0].variant != CONTROL);
        let candidate = |(index, timed): (usize, Vec<&'a Row>)| {
            let shortcuts =
                if index == 0 { 0 } else { variant::Setting::all_in(&timed[0].variant).len() };
            Candidate {
                variant: timed[0].variant.clone(),
                error: timed[0].budgeted_error(),
                looks_the_same: timed.iter().all(|row| row.looks_the_same),
                is_wrong: timed.iter().any(|row| row.picture == PictureCheck::Wrong),
                departures: conditions.departures.get(index).copied().unwrap_or(shortcuts),
                timed,
                ..Candidate::default()
            }
        };
        let candidates: Vec<_> = variants.enumerate().map(candidate).collect();
        let telling = rows.iter().filter(|row| is_telling(row));
        let timed_target = telling.min_by_key(|row| row.backend != "gpu");
        let error_measure =
            if first.flip_covered.is_some() { "mean FLIP on objects" } else { "mean FLIP" };
        (!candidates.is_empty()).then(|| Self {
            timed_target: timed_target.map(|row| row.backend.clone()),
            error_measure: error_measure.into(),
            x: first.x,
            context: String::new(),
            conditions,
            candidates,
        })
    }

    /// Among [number formats](Candidate::of_format), which are not timed.
    pub fn of_formats(
        study: &str,
        sweep: &str,
        error_measure: &str,
        candidates: Vec<Candidate<'a>>,
    ) -> Self {
        let conditions = Conditions {
            study: study.into(),
            sweep: sweep.into(),
            max_error: Some(ONE_LEVEL),
            ..Conditions::default()
        };
        Self { conditions, error_measure: error_measure.into(), candidates, ..Self::default() }
    }

    /// Forgets a backend's times. Nothing, if no target is left.
    pub fn leave_out(&mut self, backend: &str) -> Option<()> {
        self.candidates.iter_mut().for_each(|own| own.timed.retain(|row| row.backend != backend));
        self.timed_target.take_if(|target| target == backend);
        (self.timed_target.is_some() || !self.candidates[0].compiled.is_empty()).then_some(())
    }

    /// What was timed on hardware, and then the GPUs that were compiled for. There is at least one.
    pub fn targets(&self) -> Vec<String> {
        let Candidate { timed, compiled, .. } = &self.candidates[0];
        let telling = timed.iter().filter(|row| is_telling(row)).map(|row| row.backend.clone());
        let targets = distinct(telling.chain(compiled.iter().map(|row| row.gpu.clone())));
        let only = timed.first().map_or(ANY_TARGET, |row| &row.backend);
        if targets.is_empty() { vec![only.into()] } else { targets }
    }

    /// The target's own measure of cost, and then those that may stand in for it.
    pub fn measures(&self, target: &str) -> Vec<Measure> {
        let Candidate { timed, compiled, bytes, .. } = &self.candidates[0];
        let on = |of, on: &str| Measure { of, on: on.into() };
        if let Some(row) = compiled.iter().find(|row| row.gpu == target) {
            let own =
                if row.unit == Unit::Cycles { Resource::Cycles } else { Resource::Instructions };
            let was_timed =
                |name: &&str| timed.iter().any(|row| row.backend == *name && is_telling(row));
            let times = ["gpu", "cpu"].into_iter().filter(was_timed);
            return [on(own, target)]
                .into_iter()
                .chain(times.map(|name| on(Resource::Time, name)))
                .collect();
        }
        match (bytes, timed.is_empty()) {
            (Some(_), _) => vec![on(Resource::Bytes, target)],
            (None, false) => vec![on(Resource::Time, target)],
            (None, true) => Vec::new(),
        }
    }

    /// A decision that holds the conditions, and no choice yet.
    pub(super) fn undecided(&self, target: &str) -> Decision {
        let Conditions { study, sweep, size, views, basis, truth, max_error, obstacles, .. } =
            self.conditions.clone();
        let baseline = &self.candidates[0];
        Decision {
            study,
            sweep,
            size,
            views,
            basis,
            max_error,
            obstacles,
            truth: if truth.is_empty() { THE_TRUTH.into() } else { truth },
            target: target.into(),
            x: self.x,
            context: self.context.clone(),
            error_measure: self.error_measure.clone(),
            baseline: baseline.variant.clone(),
            gpu: baseline.compiled.iter().any(|row| row.gpu == target).then(|| target.into()),
            ..Decision::default()
        }
    }
}
