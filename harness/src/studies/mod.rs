//! Studies. Each plans cases and returns records; none draws anything.

mod case;
mod exponent;
mod kernel;
mod lighting_space;
pub mod precision;
mod recorder;
mod reshape;
mod run;
mod shading_rate;

use crate::error::{Error, Result, suggestion};
use crate::load::Loaded;
use crate::measure::Rounds;
pub use case::Case;
pub use kernel::REPEATS as KERNEL_REPEATS;
pub use run::{Job, run};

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

    fn rounds(self) -> Rounds {
        let (least, most, budget_ms) = self.pick((6, 9, 100.0), (9, 31, 600.0), (21, 101, 4000.0));
        Rounds { least, most, budget_ms }
    }
}

#[derive(Clone, Copy)]
pub struct Study {
    pub name: &'static str,
    pub question: &'static str,
    /// The comparisons to time, for a scene.
    pub cases: fn(&Loaded, Effort) -> Result<Vec<Case>>,
}

pub const ALL: [Study; 4] =
    [shading_rate::STUDY, lighting_space::STUDY, exponent::STUDY, precision::STUDY];

pub fn named(name: &str) -> Result<Study> {
    ALL.into_iter().find(|study| study.name == name).ok_or_else(|| {
        Error::new(format_args!(
            "there is no study `{name}`; {}",
            suggestion(name, ALL.map(|study| study.name))
        ))
    })
}
