//! A variant's name, which is how its settings are stored. Nothing else takes a name apart.

use lightlab_common::numbers::listed;

const TECHNIQUE: &str = "technique.";

/// A key of a scene, spelled as in `--set`, and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub key: String,
    pub value: String,
}

impl Setting {
    pub fn technique(key: &str, value: impl ToString) -> Self {
        Self { key: format!("{TECHNIQUE}{key}"), value: value.to_string() }
    }

    /// Of `KEY=VALUE`.
    pub fn parse(word: &str) -> Option<Self> {
        word.split_once('=').map(|(key, value)| Self { key: key.into(), value: value.into() })
    }

    /// Those of a variant. A plain name, such as `light map`, has none.
    pub fn all_in(variant: &str) -> Vec<Self> {
        variant.split(' ').filter_map(Self::parse).collect()
    }

    /// The key within `[technique]`, if it is one.
    pub fn technique_key(&self) -> Option<&str> {
        self.key.strip_prefix(TECHNIQUE)
    }

    /// `shading=vertex` for `technique.shading=vertex`.
    pub fn label(&self) -> String {
        format!("{}={}", self.technique_key().unwrap_or(&self.key), self.value)
    }

    /// The value alone, unless that is no word or is one that other keys have too.
    fn short_name(&self) -> String {
        let Self { key, value } = self;
        let key = key.rsplit('.').next().unwrap_or(key);
        let is_word = value.starts_with(char::is_alphabetic) && value.parse::<bool>().is_err();
        let is_shared = value == "none" || key.starts_with("fog_");
        if is_word && !is_shared { value.clone() } else { format!("{key}={value}") }
    }
}

pub fn name(settings: &[Setting]) -> String {
    let words = settings.iter().map(|Setting { key, value }| format!("{key}={value}"));
    words.collect::<Vec<_>>().join(" ")
}

/// For a sentence: `shading=vertex and space=eye`.
pub fn label(variant: &str) -> String {
    match &Setting::all_in(variant)[..] {
        [] => variant.into(),
        settings => listed(&settings.iter().map(Setting::label).collect::<Vec<_>>()),
    }
}

/// For a legend: `vertex, eye`.
pub fn short_name(variant: &str) -> String {
    let mut name = String::new();
    for word in variant.split(' ') {
        let (joint, part) =
            Setting::parse(word).map_or((" ", word.into()), |setting| (", ", setting.short_name()));
        name.extend([if name.is_empty() { "" } else { joint }, &part]);
    }
    name
}
