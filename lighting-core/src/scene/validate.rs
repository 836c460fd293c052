//! Checks a whole scene: each part's ranges, and that the parts fit together.

use glam::DVec3;

use super::alternatives::changed;
use super::error::{ANY, Checked, NOT_NEGATIVE, at_most, direction, number, require, vector};
use super::limits::{self, MAGNITUDE};
use super::{Camera, Environment, Fallback, Fog, Irradiance, LodTechnique, Object, Scene};
use crate::technique::FogMode;

impl Scene {
    /// Checks everything that a renderer relies on.
    pub fn validate(&self) -> Checked {
        let side = 1.0..=limits::IMAGE_SIDE.into();
        number("image.width", self.width, side.clone())?;
        number("image.height", self.height, side)?;
        number("image.samples", self.samples, 1.0..=limits::SAMPLES.into())?;
        let samples = (self.width.max(self.height) * self.samples) as usize;
        at_most("image.samples", samples, limits::IMAGE_SIDE as usize, "samples along a side")?;
        number("image.exposure", self.view_transform.exposure, -64.0..=64.0)?;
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
        let width = (self.outline.width * self.samples) as usize;
        at_most("outline.width", width, super::Outline::WIDEST as usize, "samples across a line")?;
        self.raytrace.validate().map_err(|error| error.within("raytrace"))?;
        self.radiosity.validate().map_err(|error| error.within("radiosity"))?;
        self.pathtrace.validate().map_err(|error| error.within("pathtrace"))?;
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
        let height = self.orthographic_height.unwrap_or(1.0);
        number("orthographic_height", height, 1.0 / MAGNITUDE..=MAGNITUDE)?;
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

impl Scene {
    pub(super) fn validate_ambient(&self) -> Checked {
        let Environment { map, irradiance, intensity, rotate } = &self.environment;
        number("environment.intensity", *intensity, NOT_NEGATIVE)?;
        number("environment.rotate", *rotate, ANY)?;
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

impl Scene {
    /// Limits are not checked here: a backend moves on to the next entry when one is exceeded.
    pub(super) fn validate_alternatives(&self) -> Checked {
        for (index, fallback) in self.fallbacks.iter().enumerate() {
            let features = Fallback::FEATURES;
            let check = || {
                for name in &fallback.requires {
                    let cause = format_args!("has \"{name}\", not one of {}", features.join(", "));
                    require(features.contains(&name.as_str()), "requires", cause)?;
                }
                let technique = changed(self.technique, &fallback.changes)?;
                self.validate_meaning(&technique, self.objects.iter())
            };
            check().map_err(|error| error.within(format!("techniques.{index}")))?;
        }
        for (index, object) in self.objects.iter().enumerate() {
            for (entry, lod) in object.techniques.iter().enumerate() {
                self.validate_lod(object, lod)
                    .map_err(|error| error.within(format!("objects.{index}.techniques.{entry}")))?;
            }
        }
        Ok(())
    }

    fn validate_lod(&self, object: &Object, lod: &LodTechnique) -> Checked {
        number("beyond", lod.beyond, NOT_NEGATIVE)?;
        for (key, _) in &lod.changes {
            let cause = "belongs to the whole frame, and cannot change with distance";
            require(LodTechnique::KEYS.contains(&key.as_str()), key, cause)?;
        }
        let technique = changed(self.technique, &lod.changes)?;
        self.validate_meaning(&technique, [object].into_iter())?;
        self.validate_lights_in_a_pass(&technique, [object].into_iter())
    }
}
