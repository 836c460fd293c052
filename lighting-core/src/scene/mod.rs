//! A scene, as plain data. Right-handed, +Y up, angles in degrees, colours linear RGB.

mod alternatives;
mod ambient;
mod camera;
mod combinations;
mod custom;
mod error;
mod light;
pub mod limits;
mod material;
mod mesh;
mod style;
mod texture;
mod truth;
mod validate;
mod view_transform;

use std::borrow::Cow;
use std::sync::Arc;

use alternatives::changed;
pub use alternatives::{Changes, Fallback, LodTechnique};
pub use ambient::{Environment, Hemisphere, Irradiance};
pub use camera::Camera;
pub use custom::{CustomLighting, Signature};
pub use error::SceneError;
use glam::{DAffine3, DVec2, DVec3};
pub use light::{Light, Shadows};
pub use material::{Maps, Material, Wood};
pub use mesh::Mesh;
pub use style::{Outline, Toon};
pub use texture::{Map, Sampler, Texels, Texture};
pub use truth::{Pathtrace, Radiosity, Raytrace};
pub use view_transform::ViewTransform;

use crate::technique::{FogMode, Technique};

/// Everything that a picture depends on.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The image's width in pixels.
    pub width: u32,
    /// The image's height in pixels.
    pub height: u32,
    /// Samples along each side of a pixel, on a regular grid. A pixel is their mean.
    pub samples: u32,
    /// The exposure and the tone map.
    pub view_transform: ViewTransform,
    /// The constant ambient light.
    pub ambient: DVec3,
    /// The colour where nothing is drawn. It is never fogged, and has alpha 0.
    pub background: DVec3,
    /// The viewpoint.
    pub camera: Camera,
    /// How to compute the lighting.
    pub technique: Technique,
    /// `[[techniques]]`: changes to `technique`, of which a backend takes the first that it can.
    pub fallbacks: Vec<Fallback>,
    /// A hemisphere light, which replaces `ambient`.
    pub hemisphere: Option<Hemisphere>,
    /// What surrounds the scene.
    pub environment: Environment,
    /// The bias of shadow maps.
    pub shadows: Shadows,
    /// The ramps of toon shading.
    pub toon: Toon,
    /// The look of outlines.
    pub outline: Outline,
    /// The ray tracer's settings.
    pub raytrace: Raytrace,
    /// The radiosity solver's settings.
    pub radiosity: Radiosity,
    /// The path tracer's settings.
    pub pathtrace: Pathtrace,
    /// The fog, if any.
    pub fog: Option<Fog>,
    /// The lights.
    pub lights: Vec<Light>,
    /// The materials that objects refer to.
    pub materials: Vec<Material>,
    /// The meshes that objects refer to.
    pub meshes: Vec<Arc<Mesh>>,
    /// Drawn in order; at equal depth the first wins.
    pub objects: Vec<Object>,
    /// Replaces the reflection of each light, on an adapter and in the reference.
    pub custom_lighting: Option<Arc<dyn CustomLighting>>,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            width: 640,
            height: 480,
            samples: 1,
            view_transform: ViewTransform::default(),
            ambient: DVec3::splat(0.2),
            background: DVec3::ZERO,
            camera: Camera::default(),
            technique: Technique::default(),
            fallbacks: Vec::new(),
            hemisphere: None,
            environment: Environment::default(),
            shadows: Shadows::default(),
            toon: Toon::default(),
            outline: Outline::default(),
            raytrace: Raytrace::default(),
            radiosity: Radiosity::default(),
            pathtrace: Pathtrace::default(),
            fog: None,
            lights: Vec::new(),
            materials: Vec::new(),
            meshes: Vec::new(),
            objects: Vec::new(),
            custom_lighting: None,
        }
    }
}

impl Scene {
    /// The triangles drawn, counting every instance.
    pub fn triangle_count(&self) -> usize {
        self.objects.iter().map(|object| self.meshes[object.mesh].triangles().len()).sum()
    }

    /// The vertices drawn, counting every instance.
    pub fn vertex_count(&self) -> usize {
        self.objects.iter().map(|object| self.meshes[object.mesh].positions().len()).sum()
    }

    /// The texels of all of its shadow maps.
    pub fn shadow_texels(&self) -> usize {
        let maps: usize = self.lights.iter().map(Light::shadow_maps).sum();
        maps * (self.technique.shadow_size as usize).pow(2)
    }

    /// The area of all triangles drawn, in the world.
    pub fn area(&self) -> f64 {
        let mut twice = 0.0;
        for object in &self.objects {
            let mesh = &self.meshes[object.mesh];
            for triangle in mesh.triangles() {
                let corners = triangle.map(|index| mesh.positions()[index as usize].as_dvec3());
                let [a, b, c] = corners.map(|corner| object.transform.transform_vector3(corner));
                twice += (b - a).cross(c - a).length();
            }
        }
        twice / 2.0
    }

