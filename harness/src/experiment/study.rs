//! What a study consists of, and how its records become its part of a report.

use lightlab_assets::load::Loaded;
use lightlab_assets::scenes;
use lightlab_common::error::Result;
use lightlab_report::advice;
use lightlab_report::decision::explain_disagreements;
use lightlab_report::records::{Results, StudyAdvice};
use lightlab_report::rules::{Judge, Rule};
use lightlab_report::section::{Emphasis, Exhibit, Section};
use lightlab_report::statistics::LEAST_SAMPLES;

use super::case::{Case, Sweep};
use super::kernel::REPEATS;
use super::question::Question;
use super::recorder::Recorder;
use crate::measure::{Aim, Rounds};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Default,
    Full,
}

impl Effort {
    /// The first, second or third of the three.
    pub fn pick<T>(self, quick: T, default: T, full: T) -> T {
        match self {
            Self::Quick => quick,
            Self::Default => default,
            Self::Full => full,
        }
    }

    /// `decisive_cases` share a study's extra time.
    pub(super) fn rounds(self, is_decisive: bool, decisive_cases: usize) -> Rounds {
        let share = 1.0 / decisive_cases.max(2) as f64;
        let (least, budget_ms, aim) = match (self, is_decisive) {
            (Self::Quick, false) => (6, 0.0, Aim::Glance),
            (Self::Quick, true) => (9, 120.0, Aim::Glance),
            (Self::Default, false) => (9, 100.0, Aim::Glance),
            (Self::Default, true) => (15, 5000.0 * share, Aim::Verdict),
            (Self::Full, false) => (21, 2000.0, Aim::Precision),
            (Self::Full, true) => (31, 10_000.0, Aim::Precision),
        };
        Rounds { least, most: 10_000, budget_ms, aim }
    }

    /// For a case of the scene as it ships. The last word on its settings gets the most time.
    pub(super) fn shipping_rounds(self, is_final: bool) -> Rounds {
        let (least, budget_ms, aim) = match (self, is_final) {
            (Self::Quick, false) => (6, 0.0, Aim::Glance),
            (Self::Quick, true) => (9, 2000.0, Aim::Glance),
            (Self::Default, false) => (9, 1000.0, Aim::Glance),
            (Self::Default, true) => (15, 12_000.0, Aim::Precision),
            (Self::Full, false) => (21, 10_000.0, Aim::Precision),
            (Self::Full, true) => (31, 40_000.0, Aim::Precision),
        };
        Rounds { least, most: 10_000, budget_ms, aim }
    }

    /// A software adapter's times decide nothing, so it gets the fewest rounds that give an interval.
    pub(super) fn software_rounds(self) -> Rounds {
        match self {
            Self::Full => self.rounds(false, 0),
            _ => Rounds { least: LEAST_SAMPLES, most: 10_000, budget_ms: 0.0, aim: Aim::Verdict },
        }
    }
}

type Planner = fn(&Loaded, Effort) -> Result<Vec<Case>>;
type ShippedPlanner = fn(&Loaded) -> Result<Vec<Case>>;
type FollowUp = fn(&Loaded, &Results) -> Option<Case>;
type Untimed = fn(&Loaded, Effort, &mut Recorder) -> Result<()>;
type Exhibits = fn(&Results) -> Vec<Exhibit>;
type Findings = fn(&Results) -> Vec<String>;
type Terms = &'static [(&'static str, &'static str)];

#[derive(Clone, Copy)]
pub struct Study {
    pub name: &'static str,
    pub question: &'static str,
    /// The sweeps to time, for a scene.
    pub cases: Planner,
    /// The cases of the scene as it ships. They are the same at every effort.
    pub shipped: ShippedPlanner,
    /// Records what is measured without timing: readings and their pictures.
    pub(super) untimed: Option<Untimed>,
    /// Plans one more case of the scene as it ships, from the rows of the others.
    pub(super) follow_up: Option<FollowUp>,
    pub(super) headline: Option<&'static str>,
    /// Whether it is about the scene as it stands.
    pub leads: bool,
    questions: &'static [Question],
    terms: Terms,
    /// Sentences computed from the records, to go before those that every study gets.
    findings: Findings,
    rules: &'static [Rule],
    emphasis: &'static [(Sweep, Emphasis)],
    exhibits: Exhibits,
}

impl Study {
    pub const fn new(name: &'static str, question: &'static str, cases: Planner) -> Self {
        Self {
            name,
            question,
            cases,
            shipped: |_| Ok(Vec::new()),
            untimed: None,
            follow_up: None,
            headline: None,
            leads: false,
            questions: &[],
            terms: &[],
            findings: |_| Vec::new(),
            rules: &[],
            emphasis: &[],
            exhibits: |_| Vec::new(),
        }
    }

    pub const fn with_untimed(self, untimed: Untimed) -> Self {
        Self { untimed: Some(untimed), ..self }
    }

    /// Puts the advice at the top of the report, under these few words.
    pub const fn with_headline(self, headline: &'static str) -> Self {
        Self { headline: Some(headline), ..self }
    }

