//! A report's summary, as the command prints it: the advice first, as on the page.

use crate::findings::{self, SOFTWARE_NOTICE};
use crate::grid::{self, Grid};
use crate::page::runs;
use crate::records::{Answer, Results};
use crate::{cost, parity};

/// The summary of each run.
pub fn summaries(results: &Results) -> String {
    runs(results).iter().map(|run| run.tag(&summary(run.results))).collect()
}

fn summary(results: &Results) -> String {
    if let Some(decision) = &results.decision {
        return format!("{}\n{}", decision.reason, closing(results));
    }
    let mut paragraphs = findings::failures(results);
    let others = results.sections.iter().filter(|section| section.headline.is_none());
    for section in results.headlines().into_iter().chain(others) {
        let title = section.headline.as_ref().unwrap_or(&section.study);
        paragraphs.extend(results.advice_of(&section.study).map(|it| format!("{title}\n  {it}")));
    }
    let grid = Grid::of(&[("", results)]);
    if !grid.rules.is_empty() {
        paragraphs.push(format!("Rules of thumb\n{}{}", narrow(&grid), grid::legend(results)));
    }
    paragraphs.extend(findings::stored_advice(results));
    paragraphs.extend(cost::show::method(results));
    paragraphs.extend(results.parity.passed().then(|| parity::summary(&results.parity)));
    format!(
        "{}\n{}",
        paragraphs.join("\n\n"),
        sentences([findings::noise(results), software(results)])
    )
}

/// The grid, with its longest answer as a footnote.
fn narrow(grid: &Grid) -> String {
    let (long, mut table) = (Answer::YesButLooksDifferent, grid.table());
    let answers = || grid.rules.iter().flat_map(|rule| &rule.answers);
    let footnote =
        if answers().any(|it| *it == Some(long)) { "* But it looks different. " } else { "" };
    for (row, rule) in table.rows.iter_mut().zip(&grid.rules) {
        let cells = row[1..].iter_mut().zip(&rule.answers);
        cells
            .filter(|(_, answer)| **answer == Some(long))
            .for_each(|(cell, _)| *cell = "yes*".into());
    }
    table.to_text(str::to_owned) + footnote
}

/// How far the figures above it can be trusted.
pub fn closing(results: &Results) -> String {
    sentences([findings::noise(results), software(results), findings::wrong_pictures(results)])
}

fn software(results: &Results) -> Option<String> {
    results.machine.adapter.as_ref().filter(|it| it.software).map(|_| SOFTWARE_NOTICE.into())
}

fn sentences<const N: usize>(all: [Option<String>; N]) -> String {
    all.iter().flatten().map(|sentence| format!("\n{sentence}\n")).collect::<String>() + "\n"
}
