//! A report's section for each study, and for parity.

use lightlab_common::error::Result;
use lightlab_common::files::slug;
use lightlab_common::numbers::plain;
use serde::Serialize;

use super::block::{Block, Group};
use super::builder::{Page, Run};
use crate::cost::show;
use crate::cost_row::CostRow;
use crate::records::{Attachment, PARITY, Picture, Reading, Results, Row};
use crate::rows::{amount, grouped, work_and_setting};
use crate::section::Exhibit;
use crate::table::Table;
use crate::{csv, findings, parity, plots, summary, tables, trade_off};

fn rows_in<'a>(results: &'a Results, first: &Row) -> Vec<&'a Row> {
    results.rows_of(&first.study).into_iter().filter(|row| row.sweep == first.sweep).collect()
}

fn costs_in<'a>(results: &'a Results, first: &Row) -> Vec<&'a CostRow> {
    results.costs_of(&first.study).into_iter().filter(|cost| cost.sweep == first.sweep).collect()
}

/// Whether the study's rows are the variants that the run chose among.
fn is_comparison(results: &Results, study: &str) -> bool {
    results.decision.is_some() && results.studies.iter().any(|own| own == study)
}

fn readings_in<'a>(results: &'a Results, first: &Reading) -> Vec<&'a Reading> {
    let all = results.readings_of(&first.study).into_iter();
    all.filter(|reading| reading.sweep == first.sweep).collect()
}

impl<'a> Page<'a> {
    /// One CSV file of every run's records, if there are any.
    fn csv<T: Serialize + 'a>(
        &self,
        stem: &str,
        of: impl Fn(&'a Results) -> Vec<&'a T>,
    ) -> Result<Option<Attachment>> {
        let records = self
            .runs
            .iter()
            .flat_map(|run| of(run.results).into_iter().map(|record| (&*run.label, record)));
        csv::file(slug(stem) + ".csv", records)
    }

    fn data(&mut self, files: impl IntoIterator<Item = Option<Attachment>>) {
        let files: Vec<_> = files.into_iter().flatten().collect();
        let names: Vec<_> = files.iter().map(|file| file.name.clone()).collect();
        self.blocks.extend((!names.is_empty()).then_some(Block::Files(names)));
        self.files.extend(files);
    }

    /// Each run's table, unless it is empty; folded away if there is a `summary` to stand for it.
    pub fn tables(&mut self, summary: Option<&str>, of: impl Fn(&Results) -> Table) {
        for run in &self.runs {
            let table = of(run.results);
            match summary {
                _ if table.rows.is_empty() => {}
                Some(what) => {
                    let summary = run.tag(&format!("The {} {what}", table.rows.len()));
                    self.blocks.push(Block::Details(summary, table));
                }
                None => {
                    self.blocks
                        .extend((!run.label.is_empty()).then(|| Block::Paragraph(run.tag(""))));
                    self.blocks.push(Block::Table(table));
                }
            }
        }
    }

    pub fn study(&mut self, study: &str) -> Result<()> {
        self.heading(2, study);
        let section = self.section(study);
        let exhibits = section.map_or(&[][..], |section| &section.exhibits);
        self.study_data(study, exhibits)?;
        if self.runs.iter().any(|run| is_comparison(run.results, study)) {
            self.comparison(study);
            return Ok(());
        }
        // The CSV links stand beside the fold.
        let data = self.blocks.pop_if(|block| matches!(block, Block::Files(_)));
        let has_card = section.is_some_and(|section| section.headline.is_some());
        match section {
            Some(section) if has_card => {
                self.paragraph(&section.question);
                self.blocks.extend(self.advice(study));
                self.ranges(study);
            }
            Some(section) => self.within(Group::Columns, |page| {
                page.within(Group::Column, |page| {
                    page.paragraph(&section.question);
                    page.blocks.extend(page.advice(study));
                    page.blocks.push(Block::Terms(section.terms.clone()));
                });
                page.within(Group::Column, |page| page.figure(study));
            }),
            None => {}
        }
        self.blocks.extend(data);
        self.within(Group::Fold(format!("The detail of {study}")), |page| {
            page.remarks(study);
            if !has_card {
                page.ranges(study);
            }
            page.detail(study, exhibits);
        });
        Ok(())
    }

    fn remarks(&mut self, study: &str) {
        self.sentences(|results| results.remarks.get(study).cloned().unwrap_or_default());
    }

    fn ranges(&mut self, study: &str) {
        let before = self.blocks.len();
        self.tables(None, |results| summary::table(results, study));
        if self.blocks.len() > before {
            self.blocks.push(Block::Legend(summary::legend(self.runs[0].results)));
        }
    }

    fn detail(&mut self, study: &str, exhibits: &[Exhibit]) {
        self.decisions(study);
        self.sentences(|results| findings::answer(results, study));
        for (index, exhibit) in exhibits.iter().enumerate() {
            self.exhibit(study, exhibit, |results| results.section(study)?.exhibits.get(index));
        }
        let runs = self.runs.clone();
        let readings = runs.iter().flat_map(|run| run.results.readings_of(study));
        for sweep in grouped(readings, |reading| &reading.sweep) {
            self.heading(3, format!("Untimed, over {}", sweep[0].axis));
            self.charts(study, |results| plots::of_readings(&readings_in(results, sweep[0])));
            self.tables(Some("readings"), |results| {
                tables::of_readings(&readings_in(results, sweep[0]))
            });
        }
        let rows = runs.iter().flat_map(|run| run.results.rows_of(study));
        grouped(rows, |row| &row.sweep).iter().for_each(|sweep| self.sweep(sweep[0]));
        self.pictures(study);
    }

