//! The result of an audit, as data, as text and as JSON.

use std::collections::HashSet;
use std::fmt::{self, Write};

use itertools::Itertools;
use lightlab_common::printable;
use serde::Serialize;

use super::finding::{Finding, Function, Likelihood, Verdict};
use super::range::conditions;
use crate::diagnostic::words::{counted, first_few};
use crate::diagnostic::{Case, Diagnostic, Examination, Level, Place, Rule, Status, json};

/// The result of an audit. Its `Display` is what `lightlab audit` prints.
#[derive(Clone, Debug, Serialize)]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Every function that was found, in the order of the files.
    pub functions: Vec<Function>,
    /// What the user should know, such as a range that no input took.
    pub warnings: Vec<String>,
}

/// With more findings than this, a note takes one line, so that errors and warnings stand out.
const MOST_IN_FULL: usize = 20;

/// Shows a line that was copied to several files once, with a note of where the copies are.
fn with_copies_folded(findings: &[&Finding]) -> Vec<Finding> {
    let mut groups: Vec<(Finding, Vec<String>)> = Vec::new();
    for &finding in findings {
        let is_copy = |first: &Finding| {
            (&first.function, &first.code, &first.message, first.column)
                == (&finding.function, &finding.code, &finding.message, finding.column)
                && first.file != finding.file
        };
        match groups.iter_mut().find(|(first, _)| is_copy(first)) {
            Some((_, copies)) => copies.push(format!("{}:{}", finding.file, finding.line)),
            None => groups.push((finding.clone(), Vec::new())),
        }
    }
    let noted = groups.into_iter().map(|(mut first, copies)| {
        let note = format!("the same line, with the same fault, is at\n{}", copies.join("\n"));
        first.detail.notes.extend((!copies.is_empty()).then_some(note));
        first
    });
    noted.collect()
}

impl Function {
    fn place(&self) -> Place {
        Place::line(&self.file, self.line)
    }

    fn case(&self) -> Case {
        if let Some(reason) = &self.reason {
            return Case::skipped(&self.function, self.place(), reason, self.accepted.as_deref());
        }
        let open = self.findings.iter().filter(|finding| finding.accepted.is_none());
        let mut diagnostics = open.map(Finding::diagnostic).collect_vec();
        let fails = !diagnostics.is_empty();
        diagnostics
            .extend(self.unmodelled.iter().map(|part| part.diagnostic(Level::Note, &self.place())));
        Case {
            seconds: self.seconds,
            ..Case::examined(&self.function, self.place(), fails, diagnostics)
        }
    }
}

impl Report {
    /// One finding for each cause, worst first. Those that are accepted come last.
    pub fn causes(&self) -> Vec<&Finding> {
        let mut findings: Vec<_> =
            self.functions.iter().flat_map(|function| &function.findings).collect();
        findings.sort_by_cached_key(|finding| {
            (finding.accepted.is_some(), finding.rank(), finding.cause())
        });
        let mut seen = HashSet::new();
        findings.retain(|finding| seen.insert(finding.cause()));
        findings
    }

    /// What became of each function, for the exit status and the files for CI.
    pub fn examination(&self) -> Examination {
        let mut examination = Examination::new(self.functions.iter().map(Function::case).collect());
        // Functions that reach one fault may word it differently, so the findings are taken by cause.
        let is_no_finding =
            |diagnostic: &Diagnostic| matches!(diagnostic.rule, Rule::Skipped | Rule::Unmodelled);
        let open = self.causes().into_iter().filter(|finding| finding.accepted.is_none());
        let others = examination.diagnostics.into_iter().filter(is_no_finding);
        examination.diagnostics = open.map(Finding::diagnostic).chain(others).collect();
        examination
    }

    /// Whether the command would exit with 0: every finding and every skip is accepted.
    pub fn is_clean(&self) -> bool {
        self.examination().status() == Status::Passed
    }

