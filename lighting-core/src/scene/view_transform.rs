//! How a linear picture is shown on a display: exposure, then tone mapping.

use glam::DVec3;

use super::limits::MAGNITUDE;
use crate::formulas::tone_map::{aces, agx, neutral, reinhard};
use crate::technique::ToneMap;

/// The `exposure` and `tone_map` of `[image]`. Backends ignore them, and return linear light.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ViewTransform {
    /// In stops: each doubles the light.
    pub exposure: f64,
    /// The curve that follows.
    pub tone_map: ToneMap,
}

impl ViewTransform {
    /// The linear light that a display shows for a colour. The display clips it to 0 and 1.
    pub fn apply(&self, color: DVec3) -> DVec3 {
        let exposed = color * self.exposure.exp2();
        // The curves are not defined for negative or infinite light. NaN stays NaN.
        let bounded = exposed.map(|channel| channel.clamp(0.0, MAGNITUDE));
        match self.tone_map {
            ToneMap::None => exposed,
            ToneMap::Reinhard => reinhard(bounded),
            ToneMap::Aces => aces(bounded),
            ToneMap::Agx => agx(bounded),
            ToneMap::Neutral => neutral(bounded),
        }
    }
}
