//! The studies. Each file holds one: its question, its cases, its rules of thumb and its advice.

use lightlab_common::error::{Error, Result, suggestion};

use crate::experiment::Study;

macro_rules! studies {
    ($($file:ident,)*) => {
        $(mod $file;)*

        /// In the order of the report.
        pub const ALL: &[Study] = &[$($file::STUDY),*];
    };
}

studies! {
    shading_rate,
    lighting_space,
    exponent,
    precision,
    specular,
    falloff,
    fog,
    normal_mapping,
    popping,
    compositing,
    brdf,
    shadows,
    ambient,
    reflections,
    many_lights,
    settings,
}

pub fn named(name: &str) -> Result<Study> {
    ALL.iter().copied().find(|study| study.name == name).ok_or_else(|| {
        Error::new(format_args!(
            "there is no study `{name}`; {}",
            suggestion(name, ALL.iter().map(|study| study.name))
        ))
    })
}
