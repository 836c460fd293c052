//! The scene's point, spot and directional lights, with the lighting model's falloff, cones and
//! projectors.

use std::f64::consts::PI;

use glam::{DAffine3, DVec3};
use lighting_core::formulas::shadow::projector_coordinate;
use lighting_core::num::Vector;
use lighting_core::pipeline::plan::Plan;
use lighting_core::pipeline::sampling::{coordinates, sample};
use lighting_core::pipeline::setup::{PreparedLight, Setup};
use lighting_core::scene::{Map, Scene};
use lighting_core::technique::{LightKind, Spot};

use super::bsdf::Bsdf;

pub struct PunctualLight {
    prepared: PreparedLight,
    spot: Spot,
    /// The picture, and the transform from the world to its `(s, t, q)`.
    projector: Option<(Map, DAffine3)>,
    pub casts_shadows: bool,
}

/// What one light adds at a point, unless something is in the way.
#[derive(Clone, Copy)]
pub struct Unshadowed {
    pub color: DVec3,
    pub direction: DVec3,
    pub distance: f64,
    /// Whether it comes through the surface.
    pub is_behind: bool,
}

impl PunctualLight {
    pub fn all(scene: &Scene) -> Vec<Self> {
        let mut bare = Scene::default();
        (bare.lights, bare.technique.spot) = (scene.lights.clone(), scene.technique.spot);
        bare.lights.iter_mut().for_each(|light| light.shadow = false);
        let (plan, spot) = (Plan::new(&bare), scene.technique.spot);
        let (setup, from_world) =
            (Setup::new(&plan), DAffine3::from_translation(-bare.camera.position));
        let light = |index: usize| {
            let light = &plan.scene.lights[index];
            let to_picture = setup.visibilities.get(index).and_then(|it| it.to_picture);
            Self {
                prepared: PreparedLight::new(light, spot, DVec3::Z),
                spot,
                projector: light.projector.clone().zip(to_picture.map(|it| it * from_world)),
                casts_shadows: scene.lights[plan.light_order[index]].shadow,
            }
        };
        (0..scene.lights.len()).map(light).collect()
    }

    /// `None` where the light adds nothing.
    #[inline]
    pub fn at(&self, position: DVec3, bsdf: &Bsdf) -> Option<Unshadowed> {
        let light = &self.prepared;
        let (direction, distance, mut weight) = match light.kind {
            LightKind::Directional => (light.position, f64::INFINITY, 1.0),
            LightKind::Point | LightKind::Spot => {
                let ray = light.position - position;
                if light.range.is_some_and(|(_, range)| ray.length_squared() > range * range) {
                    return None;
                }
                let (direction, distance) = ray.normalize_and_length();
                (direction, distance, light.attenuation(distance) * light.within_range(distance))
            }
        };
        if light.kind == LightKind::Spot {
            weight *= light.cone(self.spot, Vector(direction.into()));
        }
        if weight == 0.0 || distance == 0.0 {
            return None;
        }
        let response = bsdf.toward_light(direction);
        let reflected = light.color * response.diffuse
            + light.specular * (response.specular + response.transmitted);
        // A light's colour is what a white, matte surface shows that faces it.
        let mut color = reflected * (weight * PI);
        if let Some((map, to_picture)) = &self.projector {
            let stq = Vector(to_picture.transform_point3(position).into());
            let [u, v, inside] = projector_coordinate(stq).0;
            color *= DVec3::from_slice(&sample(map, coordinates(map, [u, v]), 0.0)) * inside;
        }
        let is_behind = response.transmitted != DVec3::ZERO;
        (color != DVec3::ZERO).then_some(Unshadowed { color, direction, distance, is_behind })
    }
}
