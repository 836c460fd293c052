//! How a rule of thumb is judged on a study's records. The rules themselves stand in their studies.

use std::collections::BTreeMap;

use super::plots;
use lightlab_common::numbers::listed;

use super::rows::{backend_label, by_backend, grouped, range_of_ratios};
use crate::chart::{Chart, Evidence};
use crate::cost::judge::{Pair, pairs};
use crate::records::Standing::{Fails, Holds, Undecided};
use crate::records::{Against, Answer, PictureCheck, Results, Row, RuleVerdict, variant};
use crate::statistics::{LEAST_DIFFERENCE, Verdict};

/// An answer with its evidence, unless the records lack what the test needs.
pub type Judged = Option<(Answer, String)>;

/// An answer, with the ratios behind it if the target was compiled for.
type OnTarget = (Answer, Option<String>);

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

pub const LEGEND: &str = "A claim about cost is true in a case if a gain of over 2% is measured, and \
untrue if the whole interval leaves no such gain. Over several cases, half must agree and none \
disagree; if they are shown to go both ways, the rule is true only sometimes. Compiled GPUs take the \
same test, with their estimate in place of a time.";

/// The rows of the variant `technique.KEY=VALUE`, given as `KEY=VALUE`.
pub fn with_technique<'a>(rows: &[&'a Row], technique: &str) -> Vec<&'a Row> {
    let is_wanted = |row: &&Row| variant::label(&row.variant) == technique;
    rows.iter().copied().filter(is_wanted).collect()
}

pub fn standing(holds: bool, fails: bool) -> Answer {
    match (holds, fails) {
        (true, false) => Answer::Yes,
        (false, true) => Answer::No,
        _ => Answer::CouldNotTell,
    }
}

pub fn is_visible(row: &Row) -> bool {
    !row.looks_the_same
}

pub fn error_text(row: &Row) -> String {
    format!("99.9% FLIP {:.3}", row.flip_p999)
}

/// Whether one case shows the claimed difference in cost, or rules it out.
pub fn cost_of(row: &Row, claimed: Verdict) -> Answer {
    let is_ruled_out = match claimed {
        Verdict::Faster => row.ratio_low >= 1.0 - LEAST_DIFFERENCE,
        _ => row.ratio_high <= 1.0 + LEAST_DIFFERENCE,
    };
    match row.verdict {
        verdict if verdict == claimed => Answer::Yes,
        Verdict::Faster | Verdict::Slower => Answer::No,
        Verdict::Same if is_ruled_out => Answer::NoGain,
        Verdict::Same | Verdict::Undecided => Answer::CouldNotTell,
    }
}

/// Half of the cases must agree, and none disagree.
pub fn majority(cases: Vec<Answer>) -> Answer {
    let count = |wanted| cases.iter().filter(|case| case.standing() == wanted).count();
    let is_half = |count: usize| count > 0 && 2 * count >= cases.len();
    match (count(Holds), count(Fails)) {
        (1.., 1..) => Answer::OnlySometimes,
        (holding, _) if is_half(holding) => Answer::Yes,
        _ if is_half(cases.iter().filter(|&&case| case == Answer::No).count()) => Answer::No,
        (_, failing) if is_half(failing) => Answer::NoGain,
        _ => Answer::CouldNotTell,
    }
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
    let shows = |row: &&Row| {
        row.verdict == Verdict::Faster && row.against_kind != Against::Itself && is_visible(row)
    };
    let answer = match majority(cases.iter().map(|row| cost_of(row, claimed)).collect()) {
        Answer::Yes if cases.iter().any(shows) => Answer::YesButLooksDifferent,
        answer => answer,
    };
    (!cases.is_empty()).then(|| (answer, ratios(cases)))
}

/// For each backend, one of its rows, its answer and its evidence.
fn on_each_backend<'a>(
    rows: &[&'a Row],
    judge: fn(&[&Row]) -> Judged,
) -> Vec<(&'a Row, Answer, String)> {
    let judge = |rows: &Vec<&'a Row>| {
        let (answer, evidence) = match rows.iter().any(|row| row.picture == PictureCheck::Wrong) {
            true => (Answer::CouldNotTell, "a variant drew the wrong picture".into()),
            false => judge(rows)?,
        };
        let evidence = format!("On {}, {}: {evidence}.", backend_label(rows[0]), answer.words());
        Some((rows[0], answer, evidence))
    };
    by_backend(rows).iter().filter_map(judge).collect()
}

