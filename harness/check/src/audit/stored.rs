//! The audit of one function as the cache keeps it. The serde forms of the results are those of the JSON, which
//! leaves some of them out.

use std::ops;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lightlab_shader::front::{Location, SourceFile};
use serde::{Deserialize, Serialize};

use super::finding::{Definition, Fault, Finding, Function, Range, Verdict};
use crate::diagnostic::{Conclusion, Unmodelled};

#[derive(Serialize, Deserialize)]
pub struct Stored {
    place: (String, String, u32),
    verdict: Verdict,
    unmodelled: Vec<Unmodelled>,
    compiler: Option<String>,
    reason: Option<String>,
    ranges: [Vec<Range>; 2],
    findings: Vec<StoredFinding>,
    assumed: Vec<String>,
    borrowed: Vec<String>,
    callees: Vec<Definition>,
}

#[derive(Serialize, Deserialize)]
struct StoredFinding {
    fault: Fault,
    place: (PathBuf, usize, ops::Range<usize>),
    holder: Definition,
    defines: Vec<String>,
}

impl Stored {
    /// Of a function that nothing has yet been accepted of, and whose callers are not yet known.
    pub fn new(function: Function) -> Self {
        let Function {
            file,
            function,
            line,
            conclusion,
            compiler,
            reason,
            accepted: _,
            ranges,
            findings,
            safe_ranges,
            assumed,
            borrowed,
            seconds: _,
            callees,
        } = function;
        let finding = |finding: Finding| {
            let Finding {
                kind,
                likelihood,
                operation,
                message,
                advice,
                input,
                defines,
                location,
                detail,
                ..
            } = finding;
            let fault = Fault {
                kind,
                likelihood,
                operation,
                message,
                advice,
                input,
                label: detail.label,
                involved: detail.involved,
                rests_on_guess: detail.rests_on_guess,
                needs_points_to_meet: detail.needs_points_to_meet,
                notes: detail.notes,
            };
            StoredFinding {
                fault,
                place: (location.file.path.clone(), location.line, location.range),
                holder: detail.holder,
                defines,
            }
        };
        Self {
            place: (file, function, line),
            verdict: conclusion.verdict,
            unmodelled: conclusion.unmodelled,
            ranges: [ranges, safe_ranges],
            findings: findings.into_iter().map(finding).collect(),
            compiler,
            reason,
            assumed,
            borrowed,
            callees,
        }
    }

    pub fn restore(self, open: impl Fn(&Path) -> Option<Arc<SourceFile>>) -> Option<Function> {
        let Self {
            place: (file, function, line),
            ranges: [ranges, safe_ranges],
            compiler,
            reason,
            assumed,
            borrowed,
            callees,
            ..
        } = self;
        let finding = |StoredFinding { fault, place: (path, line, range), holder, defines }| {
            let location = Location { file: open(&path)?, line, range };
            Some(Finding { defines, ..Finding::new(fault, location, holder, &function) })
        };
        Some(Function {
            findings: self.findings.into_iter().map(finding).collect::<Option<_>>()?,
            conclusion: Conclusion::new(self.verdict, []).amended(self.verdict, self.unmodelled),
            accepted: None,
            seconds: 0.0,
            file,
            function,
            line,
            compiler,
            reason,
            ranges,
            safe_ranges,
            assumed,
            borrowed,
            callees,
        })
    }
}
