//! What to check, and how.

use lightlab_shader::front::Settings;

use crate::audit::{self, reading_options};

/// What to check, and how.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) shared: audit::Options,
    pub(crate) maps: Vec<(String, String)>,
    pub(crate) skips: Vec<String>,
    #[cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only shaders need an adapter"))]
    pub(crate) adapter: Option<String>,
}

/// Takes an audit's includes, defines, preludes and seed.
impl From<audit::Options> for Options {
    fn from(shared: audit::Options) -> Self {
        Self { shared, ..Self::default() }
    }
}

impl Options {
    reading_options!(shared);

    /// Checks the shader's `function` against a formula of another name.
    #[must_use]
    pub fn map(mut self, function: &str, formula: &str) -> Self {
        self.maps.push((function.into(), formula.into()));
        self
    }

    /// Leaves out a function that only happens to have a formula's name.
    #[must_use]
    pub fn skip(mut self, function: &str) -> Self {
        self.skips.push(function.into());
        self
    }

    pub(super) fn is_mapped(&self, function: &str) -> bool {
        self.maps.iter().any(|(mapped, _)| mapped == function)
    }

    pub(super) fn settings(&self) -> Settings {
        self.shared.settings.clone()
    }

    /// Also runs on the adapter whose description contains this text, which must then be there.
    #[must_use]
    pub fn adapter(self, text: &str) -> Self {
        Self { adapter: Some(text.into()), ..self }
    }
}
