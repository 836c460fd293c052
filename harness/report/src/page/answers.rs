//! A study's advice or a comparison's choice, with the one figure that shows it.

use super::block::{Block, Group};
use super::builder::{Page, Run};
use crate::advice::Shows;
use crate::chart::{Chart, Evidence};
use crate::cost::show;
use crate::records::{Picture, Results, short_name};
use crate::section::Section;
use crate::{plots, summary};

fn chart(results: &Results, study: &str, shows: Shows) -> Option<Chart> {
    let of_sweep = |sweep: &str| {
        let mut rows = results.rows_of(study);
        rows.retain(|row| row.sweep == sweep && !row.software_adapter);
        Some(plots::of_sweep(&rows, results.emphasis(rows.first()?)))
    };
    match shows {
        Shows::Cost(sweep) => summary::chart(results, study, sweep),
        Shows::Trend(sweep) => {
            of_sweep(sweep)?.into_iter().rfind(|chart| chart.shows == Some(Evidence::Cost))
        }
        Shows::Error(sweep) => {
            let charts = of_sweep(sweep)?;
            let of_error = charts.iter().find(|chart| chart.shows == Some(Evidence::Error));
            of_error.or(charts.first()).cloned()
        }
        // The mean's chart, where there is one, follows the percentile's.
        Shows::MeanError(sweep) => of_sweep(sweep)?.pop(),
        Shows::Readings(sweep) => {
            let mut readings = results.readings_of(study);
            readings.retain(|reading| reading.sweep == sweep);
            plots::of_readings(&readings).pop()
        }
        Shows::Pictures => None,
    }
}

/// The study's first picture, and from the same group the one of this name, or else the second.
fn pair(results: &Results, study: &str, name: Option<&str>) -> Option<Vec<Picture>> {
    let first = results.pictures.iter().find(|picture| picture.study == study)?;
    let group =
        || results.pictures.iter().filter(|it| it.study == study && it.group == first.group);
    let second = group().skip(1).find(|it| Some(&*it.name) == name).or(group().nth(1))?;
    Some(vec![first.clone(), second.clone()])
}

/// A comparison's cost against its error: by the clock, and then on each compiled GPU.
pub fn trade_offs(results: &Results, study: &str) -> Vec<Chart> {
    let (rows, choice) = (results.rows_of(study), results.choice());
    let budget = results.decision.as_ref().and_then(|decision| decision.max_error);
    let timed = (!rows.is_empty()).then(|| plots::trade_off(&rows, budget, choice));
    timed
        .into_iter()
        .chain(show::trade_offs(&results.costs_of(study), &rows, budget, choice))
        .collect()
}

impl Page<'_> {
    /// Each run's advice.
    pub fn advice(&self, study: &str) -> Vec<Block> {
        let of = |run: &Run| Some(Block::Answer(run.tag(run.results.advice_of(study)?)));
        self.runs.iter().filter_map(of).collect()
    }

    /// What the first run with advice has to show for it. Without its pictures, that is its cost.
    pub fn figure(&mut self, study: &str) {
        let shown = |run: &Run<'_>| {
            let (results, shows) = (run.results, run.results.section(study)?.advice.shows?);
            if let Some(pictures) =
                pair(results, study, None).filter(|_| matches!(shows, Shows::Pictures))
            {
                let legend = Block::Legend(run.tag(&pictures[0].group));
                return Some(vec![Block::Pair { pictures, is_wiped: false }, legend]);
            }
            let cost = || summary::chart(results, study, &results.rows_of(study).first()?.sweep);
            let chart = chart(results, study, shows).or_else(cost)?;
            Some(vec![Block::Figure(Box::new(run.own(study, chart)))])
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
        let charts = trade_offs(results, study);
        let deciding = decision.gpu.as_ref().and_then(|gpu| {
            let gpus = crate::rows::distinct(results.costs.iter().map(|cost| &cost.gpu));
            charts.get(1 + gpus.iter().position(|name| *name == gpu)?)
        });
        let chart = deciding.or(charts.first()).map(|it| Box::new(run.own(study, it.clone())));
        let pictures = pair(results, study, results.choice().map(short_name).as_deref());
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
