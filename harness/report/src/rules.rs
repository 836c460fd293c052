//! How a rule of thumb is judged on a study's records. The rules themselves stand in their studies.

use super::plots;
use super::rows::{backend_label, by_backend};
use crate::chart::{Chart, Evidence};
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

fn on_every_backend(rows: &[&Row], judge: fn(&[&Row]) -> Judged) -> Judged {
    let judge = |rows: &Vec<&Row>| {
        let (standing, evidence) = match rows.iter().any(|row| row.picture == PictureCheck::Wrong) {
            true => (Undecided, "a variant drew the wrong picture".into()),
            false => judge(rows)?,
        };
        Some((standing, format!("On {}, {}: {evidence}.", backend_label(rows[0]), standing.name())))
    };
    let (standings, evidence): (Vec<_>, Vec<_>) = by_backend(rows).iter().filter_map(judge).unzip();
    let first = *standings.first()?;
    Some((
        if standings.iter().all(|&other| other == first) { first } else { Undecided },
        evidence.join(" "),
    ))
}

impl Rule {
    pub fn verdict(&self, study: &str, results: &Results) -> RuleVerdict {
        let of_sweep = |sweep: &str, judge, wanted| {
            let mut rows = results.rows_of(study);
            rows.retain(|row| row.sweep == sweep);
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
        RuleVerdict {
            rule: self.claim.into(),
            verdict,
            test: self.test.into(),
            evidence,
            study: study.into(),
            plots,
        }
    }
}
