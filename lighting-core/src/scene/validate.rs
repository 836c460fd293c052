use std::fmt::Display;
use std::ops::RangeInclusive;

use glam::DVec3;

use super::limits::{self, MAGNITUDE};
use super::{Camera, Fog, Object, Scene};
use crate::technique::FogMode;

/// Why a scene cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {cause}")]
#[non_exhaustive]
pub struct SceneError {
    /// The key as a scene file spells it, such as `lights.0.color`.
    pub key: String,
    /// The rest of the sentence.
    pub cause: String,
}

impl SceneError {
    pub(super) fn new(key: impl Display, cause: impl Display) -> Self {
        Self { key: key.to_string(), cause: cause.to_string() }
    }

    pub(super) fn within(self, table: impl Display) -> Self {
        Self::new(format!("{table}.{}", self.key), self.cause)
    }
}

pub(super) type Checked = Result<(), SceneError>;

pub(super) const ANY: RangeInclusive<f64> = -MAGNITUDE..=MAGNITUDE;
pub(super) const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=MAGNITUDE;
pub(super) const SHARE: RangeInclusive<f64> = 0.0..=1.0;

pub(super) fn require(holds: bool, key: &str, cause: impl Display) -> Checked {
    if holds { Ok(()) } else { Err(SceneError::new(key, cause)) }
}

pub(super) fn number(key: &str, value: impl Into<f64>, range: RangeInclusive<f64>) -> Checked {
    let short = |x: f64| match x.abs() {
        0.0 | 1e-4..1e6 => x.to_string(),
        _ => format!("{x:e}"),
    };
    let value = value.into();
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high, value) = (short(*range.start()), short(*range.end()), short(value));
    Err(SceneError::new(key, format!("must be from {low} to {high}, not {value}")))
}

pub(super) fn vector(key: &str, value: DVec3, range: RangeInclusive<f64>) -> Checked {
    value.to_array().into_iter().try_for_each(|part| number(key, part, range.clone()))
}

pub(super) fn direction(key: &str, value: DVec3) -> Checked {
    require(value.is_finite() && value != DVec3::ZERO, key, "must be finite and not zero")
}

pub(super) fn at_most(key: &str, count: usize, limit: usize, what: &str) -> Checked {
    require(count <= limit, key, format_args!("makes {count} {what}; the limit is {limit}"))
}

impl Scene {
    /// Checks everything that a renderer relies on.
    pub fn validate(&self) -> Checked {
        let side = 1.0..=limits::IMAGE_SIDE.into();
        number("image.width", self.width, side.clone())?;
        number("image.height", self.height, side)?;
        vector("ambient", self.ambient, NOT_NEGATIVE)?;
        vector("background", self.background, NOT_NEGATIVE)?;
        if let Some(fog) = &self.fog {
            fog.validate().map_err(|error| error.within("fog"))?;
        }
        at_most("lights", self.lights.len(), limits::LIGHTS, "lights")?;
        for (index, light) in self.lights.iter().enumerate() {
            light.validate().map_err(|error| error.within(format!("lights.{index}")))?;
        }
        for material in &self.materials {
            material.validate().map_err(|e| e.within(format!("materials.{}", material.name)))?;
        }
        self.validate_objects()?;
        self.camera.validate().map_err(|error| error.within("camera"))?;
        self.validate_ambient()?;
        self.shadows.validate().map_err(|error| error.within("shadows"))?;
        self.toon.validate().map_err(|error| error.within("toon"))?;
        self.outline.validate().map_err(|error| error.within("outline"))?;
        self.raytrace.validate().map_err(|error| error.within("raytrace"))?;
        self.radiosity.validate().map_err(|error| error.within("radiosity"))?;
        self.validate_alternatives()?;
        self.validate_technique()
    }

    fn validate_objects(&self) -> Checked {
        at_most("objects", self.objects.len(), limits::OBJECTS, "objects")?;
        for (index, object) in self.objects.iter().enumerate() {
            require(object.mesh < self.meshes.len(), "mesh", "is not in the scene")
                .and(require(
                    object.material < self.materials.len(),
                    "material",
                    "is not in the scene",
                ))
                .and(object.validate())
                .map_err(|error| error.within(format!("objects.{index}")))?;
        }
        at_most("objects", self.triangle_count(), limits::TRIANGLES, "triangles")
    }
}

impl Object {
    /// Checks that the transform is in range and can be inverted.
    pub fn validate(&self) -> Checked {
        let matrix = self.transform.matrix3;
        let scales = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(DVec3::length);
        require(matrix.determinant() != 0.0, "scale", "must not be zero on any axis")?;
        vector("scale", scales.into(), 1.0 / MAGNITUDE..=MAGNITUDE)?;
        vector("translate", self.transform.translation, ANY)
    }
}

impl Camera {
    fn validate(&self) -> Checked {
        vector("position", self.position, ANY)?;
        vector("target", self.target, ANY)?;
        let cause = "is the same point as `camera.target`, so the camera looks nowhere";
        require(self.position != self.target, "position", cause)?;
        direction("up", self.up)?;
        number("fov", self.fov, 0.001..=179.0)?;
        require(self.near > 0.0, "near", format_args!("must be above 0, not {}", self.near))?;
        number("near", self.near, 1.0 / MAGNITUDE..=MAGNITUDE)?;
        number("far", self.far, NOT_NEGATIVE)?;
        let cause = format_args!("must be beyond `camera.near` ({}), not {}", self.near, self.far);
        require(self.far > self.near, "far", cause)
    }
}

impl Fog {
    fn validate(&self) -> Checked {
        vector("color", self.color, NOT_NEGATIVE)?;
        number("density", self.density, NOT_NEGATIVE)?;
        number("start", self.start, ANY)?;
        number("end", self.end, ANY)?;
        let cause = format_args!("({}) must not be beyond `fog.end` ({})", self.start, self.end);
        require(self.mode != FogMode::Linear || self.start <= self.end, "start", cause)
    }
}
