//! What to check, and how.

use std::path::PathBuf;

use lightlab_shader::front::Settings;

/// What to check, and how.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) seed: u64,
    pub(crate) maps: Vec<(String, String)>,
    pub(crate) skips: Vec<String>,
    #[cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only shaders need an adapter"))]
    pub(crate) adapter: Option<String>,
    sources: Settings,
}

impl Options {
    /// Draws other inputs. The same seed always draws the same ones; the default is 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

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

    /// Looks for includes, imports and missing symbols in this folder too.
    #[must_use]
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.sources.include_dirs.push(folder.into());
        self
    }

    /// Defines a macro, given as `NAME` or `NAME=VALUE`.
    #[must_use]
    pub fn define(mut self, definition: &str) -> Self {
        self.sources.defines.push(definition.into());
        self
    }

    /// Reads this file before the shader.
    #[must_use]
    pub fn prelude(mut self, file: impl Into<PathBuf>) -> Self {
        self.sources.preludes.push(file.into());
        self
    }

    /// Takes the includes, defines and preludes of an audit, in place of its own.
    #[must_use]
    pub fn sources_of(self, audit: &crate::audit::Options) -> Self {
        Self { sources: audit.settings.clone(), ..self }
    }

    pub(super) fn is_mapped(&self, function: &str) -> bool {
        self.maps.iter().any(|(mapped, _)| mapped == function)
    }

    pub(super) fn settings(&self) -> Settings {
        Settings { keeps_initial_values: true, ..self.sources.clone() }
    }

    /// Also runs on the adapter whose description contains this text, which must then be there.
    #[must_use]
    pub fn adapter(self, text: &str) -> Self {
        Self { adapter: Some(text.into()), ..self }
    }
}
