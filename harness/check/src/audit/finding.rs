//! What an audit says of one function: its verdict, its ranges and its findings.

use std::ops::Deref;

use lightlab_shader::front::{self, Location};
use serde::{Deserialize, Serialize, Serializer};

pub use super::range::Range;
use super::range::{ends_and_kinds, ends_or_null};
use crate::diagnostic::json::object;
pub(crate) use crate::diagnostic::words::number;
use crate::diagnostic::{Claim, Conclusion, Fix, Level};

/// The outcome for one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// It has a finding.
    Hazard,
    /// The search found nothing, but there is no proof, or a part of it is unmodelled.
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

impl Claim for Verdict {
    fn weakened(self) -> Self {
        match self {
            Self::Proved | Self::Pass => Self::Pass,
            Self::Hazard | Self::Skipped => self,
        }
    }
}

/// What goes wrong, from worst to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Likelihood {
    /// At least 1% of evenly drawn inputs show it.
    Ordinary,
    /// One or two inputs have to be just so, as a roughness of 0 or two opposite directions.
    Edge,
    /// More have to, as with a vector that is zero or two points that coincide.
    Degenerate,
}

/// An operation that goes wrong, and an input on which it was seen to.
#[derive(Clone, Debug, Serialize)]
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
    #[serde(skip)]
    pub code: String,
    /// One sentence on what goes wrong.
    #[serde(skip)]
    pub message: String,
    /// The guard or the limit that removes it.
    pub advice: String,
    /// The components of every input of the audited function.
    #[serde(serialize_with = "object")]
    pub input: Vec<(String, Vec<f64>)>,
    /// The reason for which it is accepted, if it is. An accepted finding fails nothing.
    pub accepted: Option<String>,
    /// The switches under which it occurs, each as `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// The change to the source that removes it, if one is known.
    pub fix: Option<Fix>,
    /// The operation's bytes in its file.
    #[serde(skip)]
    pub location: Location,
    #[serde(flatten)]
    pub(super) detail: Detail,
}

/// What only a finding's diagnostic and its rank need.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Detail {
    /// The function that was audited.
    #[serde(skip)]
    pub audited: String,
    /// Where the function that holds the operation is defined.
    #[serde(skip)]
    pub holder: Definition,
    /// What the operands were.
    #[serde(skip)]
    pub label: String,
    /// The ranges of the inputs that the fault depends on.
    #[serde(skip)]
    pub involved: Vec<Range>,
    pub rests_on_guess: bool,
    /// Nearly every shader has such a fault, and few maintainers guard against it.
    #[serde(skip)]
    pub needs_points_to_meet: bool,
    #[serde(skip)]
    pub notes: Vec<String>,
    /// Whether the function has callers, and the fault was found in none of the outermost.
    #[serde(rename = "avoided_by_callers")]
    pub is_guarded_by_callers: bool,
}

/// What a [`Finding`] says, but for its place.
#[derive(Serialize, Deserialize)]
pub(super) struct Fault {
    pub kind: Kind,
    pub likelihood: Likelihood,
    pub operation: String,
    pub message: String,
    pub label: String,
    pub advice: String,
    pub input: Vec<(String, Vec<f64>)>,
    pub involved: Vec<Range>,
    pub rests_on_guess: bool,
    pub needs_points_to_meet: bool,
    pub notes: Vec<String>,
}

/// A function's file and name.
pub(super) type Definition = (String, String);

impl Finding {
    /// `holder` has the operation, and `audited` is the function whose inputs show the fault.
    pub(super) fn new(fault: Fault, location: Location, holder: Definition, audited: &str) -> Self {
        Self {
            kind: fault.kind,
            likelihood: fault.likelihood,
            file: location.file.path.display().to_string(),
            line: location.line as u32,
            column: location.column() as u32,
            function: holder.1.clone(),
            operation: fault.operation,
            code: location.line_text().trim().into(),
            message: fault.message,
            advice: fault.advice,
            input: fault.input,
            accepted: None,
            defines: Vec::new(),
            fix: None,
            location,
            detail: Detail {
                audited: audited.into(),
                holder,
                label: fault.label,
                involved: fault.involved,
                rests_on_guess: fault.rests_on_guess,
                needs_points_to_meet: fault.needs_points_to_meet,
                notes: fault.notes,
                is_guarded_by_callers: false,
            },
        }
    }

