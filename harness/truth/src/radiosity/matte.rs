//! Evaluates the terms of the radiosity equation with the lighting model, so that every texture,
//! cone, projector and falloff means the same as it does to a rasteriser.

use glam::{DVec3, DVec4};
use lighting_core::scene::{Light, Material, Scene};
use lighting_core::technique::NormalMapping;

use crate::shader::{Shader, Shadowed, Sight};
use crate::world::{Point, World};

pub struct Matte {
    colors: Shader,
    /// Shades the scene with white materials, which gives the light that arrives.
    white: Shader,
}

/// Ke and Kd at a point.
#[derive(Clone, Copy)]
pub struct Colors {
    pub emission: DVec3,
    pub albedo: DVec3,
}

impl Matte {
    pub fn new(scene: &Scene) -> Self {
        let mut bare = Scene::default();
        (bare.ambient, bare.camera) = (DVec3::ZERO, scene.camera.clone());
        (bare.meshes, bare.objects, bare.materials) =
            (scene.meshes.clone(), scene.objects.clone(), scene.materials.clone());
        bare.objects.iter_mut().for_each(|object| object.techniques.clear());
        bare.materials.iter_mut().for_each(|material| material.environment = DVec3::ZERO);
        bare.technique.normal_mapping = NormalMapping::None;
        let colors = Shader::new(&bare);

        for real in &mut bare.materials {
            let mut white = Material::default();
            (white.diffuse, white.double_sided) = (DVec3::ONE, real.double_sided);
            (white.normal_scale, white.bump_height) = (real.normal_scale, real.bump_height);
            (white.maps.normal, white.maps.height) =
                (real.maps.normal.take(), real.maps.height.take());
            *real = white;
        }
        bare.lights = scene.lights.clone();
        bare.lights
            .iter_mut()
            .for_each(|light| (light.ambient, light.shadow) = (DVec3::ZERO, true));
        bare.technique.spot = scene.technique.spot;
        if scene.technique.normal_mapping != NormalMapping::None {
            bare.technique.normal_mapping = NormalMapping::World;
        }
        Self { colors, white: Shader::new(&bare) }
    }

    /// An unlit surface glows with its own colour, and reflects nothing.
    pub fn colors(&self, world: &World, point: &Point, sight: &Sight) -> Colors {
        self.colors.at(world, point, sight, |context, at| {
            let ((surface, _), material) =
                (context.surface(at, &Shadowed(|_: &Light| 1.0)), &context.variant.material);
            let emission = DVec3::from(surface.glow.0) * material.emissive;
            let albedo = DVec3::from(surface.tint.0) * material.diffuse;
            match material.unlit {
                true => Colors { emission: emission + albedo, albedo: DVec3::ZERO },
                false => Colors { emission, albedo },
            }
        })
    }

    /// The light that arrives directly from the scene's lights, with shadow rays.
    pub fn direct(&self, world: &World, point: &Point, sight: &Sight) -> DVec3 {
        let passed = |light: &Light| {
            f64::from(world.shadow_ray(point, light).is_some_and(|ray| !world.is_blocked(&ray)))
        };
        self.white.at(world, point, sight, |context, at| {
            at.tint = [1.0; 4];
            DVec4::from(context.fragment(at, &Shadowed(passed))).truncate()
        })
    }
}
