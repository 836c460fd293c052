//! What became slower or less accurate between two sets of results.

use std::cmp::Reverse;
use std::collections::HashSet;

use lightlab_common::numbers::{listed, plain};
use serde::Serialize;

use super::rows::{backend_label, case_name, grouped};
use crate::cost::growth::{self, Growth};
use crate::records::{CONTROL, FOLLOW_UP, PictureCheck, Results, Row};
use crate::statistics::{Estimate, LEAST_SAMPLES};

/// An error has grown if it is this much greater, and beyond its quantity's floor. Errors repeat
/// exactly on one machine; this leaves room for another compiler's rounding.
const LEAST_GROWTH: f64 = 0.05;

/// Load slows no two workloads quite alike. So if the calibration's own time moved by some factor, a
/// row's interval is widened by this power of that factor.
const CALIBRATION_UNCERTAINTY: f64 = 0.25;

/// Chance can slow one workload by this factor through all its rounds. So a smaller slowdown must
/// show in two cases of its sweep.
const LONE_OUTLIER: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Slower,
    LessAccurate,
    /// Its shaders compile to more instructions or registers.
    Costlier,
    /// A check that passed before, or was not made.
    Failed,
    NoBaseline,
    /// In the baseline's run of a study, and not in the new one.
    NotMeasured,
}

#[derive(Debug, Serialize)]
pub struct Regression {
    pub kind: Kind,
    pub what: String,
    pub detail: String,
}

#[derive(Debug, Default, Serialize)]
pub struct Outcome {
    /// Records that both sides have.
    pub compared: usize,
    pub regressions: Vec<Regression>,
    pub warnings: Vec<String>,
}

/// A record of either side, by what it is the record of.
struct Entry<'a> {
    name: String,
    /// `None` for the records of emulated precision, which a run has all or none of.
    study: Option<&'a str>,
    row: Option<&'a Row>,
    /// Each with its name, and the least growth that can matter.
    errors: Vec<(&'a str, f64, f64)>,
}

/// What became of one row's time.
struct Change<'a> {
    name: &'a str,
    row: &'a Row,
    /// The new time over the old, with the least and the most that it may be.
    time: Estimate,
    /// The factor by which that range is wider than the two intervals make it.
    uncertainty: f64,
}

fn entries(results: &Results) -> Vec<Entry<'_>> {
    let is_comparable = |row: &&Row| row.variant != CONTROL && row.sweep != FOLLOW_UP;
    let rows = results.rows.iter().filter(is_comparable).map(|row| Entry {
        name: format!(
            "{}: {} on {}",
            case_name(&row.study, &row.sweep, row.x),
            row.variant,
            row.backend
        ),
        study: Some(&row.study),
        row: Some(row),
        errors: [("mean FLIP", row.flip_mean, 2e-4), ("99.9% FLIP", row.flip_p999, 0.01)]
            .into_iter()
            .chain(row.flip_covered.map(|error| ("mean FLIP on objects", error, 1e-3)))
            .collect(),
    });
    let readings =
        results.readings.iter().filter(|reading| reading.is_error).map(|reading| Entry {
            name: format!(
                "{}: {} of {}",
                case_name(&reading.study, &reading.sweep, reading.x),
                reading.quantity,
                reading.variant
            ),
            study: Some(&reading.study),
            row: None,
            errors: vec![("it", reading.value, 2e-4)],
        });
    let formulas = results.precision.iter().map(|row| Entry {
        name: format!("precision: {} in {}, {}", row.formula, row.precision, row.backend),
        study: None,
        row: None,
        errors: vec![("the 99th-percentile error", row.p99_error, 1e-6)],
    });
    let highlights = results.banding.iter().map(|row| Entry {
        name: format!("precision: {} at exponent {}", row.variant, row.exponent),
        study: None,
        row: None,
        errors: vec![("mean FLIP", row.flip_mean, 2e-4)],
    });
    rows.chain(readings).chain(formulas).chain(highlights).collect()
}

/// The row's time in units of the calibration workload.
fn calibrated(row: &Row) -> Option<Estimate> {
    let over =
        |calibration_ms: Option<f64>| Some(row.median_ms / calibration_ms.filter(|&ms| ms > 0.0)?);
    Some(Estimate {
        median: over(row.calibration_ms)?,
        low: over(row.calibration_high_ms)?,
        high: over(row.calibration_low_ms)?,
    })
}

/// How far from 1 the control of the row's case came out, as a factor.
fn noise_beside(row: &Row, results: &Results) -> f64 {
    let case = |row: &Row| (row.study.clone(), row.sweep.clone(), row.x, row.backend.clone());
    let control =
        results.rows.iter().find(|other| other.variant == CONTROL && case(other) == case(row));
    control.map_or(1.0, |control| control.ratio.max(1.0 / control.ratio))
}

