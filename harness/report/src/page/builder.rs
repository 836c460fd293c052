//! A report under construction.

use super::block::{Block, Group};
use crate::chart::Chart;
use crate::records::{Attachment, Results, short_name};
use crate::rows::grouped;
use crate::section::Section;

/// One machine's results, among those that a report shows side by side.
#[derive(Clone)]
pub struct Run<'a> {
    pub results: &'a Results,
    /// Such as `Machine A`; empty if it is the only one.
    pub label: String,
    /// What tells its charts' files from the others'.
    suffix: String,
}

impl Run<'_> {
    /// The text, after this run's label if it has one.
    pub fn tag(&self, text: &str) -> String {
        if self.label.is_empty() { text.into() } else { format!("{}: {text}", self.label) }
    }

    pub fn chart_file(&self, file: &str) -> String {
        format!("{}{}.svg", file.trim_end_matches(".svg"), self.suffix)
    }

    /// A chart may be copied out of its page, so its title says whose it is.
    pub fn own(&self, study: &str, chart: Chart) -> Chart {
        let title = self.tag(&format!("{study}: {}", chart.title));
        Chart { file: self.chart_file(&chart.file), title, ..chart }
    }
}

pub struct Page<'a> {
    pub runs: Vec<Run<'a>>,
    pub blocks: Vec<Block>,
    /// The CSV files that the blocks refer to.
    pub files: Vec<Attachment>,
}

pub fn runs(results: &Results) -> Vec<Run<'_>> {
    let word =
        if results.runs().all(|run| run.machine == results.machine) { "Run" } else { "Machine" };
    let run = |(run, letter): (_, char)| match results.others.is_empty() {
        true => Run { results: run, label: String::new(), suffix: String::new() },
        false => Run {
            results: run,
            label: format!("{word} {letter}"),
            suffix: format!("-{}", letter.to_ascii_lowercase()),
        },
    };
    results.runs().zip('A'..='Z').map(run).collect()
}

impl<'a> Page<'a> {
    /// Those of every run, in their usual order.
    pub fn studies(&self) -> Vec<&'a str> {
        let all = self.runs.iter().flat_map(|run| &run.results.studies);
        let mut names: Vec<&str> =
            grouped(all, |name| *name).iter().map(|same| same[0].as_str()).collect();
        names.sort_by_key(|name| self.section(name).map(|section| section.order));
        names
    }

    /// The study's section in the first run that has one.
    pub fn section(&self, study: &str) -> Option<&'a Section> {
        self.runs.iter().find_map(|run| run.results.section(study))
    }

    pub fn within<T>(&mut self, group: Group, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.blocks.push(Block::Open(group.clone()));
        let result = fill(self);
        self.blocks.push(Block::Close(group));
        result
    }

    pub fn heading(&mut self, level: usize, text: impl Into<String>) {
        self.blocks.push(Block::Heading(level, text.into()));
    }

    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    pub fn list(&mut self, items: Vec<String>) {
        self.blocks.extend((!items.is_empty()).then_some(Block::List(items)));
    }

    /// One list of every run's sentences.
    pub fn sentences(&mut self, of: impl Fn(&Results) -> Vec<String>) {
        let tagged =
            |run: &Run| of(run.results).iter().map(|text| run.tag(text)).collect::<Vec<_>>();
        self.list(self.runs.iter().flat_map(tagged).collect());
    }

    /// Every run's charts, with those of one kind next to each other.
    pub fn charts(&mut self, study: &str, of: impl Fn(&Results) -> Vec<Chart>) {
        let all =
            self.runs.iter().flat_map(|run| of(run.results).into_iter().map(move |it| (run, it)));
        let all = grouped(all, |(_, chart)| chart.file.clone()).into_iter().flatten();
        let charts: Vec<_> = all.map(|(run, chart)| run.own(study, chart)).collect();
        self.blocks.extend((!charts.is_empty()).then_some(Block::Charts(charts)));
    }

    pub fn pictures(&mut self, study: &str) {
        for run in self.runs.clone() {
            let pictures = run.results.pictures.iter().filter(|picture| picture.study == study);
            for group in grouped(pictures.cloned(), |picture| picture.group.clone()) {
                self.heading(3, run.tag(&group[0].group));
                self.blocks.push(Block::Pictures(group, run.results.choice().map(short_name)));
            }
        }
    }
}
