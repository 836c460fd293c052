//! A report's summary, as the command prints it.

use crate::findings::{self, SOFTWARE_NOTICE};
use crate::page::runs;
use crate::records::Results;
use crate::{cost, parity, targets};

/// The summary of each run.
pub fn summaries(results: &Results) -> String {
    runs(results).iter().map(|run| run.tag(&summary(run.results))).collect()
}

fn summary(results: &Results) -> String {
    let mut text = match &results.decision {
        Some(decision) => decision.reason.clone(),
        None => parity::summary(&results.parity) + "\n\nRules of thumb",
    } + "\n";
    text.extend(
        results.rules.iter().map(|rule| format!("  {:<11}{}\n", rule.verdict.name(), rule.rule)),
    );
    let by_target = targets::table(results);
    if !by_target.rows.is_empty() {
        text += &format!("\n{}{}\n", by_target.to_text(str::to_owned), targets::LEGEND);
        let remarks = targets::reasons(results).into_iter().chain(cost::show::method(results));
        text.extend(remarks.map(|sentence| sentence + "\n"));
    }
    for study in results.studies.iter().filter(|_| results.decision.is_none()) {
        text += &format!("\n{study}\n");
        text.extend(
            findings::answer(results, study).iter().map(|sentence| format!("  - {sentence}\n")),
        );
    }
    text + &closing(results)
}

/// How far the figures above it can be trusted.
pub fn closing(results: &Results) -> String {
    let software = results.machine.adapter.as_ref().is_some_and(|adapter| adapter.software);
    let sentences = [
        findings::noise(results),
        software.then(|| SOFTWARE_NOTICE.into()),
        findings::wrong_pictures(results),
    ];
    sentences.iter().flatten().map(|sentence| format!("\n{sentence}\n")).collect::<String>() + "\n"
}
