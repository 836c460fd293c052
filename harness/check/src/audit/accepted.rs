//! Findings that the user knows of and has chosen to live with.

use std::path::Path;

use super::finding::{Finding, Function, Kind};

/// Describes findings that are to fail nothing. It has no line number, so that it outlives edits
/// elsewhere in the file. A field that is `None` matches any finding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
}

impl Accepted {
    /// Accepts every finding in a function.
    pub fn new(function: &str, reason: &str) -> Self {
        let (function, reason) = (function.into(), reason.into());
        Self { file: None, function, kind: None, operation: None, code: None, reason }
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

    fn matches(&self, finding: &Finding) -> bool {
        let squeezed = |code: &str| code.split_whitespace().collect::<String>();
        let is_in =
            |file: &String| Path::new(&finding.file).ends_with(file.trim_start_matches("./"));
        self.function == finding.function
            && self.file.as_ref().is_none_or(is_in)
            && self.kind.is_none_or(|kind| kind == finding.kind)
            && self.operation.as_ref().is_none_or(|operation| *operation == finding.operation)
            && self.code.as_ref().is_none_or(|code| squeezed(code) == squeezed(&finding.code))
    }

    /// Marks the findings that this describes. It gives a warning if its function was examined and
    /// has none.
    pub(super) fn mark(&self, functions: &mut [Function]) -> Option<String> {
        let findings = functions.iter_mut().flat_map(|function| &mut function.findings);
        let marked = findings.filter(|finding| self.matches(finding));
        let count = marked.map(|finding| finding.accepted = Some(self.reason.clone())).count();
        let was_examined = |of: &Function| {
            let is_in =
                |file: &String| Path::new(&of.file).ends_with(file.trim_start_matches("./"));
            of.function == self.function
                && of.reason.is_none()
                && self.file.as_ref().is_none_or(is_in)
        };
        (count == 0 && functions.iter().any(was_examined)).then(|| {
            format!(
                "an accepted finding in `{}` is no longer found, and can be removed",
                self.function
            )
        })
    }
}
