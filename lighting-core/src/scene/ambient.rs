use std::sync::Arc;

use glam::DVec3;

use super::validate::{Checked, NOT_NEGATIVE, direction, require, vector};
use super::{Scene, Texture};

/// `[hemisphere]`: ambient light from a sky above and a ground below.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hemisphere {
    /// The light from above.
    pub sky: DVec3,
    /// The light from below.
    pub ground: DVec3,
    /// Toward the sky, at any length.
    pub up: DVec3,
}

impl Default for Hemisphere {
    fn default() -> Self {
        Self { sky: DVec3::ONE, ground: DVec3::ZERO, up: DVec3::Y }
    }
}

/// `[environment]`: panoramas in latitude and longitude, with +Y at the top, −Z in the middle and
/// +X to the right of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// The light from each direction, which materials may mirror.
    pub map: Option<Arc<Texture>>,
    /// Replaces `ambient`.
    pub irradiance: Option<Irradiance>,
}

/// For each normal, the cosine-weighted mean of the light that arrives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Irradiance {
    /// `irradiance = true`: integrated from the environment map when the scene is loaded.
    FromMap,
    /// `irradiance = "FILE"`: a panorama that holds it already.
    Baked(Arc<Texture>),
}

impl Scene {
    pub(super) fn validate_ambient(&self) -> Checked {
        let Environment { map, irradiance } = &self.environment;
        if let Some(hemisphere) = &self.hemisphere {
            vector("hemisphere.sky", hemisphere.sky, NOT_NEGATIVE)?;
            vector("hemisphere.ground", hemisphere.ground, NOT_NEGATIVE)?;
            direction("hemisphere.up", hemisphere.up)?;
            let cause = "and `hemisphere` both replace `ambient`; keep one of them";
            require(irradiance.is_none(), "environment.irradiance", cause)?;
        }
        let needs_map = "needs `environment.map`";
        let integrates = matches!(irradiance, Some(Irradiance::FromMap));
        require(map.is_some() || !integrates, "environment.irradiance", needs_map)?;
        self.materials.iter().try_for_each(|material| {
            let mirrors = material.environment != DVec3::ZERO;
            let cause = "has no meaning while the material's `environment` is zero";
            require(map.is_some() || !mirrors, "environment", needs_map)
                .and(require(mirrors || material.maps.offset.is_none(), "offset_map", cause))
                .map_err(|error| error.within(format!("materials.{}", material.name)))
        })
    }
}
