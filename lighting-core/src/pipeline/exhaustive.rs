//! Copies of the technique enums without `#[non_exhaustive]`.
//!
//! The public enums may grow, so another crate can match them only with a wildcard arm, which would
//! draw a new value as some old one. The plan gives the backends these copies instead. One macro
//! generates both, so a new value fails to compile until each backend handles it.

pub use crate::technique::twin_technique::Technique;
pub use crate::technique::twins::{
    Clamp, Exponent, Filter, FogDistance, FogMode, HemisphereWeight, LightCulling, LightKind,
    OutlineKind, Passes, RangeEdge, Reflections, ShadowFilter, Space, Spot, ToonRamp, Viewer, Wrap,
};
use crate::technique::{self, FactoredFrom, Specular};

/// An analytic specular lobe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lobe {
    Blinn,
    Phong,
    Ggx,
    Anisotropic,
}

impl Lobe {
    /// The chosen lobe, or the one that factored tables are fitted to.
    pub fn of(technique: &technique::Technique) -> Self {
        match (technique.specular, technique.factored_from) {
            (Specular::Blinn, _) => Self::Blinn,
            (Specular::Phong, _) => Self::Phong,
            (Specular::Ggx, _) | (Specular::Factored, FactoredFrom::Ggx) => Self::Ggx,
            (Specular::Anisotropic, _) | (Specular::Factored, FactoredFrom::Anisotropic) => {
                Self::Anisotropic
            }
        }
    }
}
