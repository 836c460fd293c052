//! The core's lighting model at any point of a scene, seen from any side.

use glam::DVec3;
use lighting_core::scene::{Light, Scene};

use super::geometry::{Ray, Triangle};
use super::world::{Point, World};

pub struct Shader;

/// How a point is seen.
#[derive(Clone, Copy, Default)]
pub struct Sight {
    /// The ray that found it, unless that is the camera's.
    pub along: Option<Ray>,
    /// How its weights change from one pixel to the next.
    pub footprint: [DVec3; 2],
}

pub struct Shaded {
    /// Not multiplied by alpha.
    pub color: DVec3,
    pub alpha: f64,
    /// The fog factor: 1 is no fog.
    pub clear: f64,
    pub normal: DVec3,
}

impl Shader {
    pub fn new(_: Scene) -> Self {
        Self
    }

    pub fn shade(&self, _: &World, _: &Point, _: &Sight, _: impl FnMut(&Light) -> f64) -> Shaded {
        todo!()
    }
}

pub fn pixel_centre(scene: &Scene, pixel: usize) -> glam::DVec2 {
    let (width, size) = (scene.width as usize, glam::UVec2::new(scene.width, scene.height));
    glam::DVec2::new((pixel % width) as f64, (pixel / width) as f64) + 0.5 - size.as_dvec2() / 2.0
}

pub fn alpha(scene: &Scene, triangle: &Triangle, _weights: DVec3) -> f64 {
    scene.materials[scene.objects[triangle.object as usize].material].opacity
}
