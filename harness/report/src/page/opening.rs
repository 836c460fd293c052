//! What a report says first: the machine, the rules of thumb or the choice, and the answers.

use lightlab_common::numbers::listed;

use super::block::{Block, RuleRow};
use super::builder::Page;
use crate::findings::{SOFTWARE_NOTICE, wrong_pictures};
use crate::records::{Results, RuleVerdict};
use crate::rows::grouped;
use crate::setup::Setup;
use crate::{findings, parity, rules, targets};

fn machine(results: &Results) -> String {
    let Results { machine, build, lightlab, effort, scene, .. } = results;
    let known = |parts: [&String; 2]| {
        parts
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(|part| format!(", {part}"))
            .collect::<String>()
    };
    let adapter = machine.adapter.as_ref();
    format!(
        "A {effort} run of {scene} by lightlab {lightlab}{}, on {}. cpu: {}. gpu: {}.",
        known([&build.profile, &build.compiler]),
        machine.platform,
        known([&machine.processor, &machine.cpu]).trim_start_matches(", "),
        adapter
            .map_or("not used".into(), |adapter| format!("{} ({})", adapter.label, adapter.driver)),
    )
}

fn setup(results: &Results) -> String {
    results.setup.as_ref().map_or(String::new(), |Setup { width, height, fingerprint, .. }| {
        format!(" The image is {width}×{height}, and the files' fingerprint is {fingerprint}. To repeat it:")
    })
}

impl Page<'_> {
    pub fn opening(&mut self) {
        let runs = self.runs.clone();
        let scenes = grouped(runs.iter().map(|run| &run.results.scene), |scene| *scene);
        let scenes: Vec<_> = scenes.iter().map(|same| same[0].clone()).collect();
        self.heading(1, format!("lightlab report: {}", listed(&scenes)));
        for run in &runs {
            self.paragraph(run.tag(&(machine(run.results) + &setup(run.results))));
            self.blocks.extend(run.results.commands.iter().cloned().map(Block::Command));
        }
        self.notices(|results| {
            let is_software =
                results.machine.adapter.as_ref().is_some_and(|adapter| adapter.software);
            let parity = (!results.parity.passed()).then(|| parity::summary(&results.parity));
            let software = is_software.then(|| SOFTWARE_NOTICE.into());
            [parity, wrong_pictures(results), software].into_iter().flatten().collect()
        });
        self.rules();
        self.heading(2, "Answers");
        for run in &runs {
            self.blocks.extend(
                run.results
                    .decision
                    .iter()
                    .map(|decision| Block::Answer(run.tag(&decision.reason))),
            );
        }
        self.notices(|results| results.notes.clone());
        self.sentences(|results| {
            let holds = !results.parity.formulas.is_empty() && results.parity.passed();
            let parity = holds.then(|| parity::summary(&results.parity));
            parity.into_iter().chain(findings::noise(results)).collect()
        });
        for name in self.studies() {
            if let Some(section) = self.section(name) {
                self.heading(3, &section.question);
                self.sentences(|results| findings::answer(results, name));
                self.blocks.push(Block::SeeAlso(name.into()));
            }
        }
    }

    /// What every run has to say is said once.
    fn notices(&mut self, of: impl Fn(&Results) -> Vec<String>) {
        let all = self
            .runs
            .iter()
            .flat_map(|run| of(run.results).into_iter().map(move |text| (run, text)));
        for same in grouped(all, |(_, text)| text.clone()) {
            let is_shared = same.len() == self.runs.len();
            let texts =
                same.into_iter().map(|(run, text)| if is_shared { text } else { run.tag(&text) });
            self.blocks
                .extend(texts.take(if is_shared { 1 } else { usize::MAX }).map(Block::Notice));
        }
    }

    fn rules(&mut self) {
        let mut runs = self.runs.clone();
        runs.retain(|run| run.results.decision.is_none());
        let Some(first) = runs.first() else { return };
        let row = |index: usize| -> RuleRow {
            let on = |run: &super::builder::Run| {
                let rule = &run.results.rules[index];
                RuleVerdict {
                    plots: rule.plots.iter().map(|file| run.chart_file(file)).collect(),
                    ..rule.clone()
                }
            };
            runs.iter().map(on).collect()
        };
        let label = |label: &String| {
            if label.is_empty() { "On this machine".into() } else { label.clone() }
        };
        let labels = runs.iter().map(|run| label(&run.label)).collect();
        self.heading(2, "Rules of thumb");
        self.blocks.push(Block::Rules(labels, (0..first.results.rules.len()).map(row).collect()));
        self.paragraph(rules::LEGEND);
        if runs.iter().any(|run| !targets::table(run.results).rows.is_empty()) {
            self.heading(3, "Each rule on each target");
            self.tables(None, targets::table);
            self.paragraph(targets::LEGEND);
            self.sentences(targets::reasons);
        }
    }
}
