//! The result of an audit, as data, as text and as JSON.

use std::collections::HashSet;
use std::fmt::{self, Write};

use serde_json::{Map, Value, json};

use super::finding::{Finding, Function, Likelihood, Range, Verdict};

/// The result of an audit. Its `Display` is what `lightlab audit` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Every function that was found, in the order of the files.
    pub functions: Vec<Function>,
    /// What the user should know, such as a range that no input took.
    pub warnings: Vec<String>,
}

/// With more findings than this, a note takes one line, so that errors and warnings stand out.
const MOST_IN_FULL: usize = 20;

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The ranges and the defines that a verdict holds for.
pub fn conditions(ranges: &[Range], assumed: &[String]) -> String {
    let mut terms: Vec<_> = ranges.iter().take(12).map(Range::to_string).collect();
    if ranges.len() > terms.len() {
        terms.push(format!("{} more in the JSON", ranges.len() - terms.len()));
    }
    terms.extend(assumed.iter().map(|define| format!("assuming -D {define}")));
    if terms.is_empty() { "no inputs".into() } else { terms.join(", ") }
}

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

impl Report {
    /// One finding for each cause, worst first. Those that are accepted come last.
    pub fn causes(&self) -> Vec<&Finding> {
        let mut findings: Vec<_> = self.functions.iter().flat_map(|of| &of.findings).collect();
        findings.sort_by_cached_key(|finding| {
            (finding.accepted.is_some(), finding.rank(), finding.cause())
        });
        let mut seen = HashSet::new();
        findings.retain(|finding| seen.insert(finding.cause()));
        findings
    }

    /// Whether every finding is accepted.
    pub fn is_clean(&self) -> bool {
        self.functions.iter().flat_map(|of| &of.findings).all(|finding| finding.accepted.is_some())
    }

    /// How many functions were not skipped.
    pub fn examined(&self) -> usize {
        self.functions.len() - self.count(Verdict::Skipped)
    }

    /// For a test.
    ///
    /// # Panics
    ///
    /// With the diagnostics, if a finding is not accepted or no function could be examined.
    #[track_caller]
    pub fn assert_clean(&self) {
        assert!(self.is_clean() && self.examined() > 0, "\n{self}");
    }

    fn count(&self, verdict: Verdict) -> usize {
        self.functions.iter().filter(|function| function.verdict == verdict).count()
    }

    /// The diagnostics, the functions that were skipped and a summary.
    pub fn render(&self, color: bool) -> String {
        let (mut text, causes) = (String::new(), self.causes());
        let (open, accepted): (Vec<_>, Vec<_>) =
            causes.into_iter().partition(|of| of.accepted.is_none());
        let is_brief = |of: &&Finding| open.len() > MOST_IN_FULL && of.is_note();
        let (brief, full): (Vec<_>, Vec<_>) = open.iter().copied().partition(is_brief);
        for finding in with_copies_folded(&full) {
            _ = writeln!(text, "{}\n", finding.render(color));
        }
        for finding in &brief {
            _ = writeln!(text, "{}", finding.render_briefly());
        }
        if !brief.is_empty() {
            text += "`--function NAME` shows a note in full.\n\n";
        }
        for Function { file, line, function, reason, .. } in &self.functions {
            if let Some(reason) = reason {
                _ = writeln!(text, "skipped `{function}` ({file}:{line}): {reason}");
            }
        }
        for warning in &self.warnings {
            _ = writeln!(text, "warning: {warning}");
        }
        text + &self.summary(&open, accepted.len())
    }

    fn summary(&self, open: &[&Finding], accepted: usize) -> String {
        let [proved, passed, hazards, skipped] =
            [Verdict::Proved, Verdict::Pass, Verdict::Hazard, Verdict::Skipped]
                .map(|of| self.count(of));
        let sure = |likelihood| {
            open.iter().filter(|of| !of.is_doubtful() && of.likelihood == likelihood).count()
        };
        let groups = [
            (sure(Likelihood::Ordinary), "on ordinary inputs"),
            (sure(Likelihood::Edge), "on edge cases"),
            (sure(Likelihood::Degenerate), "on degenerate inputs"),
            (
                open.iter().filter(|of| of.is_doubtful()).count(),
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
        for of in self.functions.iter().filter(|function| function.verdict != Verdict::Skipped) {
            let terms = conditions(&of.ranges, &of.assumed);
            _ = writeln!(
                text,
                "{:6} {} ({}:{}): {terms}",
                of.verdict.name(),
                of.function,
                of.file,
                of.line
            );
        }
        text
    }

    /// What `lightlab audit --json` prints.
    pub fn to_json(&self) -> Value {
        let functions: Vec<_> = self.functions.iter().map(function_json).collect();
        json!({ "functions": functions, "warnings": self.warnings })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

pub fn ranges_json(ranges: &[Range]) -> Map<String, Value> {
    ranges.iter().map(|range| (range.name.clone(), json!([range.low, range.high]))).collect()
}

fn function_json(function: &Function) -> Value {
    let names = |has: fn(&Range) -> bool| -> Vec<_> {
        function.ranges.iter().filter(|range| has(range)).map(|range| &range.name).collect()
    };
    json!({
        "file": function.file,
        "function": function.function,
        "line": function.line,
        "verdict": function.verdict.name(),
        "reason": function.reason,
        "ranges": ranges_json(&function.ranges),
        "unit_vectors": names(|range| range.is_unit),
        "guessed": names(|range| range.is_guess),
        "assumed": function.assumed,
    "borrowed": function.borrowed,
        "safe_ranges": (!function.safe_ranges.is_empty()).then(|| ranges_json(&function.safe_ranges)),
        "findings": function.findings.iter().map(finding_json).collect::<Vec<_>>(),
    })
}

pub fn input_json(input: &[(String, Vec<f64>)]) -> Map<String, Value> {
    input.iter().map(|(name, components)| (name.clone(), json!(components))).collect()
}

pub fn finding_json(finding: &Finding) -> Value {
    json!({
        "kind": finding.kind.name(),
        "likelihood": finding.likelihood.name(),
        "rests_on_guess": finding.detail.rests_on_guess,
        "avoided_by_callers": finding.detail.is_guarded_by_callers,
        "file": finding.file,
        "line": finding.line,
        "column": finding.column,
        "function": finding.function,
        "operation": finding.operation,
        "message": format!("{}: {}", finding.message, finding.detail.label),
        "advice": finding.advice,
        "input": input_json(&finding.input),
        "accepted": finding.accepted,
    })
}