    /// How many functions were not skipped.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count(Verdict::Skipped)
    }

    /// For a test.
    ///
    /// # Panics
    ///
    /// With the diagnostics, if a finding or a skip is not accepted, or every function was skipped.
    #[track_caller]
    pub fn assert_clean(&self) {
        self.examination().assert_passed(self);
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.functions.iter().filter(|function| function.verdict == verdict).count()
    }

    /// The diagnostics, the functions that were skipped and a summary.
    pub fn render(&self, color: bool) -> String {
        let (open, accepted): (Vec<_>, Vec<_>) =
            self.causes().into_iter().partition(|finding| finding.accepted.is_none());
        let is_brief =
            |finding: &&Finding| open.len() > MOST_IN_FULL && finding.level() == Level::Note;
        let (brief, full): (Vec<_>, Vec<_>) = open.iter().copied().partition(is_brief);
        let in_full =
            with_copies_folded(&full).iter().map(|finding| finding.render(color) + "\n\n").join("");

        let mut text = brief.iter().map(|finding| finding.render_briefly() + "\n").join("");
        if !brief.is_empty() {
            text += "`--function NAME` shows a note in full.\n\n";
        }
        text += &self.left_out();
        for warning in &self.warnings {
            _ = writeln!(text, "warning: {warning}");
        }
        text += &self.summary(&open, accepted.len());
        in_full + &printable(&(text + &self.examination().advice_on_skips()))
    }

    /// A line for each thing that is unmodelled, and for each function that was skipped.
    fn left_out(&self) -> String {
        let mut text = String::new();
        let parts = || {
            self.functions
                .iter()
                .flat_map(|function| function.unmodelled.iter().map(move |part| (part, function)))
        };
        let reaching = parts().into_group_map();
        for part in parts().map(|(part, _)| part).unique() {
            let names =
                reaching[part].iter().map(|function| format!("`{}`", function.function)).unique();
            _ = writeln!(
                text,
                "unmodelled: {part}, so there is no proof of {}",
                first_few(names, 3)
            );
        }
        for function in &self.functions {
            let Some(reason) = &function.reason else { continue };
            let accepted = if function.accepted.is_some() { ", which is accepted" } else { "" };
            _ = writeln!(
                text,
                "skipped `{}` ({}){accepted}: {reason}",
                function.function,
                function.place()
            );
        }
        text
    }

    fn summary(&self, open: &[&Finding], accepted: usize) -> String {
        let [proved, passed, hazards, skipped] =
            [Verdict::Proved, Verdict::Pass, Verdict::Hazard, Verdict::Skipped]
                .map(|verdict| self.count(verdict));
        let sure = |likelihood| {
            open.iter()
                .filter(|finding| !finding.is_doubtful() && finding.likelihood == likelihood)
                .count()
        };
        let groups = [
            (sure(Likelihood::Ordinary), "on ordinary inputs"),
            (sure(Likelihood::Edge), "on edge cases"),
            (sure(Likelihood::Degenerate), "on degenerate inputs"),
            (
                open.iter().filter(|finding| finding.is_doubtful()).count(),
                "in a guessed range or avoided by every caller",
            ),
        ];
        let groups = groups
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"));
        let findings = match open.len() {
            0 => "No findings".into(),
            count => {
                format!("{}: {}", counted(count, "finding"), groups.collect::<Vec<_>>().join(", "))
            }
        };
        let accepted =
            if accepted > 0 { format!(", besides {accepted} accepted") } else { String::new() };
        format!(
            "Audited {} of {}: {proved} proved, {passed} passed, {hazards} with a hazard, {skipped} skipped.\n\
             {findings}{accepted}.\n",
            self.examined(),
            counted(self.functions.len(), "function"),
        )
    }

    /// A line for each function that was examined: its verdict, and the ranges that it holds for.
    pub fn render_functions(&self) -> String {
        let mut text = String::new();
        for function in
            self.functions.iter().filter(|function| function.verdict != Verdict::Skipped)
        {
            let (verdict, terms) =
                (function.verdict.name(), conditions(&function.ranges, &function.assumed));
            let (name, compiler) =
                (&function.function, function.compiler.as_deref().unwrap_or_default());
            _ = writeln!(
                text,
                "{verdict:6} {name} ({}): {terms}; read by {compiler}",
                function.place()
            );
        }
        printable(&text)
    }

    /// What `lightlab audit --json` prints.
    pub fn to_json(&self) -> serde_json::Value {
        json::document(self, &self.examination())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}
