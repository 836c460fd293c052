//! The host's work for one frame. Everything is composed in `f64`, and rounded only by the backend.

use std::f64::consts::LN_2;
use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3};

use crate::Real;
use crate::fog::{fog_exponential, fog_exponential_squared, fog_linear, fog_step};
use crate::light::PreparedLight;
use crate::scene::Scene;
use crate::technique::{FogMode, Space};

/// One side of one object.
#[derive(Clone, Debug)]
pub struct Draw {
    pub mesh: usize,
    pub material: usize,
    /// From the object to clip x, y and w, where w is the depth along the view axis.
    pub to_clip: DAffine3,
    /// From the object to the lighting space. Unused in object space.
    pub to_lighting: DAffine3,
    /// The same for normals. Unused in object space.
    pub normal_matrix: DMat3,
    /// −1 on the back of a double-sided object, else 1.
    pub normal_sign: f64,
    /// Whether this side's triangles are the ones that wind clockwise on the screen.
    pub clockwise: bool,
    pub eye: DVec3,
    /// The camera's backward axis.
    pub backward: DVec3,
    /// World units in one unit of the lighting space.
    pub scale: f64,
    /// This draw's part of [`Setup::lights`], sorted by kind.
    pub lights: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub draws: Vec<Draw>,
    pub lights: Vec<PreparedLight>,
    pub fog: Option<PreparedFog>,
}

impl Setup {
    pub fn new(scene: &Scene) -> Self {
        let space = scene.technique.space;
        let camera = &scene.camera;
        let orientation = camera.orientation();
        let backward = orientation.row(2);
        let projection = DAffine3::from_scale(scene.focal_lengths().extend(-1.0));
        // Subtracting the eye before turning keeps the digits of a scene far from the origin.
        let to_eye = |transform: DAffine3| {
            DAffine3::from_mat3(orientation)
                * (DAffine3::from_translation(-camera.position) * transform)
        };

        let mut world_lights: Vec<_> = scene
            .lights
            .iter()
            .map(|light| PreparedLight::new(light, scene.technique.spot, backward))
            .collect();
        world_lights.sort_by_key(|light| light.kind as u8);
        let view = to_eye(DAffine3::IDENTITY);
        let mut lights = match space {
            Space::World => world_lights.clone(),
            Space::Eye => world_lights.iter().map(|light| light.moved(&view, 1.0)).collect(),
            Space::Object => Vec::with_capacity(world_lights.len() * scene.objects.len()),
        };

        let mut draws = Vec::with_capacity(scene.objects.len());
        for object in &scene.objects {
            let model_view = to_eye(object.transform);
            let determinant = object.transform.matrix3.determinant();
            let size = determinant.abs().cbrt();
            let mut draw = Draw {
                mesh: object.mesh,
                material: object.material,
                to_clip: projection * model_view,
                to_lighting: DAffine3::IDENTITY,
                normal_matrix: DMat3::IDENTITY,
                normal_sign: 1.0,
                clockwise: determinant < 0.0,
                eye: camera.position,
                backward,
                scale: 1.0,
                lights: 0..lights.len(),
            };
            match space {
                Space::World => draw.move_vertices(object.transform, size),
                Space::Eye => {
                    draw.move_vertices(model_view, size);
                    (draw.eye, draw.backward) = (DVec3::ZERO, DVec3::Z);
                }
                Space::Object => {
                    let from_world = object.transform.inverse();
                    draw.eye = from_world.transform_point3(camera.position);
                    draw.backward = from_world.transform_vector3(backward).normalize_or_zero();
                    draw.scale = size;
                    draw.lights = lights.len()..lights.len() + world_lights.len();
                    lights.extend(world_lights.iter().map(|light| light.moved(&from_world, size)));
                }
            }
            let back = scene.materials[object.material].double_sided.then(|| Draw {
                normal_sign: -1.0,
                clockwise: !draw.clockwise,
                ..draw.clone()
            });
            draws.push(draw);
            draws.extend(back);
        }
        Self { draws, lights, fog: PreparedFog::new(scene) }
    }
}

impl Draw {
    fn move_vertices(&mut self, transform: DAffine3, size: f64) {
        self.to_lighting = transform;
        // Scaled back to about unit length, so that no size of object underflows a normal.
        self.normal_matrix = transform.matrix3.inverse().transpose() * size;
    }
}

#[derive(Clone, Copy, Debug)]
pub struct PreparedFog {
    pub mode: FogMode,
    pub color: DVec3,
    /// For base e, whichever base the scene chose.
    pub density: f64,
    pub start: f64,
    pub end: f64,
    /// The distance that a fog table spans.
    pub reach: f64,
}

impl PreparedFog {
    /// A table ends where fog lets through e^−12 of a colour, which no display shows.
    const OPAQUE_DEPTH: f64 = 12.0;

    pub fn new(scene: &Scene) -> Option<Self> {
        let fog = scene.fog.as_ref()?;
        let rate = if fog.base_two { LN_2 } else { 1.0 };
        let (density, opaque_at) = match fog.mode {
            FogMode::Exponential => (fog.density * rate, Self::OPAQUE_DEPTH),
            FogMode::ExponentialSquared => (fog.density * rate.sqrt(), Self::OPAQUE_DEPTH.sqrt()),
            FogMode::Linear => (1.0, fog.end),
        };
        let far_corner = scene.camera.far * scene.focal_lengths().recip().extend(1.0).length();
        let reach = (opaque_at / density).clamp(scene.camera.near, far_corner);
        Some(Self {
            mode: fog.mode,
            color: fog.color,
            density,
            start: fog.start,
            end: fog.end,
            reach,
        })
    }

    /// The fog factor. `mode` is `self.mode`, which a caller may have matched outside its loop.
    #[inline(always)]
    pub fn factor<R: Real>(&self, mode: FogMode, distance: R) -> R {
        let density = distance.lit(self.density);
        match mode {
            FogMode::Exponential => fog_exponential(distance, density),
            FogMode::ExponentialSquared => fog_exponential_squared(distance, density),
            // Decided here, in f64: once rounded, equal ends no longer compare as surely equal.
            FogMode::Linear if self.end <= self.start => fog_step(distance, distance.lit(self.end)),
            FogMode::Linear => {
                fog_linear(distance, distance.lit(self.start), distance.lit(self.end))
            }
        }
    }
}
