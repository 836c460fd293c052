//! Sets of defines, and how the user writes them.

use std::collections::BTreeMap;

/// From a macro's name to its value.
pub type Defines = BTreeMap<String, String>;

/// Reads `NAME` or `NAME=VALUE`.
pub fn define(text: &str) -> (String, String) {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    (name.trim().into(), value.trim().into())
}

/// What `defines` has beyond `given`, as the user would write it after `-D`.
pub fn assumed(defines: &Defines, given: &Defines) -> Vec<String> {
    let added = defines.iter().filter(|(name, _)| !given.contains_key(*name));
    added
        .map(|(name, value)| if value == "1" { name.clone() } else { format!("{name}={value}") })
        .collect()
}