    /// A CSV file for each exhibit, for the timed rows and for the readings. The first of them takes
    /// the study's own name.
    fn study_data(&mut self, study: &str, exhibits: &[Exhibit]) -> Result<()> {
        let mut files: Vec<Attachment> = Vec::new();
        let stem = |files: &[Attachment], suffix: &str| {
            if files.is_empty() { study.to_owned() } else { format!("{study}-{suffix}") }
        };
        for (index, exhibit) in exhibits.iter().enumerate() {
            files.extend(self.csv(&stem(&files, &exhibit.data.1), |results| {
                let own = results.section(study).and_then(|section| section.exhibits.get(index));
                own.iter().flat_map(|exhibit| &exhibit.data.0).collect()
            })?);
        }
        files.extend(self.csv(&stem(&files, "speed"), |results| results.rows_of(study))?);
        files.extend(self.csv(&stem(&files, "readings"), |results| results.readings_of(study))?);
        files.extend(self.csv(&format!("{study}-cost"), |results| results.costs_of(study))?);
        self.data(files.into_iter().map(Some));
        Ok(())
    }

    fn sweep(&mut self, first: &Row) {
        let is_one_case =
            |run: &Run| rows_in(run.results, first).iter().all(|row| row.x == first.x);
        let cases = match self.runs.iter().all(is_one_case) {
            true => format!("at {}", amount(&first.axis, &plain(first.x))),
            false => format!("over {}", first.axis),
        };
        self.heading(3, format!("A {}, {cases}", work_and_setting(first)));
        self.charts(&first.study, |results| {
            let rows = rows_in(results, first);
            let timed = plots::of_sweep(&rows, results.emphasis(first));
            let compiled = match rows.iter().all(|row| row.x == first.x) {
                true => summary::chart(results, &first.study, &first.sweep).into_iter().collect(),
                false => show::charts(&costs_in(results, first)),
            };
            [timed, compiled].concat()
        });
        self.sentences(|results| show::doubts(&costs_in(results, first)));
        self.tables(Some("rows"), |results| tables::of_sweep(&rows_in(results, first)));
        self.tables(Some("compiled costs, over the first variant's"), |results| {
            show::table(&costs_in(results, first))
        });
    }

    fn comparison(&mut self, study: &str) {
        self.remarks(study);
        self.tables(None, tables::of_comparison);
        if self.runs.iter().any(|run| !run.results.costs_of(study).is_empty()) {
            self.heading(3, show::RATIOS);
            self.tables(None, |results| show::table(&results.costs_of(study)));
            self.blocks.push(Block::Legend(show::BRACKETS.into()));
        }
        if self.runs.iter().any(|run| run.results.decisions.len() > 1) {
            self.heading(3, "The choice on each target");
            self.tables(None, |results| tables::of_decisions(&results.decisions));
            self.charts(study, |results| trade_off::on_each_target(results, study));
        }
        self.pictures(study);
    }

    /// Each of a study's decisions in full, which its advice may have had no room for.
    fn decisions(&mut self, study: &str) {
        for run in self.runs.clone() {
            for answer in run.results.section(study).iter().flat_map(|section| &section.answers) {
                self.paragraph(run.tag(&answer.lead().reason));
                let table =
                    (answer.decisions.len() > 1).then(|| tables::of_decisions(&answer.decisions));
                self.blocks.extend(table.map(Block::Table));
            }
        }
    }

    /// `of` finds the same exhibit in each run.
    fn exhibit(&mut self, study: &str, first: &Exhibit, of: impl Fn(&Results) -> Option<&Exhibit>) {
        self.heading(3, &first.heading);
        first.legend.iter().for_each(|legend| self.paragraph(legend));
        if let Some((_, what)) = &first.table {
            let table = |results: &Results| Some(of(results)?.table.clone()?.0);
            self.tables(Some(what), |results| table(results).unwrap_or_default());
        }
        self.charts(study, |results| of(results).map_or(Vec::new(), |it| it.charts.clone()));
    }

    pub fn parity(&mut self) -> Result<()> {
        if self.runs.iter().all(|run| run.results.parity.formulas.is_empty()) {
            return Ok(());
        }
        self.heading(2, "Parity");
        self.data([
            self.csv("parity", |results| results.parity.formulas.iter().collect())?,
            self.csv("parity-frames", |results| results.parity.frames.iter().collect())?,
        ]);
        match self.runs.iter().all(|run| run.results.parity.passed()) {
            true => self.within(Group::Fold("The detail of parity".into()), Self::parity_detail),
            false => self.parity_detail(),
        }
        Ok(())
    }

    fn parity_detail(&mut self) {
        self.pictures(PARITY);
        self.heading(3, "Single formulas");
        self.paragraph(parity::FORMULA_LEGEND);
        self.sentences(|results| parity::failures(&results.parity));
        self.tables(Some("formulas"), |results| parity::formula_table(&results.parity));
        self.charts(PARITY, |results| parity::charts(&results.parity));
        self.heading(3, "Whole frames");
        self.paragraph(parity::FRAME_LEGEND);
        self.tables(Some("frames"), |results| parity::frame_table(&results.parity));
        let frames = self.runs.iter().flat_map(|run| &run.results.parity.frames);
        for frame in frames.filter(|frame| !frame.images.is_empty()) {
            let picture = |file: &String| Picture {
                study: PARITY.into(),
                group: String::new(),
                sweep: String::new(),
                name: file.clone(),
                caption: file.clone(),
                file: file.clone(),
                error_map: None,
            };
            self.blocks.push(Block::Pictures(frame.images.iter().map(picture).collect(), None));
        }
    }
}
