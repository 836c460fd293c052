//! A progress bar that several threads advance, and that stays hidden for short jobs.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use lightlab_common::progress::Progress;

/// Work that finishes within this time shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// Whether a job shows its progress, and since when it has run.
pub struct ProgressMode(Option<Instant>);

pub(super) struct Stage {
    name: String,
    total: usize,
    started: Option<Instant>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    done: usize,
    percent_shown: usize,
    bar: Option<Progress>,
}

impl ProgressMode {
    pub fn shown() -> Self {
        Self(Some(Instant::now()))
    }

    pub fn hidden() -> Self {
        Self(None)
    }

    pub(super) fn stage(&self, name: &str, total: usize) -> Stage {
        Stage { name: name.into(), total: total.max(1), started: self.0, state: Mutex::default() }
    }
}

impl Stage {
    pub fn advance(&self, amount: usize) {
        self.update(|done| done + amount);
    }

    pub fn reach(&self, position: usize) {
        self.update(|done| done.max(position));
    }

    fn update(&self, change: impl FnOnce(usize) -> usize) {
        let Some(started) = self.started else { return };
        let Ok(mut state) = self.state.lock() else { return };
        state.done = change(state.done).min(self.total);
        let step = 100 * state.done / self.total - state.percent_shown;
        if step > 0 && started.elapsed() > PATIENCE {
            state.bar.get_or_insert_with(|| Progress::new(100)).step(self.name.clone(), step);
            state.percent_shown += step;
        }
    }
}
