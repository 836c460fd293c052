//! What a study gives advice on. It says only which case is to be decided, and decides nothing itself.

use lightlab_report::decision::{Contest, decide_each};
use lightlab_report::records::Results;
use lightlab_report::section::Answered;
use lightlab_report::trade_off;

use super::case::Sweep;

type Contender = for<'a> fn(&'a Results) -> Option<Contest<'a>>;

#[derive(Clone, Copy)]
pub struct Question {
    pub(super) sweep: Sweep,
    x: Option<f64>,
    context: &'static str,
    is_for_gpus: bool,
    contest: Option<Contender>,
}

impl Question {
    /// Which variant of the sweep's one case to ship.
    pub const fn on(sweep: Sweep) -> Self {
        Self { sweep, x: None, context: "", is_for_gpus: false, contest: None }
    }

    /// Of a sweep with several cases, the one at `x`.
    pub const fn at(self, x: f64) -> Self {
        Self { x: Some(x), ..self }
    }

    /// A phrase that tells it from the study's other questions, such as "on rough metal".
    pub const fn with_context(self, context: &'static str) -> Self {
        Self { context, ..self }
    }

    /// For a difference that only a GPU's shader has.
    pub const fn for_gpus(self) -> Self {
        Self { is_for_gpus: true, ..self }
    }

    /// For variants that are not simply a case's timed rows.
    pub const fn among(self, contest: Contender) -> Self {
        Self { contest: Some(contest), ..self }
    }

    /// Nothing, if the run lacks the case. A wrong picture anywhere in the study voids its times.
    pub(super) fn answer(
        &self,
        study: &str,
        results: &Results,
        is_whole_scene: bool,
    ) -> Option<Answered> {
        let mut contest = match self.contest {
            Some(contest) => contest(results)?,
            None => Contest::of_case(results, study, self.sweep.name, self.x)?,
        };
        contest.context = self.context.into();
        if results.has_a_wrong_picture(study) {
            let obstacle = "A variant drew the wrong picture, so no time counts.";
            contest.conditions.obstacles = vec![obstacle.into()];
        }
        if self.is_for_gpus {
            contest.leave_out("cpu")?;
        }
        let decisions = decide_each(&contest);
        let chart = trade_off::of_decision(&contest, &decisions[0]);
        Some(Answered { decisions, is_whole_scene, chart })
    }
}
