//! Findings and skips that the user knows of and has chosen to live with.

use std::path::Path;

use super::finding::{Finding, Function, Kind};

/// Describes findings that are to fail nothing, or a function that need not be examined. It has no line
/// number, so that it outlives edits elsewhere in the file. A field that is `None` matches anything.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Accepted {
    /// The end of the path of the file that holds the operation.
    pub file: Option<String>,
    /// The function that holds the operation.
    pub function: String,
    /// What goes wrong.
    pub kind: Option<Kind>,
    /// Such as `division`.
    pub operation: Option<String>,
    /// The line of source. Its spacing does not matter.
    pub code: Option<String>,
    /// Why it does no harm.
    pub reason: String,
    /// A skip and a finding are accepted apart, so that neither can hide the other.
    pub(crate) is_skip: bool,
}

impl Accepted {
    /// Accepts every finding in a function, but not that it is skipped.
    pub fn new(function: &str, reason: &str) -> Self {
        let (function, reason) = (function.into(), reason.into());
        Self {
            file: None,
            function,
            kind: None,
            operation: None,
            code: None,
            reason,
            is_skip: false,
        }
    }

    /// Accepts that a function is not examined, but none of its findings.
    pub fn skipped(function: &str, reason: &str) -> Self {
        Self { is_skip: true, ..Self::new(function, reason) }
    }

    /// Accepts one finding's cause, as narrowly as it can be described. The kind is left open: one
    /// division may overflow for one caller, and be undefined for another.
    pub fn of(finding: &Finding, reason: &str) -> Self {
        Self {
            file: Some(finding.file.clone()),
            operation: Some(finding.operation.clone()),
            code: Some(finding.code.clone()),
            ..Self::new(&finding.function, reason)
        }
    }

    fn is_for(&self, file: &str, function: &str) -> bool {
        let is_its_end = |end: &String| Path::new(file).ends_with(end.trim_start_matches("./"));
        self.function == function && self.file.as_ref().is_none_or(is_its_end)
    }

    pub(super) fn matches_skip(&self, file: &str, function: &str) -> bool {
        self.is_skip && self.is_for(file, function)
    }

    fn matches(&self, finding: &Finding) -> bool {
        let squeezed = |code: &str| code.split_whitespace().collect::<String>();
        !self.is_skip
            && self.is_for(&finding.file, &finding.function)
            && self.kind.is_none_or(|kind| kind == finding.kind)
            && self.operation.as_ref().is_none_or(|operation| *operation == finding.operation)
            && self.code.as_ref().is_none_or(|code| squeezed(code) == squeezed(&finding.code))
    }

    /// Marks what this describes. It gives a warning if its function was examined and has no such thing.
    pub(super) fn mark(&self, functions: &mut [Function]) -> Option<String> {
        let (mut is_used, mut was_examined) = (false, false);
        for function in functions {
            let is_skipped = function.reason.is_some();
            was_examined |= !is_skipped && self.is_for(&function.file, &function.function);
            if is_skipped && self.matches_skip(&function.file, &function.function) {
                (function.accepted, is_used) = (Some(self.reason.clone()), true);
            }
            for finding in function.findings.iter_mut().filter(|finding| self.matches(finding)) {
                (finding.accepted, is_used) = (Some(self.reason.clone()), true);
            }
        }
        let function = &self.function;
        (was_examined && !is_used).then(|| match self.is_skip {
            true => format!(
                "`{function}` is accepted as skipped, but was audited; remove that entry unless another command needs it"
            ),
            false => format!("an accepted finding in `{function}` is no longer found, and can be removed"),
        })
    }
}
