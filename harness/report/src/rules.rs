//! How a rule of thumb is judged on a study's records. The rules themselves stand in their studies.

use std::collections::BTreeMap;

use super::plots;
use super::rows::{backend_label, by_backend, grouped};
use crate::chart::{Chart, Evidence};
use crate::cost::judge::{Pair, pairs};
use crate::records::Standing::{self, Fails, Holds, Undecided};
use crate::records::{PictureCheck, Results, Row, RuleVerdict};
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

/// A standing with its evidence, unless the records lack what the test needs.
pub type Judged = Option<(Standing, String)>;

pub struct Rule {
    /// Rules are listed in rising order.
    pub number: u32,
    pub claim: &'static str,
    /// How the claim is decided, for the reader.
    pub test: &'static str,
    pub judge: Judge,
}

pub enum Judge {
    /// From the named sweep's rows on one backend, with a link to its chart of cost.
    Cost(&'static str, fn(&[&Row]) -> Judged),
    /// The same, with a link to its chart of error.
    Error(&'static str, fn(&[&Row]) -> Judged),
    /// From any records, with a link to the chart of error among the study's exhibits.
    Untimed(fn(&Results) -> Judged),
}

pub const LEGEND: &str = "A rule holds or fails only if it does so on every backend. A claim about \
     cost holds in a case if the difference is measured, and fails if the whole interval leaves no \
     gain that counts. Over several cases, half must agree and none disagree. Anything else is \
     undecided.";

/// The rows of the variant `technique.KEY=VALUE`, given as `KEY=VALUE`.
pub fn with_technique<'a>(rows: &[&'a Row], technique: &str) -> Vec<&'a Row> {
    let is_wanted = |row: &&Row| row.variant.strip_prefix("technique.") == Some(technique);
    rows.iter().copied().filter(is_wanted).collect()
}

pub fn standing(holds: bool, fails: bool) -> Standing {
    match (holds, fails) {
        (true, false) => Holds,
        (false, true) => Fails,
        _ => Undecided,
    }
}

pub fn is_visible(row: &Row) -> bool {
    !row.looks_the_same
}

pub fn error_text(row: &Row) -> String {
    format!("99.9% FLIP {:.3}", row.flip_p999)
}

/// Whether one case shows the claimed difference in cost, or rules it out.
pub fn cost_of(row: &Row, claimed: Verdict) -> Standing {
    let is_ruled_out = match claimed {
        _ if row.verdict == Verdict::Undecided => false,
        Verdict::Faster => row.ratio_low >= 1.0 - LEAST_DIFFERENCE,
        _ => row.ratio_high <= 1.0 + LEAST_DIFFERENCE,
    };
    standing(row.verdict == claimed, is_ruled_out)
}

/// Half of the cases must agree, and none disagree.
pub fn majority(cases: Vec<Standing>) -> Standing {
    let count = |wanted| cases.iter().filter(|&&case| case == wanted).count();
    let wins = |this, other| 2 * count(this) >= cases.len() && count(other) == 0;
    standing(wins(Holds, Fails), wins(Fails, Holds))
}

pub fn ratios(cases: &[&Row]) -> String {
    match cases {
        [only] => format!(
            "{:.2}× the time, 95%: {:.2} to {:.2}",
            only.ratio, only.ratio_low, only.ratio_high
        ),
        _ => format!("{} the time in {} cases", super::rows::ratio_range(cases), cases.len()),
    }
}

pub fn cost(cases: &[&Row], claimed: Verdict) -> Judged {
    let each = cases.iter().map(|row| cost_of(row, claimed)).collect();
    (!cases.is_empty()).then(|| (majority(each), ratios(cases)))
}

/// Each backend's name, standing and evidence.
fn on_each_backend(rows: &[&Row], judge: fn(&[&Row]) -> Judged) -> Vec<(String, Standing, String)> {
    let judge = |rows: &Vec<&Row>| {
        let (standing, evidence) = match rows.iter().any(|row| row.picture == PictureCheck::Wrong) {
            true => (Undecided, "a variant drew the wrong picture".into()),
            false => judge(rows)?,
        };
        let evidence = format!("On {}, {}: {evidence}.", backend_label(rows[0]), standing.name());
        Some((rows[0].backend.clone(), standing, evidence))
    };
    by_backend(rows).iter().filter_map(judge).collect()
}

