//! What an audit says of one function: its verdict, its ranges and its findings.

use std::fmt;

use lightlab_shader::front::Location;

/// The outcome for one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It has a finding.
    Hazard,
    /// The search found nothing.
    Pass,
    /// No input in the ranges can give an undefined operation or an overflow, under any rounding
    /// that the specification allows the source as written.
    Proved,
    /// It could not be compiled or evaluated.
    Skipped,
}

impl Verdict {
    /// As the JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hazard => "hazard",
            Self::Pass => "pass",
            Self::Proved => "proved",
            Self::Skipped => "skipped",
        }
    }
}

/// What goes wrong, from worst to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// An operation that the language leaves undefined reaches a result, or a variable that was
    /// never set does.
    Undefined,
    /// A value passes the largest of its precision, and reaches a result.
    Overflow,
    /// Rounding alone moves a result by more than 1% of its size, and by more than 1/255.
    Inaccurate,
}

impl Kind {
    /// As the JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Undefined => "undefined",
            Self::Overflow => "overflow",
            Self::Inaccurate => "inaccurate",
        }
    }

    /// The kind with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        [Self::Undefined, Self::Overflow, Self::Inaccurate]
            .into_iter()
            .find(|kind| kind.name() == name)
    }
}

/// How special an input has to be to show a finding, from worst to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Likelihood {
    /// At least 1% of evenly drawn inputs show it.
    Ordinary,
    /// One or two inputs have to be just so, as a roughness of 0 or two opposite directions.
    Edge,
    /// More have to, as with a vector that is zero or two points that coincide.
    Degenerate,
}

impl Likelihood {
    /// As the JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ordinary => "ordinary",
            Self::Edge => "edge",
            Self::Degenerate => "degenerate",
        }
    }
}

/// A number in the fewest characters that give it exactly.
pub(crate) fn number(value: f64) -> String {
    let size = value.abs();
    if size != 0.0 && !(1e-4..1e10).contains(&size) {
        format!("{value:e}")
    } else {
        format!("{}", value + 0.0)
    }
}

/// The values that were tried for one input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The parameter, uniform, field or texture.
    pub name: String,
    /// The least value of each component.
    pub low: f64,
    /// The greatest value of each component.
    pub high: f64,
    /// Whether it is a vector of length 1, to the accuracy of `normalize`.
    pub is_unit: bool,
    /// Whether neither the user nor the name gave the range.
    pub is_guess: bool,
}

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_unit {
            return write!(out, "{} of length 1", self.name);
        }
        let mark = if self.is_guess { " (a guess)" } else { "" };
        write!(out, "{} in {}..{}{mark}", self.name, number(self.low), number(self.high))
    }
}

/// An operation that goes wrong, and an input on which it was seen to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What goes wrong.
    pub kind: Kind,
    /// How special the input has to be.
    pub likelihood: Likelihood,
    /// The file that holds the operation.
    pub file: String,
    /// Its line, from 1.
    pub line: u32,
    /// Its column, from 1.
    pub column: u32,
    /// The function that holds the operation: the audited one, or one that it calls.
    pub function: String,
    /// Such as `division`, `pow` or `normalize`.
    pub operation: String,
    /// The line of source, without its indentation.
    pub code: String,
    /// One sentence on what goes wrong.
    pub message: String,
    /// The guard or the limit that removes it.
    pub advice: String,
    /// The components of every input of the audited function.
    pub input: Vec<(String, Vec<f64>)>,
    /// The reason for which it is accepted, if it is. An accepted finding fails nothing.
    pub accepted: Option<String>,
    #[doc(hidden)]
    pub location: Location,
    pub(super) detail: Detail,
}

/// What only a finding's diagnostic and its rank need.
#[derive(Clone, Debug, Default)]
pub(super) struct Detail {
    /// The function that was audited.
    pub audited: String,
    /// Where the function that holds the operation is defined.
    pub holder: Definition,
    /// What the operands were.
    pub label: String,
    /// The ranges of the inputs that the fault depends on.
    pub involved: Vec<Range>,
    pub rests_on_guess: bool,
    /// Nearly every shader has such a fault, and few maintainers guard against it.
    pub needs_points_to_meet: bool,
    pub notes: Vec<String>,
    /// Whether the function has callers, and the fault was found in none of the outermost.
    pub is_guarded_by_callers: bool,
}

/// A function's file and name.
pub(super) type Definition = (String, String);

impl Finding {
    /// Equal for findings that one edit would remove.
    pub(super) fn cause(&self) -> (String, u32, u32, String) {
        (self.file.clone(), self.line, self.column, self.operation.clone())
    }

    /// Whether only a guess, or a call that no caller makes, leads to the fault.
    pub(crate) fn is_doubtful(&self) -> bool {
        self.detail.rests_on_guess || self.detail.is_guarded_by_callers
    }

    /// Lower is worse.
    pub(super) fn rank(&self) -> impl Ord + use<> {
        let Detail { rests_on_guess, is_guarded_by_callers, ref involved, .. } = self.detail;
        let is_remote =
            self.detail.needs_points_to_meet && self.likelihood == Likelihood::Degenerate;
        (
            is_remote,
            rests_on_guess,
            is_guarded_by_callers,
            self.likelihood,
            self.kind,
            involved.len(),
        )
    }
}

/// The result for one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// The file that defines it.
    pub file: String,
    /// Its name, as the source spells it.
    pub function: String,
    /// The line of its definition, from 1.
    pub line: u32,
    /// The outcome.
    pub verdict: Verdict,
    /// Why it was skipped.
    pub reason: Option<String>,
    /// The range of each input that it reads.
    pub ranges: Vec<Range>,
    /// One for each cause, worst first.
    pub findings: Vec<Finding>,
    /// For a function that faults in `f16`, narrower ranges in which it does not, if any were found.
    pub safe_ranges: Vec<Range>,
    /// What had to be defined to compile it, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// The files from which it took symbols that its own file neither declares nor includes.
    pub borrowed: Vec<String>,
    /// How long its audit took, without compiling.
    pub seconds: f64,
    /// The functions that it calls, directly or not.
    pub(super) callees: Vec<Definition>,
}
