//! A study's advice: its decisions on every target, in a few sentences.

use lightlab_common::numbers::plain;

use crate::decision::THE_TRUTH;
use crate::decision::wording::{self, Namer};
use crate::records::{Decision, Figures, variant};
use crate::section::Answered;

pub const MOST_WORDS: usize = 60;

/// How much a sentence would be missed.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Always,
    Figures,
    LaterVerdict,
    LaterFigures,
}

impl Answered {
    pub fn lead(&self) -> &Decision {
        &self.decisions[0]
    }

    /// The variant whose picture shows the most beside the truth's.
    pub fn pictured(&self) -> Option<&str> {
        let Decision { choice, baseline, runner_up, .. } = self.lead();
        let runner_up = runner_up.as_ref().map(|rival| &*rival.variant);
        choice.as_deref().filter(|choice| choice != baseline).or(runner_up)
    }

    fn name(&self, variant: &str) -> String {
        let is_unchanged = self.is_whole_scene && variant == self.lead().baseline;
        if is_unchanged { "no change".into() } else { variant::label(variant) }
    }

    /// `first` is the study's first answer, whose scope need not be said again.
    fn sentences(&self, first: Option<&Decision>) -> Vec<(Need, String)> {
        let (lead, all) = (self.lead(), &self.decisions);
        let name: Namer = &|variant| self.name(variant);
        let (verdict, figures) = match first {
            None => (Need::Always, Need::Figures),
            Some(_) => (Need::LaterVerdict, Need::LaterFigures),
        };
        let Some(chosen) = &lead.chosen else {
            let is_repeated =
                |first: &Decision| !lead.obstacles.is_empty() && first.obstacles == lead.obstacles;
            let text = (!first.is_some_and(is_repeated)).then(|| wording::no_choice(lead, name));
            return text.into_iter().map(|text| (verdict, text)).collect();
        };
        let is_kept = chosen.variant == lead.baseline;
        let action = match (self.is_whole_scene, is_kept) {
            (true, true) => "ship it as it is".into(),
            (true, false) => format!("ship with {}", name(&chosen.variant)),
            (false, _) => format!("use {}", name(&chosen.variant)),
        };
        let is_new =
            first.is_none_or(|first| (first.size, &first.basis) != (lead.size, &lead.basis));
        let clause = format!("{action}{}", wording::where_it_holds(all));
        let is_forced = lead.runner_up.as_ref().is_some_and(|rival| rival.variant == lead.baseline);
        let sentences = [
            (verdict, Some(wording::sentence(&wording::scope(lead, is_new), &clause))),
            (figures, (!is_kept).then(|| self.gain(chosen))),
            (figures, wording::runner_up(lead, name).filter(|_| is_kept || is_forced)),
            (verdict, wording::dissent(all, name)),
            (verdict, wording::differs(lead)),
        ];
        sentences.into_iter().filter_map(|(need, text)| Some((need, text?))).collect()
    }

    /// What a choice other than the baseline costs, and how it looks.
    fn gain(&self, chosen: &Figures) -> String {
        let lead = self.lead();
        let truth =
            if lead.truth == THE_TRUTH { String::new() } else { format!(" as {}", lead.truth) };
        let quality = match (lead.max_error, lead.views) {
            (Some(_), _) => format!("its {} is {}", lead.error_measure, plain(chosen.error)),
            (None, ..=1) => format!("it looks the same{truth}"),
            (None, views) => format!("it looks the same{truth} from {views} views"),
        };
        let against =
            (!self.is_whole_scene).then(|| format!("against {}", self.name(&lead.baseline)));
        match wording::cost(lead, chosen) {
            Some(cost) => {
                wording::sentence(against.as_slice(), &format!("it {cost}, and {quality}"))
            }
            None => wording::sentence(&[], &quality),
        }
    }
}

/// As many sentences as fit in [`MOST_WORDS`], in their order. A study's page has every decision in full.
pub fn text(answers: &[Answered]) -> String {
    let Some(first) = answers.first() else {
        return "Could not tell: this run lacks the cases to compare.".into();
    };
    let later = answers[1..].iter().map(|answer| answer.sentences(Some(first.lead())));
    let mut groups: Vec<_> = [first.sentences(None)].into_iter().chain(later).collect();
    let joined = |groups: &[Vec<(Need, String)>]| {
        let told = answers.iter().zip(groups).filter(|(_, sentences)| !sentences.is_empty());
        let decisions: Vec<_> = told.flat_map(|(answer, _)| &answer.decisions).collect();
        let stand_in = wording::stand_in(&decisions, &|variant| first.name(variant));
        let sentences = groups.iter().flatten().map(|(_, text)| text.clone());
        sentences.chain(stand_in).collect::<Vec<_>>().join(" ")
    };
    for need in [Need::LaterFigures, Need::LaterVerdict, Need::Figures] {
        for index in (0..groups.len()).rev() {
            if joined(&groups).split_whitespace().count() > MOST_WORDS {
                groups[index].retain(|sentence| sentence.0 != need);
            }
        }
    }
    joined(&groups)
}