/// A rule about cost on one GPU, unless a static count cannot judge one of the rule's cases.
fn by_compiled_cost(
    pairs: &[Pair],
    timed: &[&Row],
    judge: fn(&[&Row]) -> Judged,
) -> Result<(Answer, String), &'static str> {
    let rows: Vec<_> =
        pairs.iter().filter_map(|pair| Some((pair.as_row(timed)?, pair.doubt()))).collect();
    let all: Vec<_> = rows.iter().map(|(row, _)| row).collect();
    let (answer, _) = judge(&all).ok_or("its case was not compiled")?;
    // A rule picks its own rows: those of which it has something to say when they stand alone.
    let own = || rows.iter().filter(|(row, _)| judge(&[row]).is_some());
    if let Some(doubt) = own().find_map(|(_, doubt)| *doubt) {
        return Err(doubt.reason());
    }
    // A rule about the last case has something to say of any case that stands alone.
    let is_last_alone = own().next_back().is_some_and(|(row, _)| judge(&[row]) == judge(&all));
    let cases = own().skip(if is_last_alone { own().count() - 1 } else { 0 });
    let ratios: Vec<_> = cases.map(|(row, _)| row.ratio).collect();
    Ok((answer, range_of_ratios(ratios.into_iter())))
}

/// The answer on which the backends agree. A software adapter has a say on cost only if it is alone.
fn on_every_backend(rows: &[&Row], judge: fn(&[&Row]) -> Judged, about: Evidence) -> Judged {
    let mut each = on_each_backend(rows, judge);
    let evidence = each.iter().map(|(.., text)| text.as_str()).collect::<Vec<_>>().join(" ");
    if about == Evidence::Cost && each.len() > 1 {
        each.retain(|(row, ..)| !row.software_adapter);
    }
    let first = each.first()?.1;
    let agree = each.iter().all(|(_, other, _)| other.standing() == first.standing());
    Some((if agree { first } else { Answer::CouldNotTell }, evidence))
}

fn rows_in<'a>(results: &'a Results, study: &str, sweep: &str) -> Vec<&'a Row> {
    let mut rows = results.rows_of(study);
    rows.retain(|row| row.sweep == sweep);
    // A software adapter that ran only a sweep's first case would judge another claim.
    let first = rows.first().map(|row| row.x);
    let later = || rows.iter().filter(|row| Some(row.x) != first);
    if later().next().is_some() && !later().any(|row| row.software_adapter) {
        rows.retain(|row| !row.software_adapter);
    }
    rows
}

impl Rule {
    /// For each backend and each compiled GPU, the rule's answer or why it cannot be judged there. A
    /// GPU's answer comes with its ratios.
    fn targets(&self, study: &str, results: &Results) -> Vec<(String, Result<OnTarget, &str>)> {
        let (sweep, judge) = match self.judge {
            Judge::Cost(sweep, judge) | Judge::Error(sweep, judge) => (sweep, judge),
            // What is not timed is computed on the CPU.
            Judge::Untimed(judge) => {
                let answer = judge(results).map(|(answer, _)| ("cpu".into(), Ok((answer, None))));
                return answer.into_iter().collect();
            }
        };
        let timed = rows_in(results, study, sweep);
        let backends = on_each_backend(&timed, judge)
            .into_iter()
            .map(|(row, answer, _)| (row.backend.clone(), Ok((answer, None))));
        let mut costs = results.costs_of(study);
        costs.retain(|cost| cost.sweep == sweep && matches!(self.judge, Judge::Cost(..)));
        let compiled = grouped(pairs(&costs), |pair| &pair.own.gpu).into_iter().map(|pairs| {
            let judged = by_compiled_cost(&pairs, &timed, judge);
            (pairs[0].own.gpu.clone(), judged.map(|(answer, ratios)| (answer, Some(ratios))))
        });
        backends.chain(compiled).collect()
    }

    pub fn verdict(&self, study: &str, results: &Results) -> RuleVerdict {
        let of_sweep = |sweep: &str, judge, wanted| {
            let rows = rows_in(results, study, sweep);
            let emphasis = rows.first().and_then(|row| results.emphasis(row));
            (on_every_backend(&rows, judge, wanted), plots::of_sweep(&rows, emphasis), wanted)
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
        let judged = judged.map(|(answer, evidence)| (answer.standing(), evidence));
        let (verdict, mut evidence) = judged.unwrap_or_else(|| {
            let ran = results.studies.iter().any(|run| run == study);
            let why = if ran { "has no such case on this scene" } else { "was not run" };
            (Undecided, format!("The {study} study {why}."))
        });
        let (mut answers, mut left_out, mut counted) =
            (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (name, answer) in self.targets(study, results) {
            match answer {
                Ok((answer, ratios)) => {
                    counted.extend(ratios.map(|ratios| format!("{ratios} on {name}")));
                    answers.insert(name, answer);
                }
                Err(reason) => _ = left_out.insert(name, reason.into()),
            }
        }
        if !counted.is_empty() {
            evidence += &format!(" Compiled cost is {}.", listed(&counted));
        }
        evidence.extend(results.stand_ins.get(study).map(|remark| format!(" {remark}")));
        if !matches!(self.judge, Judge::Cost(..)) {
            let reason = "it is about the picture, and not about cost";
            left_out
                .extend(results.costs_of(study).iter().map(|it| (it.gpu.clone(), reason.into())));
        }
        RuleVerdict {
            targets: answers.iter().map(|(name, it)| (name.clone(), it.standing())).collect(),
            answers,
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
