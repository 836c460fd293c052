//! What to compare, and over which ranges.

use lightlab_common::error::{Error, Result};

use crate::audit::{self, shader_options};

/// What to compare, and over which ranges.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) shared: audit::Options,
    pub(super) maps: Vec<(String, String)>,
    pub(super) within: Option<f64>,
}

/// Takes an audit's includes, defines, ranges, precision and accepted skips.
impl From<audit::Options> for Options {
    fn from(shared: audit::Options) -> Self {
        Self { shared, ..Self::default() }
    }
}

impl Options {
    shader_options!(shared);

    /// Compares the old function with a new one of another name.
    #[must_use]
    pub fn map(mut self, old: &str, new: &str) -> Self {
        self.maps.push((old.into(), new.into()));
        self
    }

    /// Calls a function close if its greatest absolute error is at most this.
    #[must_use]
    pub fn within(self, error: f64) -> Self {
        Self { within: Some(error), ..self }
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.within.is_some_and(|error| error.is_nan() || error < 0.0) {
            return Err(Error::new("the error to be within must be 0 or more"));
        }
        self.shared.validate()
    }

    /// The names that the new functions may have, for an old one.
    pub(super) fn new_names<'a>(&'a self, old: &'a str) -> Vec<&'a str> {
        let mapped = self.maps.iter().filter(|(from, _)| from == old);
        let names: Vec<_> = mapped.map(|(_, to)| to.as_str()).collect();
        if names.is_empty() { vec![old] } else { names }
    }
}
