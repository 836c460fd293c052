//! The kinds of diagnostic, with the descriptions that a SARIF viewer shows.

use serde::Serialize;

/// What a diagnostic is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(into = "&str")]
pub enum Rule {
    /// `audit` found an undefined operation.
    Undefined,
    /// `audit` found an overflow.
    Overflow,
    /// `audit` found a loss of digits.
    Inaccurate,
    /// `equiv` found a difference.
    Differs,
    /// `furnace` found a broken law.
    Unphysical,
    /// `check` found a function outside its formula's tolerance.
    Wrong,
    /// `check` found a function that fails only on degenerate inputs.
    Hazard,
    /// The evaluator left something out.
    Unmodelled,
    /// A function, a file or a folder was not examined.
    Skipped,
}

impl Rule {
    pub(super) const ALL: [Self; 9] = [
        Self::Undefined,
        Self::Overflow,
        Self::Inaccurate,
        Self::Differs,
        Self::Unphysical,
        Self::Wrong,
        Self::Hazard,
        Self::Unmodelled,
        Self::Skipped,
    ];

    /// As the JSON and SARIF spell it.
    pub fn name(self) -> &'static str {
        self.texts()[0]
    }

    /// The name, a title and a description.
    pub(super) fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Undefined => [
                "undefined",
                "Undefined operation",
                "An operation that the language leaves undefined reaches a result.",
            ],
            Self::Overflow => [
                "overflow",
                "Overflow",
                "A value passes the largest of its precision, and reaches a result.",
            ],
            Self::Inaccurate => [
                "inaccurate",
                "Loss of digits",
                "Rounding alone can move a result by more than 1%, and by more than 1/255.",
            ],
            Self::Differs => [
                "differs",
                "Changed result",
                "The new function differs from the old one by more than rounding.",
            ],
            Self::Unphysical => [
                "unphysical",
                "Unphysical BRDF",
                "A BRDF gains energy, is negative or is not reciprocal, or a distribution is not normalised.",
            ],
            Self::Wrong => [
                "wrong",
                "Wrong formula",
                "A function is outside its formula's tolerance on an ordinary input.",
            ],
            Self::Hazard => [
                "hazard",
                "Formula with a hazard",
                "A function is its formula on ordinary inputs, but not on a degenerate one.",
            ],
            Self::Unmodelled => [
                "unmodelled",
                "Not modelled",
                "The evaluator cannot represent a part of the function, so no verdict vouches for it.",
            ],
            Self::Skipped => [
                "skipped",
                "Not examined",
                "A function, a file or a folder was not examined. Fix the cause, or accept or exclude it in lightlab.toml.",
            ],
        }
    }
}

impl From<Rule> for &str {
    fn from(rule: Rule) -> Self {
        rule.name()
    }
}
