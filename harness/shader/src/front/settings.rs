//! What the user says about how their shaders are put together.

use std::path::PathBuf;

/// The options `-I`, `-D`, `--prelude` and `--function`.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Where includes, imports and missing symbols are looked for.
    pub include_dirs: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// Files that the engine puts before every shader.
    pub preludes: Vec<PathBuf>,
    /// Only the functions of these names are compiled; all of them, if it is empty.
    pub functions: Vec<String>,
    /// Whether a function that the defines switch off stays off. Otherwise what it needs is assumed.
    pub assumes_no_switch: bool,
    /// Whether a GLSL variable outside any function has its initial value. Otherwise it is an input,
    /// since another function may have set it.
    pub keeps_initial_values: bool,
}

impl Settings {
    pub(crate) fn wants(&self, function: &str) -> bool {
        self.functions.is_empty() || self.functions.iter().any(|name| name == function)
    }
}
