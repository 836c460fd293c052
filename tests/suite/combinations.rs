//! Seeded random combinations of every technique, on random geometry.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use fastrand::Rng;
use glam::{DAffine2, DVec2, DVec3, Vec4};
use lighting_core::scene::{Hemisphere, Irradiance, Map, Material, Mesh, Scene, Texture, Wood};
use lighting_core::technique::{AlphaMode, Choice, Filter, LightKind, RangeEdge, Technique, Wrap};
use proptest::strategy::{Strategy, ValueTree};

use crate::random_scenes::scenes;
use crate::support::{assert_agrees, case_count, runner, scene};

struct ChoiceStream {
    random: Rng,
    pictures: Vec<Arc<Texture>>,
}

impl ChoiceStream {
    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    fn choice<T: Choice>(&mut self) -> T {
        T::ALL[self.random.usize(..T::ALL.len())]
    }

    fn color(&mut self) -> DVec3 {
        DVec3::from([(); 3].map(|()| self.random.f64()))
    }

    /// One of these pictures under any sampler, for one material in `count`.
    fn map(&mut self, count: u32, pictures: std::ops::Range<usize>) -> Option<Map> {
        let mut map = Map::new(self.pictures[self.random.usize(pictures)].clone());
        if self.one_in(2) {
            (map.sampler.magnify, map.sampler.minify) = (self.choice(), self.choice());
            map.sampler.mip = self.one_in(2).then(|| self.choice::<Filter>());
            map.sampler.wrap = [self.choice::<Wrap>(), self.choice()];
        }
        let [scale, angle, offset] = self.color().to_array();
        map.transform = DAffine2::from_scale_angle_translation(
            DVec2::splat(0.05 + scale * scale),
            angle,
            DVec2::splat(offset - 0.5),
        );
        self.one_in(count).then_some(map)
    }

    fn dress(&mut self, material: &mut Material, has_environment: bool) {
        let maps = &mut material.maps;
        [maps.diffuse, maps.specular, maps.emissive, maps.light] =
            [2, 6, 6, 8].map(|count| self.map(count, 0..3));
        [maps.occlusion, maps.height] = [6, 3].map(|count| self.map(count, 3..4));
        (maps.normal, maps.metallic_roughness) = (self.map(4, 4..5), self.map(5, 5..6));
        if has_environment && self.one_in(2) {
            (material.environment, maps.offset) = (self.color(), self.map(2, 0..3));
        }
        material.roughness = self.one_in(2).then(|| 0.4 + 0.6 * self.random.f64());
        material.metallic = if self.one_in(2) { self.random.f64() } else { 0.0 };
        if self.one_in(3) {
            (material.f0, material.specular_weight) = (self.color(), self.random.f64());
            material.maps.specular_weight = self.map(2, 1..2);
        }
        (material.bump_height, material.unlit) = (0.005, self.one_in(12));
        material.wood = self.one_in(8).then(Wood::default);
        if self.one_in(3) {
            (material.alpha, material.opacity) =
                (self.choice::<AlphaMode>(), 0.6 + 0.4 * self.random.f64());
        }
    }

    fn paint(&mut self, mesh: &Mesh) -> Mesh {
        let (mut mesh, fractions) =
            (mesh.clone(), mesh.positions().iter().map(|p| 0.5 + 0.35 * *p));
        if self.one_in(3) {
            let colors =
                fractions.clone().map(|fraction| fraction.extend(0.5 + fraction.x).min(Vec4::ONE));
            mesh = mesh.with_colors(colors.collect()).unwrap();
        }
        if self.one_in(4) {
            mesh.with_occlusion(fractions.map(|fraction| fraction.y).collect()).unwrap()
        } else {
            mesh
        }
    }
}

/// The scene with anything at all added to it, under a technique that is not refused.
fn combined(mut scene: Scene, seed: u64, pictures: &[Arc<Texture>]) -> Scene {
    let choices = &mut ChoiceStream { random: Rng::with_seed(seed), pictures: pictures.into() };
    scene.environment.map = choices.one_in(3).then(|| pictures[6].clone());
    match choices.random.u32(..4) {
        0 => scene.hemisphere = Some(Hemisphere::default()),
        1 => scene.environment.irradiance = Some(Irradiance::Baked(pictures[6].clone())),
        _ => {}
    }
    for material in &mut scene.materials {
        choices.dress(material, scene.environment.map.is_some());
    }
    scene.meshes = scene.meshes.iter().map(|mesh| Arc::new(choices.paint(mesh))).collect();
    for light in &mut scene.lights {
        (light.shadow, light.exponent, light.falloff) = (choices.one_in(3), 5.0, 1.5);
        light.specular = choices.one_in(3).then(|| choices.color());
        light.ambient = if choices.one_in(4) { choices.color() * 0.2 } else { DVec3::ZERO };
        if light.kind != LightKind::Directional {
            (light.range, light.range_edge) =
                (choices.one_in(3).then_some(5.0), choices.choice::<RangeEdge>());
            light.projector = choices.map(4, 0..3);
        }
    }
    scene.environment.rotate = if choices.one_in(8) { 70.0 } else { 0.0 };
    scene.camera.orthographic_height = choices.one_in(4).then_some(4.0);
    scene.samples = if choices.one_in(10) { 2 } else { 1 };
    let base = scene.technique;
    loop {
        scene.technique = base;
        for (key, values) in Technique::choices() {
            let value =
                values[if choices.one_in(2) { 0 } else { choices.random.usize(..values.len()) }];
            scene.technique = scene.technique.with(key, value).unwrap();
        }
        (scene.technique.shadow_size, scene.technique.factored_size) = (64, 9);
        scene.technique.multiscatter = choices.one_in(3);
        scene.technique.roughness_map = choices.one_in(2);
        match scene.validate() {
            Ok(()) => return scene,
            Err(error) => assert!(
                error.key.starts_with("technique.") && error.cause.contains("no meaning"),
                "{error}"
            ),
        }
    }
}

on_cpu_and_gpu!(
    fn random_combinations_agree_with_the_reference(backend: &Backend) {
        let picture = |name| {
            let settings = format!("materials.any.diffuse_map=builtin:{name}");
            scene("", &settings).materials[0].maps.diffuse.clone().unwrap().texture
        };
        let pictures =
            ["bricks", "lattice", "window", "bricks-height", "bricks-normal", "scuffs", "sky"]
                .map(picture);
        // Shrinking would compile a pipeline a step, and could not shrink the seed.
        let (strategy, mut runner) = (scenes(true), runner(0));
        for seed in 0..3 * case_count(backend) {
            let scene =
                combined(strategy.new_tree(&mut runner).unwrap().current(), seed.into(), &pictures);
            let agrees =
                std::panic::catch_unwind(AssertUnwindSafe(|| assert_agrees(backend, &scene)));
            assert!(
                agrees.is_ok(),
                "{seed}: {:?} {:?} {:?}",
                scene.technique,
                scene.materials,
                scene.lights
            );
        }
    }
);