impl<'a> Change<'a> {
    /// `noise` is what the two controls showed.
    fn new(name: &'a str, old: &Row, row: &'a Row, noise: f64) -> Self {
        let load = row.calibration_ms.zip(old.calibration_ms).map_or(1.0, |(new, old)| new / old);
        let uncertainty = noise * load.max(1.0 / load).powf(CALIBRATION_UNCERTAINTY);
        let ratio =
            |row: &Row| Estimate { median: row.ratio, low: row.ratio_low, high: row.ratio_high };
        let (was, is) = calibrated(old).zip(calibrated(row)).unwrap_or((ratio(old), ratio(row)));
        let (low, high) = (is.low / was.high / uncertainty, is.high / was.low * uncertainty);
        Self {
            name,
            row,
            time: Estimate { median: is.median / was.median, low, high },
            uncertainty,
        }
    }
}

/// `allowance` is the slowdown, as a fraction, that is put down to the machine.
pub fn regress(old: &Results, new: &Results, allowance: f64) -> Outcome {
    let mut outcome = Outcome::default();
    for run in new.runs() {
        let baseline = baseline_for(run, old);
        outcome.warnings.extend(differences(baseline, run));
        outcome.compare(baseline, run, allowance);
        outcome.absorb(growth::of_results(baseline, run));
    }
    outcome
}

/// Judges compiled cost alone, which has no noise.
pub fn regress_cost(old: &Results, new: &Results) -> Outcome {
    Outcome::of_growth(new.runs().map(|run| growth::of_results(baseline_for(run, old), run)))
}

/// The run of a merged baseline that is most like this one; of equals, the first.
fn baseline_for<'a>(run: &Results, merged: &'a Results) -> &'a Results {
    let names: HashSet<String> = entries(run).into_iter().map(|entry| entry.name).collect();
    let unlikeness = |old: &&Results| {
        let shared = entries(old).iter().filter(|entry| names.contains(&entry.name)).count();
        (
            shared == 0,
            old.machine != run.machine,
            old.scene != run.scene,
            old.setup != run.setup,
            Reverse(shared),
            differences(old, run).len(),
        )
    };
    merged.runs().min_by_key(unlikeness).unwrap_or(merged)
}

impl Outcome {
    /// It is a failure if nothing could be compared, since nothing else is judged.
    pub fn of_growth(all: impl IntoIterator<Item = Growth>) -> Self {
        let mut outcome = Self::default();
        all.into_iter().for_each(|growth| outcome.absorb(growth));
        if outcome.compared == 0 && outcome.regressions.is_empty() {
            let why = "the old results have nothing that the same compiler has counted in the new";
            outcome.add(Kind::NoBaseline, "compiled cost", why);
        }
        outcome
    }

    fn absorb(&mut self, Growth { compared, grown, lost, warnings }: Growth) {
        self.compared += compared;
        self.warnings.extend(warnings);
        for (kind, found) in [(Kind::Costlier, grown), (Kind::NotMeasured, lost)] {
            found.into_iter().for_each(|(what, detail)| self.add(kind, &what, detail));
        }
    }

    fn add(&mut self, kind: Kind, what: &str, detail: impl Into<String>) {
        self.regressions.push(Regression { kind, what: what.into(), detail: detail.into() });
    }

