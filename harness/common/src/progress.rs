//! A progress bar on standard error. If that is not a terminal, a line is printed at each tenth.

use indicatif::{ProgressBar, ProgressStyle};

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(total: usize) -> Self {
        // No ticking thread: it would run beside the work that is being timed.
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>4} {wide_msg}");
        Self(
            ProgressBar::new(total as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())),
        )
    }

    /// Announces work that counts for `weight` of the total.
    pub fn step(&self, what: String, weight: usize) {
        let (done, total) = (self.0.position(), self.0.length().unwrap_or(0).max(1));
        if self.0.is_hidden() && 10 * (done + weight as u64) / total > 10 * done / total {
            let filled = (30 * done / total) as usize;
            let (bar, percent) = ("#".repeat(filled), 100 * done / total);
            crate::stderr::line(format_args!("[{bar:<30}] {percent:>3}% {what}"));
        }
        self.0.set_message(crate::printable(&what));
        self.0.inc(weight as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