    /// Puts the advice before all the others, if the scene is one that the user chose.
    pub const fn with_lead(self, headline: &'static str) -> Self {
        Self { leads: true, ..self.with_headline(headline) }
    }

    /// The case's sweep must be named [`FOLLOW_UP`](lightlab_report::records::FOLLOW_UP).
    pub const fn with_follow_up(self, follow_up: FollowUp) -> Self {
        Self { follow_up: Some(follow_up), ..self }
    }

    pub const fn with_shipped(self, shipped: ShippedPlanner) -> Self {
        Self { shipped, ..self }
    }

    /// What the advice answers, the most important first.
    pub const fn with_questions(self, questions: &'static [Question]) -> Self {
        Self { questions, ..self }
    }

    /// The short name of each variant, with what it means.
    pub const fn with_terms(self, terms: Terms) -> Self {
        Self { terms, ..self }
    }

    pub const fn with_findings(self, findings: Findings) -> Self {
        Self { findings, ..self }
    }

    pub const fn with_rules(self, rules: &'static [Rule]) -> Self {
        Self { rules, ..self }
    }

    pub const fn with_emphasis(self, emphasis: &'static [(Sweep, Emphasis)]) -> Self {
        Self { emphasis, ..self }
    }

    /// For records of the study's own kind, which the report could not draw by itself.
    pub const fn with_exhibits(self, exhibits: Exhibits) -> Self {
        Self { exhibits, ..self }
    }

    /// Whether a rule of thumb is judged on the sweep's rows.
    pub(super) fn has_rule_on(&self, sweep: Sweep) -> bool {
        let is_on = |rule: &Rule| matches!(rule.judge, Judge::Cost(name, _) | Judge::Error(name, _) if name == sweep.name);
        self.rules.iter().any(is_on)
    }

    pub(super) fn has_question_on(&self, sweep: Sweep) -> bool {
        self.questions.iter().any(|question| question.sweep.name == sweep.name)
    }

    fn section(&self, order: usize, results: &Results) -> Section {
        let times_a_kernel = results.rows_of(self.name).iter().any(|row| row.triangles.is_none());
        let kernel = format!(
            "A bare kernel raises each element of one highlight to {REPEATS} powers, and does nothing else."
        );
        let is_aside = self.leads && results.scene == scenes::DEFAULT;
        // An untimed variant has no row to look for.
        let is_met = |(name, _): &&(&str, &str)| {
            self.untimed.is_some()
                || results.rows_of(self.name).iter().any(|it| it.variant.contains(name))
        };
        // Results from before there was a shipping size keep the advice that they were stored with.
        let answer = |question: &Question| {
            question.answer(self.name, results, self.leads).filter(|_| !results.has_stored_advice())
        };
        let terms = self.terms.iter().filter(is_met);
        Section {
            study: self.name.into(),
            order,
            question: self.question.into(),
            headline: self.headline.filter(|_| !is_aside).map(Into::into),
            leads: self.leads,
            answers: self.questions.iter().filter_map(answer).collect(),
            terms: terms.map(|&(name, meaning)| (name.into(), meaning.into())).collect(),
            findings: (self.findings)(results),
            emphasis: self
                .emphasis
                .iter()
                .map(|&(sweep, emphasis)| (sweep.name.into(), emphasis))
                .collect(),
            exhibits: (self.exhibits)(results),
            method: times_a_kernel.then_some(kernel).into_iter().collect(),
        }
    }
}

/// Gives each run the sections and the advice of its studies, and a verdict on every study's rules.
pub fn interpret(results: &mut Results, studies: &[Study]) {
    results.others.iter_mut().for_each(|run| interpret(run, studies));
    if results.decision.is_some() {
        return;
    }
    let was_run =
        |(_, study): &(usize, &Study)| results.studies.iter().any(|name| name == study.name);
    let run = studies.iter().enumerate().filter(was_run);
    results.sections = run.map(|(order, study)| study.section(order, results)).collect();

    if !results.has_stored_advice() {
        advise(results);
    }
    let mut rules: Vec<_> = studies
        .iter()
        .flat_map(|study| study.rules.iter().map(|rule| (rule, study.name)))
        .collect();
    rules.sort_by_key(|(rule, _)| rule.number);
    results.rules = rules.iter().map(|(rule, study)| rule.verdict(study, results)).collect();
}

fn advise(results: &mut Results) {
    let mut sections: Vec<_> = results.sections.iter_mut().collect();
    sections.sort_by_key(|section| !section.leads);
    let answers = sections.into_iter().flat_map(|section| &mut section.answers);
    explain_disagreements(
        &mut answers.flat_map(|answer| &mut answer.decisions).collect::<Vec<_>>(),
    );

    let answers = results.sections.iter().flat_map(|section| &section.answers);
    results.decisions = answers.flat_map(|answer| answer.decisions.clone()).collect();
    let advice = |Section { study, answers, .. }: &Section| StudyAdvice {
        study: study.clone(),
        text: advice::text(answers),
    };
    results.advice = results.sections.iter().map(advice).collect();
}
