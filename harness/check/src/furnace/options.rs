//! What to integrate, and over which ranges.

use crate::audit::{self, shader_options};

/// What to integrate, and over which ranges.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) shared: audit::Options,
    pub(super) with_cosine: bool,
}

/// Takes an audit's includes, defines and ranges.
impl From<audit::Options> for Options {
    fn from(shared: audit::Options) -> Self {
        Self { shared, ..Self::default() }
    }
}

impl Options {
    shader_options!(shared);

    /// Says that the functions return the BRDF times N·L.
    #[must_use]
    pub fn with_cosine(self, with_cosine: bool) -> Self {
        Self { with_cosine, ..self }
    }
}
