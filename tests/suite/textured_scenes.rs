//! Parity must raise no false alarm on textured scenes, under any sampler and from any angle.

use std::sync::Arc;

use fastrand::Rng;
use glam::{DAffine2, DAffine3, DQuat, DVec2, DVec3};
use lighting_core::scene::{Light, Map, Material, Object, Scene, Texture};
use lighting_core::technique::{AlphaMode, Choice, Filter, LightKind};
use lightlab::backend::Backend;
use lightlab_assets::scenes::Shape;
use lightlab_truth::legal::Expected;

use crate::support::{assert_agrees, assert_shows, fixture};

/// Scenes that share their material's maps and samplers, and so one pipeline.
const SCENES_A_MATERIAL: u64 = 5;

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn vector(random: &mut Rng, reach: f64) -> DVec3 {
    DVec3::from([(); 3].map(|()| between(random, -reach, reach)))
}

fn pick<T: Choice>(random: &mut Rng) -> T {
    T::ALL[random.usize(..T::ALL.len())]
}

struct Pictures {
    /// Three built-in ones, and noise of a size that is no power of two.
    colors: [Arc<Texture>; 4],
    normals: Arc<Texture>,
    offsets: Arc<Texture>,
    sky: Arc<Texture>,
}

impl Pictures {
    fn new() -> Self {
        let builtin = |name| {
            let scene = crate::support::scene("", &format!("environment.map=builtin:{name}"));
            scene.environment.map.unwrap()
        };
        let mut random = Rng::with_seed(0);
        let noise = (0..37 * 23).map(|_| [(); 4].map(|()| f32::from(random.u8(..)) / 255.0));
        let noise = Arc::new(Texture::new(37, 23, noise).unwrap());
        Self {
            colors: [builtin("bricks"), builtin("lattice"), builtin("window"), noise],
            normals: builtin("bricks-normal"),
            offsets: builtin("ripples"),
            sky: builtin("sky"),
        }
    }

    /// What a driver compiles for: the maps, their samplers and the alpha mode.
    fn material(&self, random: &mut Rng) -> Material {
        let mut map = |one_in: u32, texture: Option<&Arc<Texture>>| {
            let mut map = Map::new(texture.unwrap_or(&self.colors[random.usize(..4)]).clone());
            if random.u32(..4) > 0 {
                (map.sampler.magnify, map.sampler.minify) = (pick(random), pick(random));
                map.sampler.mip =
                    [None, Some(Filter::Nearest), Some(Filter::Linear)][random.usize(..3)];
            }
            map.sampler.wrap = [pick(random), pick(random)];
            (random.u32(..one_in) == 0).then_some(map)
        };
        let mut material = Material::default();
        let maps = &mut material.maps;
        (maps.diffuse, maps.specular) = (map(1, None), map(4, None));
        (maps.normal, maps.offset) = (map(4, Some(&self.normals)), map(3, Some(&self.offsets)));
        material.environment = DVec3::splat(if maps.offset.is_some() { 0.4 } else { 0.0 });
        material.specular = DVec3::splat(0.3);
        material.alpha = [AlphaMode::Opaque, AlphaMode::Mask, pick(random)][random.usize(..3)];
        material
    }

