//! What a report says first: its answers, what a reader must know about them, and the rules of thumb.

use lightlab_common::numbers::listed;

use super::block::{Block, Group};
use super::builder::{Page, Run};
use crate::findings::SOFTWARE_NOTICE;
use crate::grid::{self, Grid};
use crate::records::variant::Setting;
use crate::records::{Results, RuleVerdict};
use crate::rows::grouped;
use crate::setup::Setup;
use crate::{findings, parity, rules};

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
    results.setup.as_ref().map_or(
        String::new(),
        |Setup { width, height, ship_size, fingerprint, .. }| {
            let sizes = match ship_size.filter(|size| *size != [*width, *height]) {
                Some([wide, high]) => {
                    format!("The advice is for {wide}×{high}, the sweeps are at {width}×{height}")
                }
                None => format!("The image is {width}×{height}"),
            };
            format!(" {sizes}, and the files' fingerprint is {fingerprint}. To repeat it:")
        },
    )
}

/// What tells one page from another among a browser's tabs.
fn title(results: &Results, scenes: &str) -> String {
    let varied = results.setup.iter().flat_map(|setup| &setup.varied);
    let keys: Vec<_> = varied.filter_map(|word| Setting::parse(word)).collect();
    let name = |setting: &Setting| match &*setting.key {
        "shader" => setting.value.clone(),
        key => setting.technique_key().unwrap_or(key).into(),
    };
    let (command, subjects) = match results.decision {
        Some(_) => ("compare", keys.iter().map(name).collect()),
        None => ("report", results.studies.clone()),
    };
    match subjects.len() {
        1..=3 => format!("{command}: {scenes}, {}", listed(&subjects)),
        _ => format!("{command}: {scenes}"),
    }
}

impl Page<'_> {
    pub fn opening(&mut self) {
        let runs = self.runs.clone();
        let scenes = grouped(runs.iter().map(|run| &run.results.scene), |scene| *scene);
        let scenes: Vec<_> = scenes.iter().map(|same| same[0].clone()).collect();
        self.heading(1, format!("lightlab {}", title(runs[0].results, &listed(&scenes))));
        self.notices(findings::failures);
        for (index, run) in runs.iter().enumerate() {
            self.choice(run, index == 0);
        }
        self.headlines();
        self.notices(|results| {
            let adapter = results.machine.adapter.as_ref();
            let software = adapter.filter(|it| it.software).map(|_| SOFTWARE_NOTICE.into());
            software
                .into_iter()
                .chain(findings::stored_advice(results))
                .chain(results.notes.clone())
                .collect()
        });
        self.blocks.push(Block::Contents);
        self.rules();
        self.heading(2, "Checks");
        self.sentences(|results| {
            let holds = !results.parity.formulas.is_empty() && results.parity.passed();
            let parity = holds.then(|| parity::summary(&results.parity));
            parity.into_iter().chain(findings::noise(results)).collect()
        });
    }

    /// Where each run was made, and how to repeat it.
    pub fn provenance(&mut self) {
        for run in self.runs.clone() {
            self.paragraph(run.tag(&(machine(run.results) + &setup(run.results))));
            self.blocks.extend(run.results.commands.iter().cloned().map(Block::Command));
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
        let grid = Grid::of(&runs.iter().map(|run| (&*run.label, run.results)).collect::<Vec<_>>());
        if grid.rules.is_empty() {
            return;
        }
        let shown = |run: &Run, rule: &RuleVerdict| RuleVerdict {
            evidence: [vec![rule.evidence.clone()], grid::reasons(run.results, rule)]
                .concat()
                .join(" "),
            plots: rule.plots.iter().map(|file| run.chart_file(file)).collect(),
            ..rule.clone()
        };
        let all = runs.iter().flat_map(|run| {
            run.results.rules.iter().map(move |rule| (run.tag(""), shown(run, rule)))
        });
        self.heading(2, "Rules of thumb");
        self.blocks.extend([Block::Grid(grid), Block::Legend(grid::legend(runs[0].results))]);
        self.within(Group::Fold("Each rule's test and evidence".into()), |page| {
            page.paragraph(rules::LEGEND);
            page.blocks.push(Block::Rules(all.collect()));
        });
    }
}
