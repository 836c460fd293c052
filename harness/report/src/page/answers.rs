//! A study's advice or a comparison's choice, with the one figure that shows it.

use super::block::{Block, Group};
use super::builder::{Page, Run};
use crate::chart::Chart;
use crate::records::{FOLLOW_UP, Picture, Results, short_name};
use crate::section::Answered;
use crate::section::Section;
use crate::{plots, trade_off};

/// The truth and a variant, from the last view that shows that variant, which is its worst.
fn pair(
    results: &Results,
    study: &str,
    sweep: &str,
    variant: Option<&str>,
) -> Option<Vec<Picture>> {
    let own = || results.pictures.iter().filter(|picture| picture.study == study);
    // Untimed pictures name no sweep, and a follow-up draws only its new variants again.
    let is_of_case =
        |picture: &&Picture| [sweep, ""].contains(&&*picture.sweep) || sweep == FOLLOW_UP;
    let name = variant.map(short_name);
    let named = own().filter(is_of_case).rfind(|picture| Some(&picture.name) == name.as_ref());
    let second = named.or_else(|| own().filter(is_of_case).nth(1).filter(|_| variant.is_none()))?;
    let first = own().find(|picture| picture.group == second.group)?;
    (first.file != second.file).then(|| vec![first.clone(), second.clone()])
}

/// The chart of a decision's own figures. One that weighs no cost has its readings instead.
fn chart(results: &Results, answer: &Answered) -> Option<Chart> {
    answer.chart.clone().or_else(|| {
        let mut readings = results.readings_of(&answer.lead().study);
        readings.retain(|reading| reading.sweep == answer.lead().sweep);
        plots::of_readings(&readings).pop()
    })
}

impl Page<'_> {
    /// Each run's advice.
    pub fn advice(&self, study: &str) -> Vec<Block> {
        let of = |run: &Run| Some(Block::Answer(run.tag(run.results.advice_of(study)?)));
        self.runs.iter().filter_map(of).collect()
    }

    /// What the first run with advice has to show for it: the pictures, and the plot of its figures.
    pub fn figure(&mut self, study: &str) {
        let shown = |run: &Run<'_>| {
            let (results, answer) = (run.results, run.results.section(study)?.answers.first()?);
            let pictures = pair(results, study, &answer.lead().sweep, answer.pictured());
            let mut blocks = Vec::new();
            if let Some(pictures) = pictures {
                let legend = Block::Legend(run.tag(&pictures[0].group));
                blocks.extend([Block::Pair { pictures, is_wiped: false }, legend]);
            }
            let chart = chart(results, answer).map(|chart| Box::new(run.own(study, chart)));
            blocks.extend(chart.map(Block::Figure));
            Some(blocks)
        };
        self.blocks.extend(self.runs.iter().find_map(shown).into_iter().flatten());
    }

    /// The cards that a report opens with.
    pub fn headlines(&mut self) {
        let mut sections: Vec<_> =
            self.studies().into_iter().filter_map(|it| self.section(it)).collect();
        sections.retain(|section| section.headline.is_some());
        let (leading, others): (Vec<&Section>, Vec<_>) =
            sections.into_iter().partition(|it| it.leads);
        for cards in [leading, others].into_iter().filter(|cards| !cards.is_empty()) {
            self.within(Group::Cards, |page| {
                cards.iter().for_each(|it| page.within(Group::Card, |page| page.card(it)));
            });
        }
    }

    fn card(&mut self, Section { study, headline, terms, .. }: &Section) {
        self.heading(2, headline.clone().unwrap_or_default());
        // However many runs there are, a picture comes soon.
        let mut advice = self.advice(study).into_iter();
        self.blocks.extend(advice.next());
        self.within(Group::Column, |page| page.figure(study));
        self.blocks
            .extend(advice.chain([Block::Terms(terms.clone()), Block::SeeAlso(study.clone())]));
    }

    /// The card that a comparison opens with: its choice, against the truth and among the others.
    pub fn choice(&mut self, run: &Run, is_first: bool) {
        let results = run.results;
        let (Some(decision), Some(study)) = (&results.decision, results.studies.first()) else {
            return;
        };
        let chart = trade_off::of_comparison(results, study, decision);
        let chart = chart.map(|chart| Box::new(run.own(study, chart)));
        let pictures = pair(results, study, "", results.choice());
        self.within(Group::Card, |page| {
            page.blocks.push(Block::Answer(run.tag(&decision.reason)));
            page.within(Group::Columns, |page| {
                page.blocks
                    .extend(pictures.map(|pictures| Block::Pair { pictures, is_wiped: is_first }));
                page.blocks.extend(chart.map(Block::Figure));
            });
            page.blocks.push(Block::Terms(Vec::new()));
        });
    }
}