    fn compare(&mut self, old: &Results, new: &Results, allowance: f64) {
        if !new.parity.passed() {
            self.add(Kind::Failed, "parity", super::parity::summary(&new.parity));
        }
        let (before, after) = (entries(old), entries(new));
        if after.is_empty() {
            self.add(Kind::NotMeasured, "everything", "the new results hold no measurement");
        }
        let (mut changes, mut is_resized) = (Vec::new(), false);
        for entry in &after {
            let Some(baseline) = before.iter().find(|old| old.name == entry.name) else {
                self.add(Kind::NoBaseline, &entry.name, "the old results do not have it");
                continue;
            };
            self.compared += 1;
            for (&(name, was, _), &(_, is, floor)) in baseline.errors.iter().zip(&entry.errors) {
                if is > was + floor.max(LEAST_GROWTH * was) {
                    let detail = format!("{name} went from {} to {}", plain(was), plain(is));
                    self.add(Kind::LessAccurate, &entry.name, detail);
                    break;
                }
            }
            let Some((was, is)) = baseline.row.zip(entry.row) else { continue };
            if is.picture == PictureCheck::Wrong {
                self.add(Kind::Failed, &entry.name, "it drew the wrong picture");
            }
            is_resized |= was.pixels != is.pixels || was.triangles != is.triangles;
            if let Some(why) = crate::overhead::incomparable(was, is) {
                self.warnings.push(format!("{} is not judged on time: {why}", entry.name));
                continue;
            }
            let noise = noise_beside(was, old) * noise_beside(is, new);
            changes.push(Change::new(&entry.name, was, is, noise));
        }
        self.warnings
            .extend(is_resized.then(|| "the frames differ in their pixels or triangles".into()));
        self.judge_times(&changes, 1.0 + allowance);
        let was_run = |entry: &&Entry| match entry.study {
            Some(study) => new.studies.iter().any(|run| run == study),
            None => !new.precision.is_empty(),
        };
        let lost = before
            .iter()
            .filter(was_run)
            .filter(|old| after.iter().all(|new| new.name != old.name));
        // A software adapter runs other cases of a study under `--study` than in a whole report, and
        // one job of a CI matrix is compared with a whole report.
        let is_passed_over = |entry: &&Entry| {
            entry.row.is_some_and(|old| {
                let mut own = new.rows_of(&old.study).into_iter().filter(|it| it.software_adapter);
                old.software_adapter
                    && new.rows.iter().any(|it| it.software_adapter)
                    && own.all(|it| (&it.sweep, it.x) != (&old.sweep, old.x))
                    && new
                        .rows_of(&old.study)
                        .iter()
                        .any(|it| (&it.sweep, it.x) == (&old.sweep, old.x))
            })
        };
        let (passed_over, lost): (Vec<_>, Vec<_>) = lost.partition(is_passed_over);
        for entry in lost {
            self.add(Kind::NotMeasured, &entry.name, "the new results do not have it");
        }
        if !passed_over.is_empty() {
            let count = passed_over.len();
            self.warnings.push(format!(
                "the new results have {count} rows only on cpu, and not on the software adapter"
            ));
        }
    }

    fn judge_times(&mut self, changes: &[Change], limit: f64) {
        let detail = |time: Estimate| {
            format!("{:.2}× the time ({:.2} to {:.2})", time.median, time.low, time.high)
        };
        for series in grouped(changes, |Change { row, .. }| {
            (&row.study, &row.sweep, &row.backend, &row.variant)
        }) {
            let slower: Vec<_> = series.iter().filter(|change| change.time.low > limit).collect();
            for Change { name, time, .. } in &slower {
                if slower.len() >= series.len().min(2) || time.low > limit * LONE_OUTLIER {
                    self.add(Kind::Slower, name, detail(*time));
                } else {
                    let detail = detail(*time);
                    self.warnings.push(format!(
                        "{name} took {detail}, but no other case of its sweep agrees"
                    ));
                }
            }
        }
        // Rows too noisy to tell one by one may still all have moved.
        for group in grouped(changes, |Change { row, .. }| (&row.study, &row.backend)) {
            let all = Estimate::of(group.iter().map(|change| change.time.median));
            let uncertainty = Estimate::of(group.iter().map(|change| change.uncertainty)).median;
            let time = Estimate { low: all.low / uncertainty, high: all.high * uncertainty, ..all };
            // The rows of one case share its noise.
            let cases = grouped(&group, |change| (&change.row.sweep, change.row.x)).len();
            if cases >= 3 && group.len() >= LEAST_SAMPLES && time.low > limit {
                let row = group[0].row;
                self.add(
                    Kind::Slower,
                    &format!("{} on {}, as a whole", row.study, backend_label(row)),
                    detail(time),
                );
            }
        }
    }
}

