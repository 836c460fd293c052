//! The text of a study's advice, and the figure that goes with it.

pub const MOST_WORDS: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Advice {
    /// The recommendation with its reason, and then lesser ones.
    parts: Vec<String>,
    pub shows: Option<Shows>,
}

/// The one figure that stands beside a study's advice.
#[derive(Clone, Copy, Debug)]
pub enum Shows {
    /// This sweep's cost on each target, as bars.
    Cost(&'static str),
    /// The chart of relative time over this sweep: on a hardware GPU, or else on the CPU.
    Trend(&'static str),
    /// The chart of error over this sweep.
    Error(&'static str),
    /// The same for the mean error, which ranks variants that all look different.
    MeanError(&'static str),
    /// The chart of the last quantity that this sweep reads.
    Readings(&'static str),
    /// The first two pictures of the study: the truth, and the first variant that a case shows.
    Pictures,
}

impl Advice {
    pub fn new(text: String, shows: Shows) -> Self {
        Self { parts: vec![text], shows: Some(shows) }
    }

    /// In place of advice: why there is none.
    pub fn withheld(reason: &str) -> Self {
        Self { parts: vec![format!("Could not tell: {reason}.")], ..Self::default() }
    }

    /// Adds a lesser recommendation, which is left out if [`MOST_WORDS`] has no room for it.
    pub fn and(mut self, text: Option<String>) -> Self {
        self.parts.extend(text);
        self
    }

    /// As many sentences as fit in [`MOST_WORDS`], and then `caveat`, which is never left out.
    pub fn text(&self, caveat: Option<&str>) -> String {
        let words = |text: &str| text.split_whitespace().count();
        let mut total = caveat.map_or(0, words);
        let fits = |&(index, sentence): &(usize, &str)| {
            total += words(sentence);
            index == 0 || total <= MOST_WORDS
        };
        // A lesser recommendation makes no sense without its reason, so it stays whole.
        let first = self.parts.iter().take(1).flat_map(|part| part.split_inclusive(". "));
        let all = first.map(str::trim_end).chain(self.parts.iter().skip(1).map(String::as_str));
        all.enumerate()
            .take_while(fits)
            .map(|(_, sentence)| sentence)
            .chain(caveat)
            .collect::<Vec<_>>()
            .join(" ")
    }
}
