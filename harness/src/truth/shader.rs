//! The core's lighting model at any point of a scene, seen from any side.

use glam::DVec3;
use lighting_core::model::{Model, Varyings};
use lighting_core::scene::{Light, Scene};
use lighting_core::setup::Setup;
use lighting_core::table::Tables;
use lighting_core::vector::Vector;

use super::geometry::{Ray, Triangle};
use super::world::{Point, World};

pub struct Shader {
    scene: Scene,
    setup: Setup,
    tables: Tables,
    /// Each object's front; its back, if that is drawn, comes next.
    first_draws: Vec<usize>,
    lights: Vec<Light>,
}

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
    pub fn new(scene: Scene) -> Self {
        let sides = scene
            .objects
            .iter()
            .map(|object| 1 + usize::from(scene.materials[object.material].double_sided));
        let first_draws =
            sides.scan(0, |next, sides| Some(std::mem::replace(next, *next + sides))).collect();
        let mut lights = scene.lights.clone();
        lights.sort_by_key(|light| light.kind as u8);
        Self { setup: Setup::new(&scene), tables: Tables::new(&scene), first_draws, lights, scene }
    }

    /// `passed` gives the share of a light that reaches the point.
    pub fn shade(
        &self,
        world: &World,
        point: &Point,
        sight: &Sight,
        mut passed: impl FnMut(&Light) -> f64,
    ) -> Shaded {
        let triangle = world.triangle(point.triangle);
        let index = self.first_draws[triangle.object as usize] + usize::from(point.back);
        let model = Model::new(&self.scene, &self.tables, &self.setup, index);
        let mut draw = model.draw.clone();
        if let Some(ray) = sight.along {
            let to_lighting =
                draw.to_lighting * self.scene.objects[triangle.object as usize].transform.inverse();
            (draw.eye, draw.backward) = (
                to_lighting.transform_point3(ray.origin),
                to_lighting.transform_vector3(-ray.direction).normalize(),
            );
        }
        let mut lights = model.lights.to_vec();
        lights
            .iter_mut()
            .zip(&self.lights)
            .for_each(|(prepared, light)| prepared.color *= passed(light));
        let model = Model { draw: &draw, lights: &lights, ..model };
        let mesh = &self.scene.meshes[draw.mesh];
        let lift = |vector: glam::Vec3| Vector(vector.as_dvec3().to_array());
        let vertices = triangle.vertices.map(|index| {
            model.vertex(
                lift(mesh.positions()[index as usize]),
                lift(mesh.normals()[index as usize]),
            )
        });
        let color = model.fragment(&Varyings::interpolate(&vertices, point.weights.to_array()));
        let distance = draw.eye.distance(point.position);
        let clear = model.fog.map_or(1.0, |fog| fog.factor(fog.mode, distance));
        let _ = sight.footprint;
        Shaded { color: color.0.into(), alpha: 1.0, clear, normal: point.normal }
    }
}

pub fn alpha(scene: &Scene, triangle: &Triangle, _weights: DVec3) -> f64 {
    scene.materials[scene.objects[triangle.object as usize].material].opacity
}