    /// The corners of the box around an object's mesh, in the world.
    pub fn corners_of(&self, object: &Object) -> [DVec3; 8] {
        let [low, high] = self.meshes[object.mesh].bounds().map(|corner| corner.as_dvec3());
        std::array::from_fn(|index| {
            let upper = glam::BVec3::new(index & 1 != 0, index & 2 != 0, index & 4 != 0);
            object.transform.transform_point3(DVec3::select(upper, high, low))
        })
    }

    /// The distance from a point to the box, along the world's axes, around those corners.
    pub(crate) fn distance_to(&self, object: &Object, point: DVec3) -> f64 {
        let corners = self.corners_of(object);
        let low = corners.into_iter().fold(DVec3::MAX, DVec3::min);
        let high = corners.into_iter().fold(DVec3::MIN, DVec3::max);
        point.clamp(low, high).distance(point)
    }

    /// The factors from eye space to clip x and y.
    pub fn focal_lengths(&self) -> DVec2 {
        let vertical = match self.camera.orthographic_height {
            Some(height) => 2.0 / height,
            None => 1.0 / (self.camera.fov.to_radians() / 2.0).tan(),
        };
        DVec2::new(vertical * f64::from(self.height) / f64::from(self.width), vertical)
    }

    /// The scene with a pixel for each of this one's samples.
    pub fn supersampled(&self) -> Cow<'_, Self> {
        if self.samples == 1 {
            return Cow::Borrowed(self);
        }
        let (width, height) = (self.width * self.samples, self.height * self.samples);
        let mut scene = Self { width, height, samples: 1, ..self.clone() };
        scene.outline.width *= self.samples;
        Cow::Owned(scene)
    }

    /// The RGBA of a pixel that nothing covers.
    pub fn background_pixel(&self) -> [f32; 4] {
        self.background.as_vec3().extend(0.0).to_array()
    }
}

/// A mesh, placed in the world and given a material.
#[derive(Clone, Debug)]
pub struct Object {
    /// An index into [`Scene::meshes`].
    pub mesh: usize,
    /// An index into [`Scene::materials`].
    pub material: usize,
    /// From the mesh to the world.
    pub transform: DAffine3,
    /// `[[objects.techniques]]`: the farthest of these that the object lies beyond applies to it.
    pub techniques: Vec<LodTechnique>,
}

impl Object {
    /// An object that is drawn with the scene's technique.
    pub fn new(mesh: usize, material: usize, transform: DAffine3) -> Self {
        Self { mesh, material, transform, techniques: Vec::new() }
    }

    /// Whether the transform keeps angles, as object-space lighting needs.
    pub fn is_uniformly_scaled(&self) -> bool {
        let matrix = self.transform.matrix3;
        let unit = matrix * (1.0 / matrix.determinant().abs().cbrt());
        (unit.transpose() * unit).abs_diff_eq(glam::DMat3::IDENTITY, 1e-6)
    }
}

/// Fog. Its mode decides which fields count.
#[derive(Clone, Debug, PartialEq)]
pub struct Fog {
    /// How it thickens.
    pub mode: FogMode,
    /// What everything fades to.
    pub color: DVec3,
    /// The density of the exponential modes.
    pub density: f64,
    /// Whether the exponential modes raise 2 and not e, as older shaders do.
    pub base_two: bool,
    /// Where linear fog begins.
    pub start: f64,
    /// Where linear fog hides everything.
    pub end: f64,
}

impl Default for Fog {
    fn default() -> Self {
        Self {
            mode: FogMode::default(),
            color: DVec3::splat(0.5),
            density: 0.1,
            base_two: false,
            start: 0.0,
            end: 100.0,
        }
    }
}

impl Scene {
    /// Fails if the user's function is one that only an adapter can run.
    pub fn require_reference(&self) -> Result<(), SceneError> {
        match self.custom_lighting.as_ref().is_none_or(|function| function.has_reference()) {
            true => Ok(()),
            false => Err(SceneError::new("custom_lighting", "can be drawn only on an adapter")),
        }
    }

    /// The scene that the reference draws for this one: with the built-in lobe in place of a function
    /// that only an adapter can run.
    pub fn for_reference(&self) -> Cow<'_, Self> {
        match self.require_reference() {
            Ok(()) => Cow::Borrowed(self),
            Err(_) => Cow::Owned(Self { custom_lighting: None, ..self.clone() }),
        }
    }

    /// The scene with one of its fallbacks applied to its technique.
    pub fn with_fallback(&self, fallback: &Fallback) -> Result<Self, SceneError> {
        let technique = changed(self.technique, &fallback.changes)?;
        Ok(Self { technique, fallbacks: Vec::new(), ..self.clone() })
    }

    /// The technique that an object of a valid scene is drawn with.
    pub fn technique_of(&self, object: &Object) -> Technique {
        if object.techniques.is_empty() {
            return self.technique;
        }
        let corners = self.corners_of(object);
        let distance = corners[0].midpoint(corners[7]).distance(self.camera.position);
        let passed = object.techniques.iter().filter(|entry| distance >= entry.beyond);
        let farthest = passed.max_by(|a, b| a.beyond.total_cmp(&b.beyond));
        let changed = farthest.and_then(|entry| changed(self.technique, &entry.changes).ok());
        changed.unwrap_or(self.technique)
    }
}
