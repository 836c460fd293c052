//! The laws, for one shader whose pictures are drawn, and the count of how they went.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lightlab_check::{audit, equiv};

use crate::evaluation;
use crate::outcome::Outcome;
use crate::print::{Reader, Variant, print};
use crate::scene::{Picture, RANGES};
use crate::tree::Shader;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Law {
    /// The witness draws the base shader, and its picture is finite.
    Drawn,
    /// `audit` finds nothing undefined in the base shader. Otherwise any fault would be `hazard`.
    Clean,
    /// The evaluator gives the driver's result.
    Evaluation,
    /// A mutant that changes the picture is never `same`.
    Mutant,
    /// A planted fault that changes the picture is never `proved`.
    Fault,
    /// A harmless rewording is `same`.
    Rewording,
}

impl Law {
    pub const ALL: [Self; 6] =
        [Self::Drawn, Self::Clean, Self::Evaluation, Self::Mutant, Self::Fault, Self::Rewording];

    /// The variant that it sets beside the base.
    pub fn variant(self) -> Variant {
        match self {
            Self::Drawn | Self::Clean | Self::Evaluation => Variant::Base,
            Self::Mutant => Variant::Mutant,
            Self::Fault => Variant::Faulty,
            Self::Rewording => Variant::Reworded,
        }
    }

    /// The outcome that is hoped for, and those that break no law either.
    pub fn outcomes(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Drawn => ("drawn", &["refused"]),
            Self::Clean => ("proved", &["pass", "inaccurate"]),
            Self::Evaluation => ("agrees", &[]),
            Self::Mutant => ("differs", &["unknown", "skipped"]),
            Self::Fault => ("hazard", &["pass", "inaccurate", "unknown", "skipped"]),
            Self::Rewording => ("same", &[]),
        }
    }
}

/// For each law, how many shaders had each outcome.
pub type Counts = BTreeMap<Law, BTreeMap<String, usize>>;

pub struct Case {
    pub shader: Shader,
    pub base: Result<Picture, String>,
    /// Those of the mutant and the faulty variant whose picture is not the base's.
    pub changed: Vec<Variant>,
}

impl Case {
    /// None if the law says nothing of this case.
    pub fn judge(&self, law: Law) -> Option<Outcome> {
        let picture = match &self.base {
            Ok(picture) => picture,
            Err(error) => return (law == Law::Drawn).then(|| Outcome::new("refused", error)),
        };
        if matches!(law, Law::Mutant | Law::Fault) && !self.changed.contains(&law.variant()) {
            return None;
        }
        let judge = || match law {
            Law::Drawn => {
                Ok(Outcome::new(if picture.is_finite() { "drawn" } else { "not finite" }, ""))
            }
            Law::Evaluation => Ok(evaluation::judge(
                [Variant::Base, Variant::Unfolded].map(|variant| self.file(variant)),
                picture,
            )),
            Law::Clean | Law::Fault => self.audit(law.variant()),
            Law::Mutant | Law::Rewording => self.compare(law.variant()),
        };
        Some(match catch_unwind(AssertUnwindSafe(judge)) {
            Ok(outcome) => outcome.unwrap_or_else(|error| Outcome::new("error", error)),
            Err(_) => Outcome::new("panic", "The message is in the test's output."),
        })
    }

    pub fn file(&self, variant: Variant) -> (String, String) {
        let name = format!("{variant:?}.{}", self.shader.language.extension()).to_lowercase();
        (name, print(&self.shader, variant, Reader::Lightlab))
    }

    fn audit(&self, variant: Variant) -> Result<Outcome, lightlab_check::Error> {
        let (name, text) = self.file(variant);
        let report = audit::source(&name, &text, &options())?;
        let function = &report.functions[0];
        // Lost digits are real, but they are not the fault that was planted.
        let is_rounding =
            function.findings.iter().all(|finding| finding.kind.name() == "inaccurate");
        Ok(match function.verdict.name() {
            "hazard" if is_rounding => Outcome::new("inaccurate", report),
            verdict => Outcome::new(verdict, report),
        })
    }

    fn compare(&self, variant: Variant) -> Result<Outcome, lightlab_check::Error> {
        let [old, new] = [Variant::Base, variant].map(|variant| self.file(variant));
        let report = equiv::sources((&old.0, &old.1), (&new.0, &new.1), &options().into())?;
        Ok(Outcome::new(report.functions[0].verdict.name(), report))
    }
}

fn options() -> audit::Options {
    let options = audit::Options::default().function("main");
    RANGES.iter().fold(options, |options, &(name, low, high)| options.range(name, low, high))
}
