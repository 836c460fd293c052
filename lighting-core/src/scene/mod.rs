//! A scene, as plain data. Right-handed, +Y up, angles in degrees, colours linear RGB.

mod camera;
pub mod limits;
mod mesh;
mod validate;

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

pub use camera::Camera;
pub use mesh::Mesh;
pub use validate::SceneError;

use crate::technique::{FogMode, LightKind, Technique};

/// Everything that a picture depends on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// The light that reaches everything.
    pub ambient: DVec3,
    /// The colour where nothing is drawn. It is never fogged, and has alpha 0.
    pub background: DVec3,
    /// The viewpoint.
    pub camera: Camera,
    /// How to compute the lighting.
    pub technique: Technique,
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
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            width: 640,
            height: 480,
            ambient: DVec3::splat(0.2),
            background: DVec3::ZERO,
            camera: Camera::default(),
            technique: Technique::default(),
            fog: None,
            lights: Vec::new(),
            materials: Vec::new(),
            meshes: Vec::new(),
            objects: Vec::new(),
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

    /// The factors from eye space to clip x and y.
    pub fn focal_lengths(&self) -> DVec2 {
        let vertical = 1.0 / (self.camera.fov.to_radians() / 2.0).tan();
        DVec2::new(vertical * f64::from(self.height) / f64::from(self.width), vertical)
    }

    /// The RGBA of a pixel that nothing covers.
    pub fn background_pixel(&self) -> [f32; 4] {
        self.background.as_vec3().extend(0.0).to_array()
    }
}

/// A mesh, placed in the world and given a material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// An index into [`Scene::meshes`].
    pub mesh: usize,
    /// An index into [`Scene::materials`].
    pub material: usize,
    /// From the mesh to the world.
    pub transform: DAffine3,
}

impl Object {
    /// An object from its three fields.
    pub fn new(mesh: usize, material: usize, transform: DAffine3) -> Self {
        Self { mesh, material, transform }
    }

    /// Whether the transform keeps angles, as object-space lighting needs.
    pub fn is_uniformly_scaled(&self) -> bool {
        let matrix = self.transform.matrix3;
        let unit = matrix * (1.0 / matrix.determinant().abs().cbrt());
        (unit.transpose() * unit).abs_diff_eq(glam::DMat3::IDENTITY, 1e-6)
    }
}

/// How a surface answers light.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// For messages.
    pub name: String,
    /// Ke.
    pub emissive: DVec3,
    /// Ka.
    pub ambient: DVec3,
    /// Kd.
    pub diffuse: DVec3,
    /// Ks.
    pub specular: DVec3,
    /// The exponent of the lobe.
    pub shininess: f64,
    /// Whether back faces are drawn, with their normal flipped, and not culled.
    pub double_sided: bool,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: "default".into(),
            emissive: DVec3::ZERO,
            ambient: DVec3::splat(0.2),
            diffuse: DVec3::splat(0.8),
            specular: DVec3::ZERO,
            shininess: 32.0,
            double_sided: false,
        }
    }
}

/// A light. Its kind decides which fields count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// Point, spot or directional.
    pub kind: LightKind,
    /// Colour times intensity.
    pub color: DVec3,
    /// Of a point or spot light.
    pub position: DVec3,
    /// The way that a spot or directional light travels, at any length.
    pub direction: DVec3,
    /// The constant, linear and quadratic terms.
    pub attenuation: DVec3,
    /// The half-angle of a spot's fully lit cone.
    pub inner_angle: f64,
    /// The half-angle beyond which a spot is dark.
    pub outer_angle: f64,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::default(),
            color: DVec3::ONE,
            position: DVec3::ZERO,
            direction: DVec3::NEG_Y,
            attenuation: DVec3::X,
            inner_angle: 20.0,
            outer_angle: 30.0,
        }
    }
}

/// Fog. Its mode decides which fields count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fog {
    /// How it thickens.
    pub mode: FogMode,
    /// What everything fades to.
    pub color: DVec3,
    /// Of the exponential modes.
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

/// The unit vector along `v`, however long or short that is. Zero stays zero.
#[doc(hidden)]
pub fn direction_of(v: DVec3) -> DVec3 {
    (v / v.abs().max_element()).normalize_or_zero()
}
