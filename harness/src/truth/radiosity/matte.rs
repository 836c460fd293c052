//! The terms of the radiosity equation, each as the lighting model gives it for a simpler scene. So
//! every texture, cone, projector and falloff means here what it means to a rasteriser.

use glam::DVec3;
use lighting_core::scene::{Light, Material, Scene};
use lighting_core::technique::NormalMapping;

use crate::truth::shader::{Shader, Sight};
use crate::truth::world::{Point, World};

pub struct Matte {
    albedo: Shader,
    emission: Shader,
    direct: Shader,
}

/// The scene's shapes, with no light, and with what `keep` gives each black material from the real one.
fn reduced(scene: &Scene, keep: fn(&Material, &mut Material)) -> Scene {
    let mut bare = Scene::default();
    (bare.width, bare.height, bare.camera) = (scene.width, scene.height, scene.camera.clone());
    (bare.ambient, bare.meshes, bare.objects) =
        (DVec3::ZERO, scene.meshes.clone(), scene.objects.clone());
    bare.objects.iter_mut().for_each(|object| object.techniques.clear());
    let material = |real: &Material| {
        let mut black = Material::default();
        (black.ambient, black.diffuse, black.double_sided) =
            (DVec3::ZERO, DVec3::ZERO, real.double_sided);
        keep(real, &mut black);
        black
    };
    bare.materials = scene.materials.iter().map(material).collect();
    bare
}

fn show_diffuse(real: &Material, shown: &mut Material) {
    (shown.unlit, shown.diffuse) = (true, real.diffuse);
    shown.emissive = real.diffuse; // TEMP
    (shown.maps.diffuse, shown.wood) = (real.maps.diffuse.clone(), real.wood.clone());
}

impl Matte {
    pub fn new(scene: &Scene) -> Self {
        let albedo = reduced(scene, |real, shown| {
            if !real.unlit {
                show_diffuse(real, shown);
            }
        });
        let emission = reduced(scene, |real, shown| {
            if real.unlit {
                show_diffuse(real, shown);
            }
            (shown.emissive, shown.maps.emissive) = (real.emissive, real.maps.emissive.clone());
        });
        let mut direct = reduced(scene, |real, white| {
            (white.diffuse, white.normal_scale, white.bump_height) =
                (DVec3::ONE, real.normal_scale, real.bump_height);
            (white.maps.normal, white.maps.height) =
                (real.maps.normal.clone(), real.maps.height.clone());
        });
        direct.lights = scene.lights.clone();
        direct
            .lights
            .iter_mut()
            .for_each(|light| (light.ambient, light.shadow) = (DVec3::ZERO, false));
        direct.technique.spot = scene.technique.spot;
        if scene.technique.normal_mapping == NormalMapping::None {
            direct.technique.normal_mapping = NormalMapping::None;
        }
        Self {
            albedo: Shader::new(albedo),
            emission: Shader::new(emission),
            direct: Shader::new(direct),
        }
    }

    /// Kd.
    pub fn albedo(&self, world: &World, point: &Point, sight: &Sight) -> DVec3 {
        self.albedo.shade(world, point, sight, |_| 1.0).color
    }

    /// Ke. An unlit surface glows with its own colour.
    pub fn emission(&self, world: &World, point: &Point, sight: &Sight) -> DVec3 {
        self.emission.shade(world, point, sight, |_| 1.0).color
    }

    /// The light that arrives from the scene's lights, where nothing is in the way.
    pub fn direct(&self, world: &World, point: &Point, sight: &Sight) -> DVec3 {
        let passed = |light: &Light| {
            f64::from(world.shadow_ray(point, light).is_some_and(|ray| !world.is_blocked(&ray)))
        };
        self.direct.shade(world, point, sight, passed).color
    }
}