/// Why the two may differ without either being at fault.
fn differences(old: &Results, new: &Results) -> Vec<String> {
    type Aspect = (&'static str, fn(&Results) -> String);
    let aspects: [Aspect; 6] = [
        ("the machines differ", |run| {
            format!("{} {}", run.machine.platform, run.machine.processor)
        }),
        ("the machines differ in their cpu backend", |run| run.machine.cpu.clone()),
        ("the machines differ in their adapter", |run| {
            let adapter = run.machine.adapter.as_ref();
            adapter
                .map_or("none".into(), |adapter| format!("{} ({})", adapter.label, adapter.driver))
        }),
        ("the builds differ", |run| format!("{} {}", run.build.profile, run.build.compiler)),
        ("the scenes differ", |run| run.scene.clone()),
        ("the efforts differ", |run| run.effort.clone()),
    ];
    let differs = |(what, describe): &Aspect| {
        let (was, is) = (describe(old), describe(new));
        (was != is).then(|| format!("{what}: `{}` before, and `{}` now", was.trim(), is.trim()))
    };
    let mut warnings: Vec<_> = aspects.iter().filter_map(differs).collect();
    match (&old.setup, &new.setup) {
        (Some(was), Some(is)) => {
            let changed = was.aspects().into_iter().zip(is.aspects()).filter(|(was, is)| was != is);
            warnings.extend(
                changed.map(|((what, was), (_, is))| {
                    format!("{what}: `{was}` before, and `{is}` now")
                }),
            );
        }
        _ => warnings.push(
            "some results do not record their overrides, truth and files, so those may differ"
                .into(),
        ),
    }
    if old.rows.iter().chain(&new.rows).any(|row| calibrated(row).is_none()) {
        warnings.push(
            "some rows have no calibration, so only their ratios to the first variant are compared"
                .into(),
        );
    }
    let left_out: Vec<_> =
        old.studies.iter().filter(|study| !new.studies.contains(study)).cloned().collect();
    warnings.extend(
        (!left_out.is_empty()).then(|| format!("the new results leave out {}", listed(&left_out))),
    );
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::made_up;

    fn baseline() -> Results {
        let case = |x: u32| ["a", "b", CONTROL].map(|name| made_up(name, x.into(), 1.0, 0.02));
        Results {
            studies: vec!["example".into()],
            setup: Some(Default::default()),
            rows: (1..=4).flat_map(case).collect(),
            ..Results::default()
        }
    }

    fn kinds(change: impl Fn(&mut Results)) -> Vec<Kind> {
        let mut new = baseline();
        change(&mut new);
        regress(&baseline(), &new, 0.1).regressions.iter().map(|found| found.kind).collect()
    }

    #[test]
    fn a_slowdown_counts_and_a_busy_machine_does_not() {
        assert_eq!(kinds(|_| ()), []);
        let twice = |new: &mut Results, factor: f64| {
            [1, 4].into_iter().for_each(|row| new.rows[row].median_ms *= factor)
        };
        assert_eq!(kinds(|new| twice(new, 1.3)), [Kind::Slower; 2]);
        assert_eq!(kinds(|new| twice(new, 1.15)), []);
        assert_eq!(kinds(|new| new.rows[1].median_ms *= 1.3), []);
        assert_eq!(kinds(|new| new.rows[1].median_ms *= 2.0), [Kind::Slower]);
        assert_eq!(kinds(|new| (new.rows[1].median_ms, new.rows[2].ratio) = (2.0, 0.7)), []);
        assert_eq!(kinds(|new| new.rows[1].median_ms *= 0.5), []);
        assert_eq!(
            kinds(|new| new.rows.iter_mut().for_each(|row| row.median_ms *= 1.15)),
            [Kind::Slower]
        );
        let busy = |row: &mut Row| {
            let calibration = [
                &mut row.calibration_ms,
                &mut row.calibration_low_ms,
                &mut row.calibration_high_ms,
            ];
            calibration.into_iter().flatten().chain([&mut row.median_ms]).for_each(|ms| *ms *= 2.0);
        };
        let busy_and = |slowdown: f64| {
            kinds(|new| {
                new.rows.iter_mut().for_each(busy);
                twice(new, slowdown);
            })
        };
        assert_eq!([1.0, 1.3, 1.5].map(busy_and), [vec![], vec![], vec![Kind::Slower; 2]]);
    }

    #[test]
    fn lost_accuracy_and_missing_rows_count() {
        assert_eq!(kinds(|new| new.rows[1].flip_mean = 0.025), [Kind::LessAccurate]);
        assert_eq!(kinds(|new| new.rows[1].flip_p999 = 0.2), [Kind::LessAccurate]);
        assert_eq!(kinds(|new| new.rows[1].flip_mean = 0.0201), []);
        assert_eq!(kinds(|new| new.rows[1].picture = PictureCheck::Wrong), [Kind::Failed]);
        assert_eq!(
            kinds(|new| new.rows[1].variant = "c".into()),
            [Kind::NoBaseline, Kind::NotMeasured]
        );
        assert_eq!(kinds(|new| *new = Results::default()), [Kind::NotMeasured]);
    }

    #[test]
    fn a_merged_baseline_lends_each_machine_its_own_run() {
        let mut slow = baseline();
        slow.machine.processor = "slow".into();
        slow.rows.iter_mut().for_each(|row| row.median_ms *= 2.0);
        let alone = regress(&baseline(), &slow, 0.1);
        assert!(
            alone.warnings[0].starts_with("the machines differ") && !alone.regressions.is_empty()
        );
        let merged = regress(&Results { others: vec![slow.clone()], ..baseline() }, &slow, 0.1);
        assert!(
            merged.warnings.is_empty() && merged.regressions.is_empty() && merged.compared == 8
        );
    }
}