    /// Equal for findings that one edit would remove.
    pub(super) fn cause(&self) -> (String, u32, u32, String) {
        (self.file.clone(), self.line, self.column, self.operation.clone())
    }

    /// Whether only a guess, or a call that no caller makes, leads to the fault.
    pub(crate) fn is_doubtful(&self) -> bool {
        self.detail.rests_on_guess || self.detail.is_guarded_by_callers
    }

    /// How likely it is to be a bug.
    pub fn level(&self) -> Level {
        match self.likelihood {
            _ if self.is_doubtful() => Level::Note,
            Likelihood::Ordinary => Level::Error,
            Likelihood::Edge => Level::Warning,
            Likelihood::Degenerate => Level::Note,
        }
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

/// In JSON, a finding also has its level, and its message goes on to give the operands.
pub(crate) fn findings_json<S: Serializer>(
    findings: &[Finding],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Json<'a> {
        level: Level,
        message: String,
        #[serde(flatten)]
        finding: &'a Finding,
    }
    serializer.collect_seq(findings.iter().map(|finding| Json {
        level: finding.level(),
        message: format!("{}: {}", finding.message, finding.detail.label),
        finding,
    }))
}

/// The result for one function. Its `verdict` and its `unmodelled` are those of its [`Conclusion`].
#[derive(Clone, Debug, Serialize)]
pub struct Function {
    /// The file that defines it.
    pub file: String,
    /// Its name, as the source spells it.
    pub function: String,
    /// The line of its definition, from 1.
    pub line: u32,
    #[serde(flatten)]
    pub(super) conclusion: Conclusion<Verdict>,
    /// The compiler that read it, such as `glslang`, if one did.
    pub compiler: Option<String>,
    /// Why it was skipped.
    pub reason: Option<String>,
    /// The reason for which it is accepted that it was skipped, if it is.
    pub accepted: Option<String>,
    /// The range of each input that it reads.
    #[serde(flatten, serialize_with = "ends_and_kinds")]
    pub ranges: Vec<Range>,
    /// One for each cause, worst first.
    #[serde(serialize_with = "findings_json")]
    pub findings: Vec<Finding>,
    /// For a function that faults in `f16`, narrower ranges in which it does not, if any were found.
    #[serde(serialize_with = "ends_or_null")]
    pub safe_ranges: Vec<Range>,
    /// What had to be defined to compile it, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// The files from which it took symbols that its own file neither declares nor includes.
    pub borrowed: Vec<String>,
    /// How long its audit took, without compiling.
    #[serde(skip)]
    pub seconds: f64,
    /// The functions that it calls, directly or not.
    #[serde(skip)]
    pub(super) callees: Vec<Definition>,
}

impl Function {
    /// A function is skipped until it is concluded.
    pub(super) fn skipped(function: &front::Function, reason: Option<String>) -> Self {
        Self {
            file: function.location.file.path.display().to_string(),
            function: function.name.clone(),
            line: function.location.line as u32,
            conclusion: Conclusion::new(Verdict::Skipped, []),
            compiler: function.program.as_ref().ok().map(|program| program.compiler.into()),
            reason,
            accepted: None,
            ranges: Vec::new(),
            findings: Vec::new(),
            safe_ranges: Vec::new(),
            assumed: Vec::new(),
            borrowed: Vec::new(),
            seconds: 0.0,
            callees: Vec::new(),
        }
    }

    /// Sets the verdict again, with more that was left out.
    pub(super) fn amend(
        &mut self,
        claim: Verdict,
        more: impl IntoIterator<Item = crate::diagnostic::Unmodelled>,
    ) {
        self.conclusion = self.conclusion.amended(claim, more);
    }

    /// Sets the verdict. If anything was left out, `Proved` becomes `Pass`.
    pub(super) fn conclude<'a>(
        &mut self,
        claim: Verdict,
        left_out: impl IntoIterator<Item = &'a lightlab_ir::Unmodelled>,
    ) {
        self.conclusion = Conclusion::new(claim, left_out);
    }
}

impl Deref for Function {
    type Target = Conclusion<Verdict>;

    fn deref(&self) -> &Self::Target {
        &self.conclusion
    }
}
