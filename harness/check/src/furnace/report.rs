//! The result of a furnace test, as data, as text and as JSON.

use std::fmt;

use lightlab_common::numbers::rounded;
use lightlab_shader::front;
use serde_json::{Value, json};

use crate::audit::Range;
use crate::audit::diagnostic::{assignments, value};
use crate::audit::report::{conditions, counted, input_json, ranges_json};

/// What a function was tested as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A BRDF, whose directional albedo must not pass 1.
    Brdf,
    /// A normal distribution. Its "albedo" is its integral times N·H, which must be 1.
    Distribution,
}

/// One integral.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The function's other parameters. A vector has the value in every component.
    pub parameters: Vec<(String, f64)>,
    /// N·V.
    pub cos_view: f64,
    /// The view's angle from the tangent, in degrees.
    pub azimuth: f64,
    /// In each channel.
    pub albedo: [f64; 3],
}

/// What the plots show for one setting of the parameters, in the brightest channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lobe {
    /// Only the first differs from one lobe of a function to the next.
    pub parameters: Vec<(String, f64)>,
    /// N·V, and the albedo there.
    pub albedo: Vec<(f64, f64)>,
    /// The light's angle from the normal in degrees, and the BRDF times N·L for a view at −45°. For a
    /// distribution, the half vector's angle, and the density times N·H.
    pub section: Vec<(f64, f64)>,
}

/// A law that a function breaks, with the worst example found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Fault {
    /// Its albedo is more than 1% above 1.
    GainsEnergy(Row),
    /// A distribution's integral is more than 1% from 1.
    NotNormalised(Row),
    /// It is undefined for too many directions to be integrated.
    Undefined(Row),
    /// It is below 0.
    #[non_exhaustive]
    Negative {
        /// The directions, in a frame whose normal is +z, and the other parameters.
        input: Vec<(String, Vec<f64>)>,
        /// The BRDF there.
        value: Vec<f64>,
    },
    /// Swapping the light and the eye changes it by more than 1%.
    #[non_exhaustive]
    NotReciprocal {
        /// The directions, in a frame whose normal is +z, and the other parameters.
        input: Vec<(String, Vec<f64>)>,
        /// The BRDF there.
        value: Vec<f64>,
        /// The BRDF with the light and the eye swapped.
        swapped: Vec<f64>,
        /// Whether the two would agree if the function's result included N·L.
        has_cosine: bool,
    },
}

/// The result for one function.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Function {
    /// The file that defines it.
    pub file: String,
    /// Its name, as the source spells it.
    pub function: String,
    /// The line of its definition, from 1.
    pub line: u32,
    /// What it was tested as, unless it was skipped.
    pub kind: Option<Kind>,
    /// Why it was skipped.
    pub reason: Option<String>,
    /// The least albedo, in any channel, over the views and the ranges.
    pub min_albedo: f64,
    /// The greatest.
    pub max_albedo: f64,
    /// The laws that it breaks.
    pub faults: Vec<Fault>,
    /// The range of each of its other parameters.
    pub ranges: Vec<Range>,
    /// What had to be defined to compile it, as `NAME` or `NAME=VALUE`.
    pub assumed: Vec<String>,
    /// Every integral.
    pub rows: Vec<Row>,
    /// What the plots show.
    pub lobes: Vec<Lobe>,
    /// The greatest estimate of an integral's relative error.
    pub(super) uncertainty: f64,
}

/// The result of a furnace test. Its `Display` is what `lightlab furnace` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Every function that was found, in the order of the files.
    pub functions: Vec<Function>,
    /// What the user should know, such as a range that no input took.
    pub warnings: Vec<String>,
}

impl Fault {
    /// As the JSON spells it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::GainsEnergy(_) => "gains energy",
            Self::NotNormalised(_) => "not normalised",
            Self::Undefined(_) => "undefined",
            Self::Negative { .. } => "negative",
            Self::NotReciprocal { .. } => "not reciprocal",
        }
    }

    fn input(&self, kind: Option<Kind>) -> Vec<(String, Vec<f64>)> {
        match self {
            Self::GainsEnergy(row) | Self::NotNormalised(row) | Self::Undefined(row) => {
                let view = (kind == Some(Kind::Brdf)).then(|| ("n_dot_v".to_owned(), row.cos_view));
                let turn = (row.azimuth != 0.0).then(|| ("azimuth".to_owned(), row.azimuth));
                let all = view.into_iter().chain(turn).chain(row.parameters.iter().cloned());
                all.map(|(name, value)| (name, vec![value])).collect()
            }
            Self::Negative { input, .. } | Self::NotReciprocal { input, .. } => input.clone(),
        }
    }

    fn message(&self) -> String {
        let greatest = |row: &Row| row.albedo.into_iter().fold(f64::MIN, f64::max);
        match self {
            Self::GainsEnergy(row) => {
                format!("it reflects {:.3} times the light that it receives", greatest(row))
            }
            Self::NotNormalised(row) => {
                format!("its integral is {:.3}, and should be 1", greatest(row))
            }
            Self::Undefined(_) => {
                "it has no value for many directions; `lightlab audit` shows why".into()
            }
            Self::Negative { value: of, .. } => format!("it is {}", value(of)),
            Self::NotReciprocal { value: of, swapped, has_cosine, .. } => {
                let hint = if *has_cosine {
                    ". It seems to include N·L: if so, pass --with-cosine"
                } else {
                    ""
                };
                format!("it is {}, and {} with l and v swapped{hint}", value(of), value(swapped))
            }
        }
    }
}

