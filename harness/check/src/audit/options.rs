//! What to audit, and over which ranges.

use std::path::PathBuf;

use lightlab_common::error::{Error, Result};
use lightlab_shader::front::{self, Settings};
use lightlab_shader::lower::{Arithmetic, Globals, Lowering};

use super::accepted::Accepted;
use crate::lowered::Lowered;

/// The precision that floats are computed in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Precision {
    /// As the source declares: `f32`, but `f16` for what is `f16`, `mediump` or `half`.
    #[default]
    F32,
    /// Everything in `f16`.
    F16,
}

/// What to audit, and over which ranges.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) settings: Settings,
    /// Where `settings` lays a command's options over `lightlab.toml`, those options alone.
    pub(crate) over_project: Option<Settings>,
    pub(crate) ranges: Vec<(String, f64, f64)>,
    /// How many of the ranges, from the first, need not be taken by any input.
    pub(crate) project_ranges: usize,
    pub(crate) precision: Precision,
    pub(crate) accepted: Vec<Accepted>,
    pub(crate) seed: u64,
    pub(crate) progress: bool,
    pub(crate) cache: Option<PathBuf>,
}

/// The builder methods that every shader command has. The path leads to this `Options`.
macro_rules! reading_options {
    ($($field:ident)?) => {
        /// Looks for includes and imports in this folder too.
        #[must_use]
        pub fn include(mut self, folder: impl Into<std::path::PathBuf>) -> Self {
            self$(.$field)?.settings.include_dirs.push(folder.into());
            self
        }

        /// Defines `NAME` or `NAME=VALUE` for the preprocessor.
        #[must_use]
        pub fn define(mut self, definition: &str) -> Self {
            self$(.$field)?.settings.defines.push(definition.into());
            self
        }

        /// Puts this file before every shader, as the engine does.
        #[must_use]
        pub fn prelude(mut self, file: impl Into<std::path::PathBuf>) -> Self {
            self$(.$field)?.settings.preludes.push(file.into());
            self
        }

        /// Tries other inputs. The same seed always gives the same report; the default is 0.
        #[must_use]
        pub fn seed(mut self, seed: u64) -> Self {
            self$(.$field)?.seed = seed;
            self
        }
    };
}

/// Those, and the ones for a command that takes ranges.
macro_rules! shader_options {
    ($($field:ident)?) => {
        $crate::audit::reading_options!($($field)?);

        /// Takes only the functions that are named so.
        #[must_use]
        pub fn function(mut self, name: &str) -> Self {
            self$(.$field)?.settings.functions.push(name.into());
            self
        }

        /// Sets the closed range of every component of a parameter, a uniform or a field
        /// (`light.range`). `function:name` sets it for one function. A later range wins.
        #[must_use]
        pub fn range(mut self, name: &str, low: f64, high: f64) -> Self {
            self$(.$field)?.ranges.push((name.into(), low, high));
            self
        }

        /// Lets the findings, or the skip, that `accepted` describes fail nothing.
        #[must_use]
        pub fn accept(mut self, accepted: $crate::audit::Accepted) -> Self {
            self$(.$field)?.accepted.push(accepted);
            self
        }
    };
}

pub(crate) use {reading_options, shader_options};

impl Options {
    /// The function in this precision, for these ranges. An error is the reason to skip it.
    pub(crate) fn lower<'a>(
        &self,
        function: &'a front::Function,
        globals: Globals,
    ) -> Result<Lowered<'a>, String> {
        let arithmetic = match self.precision {
            Precision::F16 => Arithmetic::Half,
            Precision::F32 => Arithmetic::Declared,
        };
        Lowered::for_ranges(function, &self.ranges, Lowering { arithmetic, globals })
    }

    shader_options!();

    /// Sets the precision that floats are computed in.
    #[must_use]
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Keeps what was compiled and found in this folder, so that the next audit of the same paths repeats only
    /// what has changed.
    #[must_use]
    pub fn cache(self, folder: impl Into<PathBuf>) -> Self {
        Self { cache: Some(folder.into()), ..self }
    }

    /// Shows a progress bar on standard error.
    #[must_use]
    pub fn progress(self, progress: bool) -> Self {
        Self { progress, ..self }
    }

    /// The reason for which it is accepted that this function is not examined, if it is.
    pub fn accepted_skip(&self, file: &str, function: &str) -> Option<String> {
        let entry = self.accepted.iter().find(|entry| entry.matches_skip(file, function));
        entry.map(|entry| entry.reason.clone())
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.ranges.iter().try_for_each(|(name, low, high)| validate_range(name, *low, *high))
    }
}

fn validate_range(name: &str, low: f64, high: f64) -> Result<()> {
    let fault = if !((low as f32).is_finite() && (high as f32).is_finite()) {
        "must have ends that are finite in f32"
    } else if low > high {
        "must have its lower end first"
    } else {
        return Ok(());
    };
    Err(Error::new(format_args!("the range of `{name}`, {low:?}..{high:?}, {fault}")))
}

/// Reads `NAME=LOW..HIGH`.
pub fn parse_range(text: &str) -> Result<(String, f64, f64)> {
    let parts = text.split_once('=').and_then(|(name, ends)| {
        let (low, high) = ends.split_once("..")?;
        let high = high.strip_prefix('=').unwrap_or(high);
        Some((name.trim().to_owned(), low.trim().parse().ok()?, high.trim().parse().ok()?))
    });
    let (name, low, high) = parts.filter(|(name, ..)| !name.is_empty()).ok_or_else(|| {
        Error::new(format_args!("`{text}` is not NAME=LOW..HIGH, such as roughness=0.045..1"))
    })?;
    validate_range(&name, low, high).map(|()| (name, low, high))
}
