//! A scene's point, spot and directional lights, and the bias of their shadow maps.

use glam::DVec3;

use super::Map;
use super::error::{ANY, Checked, NOT_NEGATIVE, direction, number, require, vector};
use super::limits::{MAGNITUDE, SHININESS};
use crate::technique::{LightKind, RangeEdge};

/// A light. Its kind decides which fields count. A field's name is its key in a scene file.
#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    /// Point, spot or directional.
    pub kind: LightKind,
    /// Colour times intensity.
    pub color: DVec3,
    /// The same for highlights, if they differ.
    pub specular: Option<DVec3>,
    /// Ambient light that fades with distance and cone, and reaches every side.
    pub ambient: DVec3,
    /// The position of a point or spot light.
    pub position: DVec3,
    /// The way that a spot, a directional light or a projector shines, at any length.
    pub direction: DVec3,
    /// The constant, linear and quadratic terms.
    pub attenuation: DVec3,
    /// The distance beyond which a point or spot light is dark.
    pub range: Option<f64>,
    /// How the light ends there.
    pub range_edge: RangeEdge,
    /// The half-angle of a spot's fully lit cone.
    pub inner_angle: f64,
    /// The half-angle beyond which a spot is dark.
    pub outer_angle: f64,
    /// The power of the cosine, under `spot = "exponent"`.
    pub exponent: f64,
    /// The power of the ramp, under `spot = "falloff"`.
    pub falloff: f64,
    /// Whether the light has a shadow map.
    pub shadow: bool,
    /// A texture that a point or spot light projects along `direction`.
    pub projector: Option<Map>,
    /// The angle that the picture's height spans. Without one it is twice `outer_angle`.
    pub projector_fov: Option<f64>,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::default(),
            color: DVec3::ONE,
            specular: None,
            ambient: DVec3::ZERO,
            position: DVec3::ZERO,
            direction: DVec3::NEG_Y,
            attenuation: DVec3::X,
            range: None,
            range_edge: RangeEdge::default(),
            inner_angle: 20.0,
            outer_angle: 30.0,
            exponent: 0.0,
            falloff: 1.0,
            shadow: false,
            projector: None,
            projector_fov: None,
        }
    }
}

impl Light {
    /// A wider cone would leave one shadow map too few texels, so it gets six like a point light.
    const WIDEST_SINGLE_MAP: f64 = 65.0;

    /// Whether the light has a shadow map or a projector, which each pixel must look up.
    pub(crate) fn has_visibility(&self) -> bool {
        self.shadow || self.projector.is_some()
    }

    /// Whether light culling may skip it where its range does not reach.
    pub fn can_be_culled(&self) -> bool {
        self.range.is_some() && !self.has_visibility()
    }

    /// How many shadow maps it has: none, one, or the six faces of a cube.
    pub fn shadow_maps(&self) -> usize {
        match self.kind {
            _ if !self.shadow => 0,
            LightKind::Directional => 1,
            LightKind::Spot if self.outer_angle <= Self::WIDEST_SINGLE_MAP => 1,
            _ => 6,
        }
    }

    pub(crate) fn picture_fov(&self) -> f64 {
        self.projector_fov.unwrap_or(2.0 * self.outer_angle)
    }

    pub(super) fn validate(&self) -> Checked {
        vector("color", self.color, ANY)?;
        vector("specular", self.specular.unwrap_or_default(), ANY)?;
        vector("ambient", self.ambient, ANY)?;
        vector("position", self.position, ANY)?;
        vector("attenuation", self.attenuation, NOT_NEGATIVE)?;
        if self.kind == LightKind::Directional {
            let cause = "has no meaning for a directional light";
            require(self.range.is_none(), "range", cause)?;
            require(self.projector.is_none(), "projector", cause)?;
        } else {
            let cause = "must not be all zero; [1, 0, 0] is no falloff";
            require(self.attenuation != DVec3::ZERO, "attenuation", cause)?;
        }
        if self.kind != LightKind::Point || self.projector.is_some() {
            direction("direction", self.direction)?;
        }
        number("range", self.range.unwrap_or(1.0), 1.0 / MAGNITUDE..=MAGNITUDE)?;
        number("exponent", self.exponent, 0.0..=SHININESS)?;
        number("falloff", self.falloff, 0.0..=SHININESS)?;
        number("outer_angle", self.outer_angle, 0.0..=180.0)?;
        number("inner_angle", self.inner_angle, 0.0..=180.0)?;
        match &self.projector {
            Some(map) => {
                map.validate().map_err(|error| error.within("projector"))?;
                number("projector_fov", self.picture_fov(), 0.001..=179.0)?;
            }
            None => require(self.projector_fov.is_none(), "projector_fov", "needs a `projector`")?,
        }
        let (inner, outer) = (self.inner_angle, self.outer_angle);
        let cause = format_args!("({inner}) must not be more than `outer_angle` ({outer})");
        require(inner <= outer, "inner_angle", cause)
    }
}

/// `[shadows]`: how far a point is moved before it is looked up in a shadow map.
#[derive(Clone, Debug, PartialEq)]
pub struct Shadows {
    /// Toward the light, in texels.
    pub bias: f64,
    /// Along the normal. At 1, a tilted plane just clears every texel that the filter reads.
    pub slope_bias: f64,
}

impl Default for Shadows {
    fn default() -> Self {
        Self { bias: 0.5, slope_bias: 1.0 }
    }
}

impl Shadows {
    pub(super) fn validate(&self) -> Checked {
        number("bias", self.bias, 0.0..=1000.0)?;
        number("slope_bias", self.slope_bias, 0.0..=1000.0)
    }
}