    /// A floor that is often seen at a grazing angle, with shapes on it.
    fn scene(&self, seed: u64) -> Scene {
        let (mut scene, random) = (Scene::default(), &mut Rng::with_seed(seed / SCENES_A_MATERIAL));
        let (mut material, mut light) = (self.material(random), Light::default());
        (light.kind, light.shadow) = (LightKind::Directional, random.u32(..6) == 0);

        let random = &mut Rng::with_seed(!seed);
        let maps = &mut material.maps;
        for map in [&mut maps.diffuse, &mut maps.specular, &mut maps.normal, &mut maps.offset]
            .into_iter()
            .flatten()
        {
            let scale = DVec2::from([(); 2].map(|()| between(random, -4.0, 3.0).exp2()));
            let (angle, offset) = (between(random, 0.0, 6.3), vector(random, 1.0).truncate());
            map.transform = DAffine2::from_scale_angle_translation(scale, angle, offset);
        }
        material.alpha_cutoff = between(random, 0.2, 0.8);
        light.direction = vector(random, 1.0) - DVec3::Y;
        (scene.materials, scene.lights) = (vec![material], vec![light]);
        scene.environment.map = Some(self.sky.clone());
        (scene.width, scene.height, scene.technique.shadow_size) =
            (random.u32(24..96), random.u32(16..64), 64);

        let camera = &mut scene.camera;
        camera.position =
            (vector(random, 2.0) + DVec3::Z * 3.0).with_y(between(random, -5.0, 2.0).exp2());
        (camera.target, camera.up) = (vector(random, 0.6), DVec3::Y + vector(random, 0.2));
        (camera.fov, camera.near, camera.far) =
            (between(random, 30.0, 100.0), between(random, 0.05, 1.5), 2000.0);
        let floor = DAffine3::from_scale(DVec3::splat(between(random, 1.0, 9.0).exp2()));
        scene.meshes.push(Shape::Plane.mesh(random.u32(1..17)).unwrap().into());
        scene.objects.push(Object::new(0, 0, floor));
        for mesh in 1..=random.usize(..3) {
            let rotation = DQuat::from_scaled_axis(vector(random, 3.0));
            let scale = vector(random, 0.5) + 0.9;
            let transform =
                DAffine3::from_scale_rotation_translation(scale, rotation, vector(random, 1.2));
            scene.meshes.push(pick::<Shape>(random).mesh(random.u32(3..12)).unwrap().into());
            scene.objects.push(Object::new(mesh, 0, transform));
        }
        scene
    }
}

on_cpu_and_gpu!(
    fn a_texture_at_a_grazing_angle_agrees(backend: &Backend) {
        // On a GPU, each has pixels whose quad gives another mip level than the true derivatives do.
        for name in ["ground", "floor", "offset-map"] {
            let path = fixture(&format!("grazing/{name}.toml"));
            let loaded = lightlab_assets::load::scene(path.to_str().unwrap(), &[]).unwrap();
            assert_agrees(backend, &loaded.scene);
        }
    }

    fn random_textured_scenes_agree(backend: &Backend) {
        let pictures = Pictures::new();
        (0..20).for_each(|seed| assert_agrees(backend, &pictures.scene(seed)));
    }
);

#[test]
fn a_wrong_mip_level_is_still_a_fault_on_the_gpu() {
    let Some(gpu) = crate::common::gpu() else { return };
    let backend = Backend::Gpu(gpu);
    let ground = std::fs::read_to_string(fixture("grazing/ground.toml")).unwrap();
    let scene = |more: &str| {
        crate::support::scene(&ground, &format!("image.width=96 image.height=72 {more}"))
    };
    let unfiltered = backend.render(&scene("materials.m.diffuse_map.filter=bilinear")).unwrap();
    let precision = backend.raster_precision().unwrap();
    let counts = Expected::new(&scene("")).unwrap().compare(&unfiltered, precision).counts;
    assert!(counts.shading_faults > 100, "{counts:?}");
}

/// `LIGHTLAB_SEEDS=FIRST..END` picks other scenes. A scene that fails leaves its images.
#[test]
#[ignore = "takes minutes"]
fn a_thousand_textured_scenes_raise_no_false_alarm() {
    let seeds = std::env::var("LIGHTLAB_SEEDS").unwrap_or("0..1000".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let pictures = Pictures::new();
    for backend in [Backend::cpu()].into_iter().chain(crate::common::gpu().map(Backend::Gpu)) {
        let precision = backend.raster_precision().unwrap();
        let (mut alarms, [mut covered, mut excused, mut too_wide]) = (Vec::new(), [0; 3]);
        for seed in first.parse().unwrap()..end.parse().unwrap() {
            let scene = pictures.scene(seed);
            let image = backend.render(&scene).unwrap();
            let counts = Expected::new(&scene).unwrap().compare(&image, precision).counts;
            covered += counts.covered;
            (excused, too_wide) = (excused + counts.beside_an_edge, too_wide + counts.too_wide);
            if !counts.passed {
                println!("scene {seed}: {counts:?}");
                alarms.push((scene, image));
            }
        }
        println!(
            "{} ({}): {} alarms; of {covered} pixels, {excused} beside an edge and {too_wide} too wide",
            backend.name(),
            backend.device(),
            alarms.len()
        );
        alarms.iter().for_each(|(scene, image)| assert_shows(&backend, scene, image));
    }
}
