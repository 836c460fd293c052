//! Studies. Each plans cases and returns records; none draws anything.

mod adapt;
mod ambient;
mod brdf;
mod case;
mod compositing;
mod exponent;
mod falloff;
mod fog;
mod gallery;
mod kernel;
mod lighting_space;
mod machine;
mod normal_mapping;
mod picture_check;
mod popping;
pub mod precision;
mod recorder;
mod reshape;
mod run;
mod shading_rate;
mod shadows;
mod specular;
mod standard;
mod station;

pub use adapt::shines;
pub use case::{Case, Subject, Sweep, Variant};
pub use kernel::REPEATS as KERNEL_REPEATS;
use lightlab_assets::load::Loaded;
use lightlab_common::error::{Error, Result, suggestion};
pub use machine::blank_results;
pub use recorder::{Quantity, Recorder};
pub use run::{Job, run};
pub use standard::ErrorReference;

use crate::measure::Rounds;
use crate::records::Results;

/// In the order of the report.
pub const ALL: &[Study] = &[
    shading_rate::STUDY,
    lighting_space::STUDY,
    exponent::STUDY,
    precision::STUDY,
    specular::STUDY,
    falloff::STUDY,
    fog::STUDY,
    normal_mapping::STUDY,
    popping::STUDY,
    compositing::STUDY,
    brdf::STUDY,
    shadows::STUDY,
    ambient::STUDY,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Default,
    Full,
}

impl Effort {
    /// The first, second or third of the three.
    pub fn pick<T>(self, quick: T, default: T, full: T) -> T {
        match self {
            Self::Quick => quick,
            Self::Default => default,
            Self::Full => full,
        }
    }

    fn rounds(self, is_decisive: bool) -> Rounds {
        let (least, budget_ms) = match is_decisive {
            false => self.pick((6, 50.0), (9, 300.0), (21, 2000.0)),
            true => self.pick((9, 120.0), (15, 1200.0), (31, 10_000.0)),
        };
        Rounds { least, most: 10_000, budget_ms }
    }
}

type Planner = fn(&Loaded, Effort) -> Result<Vec<Case>>;
type Untimed = fn(&Loaded, Effort, &mut Recorder) -> Result<()>;
type Findings = fn(&Results) -> Vec<String>;

#[derive(Clone, Copy)]
pub struct Study {
    pub name: &'static str,
    pub question: &'static str,
    /// The comparisons to time, for a scene.
    pub cases: Planner,
    /// Records what is measured without timing: readings and their pictures.
    untimed: Option<Untimed>,
    /// Sentences computed from the records, to go before those that every study gets.
    pub findings: Findings,
}

impl Study {
    const fn new(name: &'static str, question: &'static str, cases: Planner) -> Self {
        Self { name, question, cases, untimed: None, findings: |_| Vec::new() }
    }

    const fn with_untimed(self, untimed: Untimed) -> Self {
        Self { untimed: Some(untimed), ..self }
    }

    const fn with_findings(self, findings: Findings) -> Self {
        Self { findings, ..self }
    }
}

pub fn named(name: &str) -> Result<Study> {
    ALL.iter().copied().find(|study| study.name == name).ok_or_else(|| {
        Error::new(format_args!(
            "there is no study `{name}`; {}",
            suggestion(name, ALL.iter().map(|study| study.name))
        ))
    })
}