impl Function {
    pub(super) fn skipped(function: &front::Function) -> Self {
        Self {
            file: function.location.file.path.display().to_string(),
            function: function.name.clone(),
            line: function.location.line as u32,
            ..Self::default()
        }
    }

    /// Whether swapping the light and the eye leaves it as it is.
    pub fn is_reciprocal(&self) -> bool {
        !self.faults.iter().any(|fault| matches!(fault, Fault::NotReciprocal { .. }))
    }

    fn verdict(&self) -> &'static str {
        match (self.kind, &self.faults[..]) {
            (None, _) => "skipped",
            (_, []) => "pass",
            _ => "fail",
        }
    }

    fn to_json(&self) -> Value {
        let fault = |fault: &Fault| json!({ "kind": fault.name(), "message": fault.message(), "input": input_json(&fault.input(self.kind)) });
        json!({
            "file": self.file,
            "function": self.function,
            "line": self.line,
            "kind": self.kind.map(|kind| if kind == Kind::Brdf { "brdf" } else { "distribution" }),
            "verdict": self.verdict(),
            "reason": self.reason,
            "min_albedo": self.kind.map(|_| rounded(self.min_albedo)),
            "max_albedo": self.kind.map(|_| rounded(self.max_albedo)),
            "reciprocal": self.kind.map(|_| self.is_reciprocal()),
            "faults": self.faults.iter().map(fault).collect::<Vec<_>>(),
            "ranges": ranges_json(&self.ranges),
            "assumed": self.assumed,
        })
    }
}

impl fmt::Display for Function {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { file, function, line, min_albedo: least, max_albedo: most, .. } = self;
        write!(out, "{:<8}{function} ({file}:{line}): ", self.verdict().to_uppercase())?;
        let laws = if self.faults.is_empty() { "; reciprocal, and never negative" } else { "" };
        match self.kind {
            None => return writeln!(out, "{}", self.reason.as_deref().unwrap_or_default()),
            Some(Kind::Brdf) => writeln!(out, "albedo from {least:.3} to {most:.3}{laws}")?,
            Some(Kind::Distribution) => writeln!(
                out,
                "as a normal distribution, it integrates to between {least:.3} and {most:.3}"
            )?,
        }
        if !(self.ranges.is_empty() && self.assumed.is_empty()) {
            writeln!(out, "    ranges   {}", conditions(&self.ranges, &self.assumed))?;
        }
        self.faults.iter().try_for_each(|fault| {
            writeln!(
                out,
                "  {}: {}\n    at       {}",
                fault.name(),
                fault.message(),
                assignments(&fault.input(self.kind))
            )
        })
    }
}

impl Report {
    /// How many functions were not skipped.
    pub fn examined(&self) -> usize {
        self.functions.iter().filter(|function| function.kind.is_some()).count()
    }

    /// Whether no function breaks a law.
    pub fn is_physical(&self) -> bool {
        self.functions.iter().all(|function| function.faults.is_empty())
    }

    /// For a test.
    ///
    /// # Panics
    ///
    /// With the report, if a function breaks a law or none could be examined.
    #[track_caller]
    pub fn assert_physical(&self) {
        assert!(self.is_physical() && self.examined() > 0, "\n{self}");
    }

    /// What `lightlab furnace --json` prints, but for the files.
    pub fn to_json(&self) -> Value {
        let functions: Vec<_> = self.functions.iter().map(Function::to_json).collect();
        json!({ "functions": functions, "warnings": self.warnings })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (examined, all) = (self.examined(), self.functions.len());
        // Most functions of a real file are no BRDF, and would bury those that are.
        let lists_all = examined == 0 || all - examined <= 5;
        self.functions
            .iter()
            .filter(|of| lists_all || of.kind.is_some())
            .try_for_each(|function| function.fmt(out))?;
        let failed = self.functions.iter().filter(|function| !function.faults.is_empty()).count();
        let why = if lists_all { "" } else { " (--json says why)" };
        writeln!(
            out,
            "Of {}: {} passed, {failed} failed, {} skipped{why}.",
            counted(all, "function"),
            examined - failed,
            all - examined
        )
    }
}