/// A rule about cost on one GPU, unless a static count cannot judge one of the rule's cases.
fn by_compiled_cost(
    pairs: &[Pair],
    timed: &[&Row],
    judge: fn(&[&Row]) -> Judged,
) -> Result<Standing, &'static str> {
    let rows: Vec<_> =
        pairs.iter().filter_map(|pair| Some((pair.as_row(timed)?, pair.doubt()))).collect();
    let standing = |rows: Vec<&Row>| Some(judge(&rows)?.0);
    let all =
        standing(rows.iter().map(|(row, _)| row).collect()).ok_or("its case was not compiled")?;
    // A rule picks its own rows: those of which it has something to say when they stand alone.
    let doubts = rows.iter().filter(|(row, _)| judge(&[row]).is_some());
    doubts.filter_map(|(_, doubt)| *doubt).next().map_or(Ok(all), |doubt| Err(doubt.reason()))
}

fn on_every_backend(rows: &[&Row], judge: fn(&[&Row]) -> Judged) -> Judged {
    let each = on_each_backend(rows, judge).into_iter();
    let (standings, evidence): (Vec<_>, Vec<_>) =
        each.map(|(_, standing, text)| (standing, text)).unzip();
    let first = *standings.first()?;
    Some((
        if standings.iter().all(|&other| other == first) { first } else { Undecided },
        evidence.join(" "),
    ))
}

fn rows_in<'a>(results: &'a Results, study: &str, sweep: &str) -> Vec<&'a Row> {
    results.rows_of(study).into_iter().filter(|row| row.sweep == sweep).collect()
}

impl Rule {
    /// For each backend and each compiled GPU, the rule's standing or why it cannot be judged there.
    fn targets(&self, study: &str, results: &Results) -> Vec<(String, Result<Standing, &str>)> {
        let (sweep, judge) = match self.judge {
            Judge::Cost(sweep, judge) | Judge::Error(sweep, judge) => (sweep, judge),
            // What is not timed is computed on the CPU.
            Judge::Untimed(judge) => {
                return judge(results).map(|(it, _)| ("cpu".into(), Ok(it))).into_iter().collect();
            }
        };
        let timed = rows_in(results, study, sweep);
        let backends =
            on_each_backend(&timed, judge).into_iter().map(|(name, it, _)| (name, Ok(it)));
        let mut costs = results.costs_of(study);
        costs.retain(|cost| cost.sweep == sweep && matches!(self.judge, Judge::Cost(..)));
        let gpus = grouped(pairs(&costs), |pair| &pair.own.gpu).into_iter();
        let compiled =
            gpus.map(|pairs| (pairs[0].own.gpu.clone(), by_compiled_cost(&pairs, &timed, judge)));
        backends.chain(compiled).collect()
    }

    pub fn verdict(&self, study: &str, results: &Results) -> RuleVerdict {
        let of_sweep = |sweep: &str, judge, wanted| {
            let rows = rows_in(results, study, sweep);
            let emphasis = rows.first().and_then(|row| results.emphasis(row));
            (on_every_backend(&rows, judge), plots::of_sweep(&rows, emphasis), wanted)
        };
        let (judged, mut charts, wanted): (_, Vec<Chart>, _) = match self.judge {
            Judge::Cost(sweep, judge) => of_sweep(sweep, judge, Evidence::Cost),
            Judge::Error(sweep, judge) => of_sweep(sweep, judge, Evidence::Error),
            Judge::Untimed(judge) => {
                let exhibits =
                    results.section(study).into_iter().flat_map(|section| &section.exhibits);
                (
                    judge(results),
                    exhibits.flat_map(|exhibit| exhibit.charts.clone()).collect(),
                    Evidence::Error,
                )
            }
        };
        if charts.iter().any(|chart| chart.shows == Some(wanted)) {
            charts.retain(|chart| chart.shows == Some(wanted));
        }
        let plots =
            charts.into_iter().map(|chart| chart.file).filter(|_| judged.is_some()).collect();
        let (verdict, mut evidence) = judged.unwrap_or_else(|| {
            let ran = results.studies.iter().any(|run| run == study);
            let why = if ran { "has no such case on this scene" } else { "was not run" };
            (Undecided, format!("The {study} study {why}."))
        });
        evidence.extend(results.stand_ins.get(study).map(|remark| format!(" {remark}")));
        let (mut targets, mut left_out) = (BTreeMap::new(), BTreeMap::new());
        for (name, standing) in self.targets(study, results) {
            match standing {
                Ok(standing) => _ = targets.insert(name, standing),
                Err(reason) => _ = left_out.insert(name, reason.into()),
            }
        }
        if !matches!(self.judge, Judge::Cost(..)) {
            let reason = "it is about the picture, and not about cost";
            left_out
                .extend(results.costs_of(study).iter().map(|it| (it.gpu.clone(), reason.into())));
        }
        RuleVerdict {
            targets,
            left_out,
            rule: self.claim.into(),
            verdict,
            test: self.test.into(),
            evidence,
            study: study.into(),
            plots,
        }
    }
}
